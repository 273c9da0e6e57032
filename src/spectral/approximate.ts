// Finds the Chebyshev series of a function on one interval.
import { maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { fromLocal, toLocal } from './chebyshev-function.js';
import {
  ROUNDING,
  type Series,
  chebyshevPoint,
  chop,
  derivative,
  evaluate,
  seriesFromValues,
  valuesOf,
} from './series.js';

export type Sampler = (x: number) => Complex;

export const MAX_SAMPLES = 2 ** 16;
/** The largest relative noise that is put up with where a formula loses digits to cancellation. */
export const NOISE_LIMIT = 1e-11;
/** Points of no grid, at which aliasing shows. */
const SPOT_CHECKS = [-0.9371, -0.5417, -0.0713, 0, 0.3389, 0.7943];

export interface Sampling {
  /** The sizes of the first and the last grid. */
  first?: number;
  last?: number;
  /** Errors count against this size, if it is above the function's own. */
  scale?: number;
  tolerance?: number;
  /** Further points at which the series must agree with the function, and its values there. */
  probes?: readonly { x: number; value: Complex }[];
}

/** A series, and the size of the grid that resolved it. */
export interface Fit {
  series: Series;
  samples: number;
}

function totalVariation(values: Float64Array): number {
  let total = 0;
  for (let i = 2; i < values.length; i++) total += Math.abs(values[i] - values[i - 2]);
  return total;
}

/** Far from the origin the points are visibly rounded. This moves the values to the true ones. */
function correctForRounding(values: Float64Array, a: number, b: number): void {
  const count = values.length / 2;
  const slopes = valuesOf(derivative(seriesFromValues(values.slice())), count);
  for (let i = 0; i < values.length; i++) {
    const t = chebyshevPoint(i >> 1, count);
    values[i] -= slopes[i] * (toLocal(fromLocal(t, a, b), a, b) - t);
  }
}

/**
 * Samples `f` on finer and finer grids until its series on [a, b] is resolved. It returns nothing
 * if that never happens or a value is not finite.
 */
export function approximate(
  f: Sampler,
  a: number,
  b: number,
  { first = 64, last = MAX_SAMPLES, scale = 0, tolerance = ROUNDING, probes = [] }: Sampling = {},
): Fit | undefined {
  /** The rounding of x, relative to the interval. */
  const jitter = (Number.EPSILON * Math.max(Math.abs(a), Math.abs(b))) / (b - a);
  for (let samples = first; samples <= last; samples *= 2) {
    const values = new Float64Array(2 * samples);
    for (let j = 0; j < samples; j++) {
      const { re, im } = f(fromLocal(chebyshevPoint(j, samples), a, b));
      values[2 * j] = re;
      values[2 * j + 1] = im;
    }
    const size = Math.max(scale, maxAbs(values));
    if (!Number.isFinite(size)) return undefined;
    const noise = jitter * totalVariation(values);
    const isFarOut = jitter > 16 * Number.EPSILON;
    if (isFarOut && jitter * samples ** 2 < 0.01) correctForRounding(values, a, b);
    const coefficients = seriesFromValues(values);
    const length =
      chop(coefficients, size, tolerance) ??
      (isFarOut ? chop(coefficients, noise, samples ** -0.5) : undefined);
    if (length === undefined) continue;
    const series = coefficients.slice(0, 2 * length);
    const misfit = (x: number, value: Complex) =>
      complex.distance(evaluate(series, toLocal(x, a, b)), value);
    // A removable singularity may be NaN exactly at a check, which is no failure.
    const spots = largest(
      SPOT_CHECKS.map((t) => fromLocal(t, a, b)).map((x) => misfit(x, f(x)) || 0),
    );
    const slack = 250 * tolerance * size + 16 * noise;
    if (spots > slack + 1e-7 * size) continue;
    if (!probes.some(({ x, value }) => misfit(x, value) > slack + 50 * spots))
      return { series, samples };
  }
  return undefined;
}

/** The size of `f` over the whole domain, from a few points of each piece. */
export function typicalSize(f: Sampler, domain: readonly number[]): number {
  const sizes = domain
    .slice(1)
    .flatMap((b, k) =>
      range(16).map((j) => complex.abs(f(fromLocal(chebyshevPoint(j, 16), domain[k], b)))),
    );
  return largest(sizes.filter(Number.isFinite));
}

/** The error for a function that has no series on [a, b]. */
export function unresolved(name: string, f: Sampler, a: number, b: number): ResolventError {
  const bad = range(256)
    .map((j) => fromLocal(chebyshevPoint(j, 256), a, b))
    .find((x) => !complex.isFinite(f(x)));
  if (bad !== undefined)
    return new ResolventError('NOT_FINITE', `${name} is not finite at ${bad}.`);
  return new ResolventError(
    'UNRESOLVED',
    `${name} cannot be resolved on [${a}, ${b}]: it is noisy, singular, or has too many oscillations or kinks. A change of variable may remove a singularity.`,
  );
}

/**
 * The series of `f` on [a, b], or an error that calls it `name`. If `f` is noisy, the series is
 * the closest one found, as long as the noise is slight beside `f` or beside `floor`.
 */
export function approximateOn(
  name: string,
  f: Sampler,
  a: number,
  b: number,
  { floor = 0, ...sampling }: Sampling & { floor?: number } = {},
): Series {
  let fit = approximate(f, a, b, sampling);
  if (fit) return fit.series;
  const limit = Math.min(0.2, 2 * NOISE_LIMIT * Math.max(1, floor / typicalSize(f, [a, b]) || 0));
  const last = Math.max(128, sampling.first ?? 0);
  // A coarse grid keeps away from the ends, where cancellation is usually worst.
  for (let tolerance = 1e-14; !fit && tolerance < limit; tolerance *= 10)
    fit = approximate(f, a, b, { ...sampling, first: 16, last, tolerance });
  if (fit) return fit.series;
  throw unresolved(name, f, a, b);
}

/** The straight line through the values of `f` at a quarter and three quarters of [a, b]. */
export function secant(f: Sampler, a: number, b: number): Series {
  const [left, right] = [-0.5, 0.5].map((t) => f(fromLocal(t, a, b)));
  const [mean, slope] = [complex.div(complex.add(left, right), 2), complex.sub(right, left)];
  return Float64Array.of(mean.re, mean.im, slope.re, slope.im);
}
