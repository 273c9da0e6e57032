// Where an eigenvalue of a branch of pulses enters the essential spectrum, or leaves it.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { findSwitch } from '../../linalg/switch.js';
import type { Pulse } from './discrete.js';
import { decayRate } from './exact-tail.js';
import { correct } from './solve.js';
import { PulseLinearization } from './spectrum.js';

/** The fraction of a step to which an absorption is located. */
const RESOLUTION = 1 / 512;

/** An eigenvalue, and the rate at which the tails of its eigenfunction decay. */
export interface TailedValue {
  value: Complex;
  rate: number;
}

/** The `count` eigenvalues with the slowest tails, without the lower one of each conjugate pair. */
export const slowestValues = (
  values: readonly Complex[],
  decayRates: readonly number[],
  count: number,
): TailedValue[] =>
  orderBy(decayRates, (rate) => rate)
    .slice(0, count)
    .map((j) => ({ value: values[j], rate: decayRates[j] }))
    .filter(({ value }) => value.im >= 0);

/** The pulse near a guess and its eigenvalue near `seed`, if both exist. */
function eigenvalueNear(guess: Pulse, seed: Complex): (TailedValue & { pulse: Pulse }) | undefined {
  try {
    const pulse = correct(guess, 8);
    const { tails, pencil } = new PulseLinearization(pulse);
    const value = tails.polish(seed)?.value;
    return value && { pulse, value, rate: decayRate(pencil, value) };
  } catch (error) {
    if (hasCode(error, 'NO_CONVERGENCE')) return undefined;
    throw error;
  }
}

/**
 * Follows an eigenvalue of `present` towards `absent`, to the last pulse that has it. Nothing is
 * returned unless its tails slow down on the way, as they must.
 */
export function locateAbsorption(
  present: Pulse,
  absent: Pulse,
  start: TailedValue,
): { pulse: Pulse; value: Complex } | undefined {
  const { discrete } = present;
  const far = absent.discrete.resample(absent.state, discrete.grid);
  let last = { ...start, pulse: present, share: 0, slope: complex.of(0) };
  const isGone = (share: number) => {
    const step = share - last.share;
    const state = present.state.map((entry, j) => entry + share * (far[j] - entry));
    const seed = complex.add(last.value, complex.mul(step, last.slope));
    const found = eigenvalueNear({ discrete, state }, seed);
    if (!found || !(found.rate < 1.5 * last.rate)) return true;
    last = { ...found, share, slope: complex.div(complex.sub(found.value, last.value), step) };
    return false;
  };
  findSwitch(isGone, 0, 1, RESOLUTION);
  // At the pace so far, the rate must be about to vanish, even if it was already small at the start.
  const isVanishing = last.rate * last.share <= 0.02 * (start.rate - last.rate);
  return isVanishing || last.rate < 0.3 * start.rate ? last : undefined;
}
