// Factorizations and linear solves for dense and sparse matrices alike.
import { ResolventError } from '../core/errors.js';
import {
  type DenseLike,
  type MatrixLike,
  asSquare,
  requireHermitian,
} from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import type { AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Scalar } from '../core/types.js';
import type { Vector } from './arithmetic.js';
import { DenseCholesky, DenseLU } from './dense/triangular.js';
import {
  type Factorization,
  type SolveOptions,
  notPositiveDefinite,
  releasing,
} from './factorization.js';
import { AnalysisCache, SparseFactorization } from './sparse-factorization.js';
import { equilibrate, scaleRowsAndColumns } from './sums.js';

/** Factors checked matrices, reusing sparse analyses. The caller releases each factor, and this. */
export class Factorizer extends AnalysisCache {
  lu(a: AnyMatrix, strict = false): Factorization {
    return a instanceof Matrix ? new DenseLU(a) : this.analysisOf(a, 'lu').factor(a, strict);
  }

  /** Returns nothing if the Hermitian matrix `a` is not positive definite. */
  cholesky(a: AnyMatrix): Factorization | undefined {
    const factor =
      a instanceof Matrix ? new DenseCholesky(a) : this.analysisOf(a, 'cholesky').factor(a);
    if (!factor.singular) return factor;
    factor.release();
    return undefined;
  }
}

/** The LU factorization: by LAPACK if `A` is dense, by UMFPACK if it is sparse. */
export function lu(A: SparseMatrix): SparseFactorization;
export function lu(A: DenseLike): DenseLU;
export function lu(A: MatrixLike): Factorization;
export function lu(A: MatrixLike): Factorization {
  const a = asSquare(A, 'A');
  return a instanceof Matrix ? new DenseLU(a) : SparseFactorization.of(a, 'lu');
}

/** The Cholesky factorization: by LAPACK if `A` is dense, by CHOLMOD if it is sparse. */
export function cholesky(A: SparseMatrix): SparseFactorization;
export function cholesky(A: DenseLike): DenseCholesky;
export function cholesky(A: MatrixLike): Factorization;
export function cholesky(A: MatrixLike): Factorization {
  const a = asSquare(A, 'A');
  requireHermitian(a, 'A', 'Use lu.');
  if (!(a instanceof Matrix)) return SparseFactorization.of(a, 'cholesky');
  const factor = new DenseCholesky(a);
  if (factor.singular) throw notPositiveDefinite('A', 'Use lu.');
  return factor;
}

/** An estimate of the condition number in the 1-norm. It is infinite for a singular matrix. */
export const condition = (A: MatrixLike): number =>
  releasing(lu(A), (factor) => factor.condition());

/** Solves A·x = b. A matrix that is singular to working precision is an error. */
export function solve(A: MatrixLike, b: ArrayLike<Scalar>, options?: SolveOptions): Vector;
export function solve(A: MatrixLike, b: MatrixLike, options?: SolveOptions): Matrix;
export function solve(
  A: MatrixLike,
  b: MatrixLike | ArrayLike<Scalar>,
  options?: SolveOptions,
): Matrix | Vector {
  const a = asSquare(A, 'A');
  return releasing(lu(a), (factor) => {
    const x = factor.solve(b as MatrixLike, options);
    if (factor.condition() * Number.EPSILON < 1) return x;
    // Bad scaling alone inflates the condition number without harming the solution.
    const { rows, columns } = equilibrate([a], [1]);
    const balanced = condition(scaleRowsAndColumns(a, rows, columns));
    if (balanced * Number.EPSILON < 1) return x;
    throw new ResolventError(
      'SINGULAR',
      `A is singular to working precision: its condition number is about ${balanced.toExponential(0)}. Use leastSquares, or lu(A).solve(b) to solve regardless.`,
    );
  });
}
