import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'vitest';
import {
  continueBoundaryValue,
  iterateBoundaryValue,
  orbitFunction,
  solveBoundaryValue,
} from 'resolvent';
import { assertClose, assertFails, range, temporaryFolder, warningCodes } from '../support.js';
import { typesOf } from './systems.js';

/** The largest error over the nodes for y′ = [[−1, k], [k, −1]]·y, one block for each coupling k. */
function dichotomyError(couplings, T, intervals, degree) {
  const exact = (t) =>
    couplings.flatMap((k) =>
      [1, -1].map((sign) => Math.exp((k - 1) * (t - T)) + sign * Math.exp(-(k + 1) * t)),
    );
  const problem = {
    equations: couplings.flatMap((k) => [
      `u${k}' = ${k}*v${k} - u${k}`,
      `v${k}' = ${k}*u${k} - v${k}`,
    ]),
    boundary: couplings.flatMap((k, j) => [
      `u${k}(0) = ${exact(0)[2 * j]}`,
      `v${k}(${T}) = ${exact(T)[2 * j + 1]}`,
    ]),
    domain: [0, T],
  };
  const { times, states } = solveBoundaryValue(problem, {
    intervals,
    degree,
    adaptive: false,
  }).orbit;
  return Math.max(
    ...range(times.length).flatMap((j) =>
      exact(times[j]).map((y, i) => Math.abs(y - states.get(i, j))),
    ),
  );
}

test('elimination stays stable as the mesh is refined', () => {
  const errors = [
    [7.0126e-2, 6.8273e-3, 3.8006e-3, 6.0204e-4],
    [3.7409e-3, 8.7258e-5, 3.0056e-5, 8.9945e-7],
  ];
  for (const degree of [1, 2])
    [50, 150, 200, 500].forEach((N, k) =>
      assertClose(dichotomyError([6], 10, N, degree), errors[degree - 1][k], 1e-3, 0),
    );
});

test('elimination stays stable with two growing modes', () => {
  const errors = [
    [1.1039e-4, 6.9059e-4, 1.7756e-3, 2.7725e-3],
    [3.2238e-8, 1.1764e-6, 7.2077e-6, 1.6832e-5],
  ];
  for (const degree of [1, 2])
    [2, 5, 8, 10].forEach((T, k) =>
      assertClose(dichotomyError([6, 8], T, 300, degree), errors[degree - 1][k], 1e-3, 0),
    );
});

const DIRICHLET = { domain: [0, 1], boundary: ['u(0) = 0', 'u(1) = 0'] };

test('the fold of Bratu, from text and from functions', () => {
  const problems = [
    { ...DIRICHLET, equations: ["u'' + p*exp(u) = 0"] },
    {
      domain: [0, 1],
      f: ([u, v], { p }) => [v, -p * Math.exp(u)],
      boundary: (left, right) => [left[0], right[0]],
    },
  ];
  for (const problem of problems) {
    const branch = continueBoundaryValue(
      { ...problem, parameters: { p: 1 } },
      { start: [0, 0], free: 'p', range: [1, 4] },
    );
    assert.deepEqual([typesOf(branch), branch.warnings], [['fold'], []]);
    assertClose(branch.special[0].parameters.p, 3.513830719, 1e-9);
  }
});

test('the elastica buckles at the squares, and its buckled branch is followed', () => {
  const problem = {
    equations: ["u'' + p*sin(u) = 0"],
    domain: [0, 'pi'],
    boundary: ['u(0)', 'u(pi)'],
    parameters: { p: 0.5 },
  };
  const { special } = continueBoundaryValue(problem, { free: 'p', range: [0, 10] });
  assert.equal(special.length, 3);
  special.forEach(({ parameters }, k) => assertClose(parameters.p, (k + 1) ** 2, 1e-8));
  // The pendulum that swings to ±π/2 has the quarter period K(1/2).
  const p = ((2 * 1.8540746773013719) / Math.PI) ** 2;
  const { points } = continueBoundaryValue(problem, { from: special[0], free: 'p', range: [0, p] });
  assertClose(Math.abs(orbitFunction(points[0].orbit)(Math.PI / 2)[0]), Math.PI / 2, 1e-6);
});

/** Interrupts a run after `count` points, and checks its resumption against an unbroken run. */
function assertResumes(problem, options, whole, count) {
  const checkpoint = join(temporaryFolder(), 'branch');
  let seen = 0;
  for (const { kind } of iterateBoundaryValue(problem, { ...options, checkpoint }))
    if (kind === 'point' && ++seen === count) break;
  const resumed = continueBoundaryValue(problem, { ...options, checkpoint });
  assert.equal(resumed.stats.resumedPoints, count);
  for (const key of ['points', 'special', 'ends', 'warnings'])
    assert.deepEqual(resumed[key], whole[key]);
  return checkpoint;
}

test('a branch resumes on either side of its fold, and only for the same problem', () => {
  const text = { ...DIRICHLET, equations: ["u'' + p*exp(u) = 0"], parameters: { p: 1 } };
  const functions = {
    domain: [0, 1],
    f: ([u, v], { p }) => [v, -p * Math.exp(u)],
    boundary: (left, right) => [left[0], right[0]],
    parameters: { p: 1 },
  };
  const options = { start: [0, 0], free: 'p', range: [0.5, 4] };
  for (const [problem, change] of [
    [text, { boundary: ['u(0) = 0', 'u(1) = 0.1'] }],
    [functions, { boundary: (left, right) => [left[0], right[0] - 0.1] }],
  ]) {
    const whole = continueBoundaryValue(problem, options);
    assert.deepEqual(typesOf(whole), ['fold']);
    const { length } = whole.points;
    const [checkpoint] = [2, length >> 1, length - 1].map((count) =>
      assertResumes(problem, options, whole, count),
    );
    assertFails(
      () => continueBoundaryValue({ ...problem, ...change }, { ...options, checkpoint }),
      'PROBLEM_CHANGED',
    );
  }
});

test('a branch cut short by maxPoints resumes on its adapted mesh', () => {
  const problem = {
    equations: ["u'' + p*u' = 0"],
    domain: [0, 1],
    boundary: ['u(0) = 0', 'u(1) = 1'],
    parameters: { p: 1 },
  };
  const run = (more) => continueBoundaryValue(problem, { free: 'p', range: [1, 500], ...more });
  const { points } = run();
  const [checkpoint, maxPoints] = [join(temporaryFolder(), 'layer'), points.length - 3];
  const cut = run({ checkpoint, maxPoints });
  assert.notDeepEqual(cut.points.at(-1).orbit.times, points[0].orbit.times);
  const resumed = run({ checkpoint });
  assert.equal(resumed.stats.resumedPoints, cut.points.length);
  assert.deepEqual(resumed.points, points);
  assertClose(orbitFunction(resumed.points.at(-1).orbit)(1 / 500)[0], -Math.expm1(-1), 2e-6);
});

test('branch points survive a checkpoint, and a switched branch resumes', () => {
  const problem = { ...DIRICHLET, equations: ["u'' + p*sin(u) = 0"], parameters: { p: 5 } };
  const options = { free: 'p', range: [5, 20] };
  const straight = continueBoundaryValue(problem, options);
  assert.deepEqual(typesOf(straight), ['branch']);
  assertResumes(problem, options, straight, straight.points.length - 1);
  const switching = { ...options, from: straight.special[0] };
  const buckled = continueBoundaryValue(problem, switching);
  for (const count of [2, buckled.points.length - 2])
    assertResumes(problem, switching, buckled, count);
});

test('integral conditions free further parameters', () => {
  const problem = {
    ...DIRICHLET,
    equations: ["u'' + p*u = 0"],
    boundary: [...DIRICHLET.boundary, 'integral(u^2) = m'],
    parameters: { p: 8, m: 1 },
  };
  const from = solveBoundaryValue(problem, { free: 'p', start: ['5*x*(1 - x)'] });
  assertClose(from.parameters.p, Math.PI ** 2, 1e-10);
  const last = continueBoundaryValue(problem, { from, free: ['m', 'p'], range: [1, 2] }).points.at(
    -1,
  );
  assertClose(last.state[1], 2 * Math.PI, 1e-8);
  const functions = {
    domain: [0, 2],
    f: (_, { p }, x) => [p * x],
    boundary: (left) => [left[0]],
    integrands: ([u]) => [u - 2],
    parameters: { p: 0 },
  };
  assertClose(solveBoundaryValue(functions, { start: [0], free: 'p' }).parameters.p, 3, 1e-9);
});

test('the mesh finds a boundary layer, and a fixed one that misses it warns', () => {
  const problem = {
    equations: ["1e-4*u'' + u' = 0"],
    domain: [0, 1],
    boundary: ['u(0) = 0', 'u(1) = 1'],
  };
  const solution = solveBoundaryValue(problem);
  assert.deepEqual(solution.warnings, []);
  for (const x of [1e-4, 5e-4, 0.5])
    assertClose(orbitFunction(solution.orbit)(x)[0], -Math.expm1(-1e4 * x), 2e-6);
  assert.deepEqual(warningCodes(solveBoundaryValue(problem, { intervals: 20, adaptive: false })), [
    'UNRESOLVED',
  ]);
});

test('ill-posed problems are refused', () => {
  const solve = (equation, boundary, options) => () =>
    solveBoundaryValue({ domain: [0, 1], equations: [equation], boundary }, options);
  assertFails(solve("u'' = u", ['u(0)']), 'INVALID_ARGUMENT', /conditions/);
  assertFails(solve("u' = u", ['u(0)', 'u(1) = 1']), 'INVALID_ARGUMENT', /free must name 1/);
  assertFails(solve("u'^2 = u", ['u(0)']), 'INVALID_EQUATION', /linearly/);
  assertFails(solve("u' = u", ['u(2)']), 'INVALID_EQUATION', /within the domain/);
  assertFails(solve("u'' + 4*exp(u)", DIRICHLET.boundary), 'NO_CONVERGENCE');
});
