// Public matrix arithmetic. Sparse arguments give sparse results wherever that is natural.
import { ResolventError } from '../core/errors.js';
import {
  type DenseLike,
  type MatrixLike,
  asColumns,
  asMatrix,
  isVector,
} from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { complexNumber } from '../core/options.js';
import type { AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { kronecker, sparseProduct, times } from './products.js';
import { combine } from './sums.js';

/** A real vector is a Float64Array, a complex one a list of `{ re, im }`. */
export type Vector = Float64Array | Complex[];

export const toVector = (column: Matrix): Vector =>
  column.field === 'real' ? column.data : (column.column(0) as Complex[]);

function mismatch(operation: string, a: AnyMatrix, b: AnyMatrix): ResolventError {
  return new ResolventError(
    'SIZE_MISMATCH',
    `Cannot ${operation} a ${a.rows} × ${a.cols} and a ${b.rows} × ${b.cols} matrix.`,
  );
}

/** A·B, or A·x for a vector. */
export function multiply(
  A: Matrix<'real'> | SparseMatrix<'real'>,
  x: ArrayLike<number>,
): Float64Array;
export function multiply(A: MatrixLike, x: ArrayLike<Scalar>): Vector;
export function multiply(A: SparseMatrix, B: SparseMatrix): SparseMatrix;
export function multiply(A: DenseLike, B: MatrixLike): Matrix;
export function multiply(A: MatrixLike, B: DenseLike): Matrix;
export function multiply(A: MatrixLike, B: MatrixLike): Matrix | SparseMatrix;
export function multiply(A: MatrixLike, B: MatrixLike | ArrayLike<Scalar>): AnyMatrix | Vector {
  const a = asMatrix(A, 'A');
  const b = isVector(B) ? asColumns(B, 'x') : asMatrix(B, 'B');
  if (a.cols !== b.rows) throw mismatch('multiply', a, b);
  if (b instanceof Matrix) return isVector(B) ? toVector(times(a, b)) : times(a, b);
  return a instanceof Matrix
    ? times(b.transpose(), a.transpose()).transpose()
    : sparseProduct(a, b);
}

function sum(operation: string, A: MatrixLike, sign: number, B: MatrixLike): AnyMatrix {
  const [a, b] = [asMatrix(A, 'A'), asMatrix(B, 'B')];
  if (a.rows !== b.rows || a.cols !== b.cols) throw mismatch(operation, a, b);
  return combine([1, sign], [a, b]);
}

/** A + B, which is sparse if both are. */
export function add(A: SparseMatrix, B: SparseMatrix): SparseMatrix;
export function add(A: DenseLike, B: MatrixLike): Matrix;
export function add(A: MatrixLike, B: DenseLike): Matrix;
export function add(A: MatrixLike, B: MatrixLike): Matrix | SparseMatrix;
export function add(A: MatrixLike, B: MatrixLike): AnyMatrix {
  return sum('add', A, 1, B);
}

/** A − B, which is sparse if both are. */
export function subtract(A: SparseMatrix, B: SparseMatrix): SparseMatrix;
export function subtract(A: DenseLike, B: MatrixLike): Matrix;
export function subtract(A: MatrixLike, B: DenseLike): Matrix;
export function subtract(A: MatrixLike, B: MatrixLike): Matrix | SparseMatrix;
export function subtract(A: MatrixLike, B: MatrixLike): AnyMatrix {
  return sum('subtract', A, -1, B);
}

/** factor·A */
export function scale(A: SparseMatrix, factor: Scalar): SparseMatrix;
export function scale(A: DenseLike, factor: Scalar): Matrix;
export function scale(A: MatrixLike, factor: Scalar): Matrix | SparseMatrix;
export function scale(A: MatrixLike, factor: Scalar): AnyMatrix {
  return combine([complexNumber(factor, 'factor')], [asMatrix(A, 'A')]);
}

/** The Kronecker product, which is sparse if either factor is. */
export function kron(A: SparseMatrix, B: MatrixLike): SparseMatrix;
export function kron(A: MatrixLike, B: SparseMatrix): SparseMatrix;
export function kron(A: DenseLike, B: DenseLike): Matrix;
export function kron(A: MatrixLike, B: MatrixLike): Matrix | SparseMatrix;
export function kron(A: MatrixLike, B: MatrixLike): AnyMatrix {
  return kronecker(asMatrix(A, 'A'), asMatrix(B, 'B'));
}
