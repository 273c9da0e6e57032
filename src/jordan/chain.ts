// Scaling and checking a Jordan chain.
import * as complex from '../core/complex.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex, Warning } from '../core/types.js';
import { phaseOf } from '../linalg/columns.js';
import { inner, times } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';

/** The one equivalent chain whose eigenvector has unit length and is orthogonal to the rest. */
export function normalizeChain(vectors: readonly Matrix[]): Matrix {
  const factor = complex.div(phaseOf(vectors[0]), vectors[0].normFrobenius() || 1);
  let chain = vectors.map((vector) => scaled(factor, vector));
  for (let shift = 1; shift < chain.length; shift++) {
    const overlap = complex.neg(inner(chain[0], chain[shift]));
    chain = chain.map((vector, k, old) =>
      k < shift ? vector : combine([1, overlap], [vector, old[k - shift]]),
    );
  }
  return Matrix.joinColumns(chain);
}

/** One Taylor coefficient of T(λ), and its size as if its terms did not cancel. */
export interface TaylorTerm {
  matrix: AnyMatrix;
  weight: number;
}

/** The Taylor coefficients of A − λI. */
export function shiftedSeries(a: AnyMatrix, weight: number, lambda: Complex): TaylorTerm[] {
  const identity = SparseMatrix.identity(a.rows);
  return [
    {
      matrix: combine([1, complex.neg(lambda)], [a, identity]),
      weight: weight + complex.abs(lambda),
    },
    { matrix: scaled(-1, identity), weight: 1 },
  ];
}

/**
 * The relative residual of Σ Tⱼ·xₖ₋ⱼ = 0 for each vector xₖ of the chain. In a nonlinear problem
 * xₖ may vanish; given a `length` in λ, it counts as at least x₀/lengthᵏ.
 */
export function chainResiduals(
  series: readonly TaylorTerm[],
  chain: Matrix,
  length = Infinity,
): number[] {
  const sizeOf = (k: number) =>
    Math.max(
      chain.columnsView(k).norm1(),
      chain.columnsView(0).norm1() / (length || Infinity) ** k,
    );
  return range(chain.cols).map((k) => {
    const terms = series.slice(0, k + 1);
    const images = terms.map((term, j) => times(term.matrix, chain.columnsView(k - j)));
    const error = combine(
      images.map(() => 1),
      images,
    ).norm1();
    const size = sum(terms.map((term, j) => term.weight * sizeOf(k - j)));
    return error === 0 ? 0 : error / size;
  });
}

export function chainWarnings(residuals: readonly number[], limit: number): Warning[] {
  const worst = largest(residuals);
  if (worst <= limit) return [];
  const message = `The chain has a residual of ${worst.toExponential(1)}. The cluster is badly separated from the other eigenvalues, or the problem is badly scaled.`;
  return [{ code: 'INACCURATE', message }];
}
