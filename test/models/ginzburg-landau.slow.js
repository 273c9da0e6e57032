import assert from 'node:assert/strict';
import { test } from 'vitest';
import { complex, continuePulse } from 'resolvent';
import { ginzburgLandau, ginzburgLandauPulse } from 'resolvent/models';
import { assertAllClose, assertClose, assertSpectrum, assertVerified, c } from '../support.js';

const LASER = { delta: -0.01, beta: 0.08, gamma: 1, epsilon: 1, nu: 10, mu: -3 };

test('eigenvalues with slow tails are found without seeds', () => {
  const result = ginzburgLandauPulse({ ...LASER, D: -0.026 });
  assertClose(result.pulse.frequency, 0.0829898, 1e-6);
  assertAllClose(result.values.slice(4), [-0.4587524, -0.4789146], 1e-6);
  assertVerified(result, 1e-7);
});

test('an eigenvalue bifurcates from the edge of the continuous spectrum', () => {
  const offset = (alpha) => {
    const { pulse, values } = ginzburgLandauPulse(
      { D: 2, gamma: 4, nu: 3 * alpha, beta: alpha, epsilon: 8 * alpha, mu: -alpha },
      { start: 'sqrt(8.75)*sech(sqrt(17.5)*t)' },
    );
    return [
      pulse.frequency,
      complex.sub(
        values.find(({ im }) => im > 1),
        c(0, pulse.frequency),
      ),
    ];
  };
  const [frequency, distance] = offset(0.01);
  assertClose(frequency - 18.099562, 0, 1e-5);
  assertClose(distance, c(0.026587, 0.001216), 1e-5);
  assertClose(complex.sub(complex.div(offset(2e-4)[1], 4e-8), c(263.88, -31.17)), 0, 0.1);
});

test('the branch in D has a Hopf point, and loses two eigenvalues to the continuum', () => {
  const { points, special, warnings } = continuePulse(ginzburgLandau({ ...LASER, D: 0 }), {
    start: '0.5*exp(-t^2)',
    evolve: 150,
    free: 'D',
    range: [-0.04, 0.06],
  });
  assert.deepEqual(warnings, []);
  assertClose(points.find((point) => point.parameters.D === 0).frequency, 0.08925916, 1e-7);
  assert.deepEqual(
    special.map((point) => point.type),
    ['absorption', 'absorption', 'hopf'],
  );
  for (const { parameters } of special.slice(0, 2)) assertClose(parameters.D, -0.03, 0.005);
  const { parameters, frequency, value } = special[2];
  assertAllClose([parameters.D, frequency, value], [0.046944, 0.110863, c(0, 0.108138)], 1e-5);
  assert.deepEqual([points[0].values.length, points.at(-1).values.length], [4, 6]);
});

test('the pulse at D = 0.2 oscillates and grows', () => {
  const result = ginzburgLandauPulse({
    D: 0.2,
    delta: -0.01,
    beta: 0.08,
    gamma: 1,
    epsilon: 1,
    nu: 10,
    mu: -3,
  });
  assertClose(result.pulse.frequency, 0.2197072, 1e-6);
  assertClose(result.pulse.amplitude, 0.4273209, 1e-6);
  const pair = [c(0.0019503, 0.2665871), c(0.0019503, -0.2665871)];
  assertSpectrum(result.values, [0, 0, ...pair, -0.2947348, -0.4669321], 1e-6);
  assertVerified(result, 1e-7);
  assert.equal(result.unstable, 2);
});
