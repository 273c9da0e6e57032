// Operations on the columns of a matrix as vectors.
import { commonField, maxAbs, modulus, widthOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Scalar } from '../core/types.js';
import { addProduct, denseProduct } from './products.js';
import { addScaled, scaleColumns } from './sums.js';

export const columnNorms = (x: Matrix): number[] =>
  range(x.cols).map((j) => x.columnsView(j).normFrobenius());

/** The unit factor that makes the first large entry of a column real and positive. */
export function phaseOf(column: Matrix): Scalar {
  const { data, rows } = column;
  const size = (i: number) =>
    column.field === 'real' ? Math.abs(data[i]) : modulus(data[2 * i], data[2 * i + 1]);
  let peak = maxAbs(data);
  let lead = 0;
  if (column.field === 'complex') for (let i = 0; i < rows; i++) peak = Math.max(peak, size(i));
  if (!(peak > 0)) return 1;
  while (size(lead) < 0.9 * peak) lead++;
  return complex.div(complex.conj(column.get(lead, 0)), size(lead));
}

/** Fixes the sign or phase of each column in place, so that equal runs give equal vectors. */
export function fixPhases(x: Matrix): Matrix {
  for (let j = 0; j < x.cols; j++) {
    const column = x.columnsView(j);
    const { data } = column;
    const phase = phaseOf(column);
    if (complex.im(phase) !== 0) data.set(scaleColumns(column, [phase]).data);
    else if (complex.re(phase) < 0) for (let i = 0; i < data.length; i++) data[i] = 0 - data[i];
  }
  return x;
}

/** Scales each column to unit length in place, and fixes its phase. */
export function normalizeColumns(x: Matrix): Matrix {
  const length = x.rows * widthOf(x.field);
  columnNorms(x).forEach((norm, j) => {
    if (norm > 0) for (let i = j * length; i < (j + 1) * length; i++) x.data[i] /= norm;
  });
  return fixPhases(x);
}

/**
 * Removes from `x`, in place, its part in the span of `basis`, by two passes of Gram–Schmidt, and
 * returns the coefficients. `metric` applies the matrix of the inner product.
 */
export function orthogonalize(x: Matrix, basis: Matrix, metric?: (x: Matrix) => Matrix): Matrix {
  const pass = () => {
    const coefficients = denseProduct(basis, metric ? metric(x) : x, 'C');
    addProduct(x, -1, basis, coefficients);
    return coefficients;
  };
  return addScaled(pass(), 1, pass());
}

/** ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖) in the 1-norm, for each column of `x`. */
export function backwardErrors(
  values: ArrayLike<Scalar>,
  x: Matrix,
  ax: Matrix,
  bx: Matrix,
  normA: number,
  normB: number,
): number[] {
  const error = new Matrix(
    x.rows,
    1,
    commonField(
      ax,
      bx,
      ...Array.from(values)
        .filter((z) => complex.im(z) !== 0)
        .slice(0, 1),
    ),
  );
  return range(x.cols).map((j) => {
    error.setBlock(0, 0, ax.columnsView(j));
    const length = addScaled(error, complex.neg(values[j]), bx.columnsView(j)).norm1();
    return length === 0
      ? 0
      : length / x.columnsView(j).norm1() / (normA + complex.abs(values[j]) * normB);
  });
}

/** A real vector as a matrix of one column, which shares its memory. */
export const asColumn = (data: Float64Array): Matrix<'real'> =>
  new Matrix(data.length, 1, 'real', data);

/** Each column as a matrix, which shares its memory. */
export const columnsOf = (x: Matrix): Matrix[] =>
  Array.from({ length: x.cols }, (_, j) => x.columnsView(j));
