import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ginzburgLandau, ginzburgLandauPulse } from 'resolvent/models';
import { assertClose, assertFails, assertSpectrum, assertVerified, c } from '../support.js';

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

test('a misspelt coefficient is refused', () => {
  assertFails(() => ginzburgLandau({ detla: 1 }), 'UNKNOWN_OPTION', /delta/);
});
