import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inverseArnoldi, stokesNewton } from 'resolvent';
import {
  assertAllClose,
  assertClose,
  assertSpectrum,
  assertVerified,
  c,
  range,
} from '../support.js';
import { bratu, countedNewton, eckhaus } from './semi-implicit-problems.js';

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
