// Chebyshev series on [−1, 1], as interleaved complex coefficients.
import { maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import type { Complex } from '../core/types.js';
import { native } from '../native/addon.js';

export type Series = Float64Array;

export const lengthOf = (series: Series): number => series.length / 2;

/** Point `j` of the `count` zeros of T_count, descending. They avoid the ends, and so any singularity there. */
export const chebyshevPoint = (j: number, count: number): number =>
  Math.sin((Math.PI * (count - 1 - 2 * j)) / (2 * count));

/** Turns values at the Chebyshev points into coefficients, in place. */
export function seriesFromValues(values: Float64Array): Series {
  native().cosineTransform(values, false);
  for (let i = 0; i < values.length; i++) values[i] /= i < 2 ? values.length : values.length / 2;
  return values;
}

export function resized(series: Series, length: number): Series {
  const result = new Float64Array(2 * length);
  result.set(series.subarray(0, 2 * length));
  return result;
}

/** The values at `count` Chebyshev points, which must be at least the length. */
export function valuesOf(series: Series, count: number): Float64Array {
  const values = resized(series, count);
  for (let i = 2; i < values.length; i++) values[i] /= 2;
  native().cosineTransform(values, true);
  return values;
}

/** The real (0) or imaginary (1) part of the value, by Clenshaw's recurrence. */
function clenshaw(series: Series, t: number, part: 0 | 1): number {
  let next = 0;
  let afterNext = 0;
  for (let i = series.length - 2 + part; i >= 2; i -= 2) {
    const current = series[i] + 2 * t * next - afterNext;
    afterNext = next;
    next = current;
  }
  return series[part] + t * next - afterNext;
}

export const evaluate = (series: Series, t: number): Complex => ({
  re: clenshaw(series, t, 0),
  im: clenshaw(series, t, 1),
});

export function derivative(series: Series): Series {
  const length = Math.max(1, lengthOf(series) - 1);
  const result = new Float64Array(2 * length + 4);
  for (let i = series.length - 1; i >= 2; i--)
    result[i - 2] = result[i + 2] + 2 * (i >> 1) * series[i];
  result[0] /= 2;
  result[1] /= 2;
  return result.slice(0, 2 * length);
}

/** The integral from −1. */
export function antiderivative(series: Series): Series {
  const padded = resized(series, lengthOf(series) + 2);
  const result = new Float64Array(series.length + 2);
  for (let i = 2; i < result.length; i++)
    result[i] = ((i < 4 ? 2 : 1) * padded[i - 2] - padded[i + 2]) / (2 * (i >> 1));
  const start = evaluate(result, -1);
  [result[0], result[1]] = [-start.re, -start.im];
  return result;
}

/** The integral of T_k over [−1, 1]. */
export const basisIntegral = (k: number): number => (k % 2 ? 0 : 2 / (1 - k * k));

export function integrate(series: Series): Complex {
  const total = complex.of(0);
  for (let k = 0; 2 * k < series.length; k += 2) {
    total.re += basisIntegral(k) * series[2 * k];
    total.im += basisIntegral(k) * series[2 * k + 1];
  }
  return total;
}

/** The exact product. */
export function product(a: Series, b: Series): Series {
  const length = lengthOf(a) + lengthOf(b) - 1;
  const count = 2 ** Math.ceil(Math.log2(length));
  const [x, y] = [valuesOf(a, count), valuesOf(b, count)];
  for (let i = 0; i < x.length; i += 2) {
    const re = x[i] * y[i] - x[i + 1] * y[i + 1];
    x[i + 1] = x[i] * y[i + 1] + x[i + 1] * y[i];
    x[i] = re;
  }
  return resized(seriesFromValues(x), length);
}

export const ROUNDING = 2 * Number.EPSILON;

/**
 * The one rule for what counts as resolved. It returns how many coefficients to keep, or nothing
 * if more are needed. The last eighth must be below `tolerance` times `scale`, or else the second
 * half must be a flat floor of noise below 1e-10.
 */
export function chop(
  series: Series,
  scale = maxAbs(series),
  tolerance = ROUNDING,
): number | undefined {
  const length = lengthOf(series);
  const beyond = (k: number) => maxAbs(series.subarray(2 * Math.max(0, k)));
  const floor = beyond(length - Math.max(4, length >> 3));
  const isPlateau = floor <= 1e-10 * scale && beyond(length >> 1) <= 2.5 * floor;
  if (!(floor <= tolerance * scale) && !isPlateau) return undefined;
  const negligible = Math.max((tolerance / 2) * scale, 2.5 * floor);
  const last = series.findLastIndex((entry) => Math.abs(entry) > negligible);
  return Math.max(1, (last >> 1) + 1);
}

/** The series without what `chop` finds negligible. If it is not resolved, it is kept whole. */
export const chopped = (series: Series, scale?: number, tolerance = Number.EPSILON): Series =>
  resized(series, chop(series, scale, tolerance) ?? lengthOf(series));
