import assert from 'node:assert/strict';
import { test } from 'vitest';
import { continueSubspace } from 'resolvent';
import { assertSpectrum, c } from '../support.js';
import { ginzburgLandau } from './families.js';

test('four eigenvalues of a pulse pass a nearly triple one', () => {
  const { points, warnings } = continueSubspace(
    { family: ginzburgLandau(500), parameters: { beta: 3 } },
    { free: 'beta', range: [3, 5], near: [15, 0.02, -0.04, -6.5] },
  );
  assert.deepEqual(warnings, []);
  assertSpectrum(points[0].values, [15.008543, 0.018683, -0.039883, -6.563193], 1e-6);
  assertSpectrum(
    points.at(-1).values,
    [0.499961, 0.100248, c(-1.897582, 11.048458), c(-1.897582, -11.048458)],
    1e-6,
  );
});
