import assert from 'node:assert/strict';
import { test } from 'vitest';
import { evans, evansFunction, hill } from 'resolvent';
import { assertClose, assertFails } from '../support.js';
import { cnoidalBoussinesq, fifthOrderKdv, nls } from './wave-problems.js';

test('growth of cnoidal Boussinesq waves as the period grows', () => {
  for (const [m, growth] of [
    [0.8, 2.97e-3],
    [0.99, 6.87e-4],
    [0.999, 2.18e-4],
  ]) {
    for (const modes of [30, undefined]) {
      const result = hill(cnoidalBoussinesq(m), { modes });
      assertClose(result.maxGrowth, growth, 0.01, 0);
      assert.deepEqual(result.warnings, []);
    }
  }
});

test('Hill and Evans agree on unstable solitary waves', () => {
  for (const problem of [fifthOrderKdv(10), nls(3)]) {
    const [value] = evans(problem, { region: { re: [0.01, 10], im: [-1, 1] } }).values;
    const { maxGrowth, warnings } = hill(problem);
    assertClose(maxGrowth, value, 1e-8);
    assert.deepEqual(warnings, []);
  }
});

test('stable solitary waves show no growth', () => {
  for (const problem of [fifthOrderKdv(2), nls(1)]) {
    const { maxGrowth, warnings } = hill(problem);
    assert.deepEqual([maxGrowth, warnings], [0, []]);
  }
});

test('an eigenvalue too large for the interval is refused', () => {
  assertFails(() => evansFunction(nls(1))(1e14), 'TOO_STIFF');
});

test('fifth-order KdV is unstable just past the threshold', () => {
  const { values } = evans(fifthOrderKdv(4.82), { region: { re: [5e-5, 1], im: [-1, 1] } });
  assert.equal(values.length, 1);
  assertClose(values[0].im, 0, 1e-9);
});
