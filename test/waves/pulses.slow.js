import assert from 'node:assert/strict';
import { test } from 'vitest';
import { continuePulse, pulseSpectrum } from 'resolvent';
import { assertAllClose, assertClose } from '../support.js';

test('a conservative soliton has a fourfold zero', () => {
  const problem = { equations: ["i*(u'' - u + 2*abs(u)^2*u)"], conservative: true };
  const result = pulseSpectrum(problem, { start: '1.1*sech(x)' });
  assertClose(result.pulse.amplitude, 1, 1e-9);
  assertAllClose(result.values, [0, 0, 0, 0], 1e-8);
  assert.equal(result.stable, true);
});

test('a conservative branch changes stability where its mass turns', () => {
  const problem = {
    equations: ["i*(u'' - w*u + abs(u)^6/(1 + abs(u)^4)*u)"],
    parameters: { w: 0.185 },
    conservative: true,
  };
  const { special, points } = continuePulse(problem, {
    start: 'sech(1.2*x)^0.4',
    free: 'w',
    range: [0.17, 0.185],
    step: 2,
    maxStep: 2,
  });
  assert.deepEqual(
    special.map((point) => point.type),
    ['branch'],
  );
  assertClose(special[0].parameters.w, 0.177588065, 1e-6);
  assert.deepEqual([points[0].unstable, points.at(-1).unstable], [1, 0]);
});

test('a pulse far from the origin, in a well', () => {
  const problem = { equations: ["u'' - u + sech(x - 500)^2*u + u^3"] };
  const { pulse, values, functions } = pulseSpectrum(problem, { start: '1.1*sech(x - 500)' });
  // The linearization about sech has the well 4·sech².
  const power = (Math.sqrt(17) - 1) / 2;
  assertClose(pulse.profile(501), 1 / Math.cosh(1), 1e-9);
  assertAllClose(values, [power ** 2 - 1, (power - 1) ** 2 - 1], 1e-8);
  assertClose(functions[0](501).re / functions[0](500).re, Math.cosh(1) ** -power, 1e-7);
});

test('a branch of pulses does not depend on the units', () => {
  for (const unit of [1e-8, 1e8]) {
    const problem = { equations: ["c*u'' - a*u + u^2"], parameters: { c: unit, a: unit } };
    const options = {
      start: 'c*sech(x/2)^2',
      free: 'a',
      range: [unit, 2 * unit],
      stability: false,
    };
    const { points } = continuePulse(problem, options);
    assert.equal(points.at(-1).parameters.a, 2 * unit);
    for (const { amplitude, parameters } of points)
      assertClose(amplitude / parameters.a, 1.5, 1e-8);
  }
});

test('eigenfunctions that oscillate far faster than the pulse', () => {
  // The second equation is a Pöschl–Teller well with twenty levels.
  const { values, warnings } = pulseSpectrum(
    { equations: ["u'' - u + u^2", "0.01*v'' - 0.9*v + 0.7*u*v"], unknowns: ['u', 'v'] },
    { start: ['1.4*sech(x/2)^2', '0'] },
  );
  const levels = Array.from({ length: 20 }, (_, j) => (j + 1) ** 2 / 400 - 0.9);
  assertAllClose(
    values,
    [1.25, 0, -0.75, ...levels].sort((a, b) => b - a),
    1e-7,
  );
  assert.deepEqual(warnings, []);
});

test('the critical soliton has a sixfold zero, and one just past it grows', () => {
  const spectrumOf = (power) =>
    pulseSpectrum(
      { equations: [`i*(u'' - u + abs(u)^${power}*u)`], conservative: true },
      { start: '1.3*sech(2*x)^0.5' },
    );
  assertAllClose(spectrumOf(4).values, Array(6).fill(0), 1e-12);
  assert.deepEqual(
    [4 - 1e-7, 4 + 1e-7].map((power) => spectrumOf(power).unstable),
    [0, 1],
  );
});

test('coupled solitons with a phase each', () => {
  const equations = [
    "i*(u'' - u + (abs(u)^2 + 2*abs(v)^2)*u)",
    "i*(v'' - v + (2*abs(u)^2 + abs(v)^2)*v)",
  ];
  const { pulse, values } = pulseSpectrum(
    { equations, unknowns: ['u', 'v'], conservative: true },
    { start: ['0.9*sech(x)', '0.7*sech(x)'] },
  );
  assertClose(pulse.amplitude, Math.sqrt(2 / 3), 1e-8);
  assertAllClose(values, Array(6).fill(0), 1e-12);
});
