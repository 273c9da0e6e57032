// A large eigenproblem A·x = λ·B·x, and the spectral transformations that iterations run on.
import { commonField } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError } from '../../core/errors.js';
import { pick, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, SparseMatrix, forEachEntry } from '../../core/sparse-matrix.js';
import type { Complex, Field, Warning } from '../../core/types.js';
import { backwardErrors } from '../columns.js';
import type { Factorization } from '../factorization.js';
import { Factorizer } from '../solve.js';
import { SparseFactorization } from '../sparse-factorization.js';
import { combine, weightedSum } from '../sums.js';
import type { Iteration, IterationOperator } from './dominant.js';
import { gmresSteps, runSteps } from './linear-solvers.js';
import { type Operator, normOf } from './operator.js';

/** Eigenpairs of the original problem. */
export interface Pairs {
  values: Complex[];
  vectors: Matrix;
  /** Estimated errors of the values, where there is reason to doubt them. */
  errors: number[];
  converged: boolean;
  warnings: Warning[];
}

export const keepPairs = (pairs: Pairs, indices: readonly number[]): Pairs => ({
  ...pairs,
  values: pick(pairs.values, indices),
  errors: pick(pairs.errors, indices),
  vectors: pairs.vectors.selectColumns(indices),
});

export const joinPairs = (parts: readonly Pairs[]): Pairs => ({
  values: parts.flatMap((part) => part.values),
  errors: parts.flatMap((part) => part.errors),
  vectors: Matrix.joinColumns(parts.map((part) => part.vectors)),
  converged: parts.every((part) => part.converged),
  warnings: parts.flatMap((part) => part.warnings),
});

/** sign·(A − σB)⁻¹·B. `definite` tells whether sign·(A − σB) is positive definite. */
export interface ShiftInvert extends IterationOperator {
  sign: number;
  definite: boolean;
}

/** 1 or −1 if the whole diagonal has that sign, which a definite matrix needs; otherwise 0. */
function diagonalSign(a: AnyMatrix): number {
  let total = 0;
  forEachEntry(a, (i, j, re) => (total += i === j ? Math.sign(re) : 0));
  return Math.abs(total) === a.rows ? Math.sign(total) : 0;
}

function inverseByGmres(apply: (x: Matrix) => Matrix, what: string): (b: Matrix) => Matrix {
  const solveColumn = (b: Matrix) => {
    const { x, residual } = runSteps(
      gmresSteps(b, { tolerance: 1e-13, maxIterations: 20000, basisSize: 200 }),
      apply,
    );
    if (residual <= 1e-9) return x;
    throw new ConvergenceError(
      `GMRES could not invert ${what}, which is given as a function. Give a matrix, or the options sigma and solve.`,
      undefined,
    );
  };
  return (b) =>
    b.cols ? Matrix.joinColumns(range(b.cols).map((j) => solveColumn(b.columnsView(j)))) : b;
}

/** (A − σB)⁻¹ from the caller, in place of a factorization. */
export interface Inverse {
  /** Returns nothing if A − σB is singular. */
  at(sigma: Complex): ((b: Matrix) => Matrix) | undefined;
  /** Whether it serves any σ, or only the one that was asked for. */
  isMovable: boolean;
}

export class LargeProblem {
  readonly a: Operator;
  readonly b: Operator | undefined;
  readonly size: number;
  readonly field: Field;
  readonly normA: number;
  readonly normB: number;
  /** Whether A is Hermitian and B positive definite. */
  readonly hermitian: boolean;
  readonly #inverse: Inverse | undefined;
  readonly #iteration: Iteration;
  readonly #factorizer = new Factorizer();
  #massFactor: Factorization | undefined;
  #shifted: { sigma: Complex; factor: Factorization; operator: ShiftInvert } | undefined;
  #sum: ((weights: Complex[]) => AnyMatrix) | undefined;

  constructor(
    a: Operator,
    b: Operator | undefined,
    selfAdjoint: boolean,
    iteration: Iteration,
    inverse?: Inverse,
  ) {
    this.a = a;
    this.b = b;
    this.size = a.size;
    this.field = commonField(a, b);
    // The zero matrix has no scale of its own to measure residuals against.
    this.normA = normOf(a, iteration.random) || 1;
    this.normB = b ? normOf(b, iteration.random) : 1;
    this.#inverse = inverse;
    this.#iteration = iteration;
    if (selfAdjoint && b?.matrix && diagonalSign(b.matrix) > 0) {
      this.#massFactor = this.#factorizer.cholesky(b.matrix.over(this.field));
      iteration.stats.factorizations++;
    }
    this.hermitian = selfAdjoint && (!b?.matrix || this.#massFactor !== undefined);
  }

  get isFactorable(): boolean {
    return this.a.matrix !== undefined && (!this.b || this.b.matrix !== undefined);
  }

  get canMoveShift(): boolean {
    return this.#inverse?.isMovable ?? this.isFactorable;
  }

  /** The size of a typical eigenvalue. */
  get unit(): number {
    return this.normA / this.normB || 1;
  }

  applyB(x: Matrix): Matrix {
    return this.b ? this.b.apply(x) : x;
  }

  residuals({ values, vectors }: Pick<Pairs, 'values' | 'vectors'>): number[] {
    return values.map((value, j) => {
      const x = vectors.columnsView(j);
      return backwardErrors([value], x, this.a.apply(x), this.applyB(x), this.normA, this.normB)[0];
    });
  }

  #operator(
    field: Field,
    hermitian: boolean,
    product: Operator | undefined,
    inverse?: Factorization | ((x: Matrix) => Matrix),
  ): IterationOperator {
    const metric = hermitian ? this.b : undefined;
    const solve = typeof inverse === 'object' ? (x: Matrix) => inverse.applyInverse(x) : inverse;
    const sparse = (part?: Operator) =>
      part?.matrix instanceof SparseMatrix ? part.matrix : undefined;
    const factor = inverse instanceof SparseFactorization ? inverse.handle : undefined;
    const isNative =
      (!inverse || factor) && [product, metric].every((part) => !part || sparse(part));
    return {
      size: this.size,
      field,
      hermitian,
      metric: metric?.apply,
      apply: (x) => {
        const y = product ? product.apply(x) : x;
        return solve ? solve(y) : y;
      },
      parts: isNative ? { matrix: sparse(product), factor, metric: sparse(metric) } : undefined,
    };
  }

  /** B⁻¹A, or nothing if B is singular. */
  direct(): IterationOperator | undefined {
    const { a, b, field, hermitian } = this;
    if (!b) return { ...this.#operator(field, hermitian, a), radius: this.normA };
    if (b.matrix && !this.#massFactor) {
      this.#massFactor = this.#factorizer.lu(b.matrix.over(field));
      this.#iteration.stats.factorizations++;
    }
    if (!hermitian && this.#massFactor && !(this.#massFactor.condition() < 1e14)) return undefined;
    const operator = this.#operator(
      field,
      hermitian,
      a,
      this.#massFactor ?? inverseByGmres(b.apply, 'B'),
    );
    return { ...operator, radius: 2 * normOf(operator, this.#iteration.random) };
  }

  /**
   * The shift-invert operator, or nothing if A − σB is singular, or if it is not definite and
   * `pivoting` is 'none'. It stays valid until the next call.
   */
  shiftInvert(
    sigma: Complex,
    pivoting: 'none' | 'threshold' | 'strict' = 'threshold',
  ): ShiftInvert | undefined {
    const { a, b } = this;
    const field = commonField(this, sigma);
    const hermitian = this.hermitian && sigma.im === 0;
    const weights = [complex.of(1), complex.neg(sigma)];
    if (this.#inverse || !a.matrix || !this.isFactorable) {
      const shifted = (x: Matrix) => combine(weights, [a.apply(x), this.applyB(x)]);
      const inverse = this.#inverse
        ? this.#inverse.at(sigma)
        : inverseByGmres(shifted, 'A − sigma·B');
      return (
        inverse && { ...this.#operator(field, hermitian, b, inverse), sign: 1, definite: false }
      );
    }
    if (
      this.#shifted &&
      complex.distance(this.#shifted.sigma, sigma) === 0 &&
      pivoting !== 'strict'
    ) {
      return this.#shifted.operator;
    }
    this.#shifted?.factor.release();
    this.#shifted = undefined;
    this.#iteration.onProgress?.({ stage: 'factoring' });
    this.#iteration.stats.factorizations++;
    this.#sum ??= weightedSum([a.matrix, b?.matrix ?? SparseMatrix.identity(this.size)]);
    const matrix = this.#sum(weights);
    const sign = hermitian ? diagonalSign(matrix) : 0;
    const definite =
      sign === 0
        ? undefined
        : this.#factorizer.cholesky(sign > 0 ? matrix : this.#sum(weights.map(complex.neg)));
    const factor =
      definite ??
      (pivoting === 'none' ? undefined : this.#factorizer.lu(matrix, pivoting === 'strict'));
    if (!factor || factor.singular) return void factor?.release();
    const operator = {
      ...this.#operator(field, hermitian, b, factor),
      sign: definite ? sign : 1,
      definite: definite !== undefined,
    };
    this.#shifted = { sigma, factor, operator };
    return operator;
  }

  release(): void {
    this.#shifted?.factor.release();
    this.#massFactor?.release();
    this.#factorizer.release();
  }
}
