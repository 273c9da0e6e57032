// The corrector for n equations in n + 1 unknowns whose Jacobian is a dense or sparse matrix.
import { dot, firstNonFinite, norm2 } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import { type AnyMatrix, entriesOf } from '../../core/sparse-matrix.js';
import { factorBordered } from '../bordered.js';
import { type Factorization, releasing } from '../factorization.js';
import { type NewtonOutcome, newton } from '../newton.js';
import { Factorizer } from '../solve.js';
import { difference, parameterAxis } from './segment.js';
import type { Corrected, CurveNode, Failure } from './types.js';

export interface ImplicitCurve<Context = undefined> {
  /** F(x), one entry shorter than `x`. */
  residual(x: Float64Array, from: CurveNode<Context>): Float64Array;
  /** The real derivative of F: square in all entries of `x` but the last, and by the last. */
  jacobian(x: Float64Array, from: CurveNode<Context>): { matrix: AnyMatrix; column: Float64Array };
}

const FAILURES: Record<Exclude<NewtonOutcome['status'], 'converged'>, string> = {
  stalled: "Newton's method does not lower the residual",
  singular: 'the Jacobian is singular or not finite',
  exhausted: "Newton's method does not converge",
};

/** Release it when the branch is done. */
export class JacobianCorrector<Context = undefined> {
  readonly #system: ImplicitCurve<Context>;
  readonly #tolerance: number;
  readonly #maxIterations: number;
  readonly #factorizer = new Factorizer();

  /** `tolerance` bounds the last Newton step, relative to 1 + ‖x‖. */
  constructor(system: ImplicitCurve<Context>, { tolerance = 1e-10, maxIterations = 10 } = {}) {
    this.#system = system;
    this.#tolerance = tolerance;
    this.#maxIterations = maxIterations;
  }

  /** Calls `use` on the Jacobian with `row` below it, unless that is singular or not finite. */
  withFactor<T>(
    x: Float64Array,
    row: Float64Array,
    from: CurveNode<Context>,
    use: (factor: Factorization) => T,
  ): T | undefined {
    const n = x.length - 1;
    const { matrix, column } = this.#system.jacobian(x, from);
    if (firstNonFinite(entriesOf(matrix)) >= 0 || firstNonFinite(column) >= 0) return undefined;
    const bordered = {
      a: matrix,
      right: new Matrix(n, 1, 'real', column),
      bottom: new Matrix(1, n, 'real', row.slice(0, n)),
      corner: new Matrix(1, 1, 'real', row.slice(n)),
    };
    return releasing(factorBordered(bordered, this.#factorizer), (factor) =>
      factor.singular ? undefined : use(factor),
    );
  }

  /** A test for branch points: the sign of det [J; tangent], times the n-th root of its size. */
  branchTest(node: CurveNode<Context>): number {
    const log = this.withFactor(node.x, node.tangent, node, (factor) => factor.logDeterminant());
    return log ? Math.sign(Math.cos(log.im)) * Math.exp(log.re / node.x.length) : 0;
  }

  correct(
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<Context>,
  ): Corrected<Context> | Failure {
    const size = guess.length;
    const solve = (x: Float64Array, border: Float64Array, b: Float64Array) =>
      this.withFactor(x, border, from, (f) => f.applyInverse(new Matrix(size, 1, 'real', b)).data);
    const residual = (x: Float64Array) => {
      const whole = new Float64Array(size);
      whole.set(this.#system.residual(x, from));
      whole[size - 1] = dot(row, difference(x, guess));
      return whole;
    };
    // The start, which has no residual yet, may be far from the curve.
    const isStart = Number.isNaN(from.residual);
    const outcome = newton({ residual, step: (x, b) => solve(x, row, b) }, guess, {
      stepTolerance: this.#tolerance,
      maxIterations: isStart ? Math.max(100, this.#maxIterations) : this.#maxIterations,
      maxHalvings: isStart ? 20 : 2,
    });
    if (!Number.isFinite(outcome.residualNorm)) return { failure: 'the equations are not finite' };
    if (outcome.status !== 'converged') return { failure: FAILURES[outcome.status] };
    const { x, iterations } = outcome;
    const axis = parameterAxis(size);
    // Exactly at a fold `row` may be singular, and exactly at a branch point every row is.
    const tangent =
      solve(x, row, axis) ?? solve(x, new Random().vector(size), axis) ?? from.tangent;
    const norm = norm2(outcome.residual.subarray(0, -1));
    return { x, tangent, iterations, residual: norm, context: from.context };
  }

  release(): void {
    this.#factorizer.release();
  }
}
