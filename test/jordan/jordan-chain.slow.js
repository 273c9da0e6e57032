import assert from 'node:assert/strict';
import { test } from 'vitest';
import { jordanChain } from 'resolvent';
import { assertClose, assertMatrix } from '../support.js';
import { separable } from './problems.js';

test('the chain of order 44,944 takes one factorization', () => {
  const { A, chain } = separable(212, 1e-6);
  const found = jordanChain(A, { near: 0.9 });
  assertClose(found.value, 0.999981871739, 1e-6);
  assertMatrix(found.chain, chain, 1e-6);
  assert.equal(found.stats.factorizations, 1);
});
