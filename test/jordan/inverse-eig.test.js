import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random, refinementSteps } from '#internal';
import { Matrix, add, eigh, inverseEig, multiply, scale } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertVerified,
  c,
  laplaceValue,
  range,
  sparse,
  tridiagonal,
  warningCodes,
} from '../support.js';
import { unit } from './problems.js';

const V = Matrix.from([
  [1, -1, -3, -5, -6],
  [1, 1, -2, -5, -17],
  [1, -1, -1, 5, 18],
  [1, 1, 1, 2, 0],
  [1, -1, 2, 0, 1],
  [1, 1, 3, 0, -1],
  [2.5, 0.2, 0.3, 0.5, 0.6],
  [2, -0.2, 0.3, 0.5, 0.8],
]);
const B = add(Matrix.identity(8), multiply(V, V.transpose()));
const TRIPLE = {
  basis: range(8).map((k) =>
    Matrix.fromFunction(8, 8, (i, j) => (Math.max(i, j) === k ? B.get(i, j) : 0)),
  ),
  targets: [
    1, 1, 1, 2.120753608947798, 9.218868178589002, 17.281365793222605, 35.708218644278524,
    722.6807937749618,
  ],
};
const START = range(8).map((j) => (j < 4 ? 0.99 : 1.01));
const diagonals = (n) => range(n).map((i) => sparse(n, [[i, i, 1]]));
const pairsOf = ({ A0, basis }, coefficients) =>
  eigh(
    basis.reduce((A, term, j) => add(A, scale(term, coefficients[j])), A0 ?? scale(basis[0], 0)),
  );

test('a triple target is reached quadratically', () => {
  const found = inverseEig(TRIPLE, { start: START });
  assertVerified(found, 1e-13);
  assertAllClose(
    found.coefficients,
    START.map(() => 1),
    1e-10,
  );
  assert.deepEqual([found.stats.method, found.stats.iterations <= 4], ['refinement', true]);
  const steps = refinementSteps(
    { constant: Matrix.zeros(8), ...TRIPLE },
    pairsOf(TRIPLE, START).vectors,
  );
  for (const error of [5.33e-4, 4.51e-7])
    assertClose(Math.hypot(...steps.next().value.coefficients.map((x) => x - 1)), error, 0.02, 0);
});

test('targets that rounding has split are merged', () => {
  const targets = TRIPLE.targets.map((target, i) => target + (i < 3 ? 3e-14 * i : 0)).reverse();
  const found = inverseEig({ ...TRIPLE, targets }, { start: START });
  assertAllClose(
    found.coefficients,
    START.map(() => 1),
    1e-10,
  );
  assert.deepEqual(warningCodes(found), ['TARGETS_MERGED']);
});

test('500 starts within 0.01 of a solution all give the spectrum', () => {
  const random = new Random(5);
  for (let trial = 0; trial < 500; trial++) {
    const start = START.map(() => 0.99 + 0.02 * random.uniform());
    assertAllClose(
      pairsOf(TRIPLE, inverseEig(TRIPLE, { start }).coefficients).values,
      TRIPLE.targets,
      1e-9,
    );
  }
});

test('the diagonal of a real or Hermitian Jacobi matrix, at any scale', () => {
  for (const A0 of [tridiagonal(3, 1, 0, 1), tridiagonal(3, c(0, -1), 0, c(0, 1))]) {
    for (const size of [1, 1e-20, 1e20]) {
      const problem = {
        A0: scale(A0, size),
        basis: diagonals(3),
        targets: [-2 * size, 0, 2 * size],
      };
      const found = inverseEig(problem, { start: [-size, 0.3 * size, 2 * size] });
      assertAllClose(found.coefficients, [-Math.SQRT2 * size, 0, Math.SQRT2 * size], 1e-12, size);
      assert.ok(found.stats.iterations <= 5, `${found.stats.iterations}`);
    }
  }
});

test('a Toeplitz matrix of order 200', () => {
  const band = (k) =>
    sparse(
      200,
      range(200 - k).flatMap((i) =>
        k
          ? [
              [i, i + k, 1],
              [i + k, i, 1],
            ]
          : [[i, i, 1]],
      ),
    );
  const exact = range(200).map((k) => [2, -1][k] ?? 0);
  const found = inverseEig(
    { basis: range(200).map(band), targets: range(200, 1).map((j) => laplaceValue(j, 200)) },
    { start: exact.map((x, k) => x + (0.0005 * (-1) ** k) / (k + 1) ** 2) },
  );
  assertAllClose(found.coefficients, exact, 5e-12);
  assert.ok(found.stats.iterations <= 3, `${found.stats.iterations}`);
});

test('an unattainable spectrum is reported with the best fit', () => {
  const problem = {
    A0: [
      [0, 1],
      [1, 0],
    ],
    basis: diagonals(2),
    targets: [-0.5, 0.5],
  };
  const { partial } = assertFails(() => inverseEig(problem, { start: [-1, 1] }), 'UNATTAINABLE');
  assertAllClose(partial.values, [-1, 1], 1e-3);
});

test('a double target, also from a start with a singular Jacobian', () => {
  const problem = {
    basis: [
      Matrix.diagonal([1, 2]),
      [
        [0, 1],
        [1, 0],
      ],
    ],
    targets: [0, 0],
  };
  for (const start of [
    [0.1, 0.1],
    [0.1, 0],
  ])
    assertAllClose(inverseEig(problem, { start }).coefficients, [0, 0], 1e-14);
});

test('attainable spectra are found with no start, with any number of coefficients', () => {
  const check = (seed, count, field) => {
    const random = new Random(seed);
    const hermitian = () => {
      const A = random.matrix(5, 5, field);
      return add(A, A.adjoint());
    };
    const problem = { A0: hermitian(), basis: range(count).map(hermitian) };
    const targets = pairsOf(problem, random.vector(count)).values;
    const { coefficients } = inverseEig({ ...problem, targets });
    assertAllClose(pairsOf(problem, coefficients).values, targets, 1e-10);
  };
  const fields = fc.constantFrom('real', 'complex');
  fc.assert(fc.property(fc.nat(), fc.constantFrom(1, 2, 4, 5, 8), fields, check), SEEDED);
});

test('a potential of order 20 is recovered with no start', () => {
  const problem = { A0: tridiagonal(20), basis: diagonals(20) };
  const targets = pairsOf(problem, new Random(2).vector(20)).values;
  const { coefficients } = inverseEig({ ...problem, targets });
  assertAllClose(pairsOf(problem, coefficients).values, targets, 1e-11);
});

test('bad input is named', () => {
  const basis = diagonals(2);
  assertFails(() => inverseEig({ basis, targets: [1] }), 'SIZE_MISMATCH', /targets/);
  assertFails(
    () => inverseEig({ basis, targets: [1, 2] }, { start: [1] }),
    'SIZE_MISMATCH',
    /start/,
  );
  assertFails(
    () => inverseEig({ A0: unit(2, 0, 1), basis, targets: [1, 2] }),
    'NOT_HERMITIAN',
    /A0/,
  );
  assertFails(() => inverseEig({ basis, targets: [1, NaN] }), 'INVALID_ARGUMENT');
  assertFails(() => inverseEig({ targets: [1] }), 'INVALID_ARGUMENT', /basis/);
});
