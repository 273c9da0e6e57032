import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Matrix, eig, eigh, eigs, multiply, qz } from 'resolvent';
import {
  assertAllClose,
  assertMatrix,
  assertOrthonormal,
  assertSpectrum,
  c,
  range,
} from '../support.js';

const ring = (n, diagonal) =>
  Matrix.fromFunction(n, n, (i, j) => (j === (i + 1) % n ? 1 : i === j ? diagonal : 0));
const ringValues = (n, diagonal) =>
  range(n).map((k) =>
    c(diagonal + Math.cos((2 * Math.PI * k) / n), Math.sin((2 * Math.PI * k) / n)),
  );

test('real QZ converges on rings, and its form stays real', () => {
  for (const n of range(30, 3)) {
    for (const diagonal of [-1, 0, 1]) {
      const [A, B, expected] = [ring(n, diagonal), Matrix.identity(n), ringValues(n, diagonal)];
      assertSpectrum(eig(A, { B }).values, expected);
      assertSpectrum(eig(A, { B, vectors: false }).values, expected);
      const { Q, S, T, Z, values } = qz(A, B);
      assertSpectrum(values, expected);
      assert.equal(S.field, 'real');
      assertMatrix(multiply(Q, S), multiply(A, Z));
      assertMatrix(multiply(Q, T), Z);
    }
  }
  assertSpectrum(eigs(ring(3, -1), { B: Matrix.identity(3), k: 1, which: 'LR' }).values, [0]);
});

test('a ring beside constraints keeps its infinite values', () => {
  for (const n of range(20, 3)) {
    const R = ring(n, -1);
    const A = Matrix.fromFunction(n + 2, n + 2, (i, j) =>
      i < n && j < n ? R.get(i, j) : +(j >= i),
    );
    const B = Matrix.diagonal(range(n + 2).map((i) => +(i < n)));
    for (const { values } of [eig(A, { B }), qz(A, B)])
      assertSpectrum(
        values.filter(({ re }) => Number.isFinite(re)),
        ringValues(n, -1),
      );
  }
});

test('a subset of eigenvalues may end inside a cluster', () => {
  for (const n of [...range(40, 4), 100, 200]) {
    for (const field of ['real', 'complex']) {
      // The Laplacian of the complete graph has the values 0, n, …, n.
      const A = Matrix.fromFunction(n, n, (i, j) => (i === j ? n - 1 : -1), field);
      for (const indices of [
        [n - 1, n - 1],
        [n - 3, n - 1],
        [0, 1],
        [n >> 1, n - 2],
      ]) {
        const { values, vectors } = eigh(A, { indices });
        const expected = range(indices[1] - indices[0] + 1, indices[0]).map((k) => (k ? n : 0));
        assertAllClose(values, expected, 1e-12, n);
        assertOrthonormal(vectors, 1e-11);
        assertMatrix(multiply(A, vectors), multiply(vectors, Matrix.diagonal(expected)), 1e-11);
      }
    }
  }
});
