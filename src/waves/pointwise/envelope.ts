// An upper bound on a spreading speed, from the growth of exponentially weighted Fourier modes.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, linspace, orderBy, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { type Probe, maximize } from '../../linalg/maximize.js';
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

const geometric = (from: number, to: number, perOctave: number) =>
  linspace(Math.log(from), Math.log(to), Math.ceil(perOctave * Math.log2(to / from)) + 1).map(
    Math.exp,
  );

/** The crests on the line Re ν = `real`, highest first. */
export function crestsAt(dispersion: Dispersion, real: number): Crest[] {
  const [low, high] = dispersion.wavenumberRange();
  const positive = geometric(low / 16, 16 * Math.max(high, Math.abs(real)), 4);
  const grid = [...positive.map((k) => -k).reverse(), 0, ...positive];
  const fastest = (k: number) =>
    dispersion
      .growthRates(complex.of(real, k))
      .reduce((a, b) => (b.re > a.re ? b : a), complex.of(-Infinity));
  const growth = grid.map((k) => fastest(k).re);
  const last = grid.length - 1;
  const isPeak = (j: number) => !(growth[j - 1] > growth[j]) && !(growth[j + 1] > growth[j]);
  return range(grid.length)
    .filter(isPeak)
    .sort((a, b) => growth[b] - growth[a])
    .slice(0, 4)
    .map((j) => {
      const k = j % last === 0 ? grid[j] : climb((x) => fastest(x).re, grid, j).x;
      return { exponent: complex.of(real, k), rate: fastest(k) };
    })
    .sort((a, b) => b.rate.re - a.rate.re);
}

/** Refuses a state that is stable, or whose short waves grow without bound. */
export function requireUnstable(dispersion: Dispersion): Crest {
  const [crest] = crestsAt(dispersion, 0);
  const [, high] = dispersion.wavenumberRange();
  const shortWaves = [1, -1].flatMap((sign) =>
    dispersion.growthRates(complex.of(0, sign * 64 * high)),
  );
  const isGrowing = (rate: Complex) => rate.re > 1e-13 * complex.abs(rate);
  if (shortWaves.some((rate) => isGrowing(rate) && rate.re > 1.5 * Math.abs(crest.rate.re)))
    throw new ResolventError(
      'ILL_POSED',
      'Short waves grow without bound, so the equation is ill-posed. Check the sign of the highest derivative.',
    );
  if (isGrowing(crest.rate)) return crest;
  throw new ResolventError(
    'NO_INSTABILITY',
    'No Fourier mode grows, so the state is stable and nothing spreads into it.',
  );
}

/**
 * The least, over decay rates η, of the greatest Re λ/η among the modes that decay at that rate in
 * the `direction` (±1). No disturbance outruns it. `isAttained` is false if it falls with η for ever.
 */
export function envelopeBound(dispersion: Dispersion, direction: number) {
  const [low, high] = dispersion.wavenumberRange();
  const speedAt = (decay: number) => crestsAt(dispersion, -direction * decay)[0].rate.re / decay;
  const growth = largest(crestsAt(dispersion, 0).map(({ rate }) => rate.re));
  const least = Math.min(low, Math.sqrt(growth / Math.abs(speedAt(low) * low - growth)) * low) / 64;
  const decays = geometric(Math.max(least, 1e-9 * low), 64 * high, 0.7);
  const [j] = orderBy(decays, speedAt);
  const isAttained = j < decays.length - 1;
  const decay = isAttained ? climb((x) => -speedAt(x), decays, j).x : decays[j];
  const crests = crestsAt(dispersion, -direction * decay);
  return { speed: crests[0].rate.re / decay, decay, crests, isAttained };
}
