import assert from 'node:assert/strict';
import { test } from 'vitest';
import { complex, formula } from 'resolvent';
import { channelWaves, steadyChannelStates } from 'resolvent/models';
import { assertClose } from '../support.js';

const POISEUILLE = { profile: '1 - y^2', wavenumber: 1.02056 };
const FORCED = { profile: 'y', forcing: 0.05, wavenumber: 0.2 };
const specialOf = (branch, type) => branch.special.find((point) => point.type === type);

/** The vorticity equation holds pointwise, beside the size of its nonlinear part. */
function assertSolves({ profile, forcing = 0 }, { harmonics, parameters, speed }, tolerance) {
  const U = formula(profile, { variables: ['y'] });
  for (const [x, y] of [
    [0.3, 0.2],
    [2, -0.7],
    [5, 0.85],
  ]) {
    const d = (inX, inY) =>
      harmonics.reduce((sum, f, n) => {
        const k = n * parameters.wavenumber;
        const factor = complex.polar((n ? 2 : 1) * k ** inX, k * x + (inX * Math.PI) / 2);
        return sum + complex.mul(factor, f.derivative(inY)(y)).re;
      }, 0);
    const vorticity = (inX, inY) => d(inX + 2, inY) + d(inX, inY + 2);
    const nonlinear = [d(0, 1) * vorticity(1, 0), -d(1, 0) * vorticity(0, 1)];
    const linear =
      (U.real(y) - speed) * vorticity(1, 0) -
      U.derivative('y', 2).real(y) * d(1, 0) -
      (vorticity(2, 0) + vorticity(0, 2)) / parameters.reynolds -
      forcing * vorticity(0, 0);
    assertClose((linear + nonlinear[0] + nonlinear[1]) / Math.hypot(...nonlinear), 0, tolerance);
  }
}

test('Poiseuille waves at constant flux', () => {
  const branch = channelWaves(POISEUILLE, {
    range: [3000, 6000],
    amplitudes: [0.02],
    maxPoints: 24,
  });
  const [marked, fold] = ['amplitude', 'fold'].map((type) => specialOf(branch, type));
  assertClose(marked.parameters.reynolds - 4490.7, 0, 2);
  assertClose(marked.speed, 0.30326, 1e-4);
  assertClose(fold.parameters.reynolds - 4395, 0, 5);
  assertClose(fold.speed, 0.3186, 1e-3);
  assertClose(fold.fluxChange, 0);
});

test('Poiseuille waves at a constant pressure gradient', () => {
  const problem = { ...POISEUILLE, constant: 'pressure' };
  const fold = specialOf(channelWaves(problem, { range: [4000, 6000], maxPoints: 24 }), 'fold');
  assertClose(fold.parameters.reynolds - 4636, 0, 5);
  assertClose(fold.speed, 0.2953, 1e-3);
  assert.ok(fold.fluxChange < 0);
});

test('waves of a profile without symmetry solve the equation, and keep the pressure gradient', () => {
  const problem = { profile: 'sech(3*y - 0.3)^2', wavenumber: 1.8, constant: 'pressure' };
  const point = channelWaves(problem, {
    range: [10, 300],
    maxPoints: 8,
    tolerance: 1e-8,
    modes: 70,
    harmonics: 6,
  }).points.at(-1);
  assertSolves(problem, point, 1e-3);
  const stress = point.harmonics[0].derivative(2);
  assertClose(stress(1), stress(-1), 1e-5, 0);
});

test('steady states of forced Couette flow', () => {
  const options = { range: [150, 255], tolerance: 1e-6, include: [215] };
  const { onset, points, warnings, ends } = steadyChannelStates(FORCED, options);
  assertClose(onset.reynolds - 207.719, 0, 0.01);
  assert.deepEqual(
    [warnings, ends[1].reason, points.at(-1).parameters.reynolds],
    [[], 'range', 255],
  );
  assertSolves(
    FORCED,
    points.find((point) => point.parameters.reynolds === 215),
    1e-3,
  );
  assertSolves(FORCED, points.at(-1), 1e-2);
  const upper = steadyChannelStates(FORCED, { range: [320, 400], maxPoints: 3 });
  assertClose(upper.onset.reynolds - 338.115, 0, 0.01);
});
