// The corrector: Newton's method across the curve, over whatever linear solver suits its structure.
import { firstNonFinite, maxAbs } from '../../core/arrays.js';
import { hasCode } from '../../core/errors.js';
import { Random } from '../../core/random.js';
import { newton } from '../newton.js';
import { difference, lastOf, parameterAxis } from './segment.js';
import type { Corrected, CurveNode, Failure } from './types.js';

/** The Jacobian, with one more row below it, factored. */
export interface Solver {
  solve(b: Float64Array): Float64Array;
  /** The sign of the determinant. */
  sign(): number;
  release?(): void;
}

/** Equations F(x) = 0, one fewer than the unknowns. */
export interface Discrete {
  /** F(x), followed by a zero. */
  residual(x: Float64Array): Float64Array;
  /** Returns nothing if the matrix is singular or not finite. */
  factor(x: Float64Array, row: Float64Array): Solver | undefined;
}

export interface CorrectorSettings {
  /** The norm in which Newton steps are measured. */
  lengthOf(v: Float64Array): number;
  /** Bounds the last Newton step, relative to 1 + ‖x‖. The default is 1e-10. */
  tolerance?: number;
  /** Beyond this, ‖x‖ is an offset: it adds rounding errors, but does not loosen the tolerance. */
  largestSize?: number;
  maxIterations?: number;
  /** After a Newton step shorter than this, the Jacobian is kept if it still converges fast. */
  keepsJacobianBelow?: number;
  /** Sees the last factorization and the tangent that it gives, unless that is singular. */
  inspect?(solver: Solver, tangent: Float64Array): void;
}

/** The most iterations from a prediction, and from a start that may be far from the curve. */
const [STEP_ITERATIONS, START_ITERATIONS] = [10, 60];
/** A kept Jacobian must shorten the Newton step by this factor. */
const FAST = 0.01;
/** A step that no longer shrinks is rounding error, if it is within this factor of the tolerance. */
const ROUNDING_ALLOWANCE = 1e3;

/** A trial point outside the domain of the equations is a failed step, not an error. */
export function unlessUndefined<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'SINGULAR')) return undefined;
    throw error;
  }
}

/** Solves F(x) = 0 and row·(x − guess) = 0. It keeps its last factorization. */
class Correction {
  solver?: Solver;
  failure = 'the equations are not finite';
  readonly #equations: Discrete;
  readonly #guess: Float64Array;
  readonly #row: Float64Array;
  readonly #settings: CorrectorSettings;

  constructor(
    equations: Discrete,
    guess: Float64Array,
    row: Float64Array,
    settings: CorrectorSettings,
  ) {
    this.#equations = equations;
    this.#guess = guess;
    this.#row = row;
    this.#settings = settings;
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
    this.failure = isRegular
      ? "Newton's method does not converge"
      : 'the Jacobian is singular or not finite';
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
    const settings = { maxIterations: 100, maxHalvings: 20, stepTolerance: 1e-9 };
    return newton(system, this.#guess, settings).x;
  }

  /** Damped by the length of the Newton step, which no scaling of the equations affects. */
  converge(start: Float64Array, maxIterations: number, maxHalvings: number, keepBelow = 0) {
    const { lengthOf, tolerance = 1e-10, largestSize = Infinity } = this.#settings;
    const size = lengthOf(this.#guess);
    const residualTolerance =
      tolerance * (1 + Math.min(size, largestSize)) + 16 * Number.EPSILON * size;
    let previous = Infinity;
    const steps = new Map<Float64Array, Float64Array | undefined>();
    const system = {
      residual: (x: Float64Array) => {
        const residual = this.#residual(x);
        const kept = residual && previous < keepBelow ? this.solver?.solve(residual) : undefined;
        const step = kept && lengthOf(kept) < FAST * previous ? kept : this.#step(x, residual);
        steps.set(x, step);
        return step && Float64Array.of((previous = lengthOf(step)));
      },
      step: (x: Float64Array) => steps.get(x),
    };
    const settings = { residualTolerance, stepTolerance: 0, maxIterations, maxHalvings };
    const { x, status, residualNorm, iterations } = newton(system, start, settings);
    const limit = residualTolerance * (status === 'stalled' ? ROUNDING_ALLOWANCE : 1);
    const step = steps.get(x);
    if (!step || !(residualNorm <= limit)) return undefined;
    return { x: this.#finish(x, step), iterations: iterations + 1 };
  }

  /**
   * Takes the last step. A parameter that is far below its scale, as where it multiplies an
   * exponential, gets a few more, for as long as they bring its own digits.
   */
  #finish(start: Float64Array, first: Float64Array): Float64Array {
    let [x, change] = [difference(start, first), Math.abs(lastOf(first))];
    for (let extra = 0; extra < 4 && change > 1e-4 * Math.abs(lastOf(x)); extra++) {
      const step = this.#step(x, this.#residual(x));
      if (!step || !(Math.abs(lastOf(step)) < FAST * change)) break;
      [x, change] = [difference(x, step), Math.abs(lastOf(step))];
    }
    return x;
  }
}

/** What a `Curve` needs as its `correct`. A node with no residual yet may be far from the curve. */
export function correctAcross<C>(
  equations: Discrete,
  guess: Float64Array,
  row: Float64Array,
  from: CurveNode<C>,
  settings: CorrectorSettings,
): Corrected<C> | Failure {
  const { maxIterations = STEP_ITERATIONS, keepsJacobianBelow } = settings;
  const patience = settings.maxIterations ?? START_ITERATIONS;
  const correction = new Correction(equations, guess, row, settings);
  try {
    const found = Number.isNaN(from.residual)
      ? (correction.converge(guess, patience, 0) ??
        correction.converge(correction.approach(), patience, 6))
      : correction.converge(guess, maxIterations, 0, keepsJacobianBelow);
    if (!found) return { failure: correction.failure };
    const { x, iterations } = found;
    // Exactly at a fold `row` may be singular, and exactly at a branch point every row is.
    const solver = correction.solver ?? correction.factor(x, new Random(1).vector(row.length));
    const solved = solver?.solve(parameterAxis(row.length));
    const tangent = solved && firstNonFinite(solved) < 0 ? solved : from.tangent;
    if (solver && tangent === solved) settings.inspect?.(solver, tangent);
    const residual = maxAbs(equations.residual(x));
    return { x, tangent, iterations, residual, context: from.context };
  } finally {
    correction.release();
  }
}
