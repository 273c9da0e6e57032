// An upper bound on a spreading speed, from the growth of exponentially weighted Fourier modes.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { type Probe, maximize } from '../../linalg/maximize.js';
import { findRoot } from '../../linalg/roots.js';
import {
  crestsAmong,
  crossovers,
  geometric,
  ratesAt,
  risesWithoutBound,
  wavenumberGrid,
} from '../dispersion.js';
import type { Dispersion } from './dispersion.js';
import type { LinePencil } from './pencil.js';
import { exponentsAt } from './splitting.js';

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

function gridAt(dispersion: Dispersion, real: number): number[] {
  const [low, high] = crossovers(dispersion.monomials);
  return wavenumberGrid(low / 16, 16 * Math.max(high, Math.abs(real)), 4);
}

/** The crests on the line Re ν = `real`, highest first. */
export const crestsAt = (dispersion: Dispersion, real: number): Crest[] =>
  crestsAmong(dispersion.weighted(real), gridAt(dispersion, real))
    .slice(0, MOST_CRESTS)
    .map(({ wavenumber, rate }) => ({ exponent: complex.of(real, wavenumber), rate }));

/** The modes on the line Re ν = `real` whose group velocity is `velocity`. */
function packetsAt(dispersion: Dispersion, real: number, velocity: number): Crest[] {
  const [monomials, grid] = [dispersion.weighted(real), gridAt(dispersion, real)];
  const rateAt = (k: number) => ratesAt(monomials, [k])[0].rate;
  const packets = [1, -1].flatMap((sign) => {
    const phaseAt = (k: number) => sign * (rateAt(k).im + velocity * k);
    const phases = grid.map(phaseAt);
    return phases.flatMap((phase, j) =>
      phase > phases[j - 1] && phase > phases[j + 1] ? climb(phaseAt, grid, j).x : [],
    );
  });
  return packets
    .slice(0, MOST_CRESTS)
    .map((k) => ({ exponent: complex.of(real, k), rate: rateAt(k) }));
}

/** The greatest growth. Refuses a state that is stable, or an equation that is ill-posed. */
export function growthToSpread(dispersion: Dispersion): number {
  const [, high] = crossovers(dispersion.monomials);
  if (risesWithoutBound(dispersion.monomials, 1e3 * high))
    throw new ResolventError(
      'ILL_POSED',
      'Short waves grow without bound, so the equation is ill-posed. Check the sign of the highest derivative.',
    );
  const growth = crestsAt(dispersion, 0)[0].rate.re;
  if (growth > 0) return growth;
  throw new ResolventError(
    'NO_INSTABILITY',
    'No Fourier mode grows, so the state is stable and nothing spreads into it.',
  );
}

/** The least decay rate at which λ(ν) has a pole, as it does for a mass operator or a constraint. */
function poleOf({ ends, unit }: LinePencil, direction: number, growth: number): number {
  const [nearer, farther] = [1e6, 1e10].map((size) => {
    const exponents = exponentsAt(ends[0], complex.of(size * Math.max(unit, growth)));
    return Math.min(...exponents.map((nu) => -direction * nu.re).filter((decay) => decay > 0));
  });
  return farther < 1.5 * nearer ? (1 - 1e-6) * farther : Infinity;
}

/** The decay rate in the `direction` (±1) beyond which weighted norms bound nothing. */
export function decayLimit(
  dispersion: Dispersion,
  pencil: LinePencil,
  direction: number,
  growth: number,
): number {
  const [low, high] = crossovers(dispersion.monomials);
  const pole = poleOf(pencil, direction, growth);
  const [least, most] = [1e-6 * low, Math.min(high, pole / 2)];
  const rises = (decay: number, reach: number) =>
    risesWithoutBound(dispersion.weighted(-direction * decay), reach * high);
  if (most > least && !rises(most, 1e6)) return pole;
  if (most > least && rises(most, 1e3) && !rises(least, 1e6) && !rises(least, 1e9))
    return (1 - 1e-8) * findRoot((decay) => (rises(decay, 1e3) ? 1 : -1), least, most);
  throw new ResolventError(
    'NOT_FOUND',
    'Some waves travel arbitrarily fast in this direction, and their damping does not keep pace, so no finite speed bounds the spreading.',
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
 * the `direction` (±1), for η up to `limit`. No disturbance outruns it.
 */
export function envelopeBound(
  dispersion: Dispersion,
  direction: number,
  growth: number,
  limit: number,
): Envelope {
  const [low, high] = crossovers(dispersion.monomials);
  const speedAt = (decay: number) => crestsAt(dispersion, -direction * decay)[0].rate.re / decay;
  const probe = Math.min(low, limit / 2);
  const share = Math.min(1, Math.sqrt(growth / Math.abs(speedAt(probe) * probe - growth))) / 64;
  const decays = geometric(
    Math.max(share, 1e-9) * probe,
    limit < Infinity ? limit : 64 * high,
    0.7,
  );
  const speeds = decays.map(speedAt);
  const lowest = () => orderBy(speeds, (speed) => speed)[0];
  while (limit === Infinity && lowest() === decays.length - 1) {
    const [decay, [before, speed]] = [decays[decays.length - 1], speeds.slice(-2)];
    const error = before - speed;
    if (error <= 1e-12 * Math.max(Math.abs(speed), growth / high) || decay > 1e30 * high)
      return { speed, decay: Infinity, crests: [], error };
    decays.push(8 * decay);
    speeds.push(speedAt(8 * decay));
  }
  const decay = climb((x) => -speedAt(x), decays, lowest()).x;
  const crests = crestsAt(dispersion, -direction * decay);
  const speed = crests[0].rate.re / decay;
  // At the limit the growth is level over many wavenumbers, and its crest tells nothing.
  if (decay > 0.999 * limit)
    crests.unshift(...packetsAt(dispersion, -direction * decay, direction * speed));
  return { speed, decay, crests, error: 0 };
}
