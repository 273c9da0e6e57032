// The sizes by which the unknowns of a curve of equilibria are measured, whatever their units.
import { dot, firstNonFinite } from '../../core/arrays.js';
import { largest } from '../../core/lists.js';
import type { VectorField } from '../../equations/vector-field.js';
import { unlessUndefined } from '../../linalg/arclength/corrector.js';
import { lastOf } from '../../linalg/arclength/segment.js';
import type { CurveNode } from '../../linalg/arclength/types.js';
import { releasing } from '../../linalg/factorization.js';
import type { Context } from '../model.js';
import { NEGLIGIBLE, OWN_UNITS_UP_TO, meaningfulSizes } from '../state-sizes.js';
import { concatenate, mix } from '../vectors.js';
import { type Tools, argumentOf } from './equations.js';
import { type NullSpaces, factorAround, nullSpaces, solveAround } from './null-vectors.js';

export interface EquilibriumContext extends Context {
  /** The point from which sizes are measured. It is zero but for states that sit far from zero. */
  origin: Float64Array;
  /** On a curve of folds, the null vectors, which keep their orientation along it. */
  borders?: NullSpaces;
}

/** A state is measured by its motion, and not by its value, if that is this many times larger. */
const FAR = 100;

/** A context at `x`, from a size for each state and each further unknown. */
export function contextOf(
  field: VectorField,
  x: Float64Array,
  sizes: Float64Array,
): EquilibriumContext {
  const n = field.size;
  const states = meaningfulSizes(field, argumentOf(field, x), sizes.subarray(0, n));
  if (n > OWN_UNITS_UP_TO) states.fill(largest(states));
  const weights = concatenate(
    states.map((size) => 1 / (n * size ** 2)),
    sizes.slice(n).map((size) => (size > 1e-14 ? size : 1) ** -2),
  );
  return { weights, origin: new Float64Array(sizes.length) };
}

/** For a guess, whose sizes are not known. `width` is that of the range of the last unknown. */
export const roughContext = (field: VectorField, x: Float64Array, width: number) =>
  contextOf(field, x, x.map((entry) => Math.max(1, Math.abs(entry))).with(-1, width));

/** Measures each unknown by its value, or by how far the range would move it, up to 1. */
export function contextAlong(
  field: VectorField,
  x: Float64Array,
  tangent: Float64Array,
  width: number,
) {
  const n = field.size;
  const motion = tangent.map((entry) => Math.abs((entry * width) / lastOf(tangent)) || 0);
  const origin = x.map((entry, i) => {
    const share = motion[i] / Math.abs(entry);
    return i < n && n <= OWN_UNITS_UP_TO && share > 1e-3 * NEGLIGIBLE && share < 1 / FAR
      ? entry
      : 0;
  });
  const sizes = x.map((entry, i) =>
    origin[i]
      ? Math.max(10 * motion[i], 1e-7 * Math.abs(entry))
      : Math.max(Math.abs(entry), Math.min(1, motion[i])),
  );
  return { ...contextOf(field, x, sizes.with(-1, width)), origin };
}

/**
 * At a branch point, which was reached along `known`, the sizes that the other branch would have
 * across the range, by its normal form. A state that is zero there gives no other hint of its units.
 */
export function contextAcross(
  { field, factorizer }: Tools,
  z: Float64Array,
  known: Float64Array,
  width: number,
): EquilibriumContext {
  const a = field.jacobian(z).inState;
  const sizes = unlessUndefined(() => {
    const spaces = nullSpaces(a, 1, factorizer);
    const [v, w] = [spaces.right.data, spaces.left.data];
    const square = field.form(z, v, v);
    const bulge = releasing(
      factorAround(a, spaces, factorizer),
      (factor) => solveAround(factor, square).x,
    );
    const cube = mix([1, field.form(z, v, v, v)], [-3, field.form(z, v, bulge)]);
    const linear = Math.abs((dot(w, field.form(z, v, known)) * width) / lastOf(known));
    const reach = Math.min(
      (2 * linear) / Math.abs(dot(w, square)),
      Math.sqrt((6 * linear) / Math.abs(dot(w, cube))),
    );
    return v.map((entry, i) =>
      Math.max(Math.abs(z[i]), reach * Math.abs(entry), (reach ** 2 * Math.abs(bulge[i])) / 2),
    );
  });
  const isUsable = sizes && firstNonFinite(sizes) < 0;
  return isUsable
    ? contextOf(field, z, concatenate(sizes, [width]))
    : roughContext(field, z, width);
}

/** Lets the sizes grow with the unknowns, except that of the parameter which `range` bounds. */
export function grown(node: CurveNode<EquilibriumContext>, n: number): typeof node | undefined {
  const { x, context } = node;
  const weights = context.weights.map((weight, i) =>
    Math.min(weight, 1 / ((i < n ? n : 1) * (x[i] - context.origin[i]) ** 2)),
  );
  weights[x.length - 1] = lastOf(context.weights);
  if (weights.every((weight, i) => weight > context.weights[i] / 4)) return undefined;
  return { ...node, context: { ...context, weights } };
}
