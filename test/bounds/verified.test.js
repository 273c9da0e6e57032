import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import {
  Matrix,
  eig,
  eigh,
  ellipsoidBounds,
  infiniteMatrixDiscs,
  multiply,
  uncertainEig,
  verifyEigenpair,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  c,
  range,
  warningCodes,
} from '../support.js';

const holds = ([low, high], value, width = Infinity) =>
  assert.ok(low <= value && value <= high && high - low < width, `${value} and [${low}, ${high}]`);

const A = [
  [33, 16, 72],
  [-24, -10, -57],
  [-8, -4, -17],
];
const BOX = [
  [-0.765, -0.764],
  [0.611, 0.612],
  [0.203, 0.204],
  [0.991, 1.001],
];

test('the eigenpair of Alefeld, Illg and Potra', () => {
  const { verdict, roundingCovered, bounds, vectorBounds, residuals } = verifyEigenpair(A, {
    box: BOX,
    maxIterations: 5,
  });
  assert.ok(verdict === 'verified' && roundingCovered && residuals[0] < 1e-13);
  holds(bounds, 1, 1e-11);
  [-15, 12, 4].forEach((entry, i) => holds(vectorBounds[i], entry / Math.sqrt(385), 1e-11));
  assert.equal(verifyEigenpair(A, { box: BOX.with(3, [1.01, 1.02]) }).verdict, 'none');
});

test('a complex pair', () => {
  const { value, bounds, imaginary } = verifyEigenpair(
    [
      [1, -4],
      [1, 1],
    ],
    { near: c(1, 2) },
  );
  assertClose(value, c(1, 2));
  holds(bounds, 1, 1e-13);
  holds(imaginary.bounds, 2, 1e-13);
});

test('a multiple eigenvalue is not verified', () => {
  for (const matrix of [
    [
      [1, 0],
      [0, 1],
    ],
    [
      [1, 1],
      [0, 1],
    ],
    [
      [3, -1],
      [4, -1],
    ],
    [
      [2, 1, 1],
      [1, 2, 1],
      [1, 1, 2],
    ],
  ]) {
    const result = verifyEigenpair(matrix, { near: 1 });
    assert.deepEqual(
      [result.verdict, result.value, warningCodes(result)],
      ['undecided', undefined, ['UNVERIFIED']],
    );
  }
});

test('exact eigenvalues are enclosed at any scale', () => {
  const small = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 });
  fc.assert(
    fc.property(small, small, fc.integer({ min: -200, max: 200 }), (u, v, power) => {
      const shear = (sign) =>
        Matrix.fromFunction(5, 5, (i, j) => (i === j ? 1 : j === 0 ? sign * u[i - 1] : 0));
      const upper = Matrix.fromFunction(
        5,
        5,
        (i, j) => 2 ** power * (i === j ? i + 1 : i < j ? v[j - 1] : 0),
      );
      const exact = 3 * 2 ** power;
      holds(
        verifyEigenpair(multiply(shear(1), multiply(upper, shear(-1))), { near: exact }).bounds,
        exact,
        1e-8 * exact,
      );
    }),
    SEEDED,
  );
});

test('discs hold the eigenvalues of an infinite matrix', () => {
  // diag(j) with 1/2 beside it, whose lowest eigenvalues a block of order 40 gives to rounding.
  const section = (n) =>
    Matrix.fromFunction(n, n, (i, j) => (i === j ? i : Math.abs(i - j) === 1 ? 0.5 : 0));
  const columnTails = range(8).map((j) => (j === 7 ? 0.5 : 0));
  const { discs } = infiniteMatrixDiscs({
    block: section(8),
    columnTails,
    tailCoupling: 1,
    tailFrom: 8,
  });
  const exact = eigh(section(40)).values;
  for (const j of range(4))
    assert.ok(discs[j].isolated && Math.abs(discs[j].center - exact[j]) <= discs[j].radius);
  assert.ok(discs[0].radius < 1e-10 && !discs[7].isolated);
});

test("Klein's plate: the load that is surely safe, and the critical one", () => {
  const moment = (i, j) =>
    i === j ? 0.5 : (i + j) % 2 ? (8 * i * j) / (Math.PI * (i * i - j * j)) ** 2 : 0;
  const stiffness = (i) => Math.PI ** 4 * (i * i + 1) ** 2;
  const B = Matrix.fromFunction(
    60,
    60,
    (i, j) =>
      (-moment(i + 1, j + 1) * ((j + 1) * Math.PI) ** 2) /
      Math.sqrt(stiffness(i + 1) * stiffness(j + 1)),
  );
  const symmetric = Matrix.fromFunction(60, 60, (i, j) => (B.get(i, j) + B.get(j, i)) / 2);
  assertClose(-1 / eigh(symmetric).values[0], 63.7834, 1e-5);
  assertClose(-1 / Math.min(...eig(B).values.map(({ re }) => re)), 67.4186, 1e-5);
});

test('uncertain data', () => {
  assertAllClose(
    uncertainEig({
      K: [
        [2, -1],
        [-1, 2],
      ],
      radiusK: 0.1,
    }).bounds.flat(),
    [0.8, 1.2, 2.8, 3.2],
  );
  assertAllClose(uncertainEig({ K: [[-2]], radiusK: 1, M: [[2]], radiusM: [[1]] }).bounds[0], [
    -3,
    -1 / 3,
  ]);
  assertAllClose(
    ellipsoidBounds({
      nominal: 1,
      gradient: [6, 4],
      shape: [
        [4, 0],
        [0, 1],
      ],
      radius: 2,
    }).bounds,
    [-9, 11],
  );
  assertFails(() => uncertainEig({ K: [[1]], radiusM: 2 }), 'NOT_POSITIVE_DEFINITE');
});
