// Null vectors of nearly singular Jacobians, dense or sparse, from bordered systems.
import { dot } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import { type AnyMatrix, SparseMatrix } from '../../core/sparse-matrix.js';
import type { Jacobian } from '../../equations/vector-field.js';
import { factorBordered } from '../../linalg/bordered.js';
import { asColumn, normalizeColumns, orthogonalize } from '../../linalg/columns.js';
import { type Factorization, releasing } from '../../linalg/factorization.js';
import { adjointTimes } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import { concatenate } from '../vectors.js';

export const identityLike = (a: AnyMatrix): AnyMatrix =>
  a instanceof SparseMatrix ? SparseMatrix.identity(a.rows) : Matrix.identity(a.rows);

/** a − i·frequency·I */
export const shifted = (a: AnyMatrix, frequency: number): AnyMatrix =>
  combine([1, { re: 0, im: -frequency }], [a, identityLike(a)]);

/** wᵀ·∂f/∂z */
export const leftProduct = (w: Float64Array, { inState, inParameters }: Jacobian) =>
  concatenate(
    adjointTimes(inState, asColumn(w)).data,
    Array.from({ length: inParameters.cols }, (_, j) =>
      dot(w, inParameters.columnsView(j, j + 1).data),
    ),
  );

/** Columns that approximate the right and left null spaces. */
export interface NullSpaces {
  right: Matrix;
  left: Matrix;
}

/** Factors [[a, left], [rightᴴ, 0]], which is regular although `a` is singular. */
export const factorAround = (a: AnyMatrix, { right, left }: NullSpaces, factorizer: Factorizer) =>
  factorBordered(
    { a, right: left, bottom: right.adjoint(), corner: new Matrix(left.cols, left.cols) },
    factorizer,
  );

/** Solves the bordered system for [0; I]. `defect` vanishes where the matrix loses that much rank. */
export function kernelsOf(factor: Factorization, count: number) {
  const n = factor.size - count;
  const ends = new Matrix(factor.size, count);
  ends.setBlock(n, 0, Matrix.identity(count));
  const solved = factor.solveAccurately(ends);
  return {
    right: solved.block(0, 0, n, count),
    left: factor.solveAccurately(ends, 'C').block(0, 0, n, count),
    defect: solved.block(n, 0, count, count),
  };
}

function orthonormalized(columns: Matrix): Matrix {
  const basis = columns.clone();
  for (let j = 0; j < basis.cols; j++) {
    if (j > 0) orthogonalize(basis.columnsView(j, j + 1), basis.columnsView(0, j));
    normalizeColumns(basis.columnsView(j, j + 1));
  }
  return basis;
}

/** The `count` smallest singular vectors of `a`, by inverse iteration. */
export function nullSpaces(a: AnyMatrix, count: number, factorizer: Factorizer): NullSpaces {
  const random = new Random();
  const guess = (): Matrix => orthonormalized(random.matrix(a.rows, count));
  let spaces = { right: guess(), left: guess() };
  for (let pass = 0; pass < 3; pass++) {
    const { right, left } = releasing(factorAround(a, spaces, factorizer), (factor) =>
      kernelsOf(factor, count),
    );
    spaces = { right: orthonormalized(right), left: orthonormalized(left) };
  }
  return spaces;
}

/** Solves a system bordered once, for [b; 0]. `slack` is the extra unknown. */
export function solveAround(factor: Factorization, b: Float64Array, op: 'N' | 'T' = 'N') {
  const { data } = factor.solveAccurately(asColumn(concatenate(b, [0])), op);
  return { x: data.slice(0, b.length), slack: data[b.length] };
}
