import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { findRoot } from '#internal';
import { complex, operatorEig } from 'resolvent';
import {
  channelWaves,
  criticalReynolds,
  neutralCurve,
  orrSommerfeld,
  steadyChannelStates,
} from 'resolvent/models';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertSpectrum,
  assertVerified,
  c,
  temporaryFolder,
  warningCodes,
} from '../support.js';

const POISEUILLE = { profile: '1 - y^2' };
const leading = (problem) => orrSommerfeld(problem, { k: 1 }).values[0];

test('Poiseuille flow has one growing mode at Reynolds number 10,000', () => {
  const found = orrSommerfeld({ ...POISEUILLE, reynolds: 1e4, wavenumber: 1 });
  assertVerified(found);
  assertAllClose(
    found.values.slice(0, 2),
    [c(0.23752649, 0.00373967), c(0.96463092, -0.03516728)],
    1e-7,
  );
  const [mode] = found.functions;
  assertAllClose(
    [mode(-1), complex.abs(mode(0)), mode(1), mode.derivative()(1), mode(0.4)],
    [0, 1, 0, 0, mode(-0.4)],
    1e-10,
  );
});

test('the leading modes of Couette flow', () => {
  const rates = [
    [-0.04751548, 0.82761523],
    [-0.10918604, 0.73181678],
    [-0.12791495, 0.86944862],
    [-0.1594003, 0.65168043],
    [-0.18051649, 0.76711866],
  ];
  const found = orrSommerfeld({ profile: 'y', reynolds: 13000, wavenumber: 1 }, { k: 10 });
  assertVerified(found);
  assertSpectrum(
    found.values,
    rates.flatMap(([growth, speed]) => [c(speed, growth), c(-speed, growth)]),
    1e-7,
  );
});

test('even and odd modes stay apart where their speeds nearly coincide', () => {
  const { values, functions } = orrSommerfeld(
    { ...POISEUILLE, reynolds: 1e6, wavenumber: 1 },
    { k: 2 },
  );
  // Pekeris's asymptotic form of the first modes at the center.
  for (const value of values)
    assertClose(value, complex.sub(1, complex.polar(5e-3, Math.PI / 4)), 1e-5);
  const parities = functions.map((f) => complex.div(f(0.02), f(-0.02)));
  assertSpectrum(parities, [1, -1], 1e-11);
});

test('a fluid at rest has the Stokes modes', () => {
  const root = findRoot((m) => m * Math.tan(m) + Math.tanh(1), 2, 3.1);
  assertClose(leading({ profile: 0, reynolds: 2, wavenumber: 1 }), c(0, -(root ** 2 + 1) / 2));
});

test('an asymmetric profile agrees with the contour method', () => {
  const parameters = { U: 'sin(2*y) + y^2', a: 1.5, R: 300 };
  const speed = leading({ profile: 'U', parameters, reynolds: 300, wavenumber: 1.5 });
  const { values } = operatorEig(
    {
      domain: [-1, 1],
      variable: 'y',
      equations: ["(U - lambda)*(u'' - a^2*u) - U''*u = (u'''' - 2*a^2*u'' + a^4*u)/(i*a*R)"],
      boundary: ['u(-1) = 0', 'u(1) = 0', "u'(-1) = 0", "u'(1) = 0"],
      parameters,
    },
    { region: { center: complex.add(speed, 0.003), radius: 0.01 } },
  );
  assertSpectrum(values, [speed], 1e-9);
});

test('speeds follow a change of frame and of units', () => {
  const check = (drift, speed, length) => {
    const base = leading({ profile: '1 - y^2 + y/3', reynolds: 200, wavenumber: 1 });
    const profile = (y) => drift + speed * (1 - (y / length - 1) ** 2 + (y / length - 1) / 3);
    const moved = leading({
      profile,
      domain: [0, 2 * length],
      reynolds: 200 / speed / length,
      wavenumber: 1 / length,
    });
    assertClose(complex.div(complex.sub(moved, drift), speed), base, 1e-8);
  };
  const size = fc.integer({ min: -3, max: 3 }).map((power) => 7 ** power);
  fc.assert(fc.property(fc.integer({ min: -5, max: 5 }), size, size, check), {
    ...SEEDED,
    numRuns: 10,
  });
});

test('the onset of instability in Poiseuille flow', () => {
  for (const options of [undefined, { near: { reynolds: 5000, wavenumber: 1 } }]) {
    const { reynolds, wavenumber, speed } = criticalReynolds(POISEUILLE, options);
    assertClose(reynolds - 5772.222, 0, 0.01);
    assertAllClose([wavenumber, speed], [1.02055, 0.264], 2e-5);
  }
  const at = (reynolds) =>
    complex.mul(1.02, leading({ ...POISEUILLE, reynolds, wavenumber: 1.02 }));
  assertClose(at(5772.255), 0.269215, 1e-6);
  assertClose((5772.255 ** 2 * (at(5773.255).im - at(5771.255).im)) / 2 - 56.2, 0, 0.05);
});

test('the neutral curve has two arms that meet at the critical point, and resumes', () => {
  const options = {
    range: [0, 12000],
    include: [10000],
    near: { reynolds: 6000, wavenumber: 1 },
    checkpoint: join(temporaryFolder(), 'neutral'),
  };
  const { points } = neutralCurve(POISEUILLE, { ...options, maxPoints: 2 });
  const curve = neutralCurve(POISEUILLE, options);
  assert.equal(curve.stats.resumedPoints, points.length);
  assert.deepEqual([curve.warnings, curve.special.map((point) => point.type)], [[], ['fold']]);
  assertClose(curve.special[0].parameters.reynolds - 5772.222, 0, 0.01);
  const arms = curve.points.filter((point) => point.parameters.reynolds === 10000);
  assert.deepEqual(
    arms.map((point) => point.parameters.wavenumber > 1),
    [false, true],
  );
  for (const { parameters, speed } of arms)
    assertClose(leading({ ...POISEUILLE, ...parameters }), speed, 1e-9);
});

test('waves branch subcritically, and resume from a checkpoint', () => {
  const problem = { ...POISEUILLE, wavenumber: 1.02056 };
  const options = {
    range: [5700, 5800],
    amplitudes: [2e-4],
    checkpoint: join(temporaryFolder(), 'waves'),
  };
  channelWaves(problem, { ...options, maxPoints: 2 });
  const { onset, special, points, stats } = channelWaves(problem, { ...options, maxPoints: 6 });
  const [{ parameters, speed, amplitude }] = special;
  const [inReynolds, inSpeed] = [parameters.reynolds - onset.reynolds, speed - onset.speed];
  assertAllClose([inReynolds / amplitude ** 2, inSpeed / amplitude ** 2], [-1.839e7, 315.5], 0.01);
  assertClose((1.02056 * inSpeed) / (1 / parameters.reynolds - 1 / onset.reynolds), 583, 0.01);
  assert.equal(stats.resumedPoints, 2);
  assertClose(complex.abs(points[0].harmonics[1](0)), points[0].amplitude);
});

test('what cannot be answered is reported', () => {
  const problem = { ...POISEUILLE, reynolds: 1e4, wavenumber: 1 };
  assertFails(() => orrSommerfeld(problem, { maxModes: 24 }), 'NO_CONVERGENCE', /maxModes/);
  assert.deepEqual(warningCodes(orrSommerfeld(problem, { k: 1, maxModes: 50 })), ['UNRESOLVED']);
  assertFails(() => orrSommerfeld({ ...problem, reynolds: 1e15 }), 'TOO_LARGE');
  assertFails(() => orrSommerfeld({ ...problem, reynolds: -1 }), 'INVALID_ARGUMENT', /reynolds/);
  assertFails(() => orrSommerfeld({ ...problem, profile: '1 - x^2' }), 'UNKNOWN_NAME');
  assertFails(() => orrSommerfeld({ ...problem, profile: 'i*y' }), 'INVALID_ARGUMENT', /real/);
  assertFails(
    () => orrSommerfeld({ ...problem, profile: 'sign(y)' }),
    'INVALID_ARGUMENT',
    /continuous/,
  );
  assertFails(() => criticalReynolds({ profile: 'y' }, { maxReynolds: 500 }), 'NO_INSTABILITY');
  assertFails(
    () => channelWaves({ ...POISEUILLE, wavenumber: 1 }, { range: [100, 200] }),
    'NO_INSTABILITY',
  );
  assertFails(
    () => steadyChannelStates({ ...POISEUILLE, wavenumber: 1 }, { range: [1, 2] }),
    'INVALID_ARGUMENT',
    /odd/,
  );
});

test('a range that cannot be searched is not called stable', () => {
  const problem = { profile: '1 - y^2', wavenumber: 1 };
  assertFails(() => channelWaves(problem, { range: [1e8, 1e9] }), 'UNRESOLVED', /too thin/);
});
