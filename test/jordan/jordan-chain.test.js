import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import { Matrix, add, complex, jordanChain, multiply, qr, scale, subtract } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  c,
  range,
  tridiagonal,
  warningCodes,
} from '../support.js';
import { CUSP_CHAIN, separable, unit } from './problems.js';

const nearCusp = (error) => [
  [1, 3, 0],
  [error, 1, 9],
  [2, 3, 1],
];
function errors({ value, chain }) {
  const relative = (j) =>
    subtract(chain, CUSP_CHAIN).columnsView(j).normFrobenius() /
    CUSP_CHAIN.columnsView(j).normFrobenius();
  return [complex.distance(value, -2), relative(0), relative(1)];
}

test('the errors are of first order in the distance', () => {
  for (const size of [1e-4, 1e-6, 1e-8]) {
    const found = jordanChain(nearCusp(size), { near: -2.01 });
    assertAllClose(errors(found), [0.111 * size, 0.06 * size, 0.092 * size], 0.05, 0);
    assert.deepEqual(found.warnings, []);
  }
  const pair = jordanChain(nearCusp(-1e-6), { near: -2.01 });
  assert.equal(pair.chain.field, 'real');
  assert.ok(Math.max(...errors(pair)) < 1e-6);
  const small = jordanChain(
    [
      [1, 1],
      [1e-8, 1],
    ],
    { near: 1.1 },
  );
  assertClose(small.value, 1, 1e-8);
  assertMatrix(small.chain, Matrix.identity(2), 1e-8);
});

test('a derivative makes them of second order', () => {
  const options = { near: -2.01, derivative: unit(3, 1, 0) };
  const found = jordanChain(nearCusp(1e-4), options);
  assertClose(found.slope, 0.99999753, 1e-8);
  assertClose(complex.distance(found.step, -1e-4), 1.2e-10, 0.05, 0);
  assert.ok(Math.max(...errors(found)) < 5e-11);
  assert.ok(Math.max(...errors(jordanChain(nearCusp(1e-2), options))) < 2e-7);
});

test('a sparse matrix takes one factorization, and any shift serves', () => {
  const { A, value, chain } = separable(30, 1e-9);
  for (const near of [0.9, value, value + 1e-7, -3, c(1, 0.2)]) {
    const found = jordanChain(A, { near });
    assertClose(found.value, value, 1e-9);
    assertMatrix(found.chain, chain, 1e-8);
    if (near === 0.9) assert.equal(found.stats.factorizations, 1);
  }
  const exact = separable(30, 0);
  assertMatrix(jordanChain(exact.A, { near: value }).chain, chain, 1e-10);
});

test('a function serves for the matrix and its derivative', () => {
  const { A, derivative, value, chain } = separable(18, 1e-5);
  const found = jordanChain((x) => multiply(A, x), {
    near: 0.9,
    size: A.rows,
    derivative: (x) => multiply(derivative, x),
  });
  assertClose(found.value, value, 1e-9);
  assertClose(found.step, -1e-5, 1e-9);
  assertMatrix(found.chain, chain, 1e-9);
  assert.equal(found.stats.factorizations, 0);
});

test('a planted complex chain is recovered', () => {
  const check = (seed) => {
    const random = new Random(seed);
    const { Q } = qr(random.matrix(12, 12, 'complex'));
    const turned = (T) => multiply(multiply(Q, T), Q.adjoint());
    const exact = turned(
      add(Matrix.diagonal(range(12).map((i) => c(i < 2 ? 0 : i, 1))), unit(12, 0, 1)),
    );
    const derivative = turned(add(unit(12, 1, 0), scale(random.matrix(12, 12), 0.1)));
    const A = add(exact, scale(derivative, c(1e-6, 1e-6)));
    const { value, chain } = jordanChain(A, { near: c(0.2, 1), derivative });
    assertClose(value, c(0, 1), 1e-11);
    assertMatrix(
      multiply(exact, chain),
      multiply(chain, [
        [value, 1],
        [0, value],
      ]),
      1e-11,
    );
  };
  fc.assert(fc.property(fc.nat(), check), { ...SEEDED, numRuns: 20 });
});

test('a pair that is not defective is reported', () => {
  assertFails(() => jordanChain(Matrix.diagonal([1, 1, 3, 4]), { near: 1 }), 'SEMISIMPLE');
  assertFails(() => jordanChain(tridiagonal(50), { near: 0 }), 'SEMISIMPLE');
  assertFails(
    () =>
      jordanChain(
        [
          [0, 1],
          [-1, 0],
        ],
        { near: 0 },
      ),
    'SEMISIMPLE',
  );
  assert.deepEqual(warningCodes(jordanChain(nearCusp(0.3), { near: -2 })), ['NOT_DEFECTIVE']);
  const derivative = Matrix.identity(3);
  assertFails(() => jordanChain(nearCusp(1e-4), { near: -2, derivative }), 'DEGENERATE');
  assertFails(() => jordanChain(nearCusp(0), { near: -2, derivative: [[1]] }), 'SIZE_MISMATCH');
  assertFails(() => jordanChain([[1]], { near: 1 }), 'INVALID_ARGUMENT');
  assertFails(() => jordanChain(nearCusp(0)), 'INVALID_ARGUMENT', /near/);
});
