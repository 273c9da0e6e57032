import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'vitest';
import {
  connectingOrbit,
  continueConnectingOrbit,
  continueCycle,
  continueEquilibrium,
  continueHomoclinic,
} from 'resolvent';
import { assertClose, assertFails, temporaryFolder } from '../support.js';
import { pointAt, reasonsOf, takens } from './systems.js';

const NAGUMO = {
  equations: ["u' = v", "v' = c*v - u*(1 - u)*(u - a)"],
  parameters: { a: 0.25, c: 0.2 },
};
const FRONT = { source: [0, 0], target: [1, 0], free: 'c' };
const speedError = ({ parameters: { a, c } }) => Math.abs(c - Math.SQRT2 * (0.5 - a));

test('the Nagumo front, from shooting and from a guess', () => {
  const start = (t) => [(1 + Math.tanh(t / 2)) / 2, 0.25 / Math.cosh(t / 2) ** 2];
  for (const options of [FRONT, { start, free: 'c' }]) {
    const front = connectingOrbit(NAGUMO, options);
    assert.ok(speedError(front) < 1e-10);
    assertClose(front.length, 1.0779873654, 1e-9);
    for (const [u, v] of front.orbit.states.transpose().toArray())
      assertClose(v, (u * (1 - u)) / Math.SQRT2, 1e-6);
  }
});

test('the arclength form converges on uniform meshes', () => {
  for (const [intervals, error] of [
    [5, 4.2e-8],
    [10, 5.8e-10],
    [20, 1e-11],
  ])
    assertClose(
      speedError(
        connectingOrbit(NAGUMO, { ...FRONT, method: 'arclength', intervals, adaptive: false }),
      ),
      error,
      0.05,
      0,
    );
});

test('the spectral form depends on its scale, and chooses a good one', () => {
  for (const [scale, error] of [
    [2, 9.5e-3],
    [1, 7.1e-5],
    [0.5, 5.5e-7],
    [0.2, 4.2e-10],
  ])
    assertClose(
      speedError(connectingOrbit(NAGUMO, { ...FRONT, method: 'spectral', nodes: 29, scale })),
      error,
      0.05,
      0,
    );
  const front = connectingOrbit(NAGUMO, { ...FRONT, method: 'spectral' });
  assert.ok(speedError(front) < 1e-11);
  assertClose(front.length, 1.0779873654, 1e-7);
});

test('each form follows the front, from a result of another', () => {
  const from = connectingOrbit(NAGUMO, { ...FRONT, method: 'arclength' });
  for (const method of ['projection', 'arclength', 'spectral']) {
    const branch = continueConnectingOrbit(NAGUMO, {
      from,
      free: ['a', 'c'],
      range: [0.1, 0.6],
      method,
      nodes: 39,
    });
    assert.deepEqual(reasonsOf(branch), ['range', 'range']);
    assert.ok(branch.points.every((point) => speedError(point) < 1e-9));
  }
});

test('a front into a node needs no free parameter', () => {
  const fisher = { equations: ["u' = v", "v' = -5/sqrt(6)*v - u*(1 - u)"] };
  const { orbit } = connectingOrbit(fisher, { source: [1, 0], target: [0, 0] });
  for (const [u, v] of orbit.states.transpose().toArray())
    assertClose(v, (-2 / Math.sqrt(6)) * u * (1 - Math.sqrt(u)), 1e-6);
});

test('cycles end in a homoclinic orbit, whose curve is followed and resumed', () => {
  const system = takens(-1.2, 1);
  const [hopf] = continueEquilibrium(system, {
    start: [-1.1, 0],
    free: 'p',
    range: [-3, -0.5],
  }).special;
  const cycles = continueCycle(system, { from: hopf, free: 'p', range: [-3, 0] });
  assert.deepEqual([cycles.special, reasonsOf(cycles)], [[], ['start', 'homoclinic']]);
  const checkpoint = join(temporaryFolder(), 'homoclinic');
  const options = { from: cycles.points.at(-1), free: ['p', 'q'], range: [-4, -1], checkpoint };
  continueHomoclinic(system, { ...options, maxPoints: 3 });
  const curve = continueHomoclinic(system, options);
  assert.equal(curve.stats.resumedPoints, 7);
  assertClose(pointAt(curve, 'p', -4).parameters.q, 1.5410296817, 1e-9);
});

test('impossible requests name their cause', () => {
  assertFails(
    () => connectingOrbit(NAGUMO, { ...FRONT, free: undefined }),
    'INVALID_ARGUMENT',
    /free must name 1/,
  );
  const damped = { equations: ["u' = v", "v' = u - u^3 - v"] };
  const spiral = { source: [0, 0], target: [1, 0] };
  assert.equal(connectingOrbit(damped, spiral).target[0], 1);
  assertFails(() => connectingOrbit(damped, { ...spiral, method: 'arclength' }), 'SADDLE_FOCUS');
  assertFails(() => connectingOrbit(damped, { source: [1, 0], target: [0, 0] }), 'NOT_ISOLATED');
});
