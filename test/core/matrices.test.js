import assert from 'node:assert/strict';
import * as mathjs from 'mathjs';
import { Matrix as MlMatrix } from 'ml-matrix';
import ndarray from 'ndarray';
import { test } from 'vitest';
import { Matrix, SparseMatrix, complex, eig, eigs, multiply } from 'resolvent';
import { assertAllClose, assertClose, assertFails, assertMatrix, c } from '../support.js';

test('a Matrix is column-major, with complex entries interleaved', () => {
  assert.deepEqual(
    [
      ...Matrix.from([
        [1, 2],
        [3, 4],
      ]).data,
    ],
    [1, 3, 2, 4],
  );
  const mixed = Matrix.from([[1, c(2, 3)]]);
  assert.deepEqual([...mixed.data], [1, 0, 2, 3]);
  assert.deepEqual(mixed.adjoint().toArray(), [[c(1)], [c(2, -3)]]);
});

test('triplets are sorted and their duplicates summed', () => {
  const A = SparseMatrix.fromTriplets({
    rows: 2,
    cols: 3,
    i: [1, 0, 1, 0],
    j: [2, 2, 2, 0],
    values: [1, 2, 3, 4],
  });
  assert.deepEqual(A.toArray(), [
    [4, 0, 2],
    [0, 0, 4],
  ]);
  assert.equal(A.nonzeros, 3);
});

test('malformed matrices are named', () => {
  assertFails(() => Matrix.from([[1, 2], [3]]), 'INVALID_ARGUMENT', /row 1/);
  assertFails(
    () =>
      eig([
        [1, '2'],
        [3, 4],
      ]),
    'INVALID_ARGUMENT',
    /entry \(0, 1\)/,
  );
  assertFails(() => eig(null), 'INVALID_ARGUMENT', /A must be/);
  assertFails(
    () => SparseMatrix.fromTriplets({ rows: 2, cols: 2, i: [2], j: [0], values: [1] }),
    'INVALID_ARGUMENT',
    /count from 0/,
  );
  assertFails(
    () => SparseMatrix.fromTriplets({ rows: 2, cols: 2, i: [0], j: [], values: [1] }),
    'SIZE_MISMATCH',
  );
  assertFails(() => Matrix.zeros(1e6), 'TOO_LARGE');
});

test('matrices of other libraries, and clones of ours, are recognised', () => {
  const rows = [
    [1, 2],
    [0, 4],
  ];
  const ours = [Matrix.from(rows), SparseMatrix.fromDense(Matrix.from(rows))].map((A) =>
    structuredClone(A),
  );
  for (const A of [
    mathjs.matrix(rows),
    mathjs.sparse(rows),
    new MlMatrix(rows),
    ndarray([1, 0, 2, 4], [2, 2], [1, 2]),
    ...ours,
  ]) {
    assertMatrix(multiply(A, Matrix.identity(2)), rows);
    assertAllClose(eigs(A, { k: 1 }).values, [4]);
  }
  assertAllClose(eig(mathjs.matrix([[mathjs.complex(1, 2)]])).values, [c(1, 2)]);
});

test('complex arithmetic takes principal branches and does not overflow', () => {
  assertClose(complex.sqrt(c(-4, -0)), c(0, 2));
  assertClose(complex.sqrt(c(-3, -4)), c(1, -2));
  assertClose(complex.log(-1), c(0, Math.PI));
  assertClose(complex.pow(c(0, 1), c(0, 1)), Math.exp(-Math.PI / 2));
  assertClose(complex.pow(c(1, 1), -2), c(0, -0.5));
  assertClose(complex.div(c(1e300, 1e300), c(1e300, -1e300)), c(0, 1));
  assert.deepEqual(['2', '-i', '1 + 2i', '(1.5D1-2e-1j)'].map(complex.parse), [
    c(2),
    c(0, -1),
    c(1, 2),
    c(15, -0.2),
  ]);
  assertFails(() => complex.parse('1 2'), 'INVALID_ARGUMENT');
});
