// An upper bound on a spreading speed, from the growth of exponentially weighted Fourier modes.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { type Probe, maximize } from '../../linalg/maximize.js';
import {
  crestsAmong,
  crossovers,
  geometric,
  risesWithoutBound,
  wavenumberGrid,
} from '../dispersion.js';
import type { Dispersion } from './dispersion.js';

/** A local maximum, over the wavenumber, of the growth rate at one decay rate. */
export interface Crest {
  exponent: Complex;
  rate: Complex;
}

/** The top of `f` beside `grid[j]`, which is higher than its neighbours. */
export function climb(f: (x: number) => number, grid: readonly number[], j: number): Probe {
  const bracket = [grid[j - 1] ?? grid[j], grid[j], grid[j + 1] ?? grid[j]].map((x) => ({
    x,
    height: f(x),
  }));
  const drop = largest(bracket.map(({ height }) => bracket[1].height - height));
  return maximize(f, bracket, 1e-11 * drop);
}

const MOST_CRESTS = 4;

/** The crests on the line Re ν = `real`, highest first. */
export function crestsAt(dispersion: Dispersion, real: number): Crest[] {
  const [low, high] = crossovers(dispersion.monomials);
  const grid = wavenumberGrid(low / 16, 16 * Math.max(high, Math.abs(real)), 4);
  return crestsAmong(dispersion.weighted(real), grid)
    .slice(0, MOST_CRESTS)
    .map(({ wavenumber, rate }) => ({ exponent: complex.of(real, wavenumber), rate }));
}

/** The greatest growth. Refuses a state that is stable, or has no finite speed in the `direction`. */
export function growthToSpread(dispersion: Dispersion, direction: number): number {
  const [, high] = crossovers(dispersion.monomials);
  if (risesWithoutBound(dispersion.monomials, 1e3 * high))
    throw new ResolventError(
      'ILL_POSED',
      'Short waves grow without bound, so the equation is ill-posed. Check the sign of the highest derivative.',
    );
  const growth = crestsAt(dispersion, 0)[0].rate.re;
  if (!(growth > 0))
    throw new ResolventError(
      'NO_INSTABILITY',
      'No Fourier mode grows, so the state is stable and nothing spreads into it.',
    );
  if (!risesWithoutBound(dispersion.weighted(-direction * high), 1e6 * high)) return growth;
  throw new ResolventError(
    'NOT_FOUND',
    'Ever shorter waves travel ever faster in this direction, and are not damped, so there is no finite spreading speed.',
  );
}

export interface Envelope {
  /** Positive in the direction of spreading. */
  speed: number;
  /** Infinite if the speed falls with the decay rate for ever, to that of a characteristic. */
  decay: number;
  crests: Crest[];
  /** For an infinite decay, how much the speed was still falling. */
  error: number;
}

/**
 * The least, over decay rates η, of the greatest Re λ/η among the modes that decay at that rate in
 * the `direction` (±1). No disturbance outruns it.
 */
export function envelopeBound(dispersion: Dispersion, direction: number, growth: number): Envelope {
  const [low, high] = crossovers(dispersion.monomials);
  const speedAt = (decay: number) => crestsAt(dispersion, -direction * decay)[0].rate.re / decay;
  const least = (low * Math.min(1, Math.sqrt(growth / Math.abs(speedAt(low) * low - growth)))) / 64;
  const decays = geometric(Math.max(least, 1e-9 * low), 64 * high, 0.7);
  const speeds = decays.map(speedAt);
  const lowest = () => orderBy(speeds, (speed) => speed)[0];
  while (lowest() === decays.length - 1) {
    const [decay, [before, speed]] = [decays[decays.length - 1], speeds.slice(-2)];
    const error = before - speed;
    if (error <= 1e-12 * Math.max(Math.abs(speed), growth / high) || decay > 1e30 * high)
      return { speed, decay: Infinity, crests: [], error };
    decays.push(8 * decay);
    speeds.push(speedAt(8 * decay));
  }
  const decay = climb((x) => -speedAt(x), decays, lowest()).x;
  const crests = crestsAt(dispersion, -direction * decay);
  return { speed: crests[0].rate.re / decay, decay, crests, error: 0 };
}
