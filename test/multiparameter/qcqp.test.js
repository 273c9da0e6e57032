import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import { Matrix, add, multiply, qcqp, scale } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  range,
  warningCodes,
} from '../support.js';
import { CUBE_CORNERS, THREE_QUADRICS, signs, sphere, unit } from './qcqp-problems.js';

const { diagonal } = Matrix;
const valuesOf = (result) => result.kktPoints.map(({ value }) => value);
const evaluate = ({ Q, q, gamma = 0 }, x) =>
  multiply(Q, x).reduce((total, entry, j) => total + x[j] * (entry + 2 * (q?.[j] ?? 0)), gamma);

function randomTerm(n, random) {
  const a = random.matrix(n, n);
  return { Q: add(a, a.transpose()), q: random.vector(n), gamma: random.normal() };
}

for (const method of ['auto', 'eigenvalues', 'homotopy']) {
  test(`an indefinite quadratic on a circle, ${method}`, () => {
    const result = qcqp(
      { objective: { Q: diagonal([-1, 1]), q: [-1.2, -3.2] }, equalities: [sphere(2)] },
      { method },
    );
    assertAllClose([result.value, ...result.x, ...result.multipliers], [-6.28, 0.6, 0.8, 3]);
    assert.ok(result.certified);
    assert.deepEqual(result.warnings, []);
  });

  test(`two quadrics, ${method}`, () => {
    const objective = {
      Q: [
        [1, 2, 0],
        [2, -3, 1],
        [0, 1, 2],
      ],
      q: [1, -1, 2],
    };
    const second = {
      Q: [
        [2, 1, 0],
        [1, -1, 1],
        [0, 1, 1],
      ],
      q: [0, 1, -1],
      gamma: -1,
    };
    const result = qcqp({ objective, equalities: [sphere(3, 2), second] }, { method });
    assertAllClose(
      valuesOf(result),
      [-19.3969241192, -9.8147514155, -4.2854739846, 16.8129199145],
      1e-10,
    );
    assert.deepEqual(result.warnings, []);
  });

  test(`a singular Hessian hides no optimum, ${method}`, () => {
    const result = qcqp(
      { objective: { Q: diagonal([-1, 1]), q: [0, -1] }, equalities: [sphere(2)] },
      { method },
    );
    assertAllClose(valuesOf(result), [-1.5, -1.5, -1, 3]);
    assertAllClose([...result.x.map(Math.abs), ...result.multipliers], [Math.sqrt(3) / 2, 0.5, 1]);
  });
}

test('three quadrics', () => {
  const result = qcqp(THREE_QUADRICS);
  assert.equal(result.kktPoints.length, 8);
  assertAllClose(
    [result.value, ...result.x],
    [-18.9621826186, -0.7812991379, 1.3446876591, -1.0846109454, -0.6364007022],
    1e-9,
  );
  assert.deepEqual(result.warnings, []);
});

test('the corners of a cube, with and without a linear term', () => {
  const result = qcqp(CUBE_CORNERS);
  assert.equal(result.kktPoints.length, 8);
  assertAllClose([result.value, Math.abs(result.x[0]), result.x[1], result.x[2]], [-11, 1, 1, -1]);
  assertAllClose(
    valuesOf(
      qcqp({
        objective: {
          Q: [
            [0, 1],
            [1, 0],
          ],
        },
        equalities: signs(2),
      }),
    ),
    [-2, -2, 2, 2],
  );
});

test('a homogeneous problem gives eigenvalues, also repeated ones', () => {
  assertAllClose(
    valuesOf(qcqp({ objective: { Q: diagonal([3, -1, 2]) }, equalities: [sphere(3)] })),
    [-1, -1, 2, 2, 3, 3],
  );
  for (const q of [
    [0, 0, 0],
    [0, 0, 1],
  ]) {
    const result = qcqp({ objective: { Q: diagonal([-1, -1, 1]), q }, equalities: [sphere(3)] });
    assertClose(result.value, -1 - q[2] / 2);
    assert.deepEqual(warningCodes(result), ['NOT_ISOLATED']);
  }
});

test('a circle of minima under two constraints', () => {
  // The objective is 11 + 2·(x₃ + x₄) − x₄² on the ellipse x₃² + 2·x₄² = 1.
  const objective = { Q: diagonal([1, 1, 3, 4]), q: [0, 0, 1, 1] };
  const result = qcqp({
    objective,
    equalities: [sphere(4, 3), { Q: diagonal([0, 0, 1, 2]), gamma: -1 }],
  });
  const along = (t) => 11 + 2 * Math.cos(t) + Math.SQRT2 * Math.sin(t) - Math.sin(t) ** 2 / 2;
  assertClose(result.value, Math.min(...range(20000).map((j) => along(3 + j / 10000))), 1e-8);
  assert.deepEqual(warningCodes(result), ['NOT_ISOLATED']);
});

test('inequalities are active or not as they should be', () => {
  const inside = qcqp({
    objective: { Q: Matrix.identity(2), q: [-0.5, 0] },
    inequalities: [sphere(2)],
  });
  assertAllClose([...inside.x, ...inside.multipliers, inside.kktPoints.length], [0.5, 0, 0, 1]);
  const box = range(2).flatMap((j) =>
    [0.5, -0.5].map((sign) => ({ q: unit(2, j, sign), gamma: -1 })),
  );
  const corner = qcqp({ objective: { Q: diagonal([-1, -2]), q: [0.1, -0.2] }, inequalities: box });
  assertAllClose([corner.value, ...corner.x, corner.kktPoints.length], [-3.6, -1, 1, 9]);
  const linear = qcqp({ objective: { q: [1, 2] }, inequalities: box });
  assertAllClose([...linear.x, ...linear.multipliers], [-1, -1, 0, 2, 0, 4]);
});

test('linear, repeated and surplus equalities', () => {
  const objective = { q: [0.5, 0, 0] };
  const plane = { q: [0, 0, 0.5], gamma: -3 };
  assertAllClose(
    qcqp({ objective, equalities: [sphere(3, 5), plane, sphere(3, 5), plane] }).x,
    [-4, 0, 3],
  );
  const surplus = [
    ...signs(2),
    {
      Q: [
        [0, 0.5],
        [0.5, 0],
      ],
      gamma: 1,
    },
  ];
  assertAllClose(valuesOf(qcqp({ objective: { q: [0.5, 0] }, equalities: surplus })), [-1, 1]);
});

test('position and units do not matter', () => {
  // The ellipse ((x − 1000)/0.01)² + (y/10⁴)² = 1.
  const ellipse = { Q: diagonal([1e4, 1e-8]), q: [-1e7, 0], gamma: 1e10 - 1 };
  const { x } = qcqp({ objective: { q: [300e-9, 4e-13] }, equalities: [ellipse] });
  assertAllClose(x, [1000 - 0.006, -8000], 1e-9);
});

test('bounds of very different sizes hide nothing', () => {
  const box = (...sides) =>
    sides.flatMap(([low, high], j) => [
      { q: unit(2, j, -0.5), gamma: low },
      { q: unit(2, j, 0.5), gamma: -high },
    ]);
  for (const [objective, inequalities, x] of [
    [{ Q: diagonal([1, 1]), q: [-1, -1] }, box([-1e20, 0.5], [-1e20, 1e20]), [0.5, 1]],
    [{ Q: diagonal([-1, 1]), q: [-0.1, -1] }, box([-0.3, 0.5], [-1e20, 1e20]), [0.5, 1]],
    [{ q: [1e-8, 1e8] }, box([-1e8, 1e8], [-1e-8, 1e-8]), [-1e8, -1e-8]],
    [{ q: [1.5, 2] }, [sphere(2), sphere(2, 1e9)], [-0.6, -0.8]],
  ]) {
    const result = qcqp({ objective, inequalities });
    assert.deepEqual(result.warnings, []);
    assertAllClose(result.x, x, 1e-12, 0);
  }
});

test('a variable that enters a constraint linearly may have any unit', () => {
  // The points of the parabola y = x² nearest (0, 2), with y in units of 10⁻⁸.
  const { value } = qcqp({
    objective: { Q: diagonal([1, 1e-16]), q: [0, -2e-8], gamma: 4 },
    equalities: [{ Q: diagonal([1, 0]), q: [0, -0.5e-8] }],
  });
  assertClose(value, 1.75);
});

test('an infeasible or unbounded problem says so', () => {
  const objective = { Q: diagonal([1, -1]), q: [1, 0.3] };
  const distant = { Q: Matrix.identity(2), q: [-3, 0], gamma: 8 };
  assertFails(() => qcqp({ objective, equalities: [{ ...sphere(2), gamma: 1 }] }), 'INFEASIBLE');
  assertFails(() => qcqp({ objective, equalities: [sphere(2), distant] }), 'INFEASIBLE');
  assertFails(() => qcqp({ objective, inequalities: [sphere(2), distant] }), 'INFEASIBLE');
  assertFails(() => qcqp({ objective }), 'UNBOUNDED');
  const hyperbola = {
    Q: [
      [0, 0.5],
      [0.5, 0],
    ],
    gamma: -1,
  };
  assertFails(() => qcqp({ objective, equalities: [hyperbola] }), 'UNBOUNDED');
  assertFails(() => qcqp({ objective: { q: [1, 1] }, equalities: [hyperbola] }), 'UNBOUNDED');
  assertFails(
    () => qcqp({ objective: { Q: diagonal([1, 0]) }, equalities: [hyperbola] }),
    'UNBOUNDED',
  );
});

test('a minimum without multipliers is returned with a warning', () => {
  const touching = { Q: Matrix.identity(2), q: [-2, 0], gamma: 3 };
  const result = qcqp({ objective: { q: [0, 1] }, inequalities: [sphere(2), touching] });
  assertAllClose(result.x, [1, 0], 1e-6);
  assert.deepEqual(warningCodes(result), ['DEPENDENT_CONSTRAINTS']);
});

test('no feasible sample is below the minimum, and the two methods agree', () => {
  const check = (n, seed) => {
    const random = new Random(seed);
    const [objective, cut] = [randomTerm(n, random), { ...randomTerm(n, random), gamma: -0.5 }];
    const problem = { objective, inequalities: [sphere(n, 2), cut] };
    const result = qcqp(problem);
    assert.deepEqual(result.warnings, []);
    assertAllClose(valuesOf(result), valuesOf(qcqp(problem, { method: 'homotopy' })), 1e-9);
    for (const x of range(200).map(() => random.vector(n))) {
      if (problem.inequalities.every((g) => evaluate(g, x) <= 0))
        assert.ok(evaluate(objective, x) >= result.value);
    }
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 3 }), fc.nat(), check), {
    ...SEEDED,
    numRuns: 10,
  });
});

test('bad input is refused', () => {
  assertFails(
    () =>
      qcqp({
        objective: {
          Q: [
            [1, 2],
            [0, 1],
          ],
        },
      }),
    'NOT_HERMITIAN',
    /objective\.Q/,
  );
  assertFails(() => qcqp({ objective: sphere(2), equalities: [sphere(3)] }), 'SIZE_MISMATCH');
  assertFails(() => qcqp({ objective: { Q: [[1]], c: 1 } }), 'UNKNOWN_OPTION');
  assertFails(() => qcqp({ objective: { gamma: 1 } }), 'INVALID_ARGUMENT');
  assertFails(
    () => qcqp({ objective: { Q: scale(Matrix.identity(40), -1) }, equalities: signs(40) }),
    'TOO_LARGE',
  );
});
