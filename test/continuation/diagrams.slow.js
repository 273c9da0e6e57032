import assert from 'node:assert/strict';
import { test } from 'node:test';
import { continueCycle, continueEquilibrium } from 'resolvent';
import { assertAllClose, assertClose, range } from '../support.js';
import { kuramotoSivashinsky, reasonsOf, typesOf } from './systems.js';

test('Kuramoto–Sivashinsky: a Hopf point, a branching of cycles, and a doubling', () => {
  const system = kuramotoSivashinsky(16, 18);
  const start = range(16).map((k) => (k === 1 ? 5 : 0));
  const steady = continueEquilibrium(system, { start, free: 'alpha', range: [18, 31] });
  const hopf = steady.special.find(({ type }) => type === 'hopf');
  assert.ok(hopf.state[1] > 0);
  assertAllClose([hopf.parameters.alpha - 30.345232, hopf.frequency - 101.56504], [0, 0], 1e-5);
  const options = { free: 'alpha', range: [30, 32.98], meshTolerance: 1e-4 };
  const [from] = continueCycle(system, { ...options, from: hopf }).special;
  assert.equal(from.type, 'branch');
  assertClose(from.parameters.alpha - 32.85349, 0, 1e-3);
  const [doubling] = continueCycle(system, { ...options, from, direction: 'forward' }).special;
  assert.equal(doubling.type, 'period-doubling');
  assertClose(doubling.parameters.alpha - 32.97169, 0, 1e-3);
});

test('FitzHugh–Nagumo cycles pass two canard explosions', () => {
  const system = {
    equations: ["v' = v - v^3/3 - w + I", "w' = 0.08*(v + 0.7 - 0.8*w)"],
    parameters: { I: 0 },
  };
  const [from] = continueEquilibrium(system, {
    start: [-1, -0.6],
    free: 'I',
    range: [0, 2],
  }).special;
  const branch = continueCycle(system, { from, free: 'I', range: [0, 2] });
  assert.deepEqual(
    [typesOf(branch), reasonsOf(branch), branch.warnings],
    [['fold', 'fold'], ['start', 'hopf'], []],
  );
  // The system is symmetric about I = 7/8.
  assertClose(branch.special[0].parameters.I + branch.special[1].parameters.I, 7 / 4, 1e-8);
});

test('van der Pol relaxation has the period of the asymptotic series', () => {
  const system = { equations: ["x' = y", "y' = mu*(1 - x^2)*y - x"], parameters: { mu: 1 } };
  const { points, special, warnings } = continueCycle(system, {
    start: [1, 0],
    free: 'mu',
    range: [1, 100],
  });
  assert.deepEqual([special, warnings], [[], []]);
  assertClose(points[0].period, 6.6632868593, 1e-9);
  const series =
    (3 - 2 * Math.LN2) * 100 + 7.014322 / Math.cbrt(100) - ((2 / 3) * Math.log(100) + 1.3233) / 100;
  assertClose(points.at(-1).period, series, 1e-4);
});

test('a sparse Brusselator has its Hopf curve', () => {
  const n = 110;
  const diffusion = (name, i, edge) =>
    `${(n + 1) ** 2}*(${i ? name + (i - 1) : edge} - 2*${name}${i} + ${i < n - 1 ? name + (i + 1) : edge})`;
  const equations = range(n).flatMap((i) => [
    `u${i}' = 2*d*${diffusion('u', i, '2')} + 2 - (b + 1)*u${i} + u${i}^2*v${i}`,
    `v${i}' = d*${diffusion('v', i, 'b/2')} + b*u${i} - u${i}^2*v${i}`,
  ]);
  const system = { equations, parameters: { b: 5, d: 0.004 } };
  const start = equations.map((_, i) => (i % 2 ? 2.5 : 2));
  const onset = (d) => 5 + 3 * d * (2 * (n + 1) * Math.sin(Math.PI / (2 * n + 2))) ** 2;
  const { special, warnings } = continueEquilibrium(system, { start, free: 'b', range: [5, 5.3] });
  assert.deepEqual([special.length, warnings], [1, []]);
  assertClose(special[0].parameters.b, onset(0.004), 1e-9);
  const curve = continueEquilibrium(system, {
    from: special[0],
    free: ['d', 'b'],
    range: [0.004, 0.006],
    maxStep: 5e-4,
  });
  assert.equal(curve.points.at(-1).parameters.d, 0.006);
  for (const { parameters } of curve.points) assertClose(parameters.b, onset(parameters.d), 1e-9);
});
