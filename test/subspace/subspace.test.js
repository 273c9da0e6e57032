import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  add,
  complex,
  continueSubspace,
  eig,
  iterateSubspace,
  multiply,
  scale,
  subtract,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  assertOrthonormal,
  assertSpectrum,
  c,
  laplaceValue,
  range,
  temporaryFolder,
  tridiagonal,
} from '../support.js';
import { nagumo } from './families.js';

const small = (unit = 1) => ({
  family: ({ s }) =>
    scale(
      [
        [-1, 1, 0, 1],
        [0, 0, 1, 1],
        [0, -s, 0, 1],
        [0, 0, 0, -3],
      ],
      unit,
    ),
  parameters: { s: -0.25 },
});
const ACROSS = { free: 's', range: [-0.25, 0.25], near: [-1, 0.5] };
const typesOf = ({ special }) => special.map(({ type }) => type);

test('the subspace grows at a fold, whatever the scale of the matrix', () => {
  for (const unit of [1, 1e-9, 1e9]) {
    const branch = continueSubspace(small(unit), { ...ACROSS, near: [-unit, unit / 2] });
    assert.deepEqual([typesOf(branch), branch.warnings], [['subspace-fold'], []]);
    const [{ parameters, value, after }] = branch.special;
    assertAllClose([parameters.s, value / unit], [0, 0], 1e-8);
    assert.deepEqual(
      [after, after + 1].map((j) => branch.points[j].basis.cols),
      [2, 3],
    );
    assertSpectrum(
      branch.points.at(-1).values,
      [-unit, c(0, unit / 2), c(0, -unit / 2)],
      1e-10,
      unit,
    );
  }
});

test('the Nagumo front, with its left subspace', () => {
  const branch = continueSubspace(
    { family: nagumo, parameters: { rho: 1 } },
    { free: 'rho', range: [0.5, 1], k: 2, left: true },
  );
  assert.deepEqual([typesOf(branch), branch.warnings], [['subspace-fold'], []]);
  assertSpectrum(branch.points.at(-1).values, [0.0001366, -0.3260911], 1e-6);
  assertAllClose(
    [branch.special[0].parameters.rho, branch.special[0].value],
    [0.6430705, -0.2625281],
    1e-6,
  );
  const { values, basis, block, leftBasis } = branch.points[0];
  assertSpectrum(values, [0.0010394, c(-0.2127697, 0.034209), c(-0.2127697, -0.034209)], 1e-6);
  const defect = subtract(
    multiply(nagumo({ rho: 0.5 }).transpose(), leftBasis),
    multiply(leftBasis, block.transpose()),
  );
  assert.ok(defect.normFrobenius() < 1e-10);
  assertMatrix(multiply(basis.transpose(), leftBasis), Matrix.identity(3), 1e-10);
});

test('collisions inside the subspace are harmless, and the basis is continuous', () => {
  const branch = continueSubspace(small(), { ...ACROSS, near: [0.5, -0.5], include: [0] });
  assert.deepEqual([branch.special, branch.warnings], [[], []]);
  assertSpectrum(branch.points.at(-1).values, [c(0, 0.5), c(0, -0.5)]);
  branch.points
    .slice(1)
    .forEach(({ basis }, j) => assertMatrix(basis, branch.points[j].basis, 0.3));
});

test('a sparse family in terms, past a crossing with an outside eigenvalue', () => {
  const n = 400;
  const T = scale(tridiagonal(n), 1 / laplaceValue(1, n));
  const family = [
    { matrix: multiply(T, T), f: -1 },
    { matrix: T, f: 's' },
  ];
  const { points, warnings } = continueSubspace(
    { family, parameters: { s: 2 } },
    { free: 's', range: [2, 6], k: 1, sigma: 2 },
  );
  assert.deepEqual(warnings, []);
  assertClose(points.at(-1).values[0], 5, 1e-5);
});

test('along equilibria, folds of the branch are told from folds of the subspace', () => {
  // The eigenvalues are −2x and −3 ± √(x + 1/2), on the parabola p = x².
  const system = {
    equations: ["x' = p - x^2", "y' = -3*y + z", "z' = (x + 0.5)*y - 3*z"],
    parameters: { p: 0.64 },
  };
  const branch = continueSubspace(system, { start: [0.7, 0, 0], free: 'p', range: [-1, 1], k: 2 });
  assert.deepEqual([typesOf(branch), branch.warnings], [['subspace-fold', 'fold'], []]);
  assertAllClose(
    branch.special.map(({ state }) => state[0]),
    [-0.5, 0],
    1e-7,
  );
  assertSpectrum(branch.points[0].values, [2, c(-3, Math.SQRT1_2), c(-3, -Math.SQRT1_2)], 1e-9);
  assertSpectrum(branch.points.at(-1).values, [-2, -3 + Math.sqrt(1.5)], 1e-9);
});

test('a closed branch ends', () => {
  const system = { f: ([x, y], { p }) => [1 - p * p - x * x, x - 9 * y], parameters: { p: 0 } };
  const branch = continueSubspace(system, { start: [1, 0], free: 'p', range: [-2, 2], k: 1 });
  assert.deepEqual([branch.closed, typesOf(branch)], [true, ['fold', 'fold']]);
  for (const { state, values } of branch.points) assertClose(values[0], -2 * state[0], 1e-7);
});

test('random families are followed to both ends, on true eigenvalues', () => {
  const check = (n, seed) => {
    const [A, B] = [0, 1].map((j) => new Random(2 * seed + j).matrix(n, n));
    const problem = { family: [{ matrix: A }, { matrix: B, f: 's' }], parameters: { s: 0 } };
    const { points, ends, warnings } = continueSubspace(problem, {
      free: 's',
      range: [-1, 1],
      k: 2,
    });
    assert.deepEqual([ends.map(({ reason }) => reason), warnings], [['range', 'range'], []]);
    for (const { parameters, values, basis } of [points[0], points.at(-1)]) {
      const all = eig(add(A, scale(B, parameters.s))).values;
      assert.ok(values.every((z) => all.some((other) => complex.distance(z, other) < 1e-9)));
      assertOrthonormal(basis);
    }
  };
  fc.assert(fc.property(fc.integer({ min: 3, max: 8 }), fc.nat(), check), {
    ...SEEDED,
    numRuns: 10,
  });
});

test('a branch can be iterated, and resumed', () => {
  const whole = continueSubspace(small(), ACROSS);
  const options = { ...ACROSS, checkpoint: join(temporaryFolder(), 'branch.json') };
  for (const { point } of iterateSubspace(small(), options)) if (point.parameters.s > 0.1) break;
  const resumed = continueSubspace(small(), options);
  assert.ok(resumed.stats.resumedPoints > whole.special[0].after);
  assert.deepEqual(resumed.points, whole.points);
});

test('bad input is refused', () => {
  const { free, range: bounds } = ACROSS;
  assertFails(
    () => continueSubspace(small(), { free, range: bounds }),
    'INVALID_ARGUMENT',
    /one way/,
  );
  assertFails(
    () => continueSubspace(small(), { free, range: bounds, k: 5 }),
    'INVALID_ARGUMENT',
    /dimension/,
  );
  assertFails(
    () => continueSubspace(small(), { free, range: bounds, basis: [1, 0] }),
    'SIZE_MISMATCH',
  );
  assertFails(() => continueSubspace(small(), { ...ACROSS, free: 't' }), 'UNKNOWN_NAME');
  assertFails(() => continueSubspace(small(c(0, 1)), ACROSS), 'INVALID_ARGUMENT', /real/);
  const repeated = {
    family: ({ s }) => Matrix.diagonal(range(3).map(() => s)),
    parameters: { s: 0.1 },
  };
  assertFails(
    () => continueSubspace(repeated, { free, range: bounds, k: 1 }),
    'NO_CONVERGENCE',
    /repeated/,
  );
});
