// The corrector that all kinds of branch share, over whatever linear solver suits their structure.
import { dot, firstNonFinite, maxAbs } from '../core/arrays.js';
import { hasCode } from '../core/errors.js';
import { Random } from '../core/random.js';
import { parameterAxis } from '../linalg/arclength/segment.js';
import type { Corrected, CurveNode, Failure } from '../linalg/arclength/types.js';
import { newton } from '../linalg/newton.js';
import { mix } from './vectors.js';

/** The Jacobian, with one more row below it, factored. */
export interface Solver {
  solve(b: Float64Array): Float64Array;
  /** The sign of the determinant. */
  sign(): number;
  release?(): void;
}

/** One equation. Its gradient is computed only on request. */
export interface Condition {
  value: number;
  gradient(): Float64Array;
}

/** Equations F(x) = 0, one fewer than the unknowns. */
export interface Discrete {
  /** F(x), followed by a zero. */
  residual(x: Float64Array): Float64Array;
  /** Returns nothing if the matrix is singular or not finite. */
  factor(x: Float64Array, row: Float64Array): Solver | undefined;
}

export interface Context {
  /** The diagonal of the inner product, in which every unknown is of order 1. */
  weights: Float64Array;
  /** A function that changes sign at a branch point, for travel along `tangent`. */
  probe?: { value: number; tangent: Float64Array };
}

export interface Model<C extends Context> {
  /** The equations in the mesh of `context`. Phases and bases are fixed by `reference`. */
  discretize(context: C, reference: Float64Array): Discrete;
  tolerance?: number;
  maxIterations?: number;
  findsBranchPoints?: boolean;
  /** After a Newton step shorter than this, the Jacobian is kept if it still converges fast. */
  keepsJacobianBelow?: number;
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
function genericSide(length: number): Float64Array {
  if (noise.length !== length) noise = new Random().vector(length).fill(0, -1);
  return noise;
}

/** The sign of the determinant, times an estimate of the least singular value of the Jacobian. */
function probeOf(solver: Solver, tangent: Float64Array, context: Context) {
  const y = solver.solve(genericSide(tangent.length));
  const along = innerProduct(y, tangent, context) / innerProduct(tangent, tangent, context);
  return { value: solver.sign() / lengthIn(mix([1, y], [-along, tangent]), context), tangent };
}

/** A trial point outside the domain of the equations is a failed step, not an error. */
function unlessUndefined<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'SINGULAR')) return undefined;
    throw error;
  }
}

/** Newton's method for F(x) = 0 and row·(x − guess) = 0. It keeps its last factorization. */
class Correction {
  solver?: Solver;
  failure = 'the equations are not finite';
  readonly #equations: Discrete;
  readonly #guess: Float64Array;
  readonly #row: Float64Array;
  readonly #context: Context;
  readonly #tolerance: number;

  constructor(
    equations: Discrete,
    [guess, row]: Float64Array[],
    context: Context,
    tolerance = 1e-10,
  ) {
    this.#equations = equations;
    this.#guess = guess;
    this.#row = row;
    this.#context = context;
    this.#tolerance = tolerance * (1 + lengthIn(guess, context));
  }

  factor(x: Float64Array, row = this.#row): Solver | undefined {
    this.release();
    return (this.solver = unlessUndefined(() => this.#equations.factor(x, row)));
  }

  release(): void {
    this.solver?.release?.();
    this.solver = undefined;
  }

  #residual(x: Float64Array): Float64Array | undefined {
    const residual = unlessUndefined(() => this.#equations.residual(x));
    if (!residual || firstNonFinite(residual) >= 0) return undefined;
    const [row, guess] = [this.#row, this.#guess];
    let offset = 0;
    for (let i = 0; i < x.length; i++) offset += row[i] * (x[i] - guess[i]);
    residual[x.length - 1] = offset;
    return residual;
  }

  #step(x: Float64Array, residual?: Float64Array): Float64Array | undefined {
    if (!residual) return undefined;
    const step = this.factor(x)?.solve(residual);
    const isRegular = step && firstNonFinite(step) < 0;
    this.failure = isRegular ? "Newton's method does not converge" : 'the Jacobian is singular';
    if (isRegular) return step;
    this.release();
    return maxAbs(residual) === 0 ? residual : undefined;
  }

  /** Damped by the residual, which reaches further from a poor guess. */
  approach(): Float64Array {
    const system = {
      residual: (x: Float64Array) => this.#residual(x),
      step: (x: Float64Array, residual: Float64Array) => this.#step(x, residual),
    };
    return newton(system, this.#guess, { maxIterations: 100, maxHalvings: 20, stepTolerance: 1e-9 })
      .x;
  }

  /** Damped by the length of the Newton step, which no scaling of the equations affects. */
  converge(start: Float64Array, maxIterations: number, maxHalvings: number, keepBelow = 0) {
    let previous = Infinity;
    const steps = new Map<Float64Array, Float64Array | undefined>();
    const system = {
      residual: (x: Float64Array) => {
        const residual = this.#residual(x);
        const kept = residual && previous < keepBelow ? this.solver?.solve(residual) : undefined;
        const isFast = kept && lengthIn(kept, this.#context) < 0.01 * previous;
        const step = isFast ? kept : this.#step(x, residual);
        steps.set(x, step);
        return step && Float64Array.of((previous = lengthIn(step, this.#context)));
      },
      step: (x: Float64Array) => steps.get(x),
    };
    const { x, status, residualNorm, iterations } = newton(system, start, {
      residualTolerance: this.#tolerance,
      stepTolerance: 0,
      maxIterations,
      maxHalvings,
    });
    // A short step that does not shrink any more is rounding error, magnified by the conditioning.
    const limit = this.#tolerance * (status === 'stalled' ? 1e3 : 1);
    const step = steps.get(x);
    if (!step || !(residualNorm <= limit)) return undefined;
    return { x: mix([1, x], [-1, step]), iterations: iterations + 1 };
  }
}

/** What a `Curve` needs as its `correct`. A node with no residual yet may be far from the curve. */
export function correct<C extends Context>(
  model: Model<C>,
  guess: Float64Array,
  row: Float64Array,
  from: CurveNode<C>,
): Corrected<C> | Failure {
  const equations = unlessUndefined(() => model.discretize(from.context, guess));
  if (!equations) return { failure: 'the equations are singular or not finite' };
  const correction = new Correction(equations, [guess, row], from.context, model.tolerance);
  try {
    const found = Number.isNaN(from.residual)
      ? (correction.converge(guess, model.maxIterations ?? 60, 0) ??
        correction.converge(correction.approach(), model.maxIterations ?? 60, 6))
      : correction.converge(guess, model.maxIterations ?? 10, 0, model.keepsJacobianBelow);
    if (!found) return { failure: correction.failure };
    // Exactly at a fold `row` may be singular, and exactly at a branch point every row is.
    const solver =
      correction.solver ?? correction.factor(found.x, new Random(1).vector(row.length));
    const solved = solver?.solve(parameterAxis(row.length));
    const isRegular = solver && solved && firstNonFinite(solved) < 0;
    const tangent = isRegular ? solved : from.tangent;
    const probe =
      isRegular && model.findsBranchPoints
        ? probeOf(solver, tangent, from.context)
        : { value: 0, tangent };
    const residual = maxAbs(equations.residual(found.x));
    return { ...found, tangent, residual, context: { ...from.context, probe } };
  } finally {
    correction.release();
  }
}

/** Solves from a rough guess, with the last unknown fixed. */
export function correctInPlace<C extends Context>(model: Model<C>, x: Float64Array, context: C) {
  const axis = parameterAxis(x.length);
  const node = correct(model, x, axis, { x, context, tangent: axis, residual: NaN });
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
    const across = normalized(solver.solve(genericSide(x.length)));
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
