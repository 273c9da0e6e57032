// A kind of branch as equations in weighted unknowns: its corrector, and its branch points.
import { axpy, dot, firstNonFinite } from '../core/arrays.js';
import { Random } from '../core/random.js';
import {
  type CorrectorSettings,
  type Discrete,
  type Solver,
  correctAcross,
  unlessUndefined,
} from '../linalg/arclength/corrector.js';
import { parameterAxis } from '../linalg/arclength/segment.js';
import type { Corrected, CurveNode, Failure } from '../linalg/arclength/types.js';
import { mix } from './vectors.js';

/** One equation. Its gradient is computed only on request. */
export interface Condition {
  value: number;
  gradient(): Float64Array;
}

export interface Context {
  /** The diagonal of the inner product, in which every unknown is of order 1. */
  weights: Float64Array;
  /** A function that changes sign at a branch point, for travel along `tangent`. */
  probe?: { value: number; tangent: Float64Array };
}

export interface Model<C extends Context> extends Pick<
  CorrectorSettings,
  'tolerance' | 'maxIterations' | 'keepsJacobianBelow'
> {
  /** The equations in the mesh of `context`. Phases and bases are fixed by `reference`. */
  discretize(context: C, reference: Float64Array): Discrete;
  findsBranchPoints?: boolean;
  /** The size of each equation, if they are not all of order 1. */
  equationSizes?(context: C): Float64Array;
}

export function weigh(v: Float64Array, { weights }: Context): Float64Array {
  const weighed = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++) weighed[i] = weights[i] * v[i];
  return weighed;
}

function innerProduct(u: Float64Array, v: Float64Array, { weights }: Context): number {
  let total = 0;
  for (let i = 0; i < v.length; i++) total += u[i] * weights[i] * v[i];
  return total;
}

export const lengthIn = (v: Float64Array, context: Context) =>
  Math.sqrt(innerProduct(v, v, context));

/** The test for a branch point at a corrected node. */
export const branchTest = ({ context: { probe }, tangent }: CurveNode<Context>): number =>
  probe ? probe.value * Math.sign(dot(probe.tangent, tangent)) : NaN;

let noise: Float64Array = new Float64Array(0);

/** A fixed right side with no structure, and a zero for the last row. */
function genericSide<C extends Context>(model: Model<C>, context: C): Float64Array {
  const { length } = context.weights;
  if (noise.length !== length) noise = new Random().vector(length).fill(0, -1);
  return model.equationSizes?.(context).map((size, i) => size * noise[i]) ?? noise;
}

/** The sign of the determinant, times an estimate of the least singular value of the Jacobian. */
function probeValue(solver: Solver, side: Float64Array, tangent: Float64Array, context: Context) {
  const y = solver.solve(side);
  axpy(-innerProduct(y, tangent, context) / innerProduct(tangent, tangent, context), tangent, y);
  return solver.sign() / lengthIn(y, context);
}

/** What a `Curve` needs as its `correct`. */
export function correct<C extends Context>(
  model: Model<C>,
  guess: Float64Array,
  row: Float64Array,
  from: CurveNode<C>,
): Corrected<C> | Failure {
  const { tolerance, maxIterations, keepsJacobianBelow, findsBranchPoints } = model;
  const { context } = from;
  const equations = unlessUndefined(() => model.discretize(context, guess));
  if (!equations) return { failure: 'the equations are singular or not finite' };
  let value = 0;
  const node = correctAcross(equations, guess, row, from, {
    tolerance,
    maxIterations,
    keepsJacobianBelow,
    largestSize: 100,
    lengthOf: (v) => lengthIn(v, context),
    inspect(solver, tangent) {
      if (findsBranchPoints)
        value = probeValue(solver, genericSide(model, context), tangent, context);
    },
  });
  if (findsBranchPoints && !('failure' in node))
    node.context = { ...context, probe: { value, tangent: node.tangent } };
  return node;
}

/** Solves from a rough guess, without changing its product with `row`. */
export const correctHolding = <C extends Context>(
  model: Model<C>,
  x: Float64Array,
  context: C,
  row: Float64Array,
) => correct(model, x, row, { x, context, tangent: row, residual: NaN });

/** Solves from a rough guess, with the last unknown fixed. */
export function correctInPlace<C extends Context>(model: Model<C>, x: Float64Array, context: C) {
  const node = correctHolding(model, x, context, parameterAxis(x.length));
  if (!('failure' in node)) node.x[x.length - 1] = x[x.length - 1];
  return node;
}

/**
 * The tangent of the other branch through the branch point `x`, which was reached along `known`.
 * It is the second root of the quadratic branching equation on the null space.
 */
export function otherTangent<C extends Context>(
  model: Model<C>,
  x: Float64Array,
  context: C,
  known: Float64Array,
): Float64Array | undefined {
  const normalized = (v: Float64Array) => mix([1 / lengthIn(v, context), v]);
  const equations = model.discretize(context, x);
  const old = normalized(known);
  const solver = equations.factor(mix([1, x], [1e-7, old]), weigh(old, context));
  if (!solver) return undefined;
  try {
    const across = normalized(solver.solve(genericSide(model, context)));
    // So near the singularity, a solve projects onto the left null vector.
    const curvature = (v: Float64Array) => {
      const [ahead, here, behind] = [1e-3, 0, -1e-3].map((s) =>
        equations.residual(mix([1, x], [s, v])),
      );
      return innerProduct(across, solver.solve(mix([1, ahead], [-2, here], [1, behind])), context);
    };
    const mixed =
      (curvature(mix([1, across], [1, old])) - curvature(mix([1, across], [-1, old]))) / 4;
    const lean = -curvature(across) / (2 * mixed);
    const tangent =
      Math.abs(lean) > 1e-4 && Math.abs(lean) < 1e6 ? mix([1, across], [lean, old]) : across;
    return firstNonFinite(tangent) < 0 ? tangent : undefined;
  } finally {
    solver.release?.();
  }
}

/** The tangent at a fold, where the parameter cannot be held fixed. */
export function tangentAtFold<C extends Context>(model: Model<C>, x: Float64Array, context: C) {
  const row = context.weights.map((weight, i) => Math.sqrt(weight) * (1 + Math.sin(i)));
  const solver = model.discretize(context, x).factor(x, row);
  const tangent = solver?.solve(parameterAxis(x.length));
  solver?.release?.();
  return tangent;
}
