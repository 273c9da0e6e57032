// QR, the singular value decomposition, and what is built directly on them.
import { widthOf } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import {
  type MatrixLike,
  asColumns,
  asDense,
  isVector,
  requireRows,
} from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, flag, readOptions } from '../../core/options.js';
import type { Scalar } from '../../core/types.js';
import { native } from '../../native/addon.js';
import { type Vector, toVector } from '../arithmetic.js';
import { columnNorms } from '../columns.js';
import { denseProduct } from '../products.js';
import { combine, scaleColumns } from '../sums.js';

/** Column `permutation[j]` of A is column `j` of Q·R. */
export interface QR {
  Q: Matrix;
  R: Matrix;
  permutation: number[];
}

/** The QR factorization: thin unless `full`, and with column pivoting if `pivot`. */
export function qr(A: MatrixLike, options?: { full?: boolean; pivot?: boolean }): QR {
  const { full, pivot } = readOptions('qr', options, { full: flag, pivot: flag });
  const a = asDense(A, 'A').clone();
  const Q = new Matrix(a.rows, full ? a.rows : Math.min(a.rows, a.cols), a.field);
  const permutation = pivot ? new Int32Array(a.cols) : undefined;
  native()[a.field].qrFactor(a, Q, permutation);
  const R = a.block(0, 0, Q.cols, a.cols);
  for (let j = 0; j < R.cols; j++) R.columnsView(j).data.fill(0, (j + 1) * widthOf(R.field));
  return { Q, R, permutation: permutation ? Array.from(permutation) : range(a.cols) };
}

/** A = U·diag(values)·Vᴴ, with the values descending. */
export interface SVD {
  U: Matrix;
  values: Float64Array;
  V: Matrix;
}

/** The singular value decomposition: thin unless `full`. */
export function svd(A: MatrixLike, options?: { full?: boolean }): SVD {
  const { full } = readOptions('svd', options, { full: flag });
  const a = asDense(A, 'A');
  const rank = Math.min(a.rows, a.cols);
  requireMemory(8 * a.data.length * 8, `The SVD of a ${a.rows} × ${a.cols} matrix`);
  const factor = (size: number) =>
    full ? Matrix.identity(size, a.field) : new Matrix(size, rank, a.field);
  const [U, Vh] = [factor(a.rows), factor(a.cols).transpose()];
  const values = new Float64Array(rank);
  if (rank > 0) native()[a.field].singularValueDecomposition(a, values, U, Vh);
  return { U, values, V: Vh.adjoint() };
}

/** The singular values alone, descending. */
export function singularValues(A: MatrixLike): Float64Array {
  const a = asDense(A, 'A');
  const values = new Float64Array(Math.min(a.rows, a.cols));
  native()[a.field].singularValueDecomposition(a, values);
  return values;
}

/** How many singular values exceed `tolerance` times the largest. */
export const rankOf = (values: Float64Array, tolerance: number): number =>
  values.filter((value) => value > tolerance * values[0]).length;

/** An orthonormal basis of the null space. */
export function nullSpace(
  a: Matrix,
  tolerance = Math.max(a.rows, a.cols) * Number.EPSILON,
): Matrix {
  const { values, V } = svd(a, { full: true });
  return V.columnsView(rankOf(values, tolerance), V.cols);
}

export interface LeastSquaresResult<Solution> {
  x: Solution;
  rank: number;
  singularValues: Float64Array;
  /** ‖A·x − b‖ for each right-hand side. */
  residualNorms: number[];
}

/**
 * The x of least norm that minimizes ‖A·x − b‖. Singular values below `tolerance` times the
 * largest count as zero.
 */
export function leastSquares(
  A: MatrixLike,
  b: ArrayLike<Scalar>,
  options?: { tolerance?: number },
): LeastSquaresResult<Vector>;
export function leastSquares(
  A: MatrixLike,
  b: MatrixLike,
  options?: { tolerance?: number },
): LeastSquaresResult<Matrix>;
export function leastSquares(
  A: MatrixLike,
  b: MatrixLike | ArrayLike<Scalar>,
  options?: { tolerance?: number },
): LeastSquaresResult<Matrix | Vector> {
  const a = asDense(A, 'A');
  const { tolerance = Math.max(a.rows, a.cols) * Number.EPSILON } = readOptions(
    'leastSquares',
    options,
    { tolerance: COMMON_OPTIONS.tolerance },
  );
  const columns = asColumns(b, 'b');
  requireRows(columns, 'b', a.rows, 'A');
  const { U, values, V } = svd(a);
  const rank = rankOf(values, tolerance);
  const x = denseProduct(
    scaleColumns(
      V.columnsView(0, rank),
      values.map((value) => 1 / value),
    ),
    denseProduct(U.columnsView(0, rank), columns, 'C'),
  );
  const residualNorms = columnNorms(combine([1, -1], [denseProduct(a, x), columns]));
  return { x: isVector(b) ? toVector(x) : x, rank, singularValues: values, residualNorms };
}
