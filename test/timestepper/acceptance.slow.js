import assert from 'node:assert/strict';
import { test } from 'vitest';
import { continueTimestepper, hamiltonianEig, stokesNewton } from 'resolvent';
import { assertAllClose, assertClose, assertVerified } from '../support.js';
import { SIZE, reactor } from './reactor.js';
import {
  axialCondensate,
  boxCondensate,
  bratu,
  countedNewton,
  radialCondensate,
  vertex,
} from './semi-implicit-problems.js';

test('the reactor has two folds and a Hopf point', async () => {
  const options = { start: new Float64Array(SIZE), free: 'Da', range: [0.09, 0.123] };
  const { special, warnings } = await continueTimestepper(reactor(0.09), options);
  assert.deepEqual([special.map(({ type }) => type), warnings], [['fold', 'fold', 'hopf'], []]);
  assertAllClose(
    special.map(({ parameters }) => parameters.Da),
    [0.121935, 0.110021, 0.110153],
    2e-6,
  );
  assertClose(special[2].frequency, 0.651, 1e-3);
});

test('the Bratu states on 255² nodes take no more products', async () => {
  const { stepper, bump } = bratu(255);
  for (const [height, peak] of [
    [0, 0.7971066],
    [2.2, 2.2398922],
  ]) {
    const { state, mostProducts } = await countedNewton(stepper, bump(height));
    assertClose(state[(255 ** 2 - 1) / 2], peak, 4e-7);
    if (height === 0) assert.ok(mostProducts <= 12);
  }
});

test('the isotropic condensate loses stability at its fold', async () => {
  const { stepper, particles, center, start: guess } = radialCondensate();
  let start = guess;
  const stateAt = async (mu) => (start = (await stokesNewton(stepper(mu), { start })).state);
  for (const [mu, count, height, square] of [
    [1, 5.456993, 1.356727, -3.208593],
    [0.5, 7.16717, 2.225998, -1.086208],
    [0, 6.94544, 3.134046, 4.916374],
  ]) {
    if (mu < 1) await stateAt(mu + 0.25);
    const state = await stateAt(mu);
    const result = await hamiltonianEig(stepper(mu), { state, k: 1 });
    assertAllClose(
      [particles(state), center(state), result.values[0]],
      [count, height, square],
      1e-6,
      10,
    );
    assertVerified(result, 1e-7);
  }
  const counts = [];
  for (const mu of [0.359, 0.364, 0.369]) counts.push(particles(await stateAt(mu)));
  const fold = vertex(0.364, 0.005, counts);
  assertClose(fold.value, 7.225236, 1e-6, 10);
  assertClose(fold.at, 0.36397, 1e-4);
  await assert.rejects(hamiltonianEig(stepper(1), { state: guess }), { code: 'INVALID_ARGUMENT' });
});

test('the condensate on 48³ points', async () => {
  const { stepper, start, particles } = boxCondensate(48);
  const { state } = await stokesNewton(stepper, { start, innerTolerance: 1e-3 });
  assertAllClose([particles(state), state[0]], [5.456993, 1.356727], 1e-6);
});

test('the condensate sloshes in three directions', async () => {
  const { stepper, start } = boxCondensate(16);
  const { state } = await stokesNewton(stepper, { start });
  const { values } = await hamiltonianEig(stepper, { state, k: 3, sigma: -0.8, tolerance: 1e-4 });
  assertAllClose(values, [-1, -1, -1], 0.1);
  assertAllClose(values.slice(1), [values[0], values[0]], 1e-4);
});

test('the folds of the cigar and the pancake', async () => {
  for (const [frequencies, count, mu] of [
    [[1, 0.2], 8.362, 0.372],
    [[0.2, 1], 10.791, 0.31],
  ]) {
    const folds = [];
    for (const h of [0.1, 0.05]) {
      const { stepper, particles, start: guess } = axialCondensate(frequencies, h);
      const counts = [];
      for (let [start, j] = [guess, -1]; j <= 1; j++) {
        start = (await stokesNewton(stepper(mu + 0.02 * j), { start, innerTolerance: 1e-3 })).state;
        counts.push(particles(start));
      }
      folds.push(vertex(mu, 0.02, counts));
    }
    const limit = (key) => (4 * folds[1][key] - folds[0][key]) / 3;
    assertClose(limit('value'), count, 1e-4, 100);
    assertClose(limit('at'), mu, 0.005);
  }
});
