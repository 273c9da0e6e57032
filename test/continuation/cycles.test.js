import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random, productEigenvalues } from '#internal';
import { Matrix, continueCycle, continueEquilibrium, multiply, orbitFunction, qr } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertSpectrum,
  c,
  range,
  temporaryFolder,
} from '../support.js';
import { ROSSLER, pointAt, reasonsOf, typesOf } from './systems.js';

/** Cycles of period 2π on circles where `growth`, a function of s = r², vanishes. */
const radial = (growth, p) => ({
  equations: ["x' = g*x - y", "y' = x + g*y"],
  parameters: { p, s: 'x^2 + y^2', g: growth },
});

const plain = (_, value) =>
  value instanceof Matrix ? value.toArray() : ArrayBuffer.isView(value) ? [...value] : value;

function fromHopf(system, start, free, range, more) {
  const [from] = continueEquilibrium(system, { start, free, range }).special;
  return continueCycle(system, { from, free, range, ...more });
}

test('a product keeps every eigenvalue to relative accuracy', () => {
  const check = (seed) => {
    const random = new Random(seed);
    const frames = range(40).map(() => qr(random.matrix(4, 4)).Q);
    const [cos, sin] = [Math.cos(0.05), Math.sin(0.05)];
    const T = Matrix.from([
      [3, 1, 1, 1],
      [0, cos, -sin, 1],
      [0, sin, cos, 1],
      [0, 0, 0, 0.01],
    ]);
    const factors = frames.map(
      (Q, k) => multiply(multiply(frames[(k + 1) % 40], T), Q.transpose()).transpose().data,
    );
    const values = productEigenvalues(Matrix.from(factors).transpose());
    assertAllClose(
      values.map(({ logarithm }) => logarithm),
      [40 * Math.log(3), 0, 0, 40 * Math.log(0.01)],
      1e-11,
    );
    assertClose(values[2].phase, c(Math.cos(2), Math.sin(2)), 1e-11);
  };
  fc.assert(fc.property(fc.nat(), check), { ...SEEDED, numRuns: 10 });
});

test('a tiny multiplier keeps its relative accuracy, and signals nothing', () => {
  const branch = continueCycle(radial('p*(1 - s)', 5), {
    start: [0.3, 0],
    free: 'p',
    range: [4, 6],
  });
  assert.deepEqual([branch.special, branch.warnings], [[], []]);
  for (const { parameters, multipliers, period, stable } of branch.points) {
    assertAllClose(multipliers, [1, Math.exp(-4 * Math.PI * parameters.p)], 1e-6, 0);
    assertClose(period, 2 * Math.PI, 1e-9);
    assert.ok(stable);
  }
});

test('a torus point', () => {
  const system = {
    equations: ["x' = g*x - 4*y", "y' = 4*x + g*y", "z' = p*z - x^2 - y^2 - z^2"],
    parameters: { p: 1.5, g: 'p - 3 + z + 0.2*(1 - z^2)' },
  };
  const [from] = continueEquilibrium(system, {
    start: [0, 0, 1.5],
    free: 'p',
    range: [1, 2.2],
  }).special;
  assertClose(from.parameters.p, 5 - Math.sqrt(11), 1e-10);
  const options = { from, free: 'p', include: [2], intervals: 20, adaptive: false };
  const branch = continueCycle(system, { ...options, range: [1.9, 2.2] });
  assert.deepEqual(typesOf(branch), ['torus']);
  assertClose(branch.special[0].parameters.p, 2, 1e-8);
  assert.equal(branch.points[0].parameters.p, 1.9);
  const { period, state, multipliers, orbit } = pointAt(branch, 'p', 2);
  assertAllClose([period, Math.hypot(state[0], state[1]), state[2]], [Math.PI / 2, 1, 1], 1e-8);
  assertSpectrum(
    multipliers,
    [1, c(-0.149363812, 0.988782308), c(-0.149363812, -0.988782308)],
    1e-8,
  );
  assertAllClose(orbitFunction(orbit)(period / 4), [-state[1], state[0], 1], 1e-6);
});

test('three period doublings of Rössler, switching at each through JSON', () => {
  let branch = fromHopf(ROSSLER, [0, -0.5, 0.5], 'a', [0, 0.39]);
  for (const [a, period] of [
    [0.3348566, 6.179934],
    [0.374758, 12.41267],
    [0.3833337, 24.84847],
  ]) {
    assert.deepEqual(typesOf(branch), ['period-doubling']);
    assertAllClose(
      [branch.special[0].parameters.a - a, (branch.special[0].period - period) / 200],
      [0, 0],
      5e-7,
    );
    const from = JSON.parse(JSON.stringify(branch.special[0], plain));
    if (period < 20) branch = continueCycle(ROSSLER, { from, free: 'a', range: [0, 0.39] });
  }
});

test('a fold of cycles, also as a starting point', () => {
  const system = radial('p + 2*s - s^2', -0.5);
  const branch = fromHopf(system, [0, 0], 'p', [-2, 1]);
  assert.deepEqual(typesOf(branch), ['fold']);
  assertClose(branch.special[0].parameters.p, -1, 1e-9);
  assert.deepEqual([branch.points[0].unstable, branch.points.at(-1).unstable], [1, 0]);
  const again = continueCycle(system, { from: branch.special[0], free: 'p', range: [-2, -0.5] });
  assert.deepEqual(reasonsOf(again), ['range', 'range']);
});

test('a branch ends at a second Hopf point, and an isola closes', () => {
  const bridge = fromHopf(radial('1 - p^2 - s', -2), [0, 0], 'p', [-2, 2]);
  assert.deepEqual([bridge.special, reasonsOf(bridge)], [[], ['start', 'hopf']]);
  assertClose(bridge.points.at(-1).parameters.p, 1, 1e-4);
  const isola = continueCycle(radial('1 - p^2 - (s - 2)^2', 0), {
    start: [2, 0],
    free: 'p',
    range: [-2, 2],
  });
  assert.ok(isola.closed);
  assert.deepEqual(typesOf(isola), ['fold', 'fold']);
});

test('a symmetry-breaking branch of cycles is found and followed, from functions', () => {
  const f = ([x, y, z], { p }) => [
    x * (1 - x * x - y * y) - y,
    x + y * (1 - x * x - y * y),
    p * z - z ** 3,
  ];
  const system = { f, parameters: { p: -0.5 } };
  const first = continueCycle(system, {
    start: [1, 0, 0],
    period: 6.2,
    free: 'p',
    range: [-0.5, 0.5],
  });
  assert.deepEqual(typesOf(first), ['branch']);
  const second = continueCycle(system, { from: first.special[0], free: 'p', range: [-0.5, 0.5] });
  assert.deepEqual(reasonsOf(second), ['range', 'range']);
  for (const { parameters, state } of second.points) assertClose(state[2] ** 2, parameters.p, 1e-8);
});

test('cycles resume from a checkpoint', () => {
  const run = (more) => fromHopf(ROSSLER, [0, -0.5, 0.5], 'a', [0, 0.36], more);
  const checkpoint = join(temporaryFolder(), 'cycles');
  run({ checkpoint, maxPoints: 12 });
  const resumed = run({ checkpoint });
  assert.equal(resumed.stats.resumedPoints, 12);
  assert.deepEqual(resumed.points, run().points);
});

test('a start with no cycle is an error', () => {
  const options = { free: 'p', range: [-2, 2] };
  assertFails(
    () => continueCycle(radial('p - s', -1), { ...options, start: [1, 0] }),
    'NO_CONVERGENCE',
    /settle/,
  );
  const from = { type: 'fold', state: [0, 0], parameters: { p: 0 } };
  assertFails(
    () => continueCycle(radial('p - s', -1), { ...options, from }),
    'INVALID_ARGUMENT',
    /Hopf/,
  );
  assertFails(
    () => continueCycle(radial('p - s', 1), { ...options, start: [1, 0], intervals: 1e10 }),
    'TOO_LARGE',
  );
});
