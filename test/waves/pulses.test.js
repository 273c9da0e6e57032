import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'vitest';
import { complex, continuePulse, iteratePulse, pulseSpectrum, stationaryPulse } from 'resolvent';
import {
  assertAllClose,
  assertClose,
  assertFails,
  assertVerified,
  temporaryFolder,
} from '../support.js';

const QUADRATIC = { equations: ["u'' - a*u + u^2"], parameters: { a: 1 } };
const sech = (x) => 1 / Math.cosh(x);

test('a real pulse and its three eigenvalues', () => {
  const result = pulseSpectrum(QUADRATIC, { start: 'sech(x/2)^2' });
  assertClose(result.pulse.profile(0.7), 1.5 * sech(0.35) ** 2, 1e-9);
  assertClose(result.pulse.mass, 6, 1e-9);
  assertAllClose(result.values, [1.25, 0, -0.75], 1e-8);
  assertVerified(result, 1e-7);
  assertClose(complex.div(result.functions[0](2), result.functions[0](0)), sech(1) ** 3, 1e-7);
  assertClose(result.essentialGrowth, -1, 1e-9);
  assert.deepEqual([result.unstable, result.stable], [1, false]);
});

test('the frequency and the speed are unknowns', () => {
  // sech(x)^(1 + i) solves this with the frequency 3, and drifts with the first derivative.
  const problem = { equations: ["(1 + i)*u'' + 0.5*u' + (2 + i)*u + (-2 + 4i)*abs(u)^2*u"] };
  const pulse = stationaryPulse(problem, { start: '1.1*sech(x)^(1 + 0.9i)' });
  assertClose(pulse.frequency, 3, 1e-8);
  assertClose(pulse.speed, -0.5, 1e-8);
  assertClose(pulse.amplitude, 1, 1e-8);
});

test('a branch turns at a fold', () => {
  // u = A·sech(x) is a solution whenever A² − A + p = 0.
  const problem = {
    equations: ["u'' - u + 2*sech(x)^2*u + u^2 - u*sech(x) + p*sech(x)^2"],
    parameters: { p: 0.1 },
  };
  const branch = continuePulse(problem, {
    start: '0.1*sech(x)',
    free: 'p',
    range: [0.1, 1],
    stability: false,
  });
  assert.deepEqual(
    branch.special.map((point) => point.type),
    ['fold'],
  );
  assertClose(branch.special[0].parameters.p, 0.25, 1e-8);
});

test('the grid follows a pulse that narrows', () => {
  const { points } = continuePulse(QUADRATIC, {
    start: 'sech(x/2)^2',
    free: 'a',
    range: [1, 9],
    include: [4],
    stability: false,
  });
  assert.ok(points.some((point) => point.parameters.a === 4));
  for (const { parameters, amplitude } of points) assertClose(amplitude, 1.5 * parameters.a, 1e-7);
});

test('a branch is iterated, interrupted, and resumed from its checkpoint', () => {
  const problem = {
    equations: ["u'' - a*u + u*v", "v'' - a*v + u^2"],
    unknowns: ['u', 'v'],
    parameters: { a: 1 },
  };
  const options = {
    start: ['sech(x/2)^2', 'sech(x/2)^2'],
    free: ['a'],
    range: [1, 1.5],
    stability: false,
    checkpoint: join(temporaryFolder(), 'pulses'),
  };
  for (const { point } of iteratePulse(problem, options)) if (point.parameters.a > 1) break;
  const { points, stats } = continuePulse(problem, options);
  assert.deepEqual([stats.resumedPoints, points.at(-1).parameters.a], [2, 1.5]);
  for (const { parameters, profile } of points)
    assertAllClose(profile(0), [1.5 * parameters.a, 1.5 * parameters.a], 1e-7);
  assertFails(() => continuePulse(problem, { ...options, stability: true }), 'PROBLEM_CHANGED');
});

test('bad problems and starts are refused', () => {
  const start = 'sech(x)';
  assertFails(() => stationaryPulse(QUADRATIC, {}), 'INVALID_ARGUMENT', /start/);
  assertFails(() => stationaryPulse(QUADRATIC, { start: 'tanh(x)' }), 'INVALID_ARGUMENT', /decay/);
  assertFails(
    () => stationaryPulse(QUADRATIC, { start: [start, start] }),
    'INVALID_ARGUMENT',
    /each unknown/,
  );
  assertFails(
    () => stationaryPulse({ equations: ["u'' + 1 - u"] }, { start }),
    'INVALID_EQUATION',
    /rest state/,
  );
  assertFails(() => stationaryPulse({ equations: ["u'' - u"] }, { start }), 'NO_CONVERGENCE');
  assertFails(
    () => stationaryPulse(QUADRATIC, { start: '0.1*sech(x)', evolve: 50 }),
    'NOT_FOUND',
    /dies out/,
  );
  assertFails(
    () => continuePulse(QUADRATIC, { start, free: 'b', range: [0, 1] }),
    'INVALID_ARGUMENT',
    /free/,
  );
});

test('a fractional power, whose slope at rest is only a limit', () => {
  const result = pulseSpectrum({ equations: ["u'' - u + u*abs(u)^0.5"] }, { start: 'sech(x/4)^4' });
  assertAllClose(
    result.values,
    [5, 4, 3, 2, 1].map((k) => k ** 2 / 16 - 1),
    1e-7,
  );
  assert.deepEqual(result.warnings, []);
});

test('a branch in a trap needs no limit of the coefficients', () => {
  // u = exp(−x²/2) solves this for every a.
  const problem = {
    equations: ["u'' + (1 - x^2)*u + a*u*(exp(-x^2) - u^2)"],
    parameters: { a: 1 },
  };
  const options = { start: '1.1*exp(-x^2/2)', free: 'a', range: [1, 2], stability: false };
  const { amplitude, parameters } = continuePulse(problem, options).points.at(-1);
  assertAllClose([amplitude, parameters.a], [1, 2], 1e-8);
});
