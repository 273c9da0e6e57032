import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { continueEquilibrium, iterateEquilibrium } from 'resolvent';
import {
  SEEDED,
  assertClose,
  assertFails,
  range,
  sparse,
  temporaryFolder,
  warningCodes,
} from '../support.js';
import { LORENZ, ROSSLER, reasonsOf, takens, typesOf } from './systems.js';

const scalar = (right, p) => ({ equations: [`x' = ${right}`], parameters: { p } });
const along = (system, start, range, more) =>
  continueEquilibrium(system, { start, free: 'p', range, ...more });

test('the Hopf points of Rössler and Lorenz', () => {
  const [hopf] = continueEquilibrium(ROSSLER, {
    start: [0, -0.5, 0.5],
    free: 'a',
    range: [0, 0.4],
  }).special;
  assertClose(hopf.parameters.a, 0.12496748, 1e-8);
  assertClose(hopf.frequency, 1.0080322, 1e-7);
  const lorenz = continueEquilibrium(LORENZ, { start: [5, 5, 12], free: 'lambda', range: [2, 30] });
  assert.deepEqual(typesOf(lorenz), ['hopf']);
  assertClose(lorenz.special[0].parameters.lambda, 470 / 19, 1e-9);
  assert.ok(lorenz.special[0].lyapunov > 0);
  for (const { parameters, stable } of lorenz.points)
    assert.equal(stable, parameters.lambda < 470 / 19);
});

test('the Lyapunov coefficient of a planar system with quadratic terms', () => {
  const coefficient = fc.integer({ min: -20, max: 20 }).map((k) => k / 10);
  const check = (a, b, c, d) => {
    const parameters = { p: -0.3, a, b, c, d };
    const equations = ["x' = p*x - 2*y + a*x^2 + b*x*y + c*x^3", "y' = 2*x + p*y + d*x^2"];
    const f = ([x, y], { p }) => [
      p * x - 2 * y + a * x * x + b * x * y + c * x ** 3,
      2 * x + p * y + d * x * x,
    ];
    // The planar formula gives the cubic term of the radius. With a unit eigenvector, r² = 2|w|².
    const radial = (6 * c) / 16 + (2 * a * b - 4 * a * d) / 32;
    for (const system of [
      { equations, parameters },
      { f, parameters },
    ])
      assertClose(along(system, [0, 0], [-1, 1]).special[0].lyapunov, radial, 1e-6);
  };
  fc.assert(fc.property(coefficient, coefficient, coefficient, coefficient, check), {
    ...SEEDED,
    numRuns: 8,
  });
});

test('an S-shaped branch has two folds at any scale', () => {
  for (const [size, unit] of [
    [1, 1],
    [1e-7, 1],
    [1e6, 1e-5],
  ]) {
    const branch = along(
      scalar(`p/${unit} + x/${size} - (x/${size})^3`, -unit),
      [-size],
      [-2 * unit, 2 * unit],
    );
    assert.deepEqual(typesOf(branch), ['fold', 'fold']);
    assertClose(branch.special[0].parameters.p / unit, 2 / Math.sqrt(27), 1e-10);
    assertClose(branch.special[1].state[0] / size, 1 / Math.sqrt(3), 1e-7);
  }
});

test('a closed branch ends, even from a fold, and a stalled one keeps its points', () => {
  for (const [p, x] of [
    [0, 1],
    [1, 0],
  ]) {
    const circle = along(scalar('x^2 + p^2 - 1', p), [x], [-2, 2]);
    assert.ok(circle.closed);
    assert.deepEqual(typesOf(circle), ['fold', 'fold']);
  }
  const stalled = along(scalar('if(p < 0.5, p - x, 3 + x^2)', 0), [0], [0, 1]);
  assert.deepEqual(warningCodes(stalled), ['BRANCH_STALLED']);
  assertClose(stalled.points.at(-1).state[0], 0.5, 1e-4);
});

test('branches are switched at a pitchfork and at a shallow crossing', () => {
  const cases = [
    ['p*x - x^3', 0, ({ p }, x) => x * x - p],
    ['(x - sin(p))*(x - 1.1*p - p^3)', Math.sin(-0.5), ({ p }, x) => x - 1.1 * p - p ** 3],
  ];
  for (const [right, start, other] of cases) {
    const first = along(scalar(right, -0.5), [start], [-1, 1]);
    assert.deepEqual(typesOf(first), ['branch']);
    assertClose(first.special[0].parameters.p, 0, 1e-7);
    const second = continueEquilibrium(scalar(right, -0.5), {
      from: first.special[0],
      free: 'p',
      range: [-1, 1],
    });
    assert.deepEqual(reasonsOf(second), ['range', 'range']);
    for (const { parameters, state } of second.points)
      assertClose(other(parameters, state[0]), 0, 1e-9);
  }
  assert.deepEqual(typesOf(along(scalar('p*x - x^3', 1), [1], [-1, 1])), ['branch']);
});

test('fold and Hopf curves meet at the Bogdanov–Takens point', () => {
  const system = takens(-2, 1);
  const { special } = along(system, [-1.4, 0], [-3, 1]);
  assert.deepEqual(
    special.map(({ type }) => type),
    ['hopf', 'fold'],
  );
  const follow = (from, more) =>
    continueEquilibrium(system, { from, free: ['q', 'p'], range: [-1, 2], ...more });
  const [hopf, fold] = special.map((from) => follow(from));
  for (const curve of [hopf, fold]) {
    assert.deepEqual(typesOf(curve), ['bogdanov-takens']);
    assertClose(curve.special[0].parameters.q, 0, 1e-9);
  }
  const born = follow(fold.special[0], { curve: 'hopf' });
  assert.equal(born.points.at(-1).parameters.q, 2);
  for (const {
    parameters: { p, q },
    frequency,
  } of [...hopf.points, ...born.points]) {
    assertClose(p, -q * q, 1e-9);
    assertClose(frequency ** 2, 2 * q, 1e-8);
  }
});

test('cusps and generalized Hopf points are located', () => {
  const cases = [
    [["x' = p + q*x - x^3"], [-1.5], 'cusp'],
    [
      ["x' = p*x - y + q*x*(x^2 + y^2)", "y' = x + p*y + q*y*(x^2 + y^2)"],
      [0, 0],
      'generalized-hopf',
    ],
  ];
  for (const [equations, start, type] of cases) {
    const system = { equations, parameters: { p: -1, q: 1 } };
    const [from] = along(system, start, [-2, 2]).special;
    const curve = continueEquilibrium(system, { from, free: ['q', 'p'], range: [-1, 2] });
    assert.deepEqual(typesOf(curve), [type]);
    assertClose(curve.special[0].parameters.q, 0, 1e-8);
  }
});

test('a sparse Bratu problem has its fold', () => {
  const n = 250;
  const scale = (n + 1) ** 2;
  const system = {
    f: (u, { p }) =>
      u.map(
        (value, i) => scale * ((u[i - 1] ?? 0) - 2 * value + (u[i + 1] ?? 0)) + p * Math.exp(value),
      ),
    jacobian: (u, { p }) =>
      sparse(
        n,
        range(n).flatMap((i) => [
          [i, i, p * Math.exp(u[i]) - 2 * scale],
          ...(i
            ? [
                [i, i - 1, scale],
                [i - 1, i, scale],
              ]
            : []),
        ]),
      ),
    parameters: { p: 3 },
  };
  const branch = along(system, new Float64Array(n), [3, 4], { maxStep: 0.3, k: 4 });
  assert.deepEqual(typesOf(branch), ['fold']);
  assertClose(branch.special[0].parameters.p, 3.513830719, 2e-5);
  assert.deepEqual([branch.points[0].unstable, branch.points.at(-1).unstable], [0, 1]);
});

test('an interrupted branch resumes to the same points', () => {
  const options = { start: [-1.4, 0], free: 'p', range: [-3, 1] };
  const checkpoint = join(temporaryFolder(), 'branch');
  let count = 0;
  for (const { kind } of iterateEquilibrium(takens(-2, 1), { ...options, checkpoint }))
    if (kind === 'point' && ++count === 15) break;
  const resumed = continueEquilibrium(takens(-2, 1), { ...options, checkpoint });
  assert.equal(resumed.stats.resumedPoints, 15);
  assert.deepEqual(resumed.points, continueEquilibrium(takens(-2, 1), options).points);
  assertFails(
    () => continueEquilibrium(takens(-2, 1.1), { ...options, checkpoint }),
    'PROBLEM_CHANGED',
  );
});

test('bad requests name their cause', () => {
  const system = scalar('p - x', 0);
  assertFails(() => along(system, [0], [0, 1], { free: 'pp' }), 'UNKNOWN_NAME', /"p"/);
  assertFails(() => along(system, [0, 0], [0, 1]), 'SIZE_MISMATCH');
  assertFails(() => along(system, [0], [1, 2]), 'INVALID_ARGUMENT', /starting value/);
  assertFails(() => along(system, [0], undefined), 'INVALID_ARGUMENT', /range/);
  assertFails(() => along(scalar('1 + x^2 + p', 0), [1], [0, 1]), 'NO_CONVERGENCE');
  assertFails(
    () => along({ f: () => 1, parameters: { p: 0 } }, [1], [0, 1]),
    'INVALID_ARGUMENT',
    /value of f/,
  );
});
