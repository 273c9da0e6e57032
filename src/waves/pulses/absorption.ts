// Where an eigenvalue of a branch of pulses enters the continuous spectrum, or leaves it.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import type { Pulse } from './discrete.js';
import { decayRate } from './exact-tail.js';
import { correct } from './solve.js';
import { PulseLinearization } from './spectrum.js';

const BISECTIONS = 9;

/** The `count` eigenvalues with the slowest tails, without the lower one of each conjugate pair. */
export const slowestValues = (
  values: readonly Complex[],
  decayRates: readonly number[],
  count: number,
) =>
  orderBy(decayRates, (rate) => rate)
    .slice(0, count)
    .map((j) => ({ value: values[j], rate: decayRates[j] }))
    .filter(({ value }) => value.im >= 0);

/**
 * Follows an eigenvalue of `present` towards `absent` by bisection, to the last pulse that has it.
 * Nothing is returned unless its tails slow down on the way, as they must.
 */
export function locateAbsorption(
  present: Pulse,
  absent: Pulse,
  start: { value: Complex; rate: number },
): { pulse: Pulse; value: Complex } | undefined {
  const { discrete } = present;
  const far = absent.discrete.resample(absent.state, discrete.grid);
  let last = { ...start, pulse: present, share: 0, slope: complex.of(0) };
  for (let step = 0.5, round = 0; round < BISECTIONS; round++, step /= 2) {
    const share = last.share + step;
    const state = present.state.map((entry, j) => entry + share * (far[j] - entry));
    try {
      const pulse = correct({ discrete, state }, 8);
      const { tails, pencil } = new PulseLinearization(pulse);
      const value = tails.polish(complex.add(last.value, complex.mul(step, last.slope)))?.value;
      const rate = value ? decayRate(pencil, value) : Infinity;
      if (value && rate < 1.5 * last.rate)
        last = {
          value,
          rate,
          pulse,
          share,
          slope: complex.div(complex.sub(value, last.value), step),
        };
    } catch (error) {
      if (!hasCode(error, 'NO_CONVERGENCE')) throw error;
    }
  }
  // At the pace so far, the rate must be about to vanish, even if it was already small at the start.
  const isVanishing = last.rate * last.share <= 0.02 * (start.rate - last.rate);
  return isVanishing || last.rate < 0.3 * start.rate ? last : undefined;
}
