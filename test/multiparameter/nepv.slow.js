import assert from 'node:assert/strict';
import { test } from 'vitest';
import { nepv } from 'resolvent';
import { assertAllClose, assertClose, assertVerified } from '../support.js';
import { waveProblem } from './nepv-problems.js';

test('the wave problem whose linearization has order 130,816', () => {
  const result = nepv(waveProblem(256), { k: 3, sigma: 50 });
  assertVerified(result);
  assert.equal(result.stats.order, 130816);
  assertAllClose(result.values, [6.670925469, 134.347763966, 142.273022607], 1e-7);
  assertClose(result.mu[0], 9.205197614, 1e-7);
});
