import assert from 'node:assert/strict';
import { test } from 'vitest';
import { readFamily } from '#internal';
import { SparseMatrix, complex } from 'resolvent';
import { assertClose, assertFails, c, tridiagonal } from '../support.js';

test('text, a function for a factor and a function for the whole have the same derivatives', () => {
  const f = ({ a, b }) => Math.sin(a * b) + a;
  for (const a of [0.7, 0, 1e-10, 40]) {
    for (const family of [
      [{ matrix: [[2]], f: 'sin(a*b) + a' }],
      [{ matrix: [[2]], f }],
      (parameters) => [[2 * f(parameters)]],
    ]) {
      const read = readFamily({ family, parameters: { a, b: 3 } }, 'a');
      assertClose(read.at([a]).get(0, 0), 2 * f({ a, b: 3 }));
      assertClose(read.at([a], { parameter: 0 }).get(0, 0), 6 * Math.cos(3 * a) + 2, 1e-10);
    }
  }
});

test('terms have mixed derivatives in the eigenvalue and a parameter', () => {
  const f = (z, { tau }) => complex.exp(complex.mul(-tau, z));
  for (const terms of [
    [{ matrix: [[1]], f: 'exp(-tau*lambda)' }],
    [{ matrix: [[1]], f }],
    (z, parameters) => [[f(z, parameters)]],
  ]) {
    const read = readFamily({ terms, parameters: { tau: 0.5 } }, ['tau'], c(2));
    const mixed = read.at([0.5], { lambda: c(3), order: 1, parameter: 0 });
    assertClose(mixed.get(0, 0), 0.5 * Math.exp(-1.5), 1e-9);
  }
});

test('sparse terms stay sparse, and free names are checked', () => {
  const problem = { family: [{ matrix: tridiagonal(5), f: 'b' }], parameters: { a: 2, b: 'a^2' } };
  const slope = readFamily(problem, 'a').at([3], { parameter: 0 });
  assert.ok(slope instanceof SparseMatrix);
  assert.equal(slope.get(0, 0), 12);
  assertFails(() => readFamily(problem, 'z'), 'UNKNOWN_NAME');
  assertFails(() => readFamily(problem, 'b'), 'INVALID_ARGUMENT');
  assertFails(() => readFamily(problem, ['a', 'a']), 'INVALID_ARGUMENT', /twice/);
  assertFails(() => readFamily(problem), 'INVALID_ARGUMENT', /free/);
});
