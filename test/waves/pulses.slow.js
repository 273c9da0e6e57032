import assert from 'node:assert/strict';
import { test } from 'node:test';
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
