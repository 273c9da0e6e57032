import assert from 'node:assert/strict';
import { test } from 'vitest';
import { hamiltonianEig, inverseArnoldi, stokesNewton } from 'resolvent';
import {
  assertAllClose,
  assertClose,
  assertSpectrum,
  assertVerified,
  c,
  range,
  warningCodes,
} from '../support.js';
import { bratu, countedNewton, eckhaus, radialCondensate } from './semi-implicit-problems.js';

test('both Bratu states and their eigenvalues, in few products for each Newton step', async () => {
  const { stepper, bump } = bratu(63);
  for (const [height, peak, values] of [
    [0, 0.797069, [-8.657867, -39.344123]],
    [2.2, 2.2396176, [13.589984, -25.903697]],
  ]) {
    const { state, residuals, mostProducts } = await countedNewton(stepper, bump(height));
    assert.ok(residuals[0] < 1e-9);
    assertClose(Math.max(...state), peak, 4e-7);
    if (height === 0) assert.ok(mostProducts <= 12);
    const result = await inverseArnoldi(stepper, { state, k: 2 });
    assertAllClose(result.values, values, 2e-7);
    assertVerified(result, 1e-7);
    assert.ok(result.stats.solves > 0);
  }
});

test('a short step, given whole, leads to the same state', async () => {
  for (const dt of [1e-2, 1e-4]) {
    const { stepper, bump } = bratu(63, dt);
    const step = (u) => stepper.implicit(u.map((entry) => entry + dt * 6 * Math.exp(entry)));
    const { state } = await stokesNewton({ step, dt }, { start: bump(0.8) });
    assertClose(Math.max(...state), 0.797069, 1e-6);
  }
});

test('the Eckhaus instability has double values and a phase mode, even at that shift', async () => {
  const start = range(64).map((i) => 2.1 * [Math.cos, Math.sin][i % 2]((Math.PI * (i >> 1)) / 8));
  const { state } = await stokesNewton(eckhaus, { start });
  assertClose(Math.hypot(state[6], state[7]), 2, 1e-9);
  const exact = [2, 2, 1, 1, 0].map((k) => -4 - k * k + 4 * Math.sqrt(1 + k * k));
  for (const sigma of [1.5, 0]) {
    const result = await inverseArnoldi(eckhaus, { state, k: sigma ? 5 : 7, sigma });
    const third = sigma ? [] : [3, 3].map((k) => -4 - k * k + 4 * Math.sqrt(1 + k * k));
    assertSpectrum(result.values, [...exact, ...third], 1e-7);
    assertVerified(result, 1e-7);
  }
});

test('a complex shift finds an oscillating mode', async () => {
  // Pairs of unknowns decay at the rate j and turn at the frequency 3j.
  const rate = (i) => (i >> 1) + 1;
  const stepper = {
    dt: 1,
    implicit: async (b, dt) => b.map((entry, i) => entry / (1 + dt * rate(i))),
    explicit: (u) => u.map((_, i) => (i % 2 ? 3 : -3) * rate(i) * u[i ^ 1]),
  };
  const options = { state: new Float64Array(40), k: 2, sigma: c(-4, 13), concurrency: 2 };
  assertAllClose((await inverseArnoldi(stepper, options)).values, [c(-4, 12), c(-5, 15)], 1e-7);
});

test('a missing part and a problem with no steady state are errors', async () => {
  const implicit = (b) => b;
  await assert.rejects(stokesNewton({ dt: 1, implicit }, { start: [1] }), /explicit and implicit/);
  await assert.rejects(
    inverseArnoldi({ dt: 1, step: implicit }, { state: [1] }),
    /stepper.implicit/,
  );
  const explicit = ([u]) => [1 + u * u];
  await assert.rejects(stokesNewton({ dt: 1, implicit, explicit }, { start: [1] }), {
    code: 'NO_CONVERGENCE',
  });
});

test('weights make an unsymmetric grid serve for the half-size problem', async () => {
  const { stepper, start } = radialCondensate(47);
  const even = stepper(1);
  const { state } = await stokesNewton(even, { start });
  const [up, down] = [1, -1].map(
    (power) => (v) => v.map((entry, i) => entry * (1 + i / 20) ** power),
  );
  const uneven = { dt: even.dt, parameters: even.parameters };
  for (const name of ['explicit', 'implicit', 'linear', 'derivative', 'imaginaryDerivative']) {
    uneven[name] = (...args) =>
      up(even[name](...args.map((arg) => (arg.length ? down(arg) : arg))));
  }
  const options = { state: up(state), k: 1 };
  const weights = down(down(state.map(() => 1)));
  assertAllClose((await hamiltonianEig(uneven, { ...options, weights })).values, [-3.208593], 1e-5);
  await assert.rejects(hamiltonianEig(uneven, options), /weights/);
});

test('tiny units, a state of zero, and a Newton step that overflows', async () => {
  const implicit = (b, dt) => b.map((entry) => entry / (1 + dt));
  const tiny = { dt: 100, implicit, explicit: ([u]) => [2e-9 * Math.exp(1e8 * u)] };
  // The smaller root of u = 0.2·exp(u).
  assertAllClose((await stokesNewton(tiny, { start: [0] })).state, [0.2591711018e-8], 1e-8, 0);
  const steep = { dt: 1, implicit: (b) => b, explicit: ([u]) => [1 - Math.exp(u)] };
  assertAllClose((await stokesNewton(steep, { start: [-8] })).state, [0], 1e-9);
  assertAllClose((await inverseArnoldi(steep, { state: [1e-19], k: 1 })).values, [-1], 1e-7);
});

test('a step too short to fix the state gives a warning', async () => {
  const stepper = { dt: 1e-13, implicit: (b) => b, explicit: ([u]) => [u - u ** 3] };
  assert.deepEqual(warningCodes(await stokesNewton(stepper, { start: [1.3] })), ['INACCURATE']);
});

test('a defective eigenvalue comes with a warning', async () => {
  const stepper = {
    dt: 1,
    implicit: (b, dt) => b.map((entry, i) => entry / (1 + dt * (i < 3 ? 1 : i))),
    explicit: (u) => u.map((_, i) => (i < 2 ? u[i + 1] : 0)),
  };
  const result = await inverseArnoldi(stepper, { state: new Float64Array(20).fill(1), k: 3 });
  assertAllClose(result.values, [-1, -1, -1], 1e-3);
  assert.deepEqual(warningCodes(result), ['ILL_CONDITIONED']);
});

test("a uniform condensate has Bogoliubov's spectrum, in any weights", async () => {
  // The unknowns are the amplitudes of cos(jx), turned in their first two and then stretched.
  const [cos, sin] = [0.6, 0.8];
  const toModes = ([a, b, ...rest]) => [cos * a + (sin * b) / 3, (cos * b) / 3 - sin * a, ...rest];
  const fromModes = ([a, b, ...rest]) => [cos * a - sin * b, 3 * (sin * a + cos * b), ...rest];
  const byMode = (v, factor) => fromModes(toModes(v).map((entry, j) => entry * factor(j)));
  const zeros = new Array(10).fill(0);
  for (const g of [1, -1]) {
    const stepper = {
      dt: 1,
      implicit: (b, dt) => byMode(b, (j) => 1 / (1 + dt * j * j)),
      linear: (v) => byMode(v, (j) => -j * j),
      explicit: () => zeros,
      derivative: (_, v) => v.map((entry) => -2 * g * entry),
      imaginaryDerivative: () => zeros,
    };
    const weights = zeros.map((_, i) => (i === 1 ? 1 / 9 : 1));
    const state = fromModes(zeros.with(0, 1));
    const { values } = await hamiltonianEig(stepper, { state, k: 2, weights });
    assertAllClose(
      values,
      [1, 4].map((q) => -q * (q + 2 * g)),
      1e-7,
    );
  }
});
