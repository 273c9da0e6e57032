import assert from 'node:assert/strict';
import { test } from 'vitest';
import { unrestartedEstimates } from '#internal';
import { complex } from 'resolvent';
import { assertClose, c } from '../support.js';

const line = (equation) => ({ domain: 'line', equations: [equation] });

test('without restarts, m·λ tends to −1/2 at a branch point', () => {
  const problem = line("lambda*u = u'' + 2*u' + u");
  const estimates = unrestartedEstimates(problem, { near: c(1, 0), radius: 1, steps: 400 });
  const productAt = (m) => complex.mul(m, estimates[m - 1]);
  assertClose(productAt(400), -0.5, 1e-3);
  // The remainder is of order 1/m, with a factor that depends on the random source.
  for (const m of [50, 100, 200]) {
    const ratio = complex.distance(productAt(2 * m), -0.5) / complex.distance(productAt(m), -0.5);
    assertClose(ratio, 0.5, 0.05);
  }
});

test('60 steps without restarts come within 2e-3 of the Allen–Cahn branch point', () => {
  const problem = line("lambda*u = u'' + (1 - 3*tanh(x/sqrt(2))^2)*u");
  const settings = { near: c(-1.9, 0), radius: 0.1, steps: 60, window: [-10, 10] };
  const last = unrestartedEstimates(problem, settings).at(-1);
  assert.ok(complex.distance(last, -2) < 2e-3, `the estimate is ${complex.format(last)}`);
  // It overshoots by the distance from the centre over 2m.
  assertClose(last, -2 - 0.1 / 120, 5e-5);
});
