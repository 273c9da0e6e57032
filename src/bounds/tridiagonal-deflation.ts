// Removes an eigenvalue from a symmetric tridiagonal matrix. One QR step does this in exact
// arithmetic, but Parlett and Le show how it fails. Here the rotations come from the eigenvector.
import { maxAbs } from '../core/arrays.js';
import { ConvergenceError, invalidArgument } from '../core/errors.js';
import { orderBy, range } from '../core/lists.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  listOf,
  readFields,
  readOptions,
  required,
} from '../core/options.js';
import type { CommonOptions, Evidence } from '../core/types.js';
import { nearestPowerOfTwo } from '../linalg/sums.js';

/** A real symmetric tridiagonal matrix. */
export interface DeflateTridiagonalProblem {
  diagonal: ArrayLike<number>;
  offDiagonal: ArrayLike<number>;
}

export interface DeflateTridiagonalOptions extends CommonOptions {
  /** A guess of the eigenvalue to remove. */
  near: number;
}

export interface DeflateTridiagonalResult extends Evidence<{ order: number }> {
  /** The eigenvalue that was removed. */
  value: number;
  /** The matrix that has the other eigenvalues. */
  diagonal: Float64Array;
  offDiagonal: Float64Array;
  /** How much a plain QR step would magnify an error in its shift. */
  sensitivity: number;
}

/** Stands in for a zero pivot or coupling, in a matrix of norm near 1. */
const TINY = 1e-40;
const nonzero = (x: number) => (Math.abs(x) < TINY ? TINY : x);

function pivotsOf(d: number[], e: number[], shift: number): number[] {
  let pivot = 1;
  return d.map((entry, i) => (pivot = nonzero(entry - shift - (i ? e[i - 1] ** 2 / pivot : 0))));
}

/** By bisection on Sturm's count. */
function nearestValue(d: number[], e: number[], near: number): number {
  const countBelow = (shift: number) => pivotsOf(d, e, shift).filter((pivot) => pivot < 0).length;
  const count = countBelow(near);
  const candidates = [Math.max(0, count - 1), Math.min(count, d.length - 1)].map((index) => {
    let [low, high] = [-5, 5];
    for (let step = 0; step < 70; step++) {
      const middle = (low + high) / 2;
      if (countBelow(middle) > index) high = middle;
      else low = middle;
    }
    return low;
  });
  return candidates[orderBy(candidates, (value) => Math.abs(value - near))[0]];
}

/** The quotients z[i] / z[i + 1] of the eigenvector, from a twisted factorization. */
function ratiosOf(d: number[], e: number[], value: number): number[] {
  const down = pivotsOf(d, e, value);
  const up = pivotsOf(d.toReversed(), e.toReversed(), value).reverse();
  const [twist] = orderBy(range(d.length), (i) => Math.abs(down[i] + up[i] - d[i] + value));
  return e.map((link, i) => (i < twist ? -link / down[i] : -up[i + 1] / link));
}

/** Rotates the eigenvector into the last place, in `d` and `e`, and sums the entries it drops. */
function chase(d: number[], e: number[], ratios: number[]) {
  let [bulge, fill, length, tangent] = [0, 0, 1, 0];
  ratios.forEach((ratio, k) => {
    tangent = Math.max(-1e250, Math.min(1e250, length * ratio));
    length = Math.hypot(tangent, 1);
    const [c, s] = [1 / length, tangent / length];
    if (k > 0) {
      fill += Math.abs(s * e[k - 1] + c * bulge);
      e[k - 1] = c * e[k - 1] - s * bulge;
    }
    const [p, q, link] = [d[k], d[k + 1], e[k]];
    d[k] = c * c * p - 2 * c * s * link + s * s * q;
    d[k + 1] = s * s * p + 2 * c * s * link + c * c * q;
    e[k] = c * s * (p - q) + (c * c - s * s) * link;
    if (k + 1 < e.length) [bulge, e[k + 1]] = [-s * e[k + 1], c * e[k + 1]];
  });
  return { fill: fill + Math.abs(e[e.length - 1]), sensitivity: Math.abs(tangent) };
}

/** The tridiagonal matrix, smaller by one, that lacks the eigenvalue nearest `near`. */
export function deflateTridiagonal(
  problem: DeflateTridiagonalProblem,
  options: DeflateTridiagonalOptions,
): DeflateTridiagonalResult {
  const given = readFields('problem', problem, {
    diagonal: listOf(finiteNumber, 2),
    offDiagonal: listOf(finiteNumber),
  });
  const { near, tolerance = 1e-10 } = readOptions('deflateTridiagonal', options, {
    ...COMMON_OPTIONS,
    near: finiteNumber,
  });
  const diagonal = required(given.diagonal, 'problem.diagonal', 'a list of numbers');
  const beside = required(given.offDiagonal, 'problem.offDiagonal', 'a list of numbers');
  if (beside.length !== diagonal.length - 1)
    throw invalidArgument('offDiagonal', `${diagonal.length - 1} numbers`, beside);
  const unit = nearestPowerOfTwo(Math.max(maxAbs(diagonal), maxAbs(beside)));
  const [d, e] = [
    diagonal.map((entry) => entry / unit),
    beside.map((entry) => nonzero(entry / unit)),
  ];
  const target = required(near, 'The option near', 'the eigenvalue to remove') / unit;
  const value = nearestValue(d, e, Math.max(-5, Math.min(5, target)));
  const { fill, sensitivity } = chase(d, e, ratiosOf(d, e, value));
  const result = {
    value: value * unit,
    diagonal: Float64Array.from(d.slice(0, -1), (entry) => entry * unit),
    offDiagonal: Float64Array.from(e.slice(0, -1), (entry) => entry * unit),
    sensitivity,
    residuals: [fill],
    warnings: [],
    stats: { order: d.length },
  };
  if (fill <= tolerance) return result;
  throw new ConvergenceError(
    `The deflation leaves entries of relative size ${fill.toExponential(1)} outside the band.`,
    result,
  );
}
