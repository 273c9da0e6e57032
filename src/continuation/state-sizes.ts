// Tells a state in small units from one that is zero but for rounding.
import { largest, range } from '../core/lists.js';
import type { VectorField } from '../equations/vector-field.js';
import { mix } from './vectors.js';

/** In a small system each state has its own units. In a larger one they are values of a field. */
export const OWN_UNITS_UP_TO = 20;
/** A size this far below the largest may be an error, as of a difference quotient. */
export const NEGLIGIBLE = 1e-7;
/** A term matters to an equation if it is at least this share of the largest. */
const MATTERS = 1e-5;

/**
 * Replaces each negligible size by the largest, unless a change of that size matters to the equation
 * of a larger state, near `z`. No change of units affects that.
 */
export function meaningfulSizes(
  field: VectorField,
  z: Float64Array,
  sizes: Float64Array,
): Float64Array {
  const widest = largest(sizes) > 1e-14 ? largest(sizes) : 1;
  const isLarge = (size: number) => size > NEGLIGIBLE * widest;
  if (sizes.length > OWN_UNITS_UP_TO || !sizes.some((size) => size > 0 && !isLarge(size)))
    return sizes.map((size) => (isLarge(size) ? size : widest));
  // At a symmetric point, couplings vanish that do not vanish beside it.
  const { data } = field.jacobian(mix([1, z], [0.01, sizes])).inState.toDense();
  const rows = range(sizes.length)
    .filter((i) => isLarge(sizes[i]))
    .map((i) => sizes.map((size, j) => Math.abs(data[i + j * sizes.length]) * size));
  const matters = (j: number) => rows.some((terms) => terms[j] > MATTERS * largest(terms));
  return sizes.map((size, j) => (isLarge(size) || matters(j) ? size : widest));
}
