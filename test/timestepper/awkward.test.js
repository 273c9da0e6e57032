import assert from 'node:assert/strict';
import { test } from 'vitest';
import { complex, continueTimestepper, recursiveProjection } from 'resolvent';
import { assertAllClose, assertClose, c, range, sum, warningCodes } from '../support.js';
import { brusselator, reactionDiffusion, rungeKutta } from './steppers.js';

const FOCUS = [c(0.5, Math.sqrt(3.75)), c(0.5, -Math.sqrt(3.75))];
const map = (step, parameters) => ({ step, horizon: 1, parameters });
const events = ({ special }) => special.map(({ type }) => type);
const places = ({ special }) => special.map(({ parameters }) => parameters.p);

/** The same simulator for the unknowns origin + units·x. */
const moved = ({ step, ...rest }, units, origin = 0) => ({
  ...rest,
  step: (x, p) =>
    step(
      x.map((v, i) => (v - origin) / units[i]),
      p,
    ).map((v, i) => origin + v * units[i]),
});

const cubic = (p) => rungeKutta(([x], { p }) => [p + x - x ** 3], { p }, 0.3, 6);
const FOLD = 2 / Math.sqrt(27);

test('a state far from the origin', async () => {
  for (const origin of [1e6, 1e8]) {
    const start = [origin + 2.2, origin + 2.8];
    const { state, values } = await recursiveProjection(moved(brusselator(6), [1, 1], origin), {
      start,
    });
    assertAllClose(
      state.map((v) => v - origin),
      [2, 3],
      1e-5,
    );
    assertAllClose(values, FOCUS, 2e-4);
  }
  const options = { start: [1e5 - 1.3], free: 'p', range: [-1, 1] };
  const branch = await continueTimestepper(moved(cubic(-1), [1], 1e5), options);
  assert.deepEqual(events(branch), ['fold', 'fold']);
  assertAllClose(places(branch), [FOLD, -FOLD], 1e-5);
});

test('unknowns whose units differ by up to 24 orders', async () => {
  for (const units of [
    [30, 1 / 30],
    [1e8, 1e-8],
    [1e-12, 1e12],
  ]) {
    const stepper = moved(brusselator(6), units);
    const start = [2.2 * units[0], 2.8 * units[1]];
    const { values, warnings, stats } = await recursiveProjection(stepper, { start });
    assertAllClose(values, FOCUS, 1e-5);
    assert.ok(warnings.length === 0 && stats.calls < 120);
    const { special } = await continueTimestepper(stepper, { start, free: 'b', range: [4.5, 6] });
    assertClose(special[0].parameters.b, 5, 1e-5);
  }
});

test('small unknowns that act linearly, or whose size the start hides', async () => {
  for (const [step, start, state, multipliers] of [
    [([x, y]) => [x / 2 + 1e8, 1.5 * y - 1e-8], [1e8, 1e-8], [2e8, 2e-8], [1.5, 0.5]],
    [([x, y]) => [x / 2 + 1e5, y + 1e-7 - 1e5 * y * y], [0, 0], [2e5, 1e-6], [0.8, 0.5]],
    [([x, y]) => [Math.sqrt(x) / 100, 0.2 * y + 80], [1, 1], [1e-4, 100], [0.5, 0.2]],
  ]) {
    const result = await recursiveProjection(map(step), { start });
    assertAllClose(result.state, state, 1e-8, 0);
    assertAllClose(result.multipliers, multipliers, 1e-6);
  }
});

test('a state that is zero, or nearly, gives no scale for the differences', async () => {
  for (const [f, start] of [
    [(x) => 1.5 * x + 1e8 * x ** 2 - 1e16 * x ** 3, 0],
    [(x) => 1.5 * (x + 1e8) - 1.5e8, 0],
    [(x) => x / 2 + Math.exp(x) - 1, 1e-19],
  ]) {
    const { multipliers } = await recursiveProjection(
      map(([x, y]) => [f(x), 0.3 * y]),
      { start: [start, start] },
    );
    assertAllClose(multipliers, [1.5, 0.3], 1e-4);
  }
  const branch = await continueTimestepper(moved(cubic(0), [1e-8]), {
    start: [0],
    free: 'p',
    range: [-1, 1],
  });
  assertAllClose(places(branch), [-FOLD, FOLD], 1e-8);
});

test('a huge multiplier does not hide the others, and repeated ones stay real', async () => {
  for (const leading of [
    [1e6, 1.2, 0.9],
    [1e4, 1.001, 0.9],
    [1.3, 1.3, 1.3],
  ]) {
    const step = (x) => x.map((v, i) => 1 + (leading[i] ?? 0.4 * Math.cos(i)) * (v - 1));
    const start = range(40).map((i) => 1 + Math.sin(i) / 20);
    const { multipliers, unstable } = await recursiveProjection(map(step), { start, k: 3 });
    assertAllClose(multipliers, leading, 1e-6);
    assert.equal(unstable, leading.filter((z) => z > 1).length);
    assert.ok(multipliers.every(({ im }) => im === 0));
  }
});

test('multipliers that differences cannot fix come with a warning', async () => {
  const advect = (x) => x.map((v, i) => v / 2 + 0.42 * (x[i - 1] ?? 1) + 0.03 * (x[i + 1] ?? 0));
  const result = await recursiveProjection(map(advect), { start: new Float64Array(40) });
  assert.ok(warningCodes(result).includes('ILL_CONDITIONED'));
});

test('a small first residual is not taken for a steady state', async () => {
  const { state } = await recursiveProjection(
    map(([x]) => [x + 1e-6 * (1 - x)]),
    { start: [1 + 5e-5] },
  );
  assertClose(state[0], 1, 1e-8);
});

test('a branch may start at a fold, or where the derivative vanishes', async () => {
  const parabola = rungeKutta(([x], { p }) => [p - x * x], { p: 0 }, 0.2, 5);
  const folded = await continueTimestepper(parabola, { start: [0], free: 'p', range: [-1, 1] });
  assert.deepEqual([events(folded), folded.warnings], [['fold'], []]);
  assertAllClose(
    [folded.points[0], folded.points.at(-1)].map(({ state }) => state[0] ** 2),
    [1, 1],
    1e-8,
  );
  const logistic = map(([x], { p }) => [p * x * (1 - x)], { p: 2 });
  const branch = await continueTimestepper(logistic, {
    start: [0.5],
    free: 'p',
    range: [0.5, 3.5],
  });
  assertAllClose(places(branch), [1, 3], 1e-6);
  assert.ok(!warningCodes(branch).includes('NOISY_SIMULATOR'));
});

test('a turn at an end of the range is told from the tip of a pitchfork', async () => {
  for (const [type, slope] of [
    ['fold', (x, p) => p - x * x],
    ['fold', (x, p) => x * x - p],
    ['branch', (x, p) => x * (p - x * x)],
    ['branch', (x, p) => x * (x * x - p)],
  ]) {
    for (const low of [0, -0.3]) {
      const stepper = map(([x], { p }) => [x + 0.2 * slope(x, p)], { p: 1 });
      const branch = await continueTimestepper(stepper, { start: [1], free: 'p', range: [low, 1] });
      assert.deepEqual(events(branch), [type]);
      assertAllClose(places(branch), [0], 1e-6);
    }
  }
});

test('a pair that stays on the unit circle is no Hopf point', async () => {
  const step = ([x, y, z], { p }) => [
    x + 0.2 * (p + x - x ** 3),
    0.6 * y - 0.8 * z,
    0.8 * y + 0.6 * z,
  ];
  const branch = await continueTimestepper(map(step, { p: 0 }), {
    start: [0, 0, 0],
    free: 'p',
    range: [-1, 1],
  });
  assert.deepEqual(events(branch), ['fold', 'fold']);
});

test('a branch that grows too unstable to simulate keeps its points', async () => {
  const bratu = reactionDiffusion(6, (u, { p }) => p * Math.exp(u), { p: 1 }, 20);
  const branch = await continueTimestepper(bratu, {
    start: new Float64Array(6),
    free: 'p',
    range: [0, 4],
  });
  assert.deepEqual([events(branch)[0], branch.ends[1].reason], ['fold', 'stalled']);
  assertClose(places(branch)[0], 3.5138, 0.02);
});

test('each scheme gives the eigenvalue of the equation exactly', async () => {
  const [value, dt, steps] = [c(-1, 2), 0.25, 3];
  const z = complex.mul(value, dt);
  const half = complex.div(z, 2);
  for (const [scheme, factor] of [
    ['crank-nicolson', complex.div(complex.add(1, half), complex.sub(1, half))],
    ['rk2', complex.add(1, complex.mul(z, complex.add(1, half)))],
    ['backward-euler', complex.div(1, complex.sub(1, z))],
  ]) {
    const { re, im } = complex.mul(factor, complex.mul(factor, factor));
    const step = ([x, y]) => [re * x - im * y + 1, im * x + re * y];
    const { values } = await recursiveProjection(
      { step, horizon: steps * dt, scheme, steps },
      { start: [0, 0] },
    );
    assertAllClose(values, [value, complex.conj(value)], 1e-6);
  }
  // A stiff mode alternates under Crank–Nicolson: λ·dt = −18 gives the factor −0.8.
  const stiff = {
    step: ([x]) => [(-0.8) ** 3 * x + 1],
    horizon: 3,
    scheme: 'crank-nicolson',
    steps: 3,
  };
  assertAllClose((await recursiveProjection(stiff, { start: [0] })).values, [-18], 1e-6);
});

test('a simulator that clips at the steady state gives a warning', async () => {
  for (const [rate, start] of [
    [1.5, 0],
    [0.8, 0.1],
  ]) {
    const step = ([x, y]) => [Math.max(0, rate * x * (1 - x)), y / 2 + 1];
    const result = await recursiveProjection(map(step), { start: [start, 1] });
    assert.deepEqual(warningCodes(result), ['INACCURATE']);
  }
});

test('crossings that cancel within a step, or coincide, are all found', async () => {
  const turn = (x, y, growth, angle) => {
    const { re, im } = complex.mul(c(x, y), complex.exp(c(growth, angle)));
    return [re + 1, im];
  };
  for (const [second, root] of [
    [(p) => 0.503 - p, 0.503],
    [(p) => 2 * p - 1, 0.5],
  ]) {
    const step = ([x, y, u, v], { p }) => [...turn(x, y, p - 0.5, 1), ...turn(u, v, second(p), 2)];
    const options = { start: [0, 0, 0, 0], free: 'p', range: [0, 1.3] };
    const branch = await continueTimestepper(map(step, { p: 0 }), options);
    assertAllClose(places(branch), [0.5, root], 1e-6);
    assertAllClose(branch.special.map(({ frequency }) => frequency).sort(), [1, 2], 1e-6);
  }
});

test('a branch point at the start is reported', async () => {
  const stepper = map(([x], { p }) => [x + 0.3 * x * (p - x * x)], { p: 0 });
  const branch = await continueTimestepper(stepper, { start: [0], free: 'p', range: [-1, 1] });
  assert.deepEqual(events(branch), ['branch']);
  assertAllClose(places(branch), [0], 1e-6);
});

test('a conserved total keeps the value that the start gives it', async () => {
  // An epidemic with waning immunity. At a total of 1 it is endemic from p = 1, with s = 1/p.
  const rates = ([s, i, r], { p }) => [r / 2 - p * s * i, p * s * i - i, i - r / 2];
  const epidemic = rungeKutta(rates, { p: 3 }, 0.5, 10);
  const endemic = (p) => [1 / p, (1 - 1 / p) / 3, (2 - 2 / p) / 3];
  for (const method of ['rpm', 'anderson', 'newton-gmres']) {
    const options = { start: [0.4, 0.3, 0.3], method };
    assertAllClose((await recursiveProjection(epidemic, options)).state, endemic(3), 1e-6);
    const branch = await continueTimestepper(epidemic, { ...options, free: 'p', range: [0.8, 4] });
    assertAllClose(places(branch), [1], 1e-4);
    for (const { state, parameters } of branch.points)
      assertAllClose(state, endemic(parameters.p), 1e-4);
  }
});

test('a branch of the Cahn–Hilliard equation keeps its mass', async () => {
  const n = 14;
  const laplacian = (u) => u.map((v, i) => (u[i - 1] ?? v) - 2 * v + (u[i + 1] ?? v));
  const rates = (u, { p }) => laplacian(laplacian(u).map((v, i) => u[i] ** 3 - p * u[i] - 2 * v));
  const start = range(n).map((i) => 0.1 + 0.8 * Math.tanh((i - 6) / 2));
  const { points, ends } = await continueTimestepper(rungeKutta(rates, { p: 1 }, 1, 20), {
    start,
    free: 'p',
    range: [0.8, 1.1],
    maxStep: 0.2,
  });
  assert.deepEqual(
    ends.map(({ reason }) => reason),
    ['range', 'range'],
  );
  for (const { state } of points) assertClose(sum(state), sum(start), 1e-4);
});
