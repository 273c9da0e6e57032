// Collatz's bounds from the quotients of two positive iterates.
import { ResolventError } from '../../core/errors.js';
import { largest } from '../../core/lists.js';
import {
  COMMON_OPTIONS,
  integerFrom,
  listOf,
  positiveNumber,
  readOptions,
} from '../../core/options.js';
import { entriesOf } from '../../core/sparse-matrix.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { asColumn } from '../../linalg/columns.js';
import { type OperatorLike, asOperator } from '../../linalg/krylov/operator.js';
import type { Bounds, Guarantee } from '../guarantee.js';

export interface QuotientBoundsOptions extends CommonOptions {
  /** A positive vector to start from. The default is all ones. */
  start?: ArrayLike<number>;
  /** The order of P, if it is a function and there is no `start`. */
  size?: number;
}

export interface QuotientBoundsResult extends Guarantee, Evidence<{ iterations: number }> {
  /** Holds the least λ of u = λPu. */
  bounds: Bounds;
  /** Holds its reciprocal, the spectral radius of P. */
  radius: Bounds;
  /** The last iterate, with largest entry 1. */
  vector: Float64Array;
}

const OPTIONS = { ...COMMON_OPTIONS, start: listOf(positiveNumber, 1), size: integerFrom(1) };
/** Any positive vector gives bounds, so the zeros of an iterate are raised to this. */
const LEAST_ENTRY = 1e-150;

const notPositive = () =>
  new ResolventError('NOT_POSITIVE', 'P must be real, not empty, and have no negative entry.');

/** Iterates v ← Pv for a nonnegative P, until the extremes of the quotients agree or steps run out. */
export function quotientBounds(
  P: OperatorLike,
  options?: QuotientBoundsOptions,
): QuotientBoundsResult {
  const settings = readOptions('quotientBounds', options, OPTIONS);
  const { start, tolerance = 1e-12, maxIterations = 1000 } = settings;
  const { apply, size, field, matrix } = asOperator(P, 'P', {
    size: start?.length ?? settings.size,
  });
  if (field !== 'real' || size === 0 || (matrix && entriesOf(matrix).some((entry) => entry < 0)))
    throw notPositive();
  let vector = start ? Float64Array.from(start) : new Float64Array(size).fill(1);
  let [low, high, residual, iterations] = [0, Infinity, 0, 0];
  const isTight = () => low >= (1 - tolerance) * high;
  for (; iterations < maxIterations && !isTight(); iterations++) {
    const image = apply(asColumn(vector)).data;
    if (image.some((entry) => entry < 0)) throw notPositive();
    const quotients = image.map((entry, i) => entry / vector[i]);
    low = Math.max(
      low,
      quotients.reduce((a, b) => Math.min(a, b)),
    );
    high = Math.min(high, largest(quotients));
    const [peak, lastPeak] = [largest(image), largest(vector)];
    const next = image.map((entry) => Math.max(entry / (peak || 1), LEAST_ENTRY));
    residual = peak && largest(next.map((entry, i) => Math.abs(entry - vector[i] / lastPeak)));
    vector = next;
  }
  const message = `After ${iterations} steps the bounds still differ by the share ${(1 - low / high).toExponential(0)}. They hold. Raise maxIterations, or add a multiple of the identity to a periodic P.`;
  return {
    bounds: [1 / high, 1 / low],
    radius: [low, high],
    vector,
    assumptions: matrix ? [] : ['P is linear, and maps nonnegative vectors to nonnegative ones.'],
    roundingCovered: false,
    residuals: [residual],
    warnings: isTight() ? [] : [{ code: 'WEAK_BOUNDS', message }],
    stats: { iterations },
  };
}
