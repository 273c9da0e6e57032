// Linear combinations and scalings of matrices that are already checked.
import { axpy, commonField, complexAxpy, modulus, widthOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { Matrix } from '../core/matrix.js';
import { type AnyMatrix, SparseMatrix, entriesOf, forEachEntry } from '../core/sparse-matrix.js';
import type { Scalar } from '../core/types.js';

/** The modulus of each entry. */
export function moduli({ rows, cols, field, data }: Matrix): Matrix {
  const sizes =
    field === 'real'
      ? data.map(Math.abs)
      : new Float64Array(rows * cols).map((_, i) => modulus(data[2 * i], data[2 * i + 1]));
  return new Matrix(rows, cols, 'real', sizes);
}

/** y += factor·x. A real y takes only real terms. */
export function addScaled(y: Matrix, factor: Scalar, x: Matrix): Matrix {
  if (y.field === x.field && complex.im(factor) === 0) axpy(complex.re(factor), x.data, y.data);
  else complexAxpy(complex.from(factor), x.data, x.field, y.data);
  return y;
}

/** The union of the patterns, and where the entries of each matrix go in it. */
function unitePatterns(matrices: readonly SparseMatrix[]) {
  const { rows, cols } = matrices[0];
  const positions = matrices.map((a) => new Int32Array(a.nonzeros));
  const next = matrices.map(() => 0);
  const columnStart = new Int32Array(cols + 1);
  const rowIndex = new Int32Array(matrices.reduce((total, a) => total + a.nonzeros, 0));
  let count = 0;
  for (let j = 0; j < cols; columnStart[++j] = count) {
    for (;;) {
      let row = rows;
      for (let m = 0; m < matrices.length; m++) {
        if (next[m] < matrices[m].columnStart[j + 1])
          row = Math.min(row, matrices[m].rowIndex[next[m]]);
      }
      if (row === rows) break;
      for (let m = 0; m < matrices.length; m++) {
        const a = matrices[m];
        if (next[m] < a.columnStart[j + 1] && a.rowIndex[next[m]] === row)
          positions[m][next[m]++] = count;
      }
      rowIndex[count++] = row;
    }
  }
  return { columnStart, rowIndex: rowIndex.slice(0, count), positions };
}

/**
 * Prepares Σ weights[m]·matrices[m] for many weights. The sums are sparse if all the matrices are,
 * and then share one pattern, so that one symbolic analysis serves them all.
 */
export function weightedSum(
  matrices: readonly AnyMatrix[],
): (weights: readonly Scalar[]) => AnyMatrix {
  const { rows, cols } = matrices[0];
  const union = matrices.every((a) => a instanceof SparseMatrix)
    ? unitePatterns(matrices)
    : undefined;
  return (weights) => {
    const field = commonField(...matrices, ...weights);
    const width = widthOf(field);
    const sum = union ? new Matrix(union.rowIndex.length, 1, field) : new Matrix(rows, cols, field);
    const { data } = sum;
    matrices.forEach((a, m) => {
      const { re: weightRe, im: weightIm } = complex.from(weights[m]);
      if (a instanceof Matrix) return void addScaled(sum, weights[m], a);
      const positions = union?.positions[m];
      const { columnStart, rowIndex, values } = a;
      for (let j = 0, p = 0; j < cols; j++) {
        for (; p < columnStart[j + 1]; p++) {
          const at = (positions ? positions[p] : rowIndex[p] + j * rows) * width;
          const re = a.field === 'real' ? values[p] : values[2 * p];
          const im = a.field === 'real' ? 0 : values[2 * p + 1];
          data[at] += weightRe * re - weightIm * im;
          if (width === 2) data[at + 1] += weightRe * im + weightIm * re;
        }
      }
    });
    return union
      ? new SparseMatrix(rows, cols, field, union.columnStart, union.rowIndex, data)
      : sum;
  };
}

/** Σ weights[m]·matrices[m] */
export function combine(weights: readonly Scalar[], matrices: readonly Matrix[]): Matrix;
export function combine(weights: readonly Scalar[], matrices: readonly AnyMatrix[]): AnyMatrix;
export function combine(weights: readonly Scalar[], matrices: readonly AnyMatrix[]): AnyMatrix {
  return weightedSum(matrices)(weights);
}

export const scaled = <M extends AnyMatrix>(factor: Scalar, a: M) =>
  combine([factor], [a]) as M extends Matrix ? Matrix : SparseMatrix;

/** diag(rowScale)·a·diag(columnScale), for real scales. */
export function scaleRowsAndColumns<M extends AnyMatrix>(
  a: M,
  rowScale?: ArrayLike<number>,
  columnScale?: ArrayLike<number>,
): M {
  const data = entriesOf(a).slice();
  const width = widthOf(a.field);
  const sparse = a instanceof SparseMatrix ? a : undefined;
  for (let j = 0, p = 0; j < a.cols; j++) {
    const common = columnScale ? columnScale[j] : 1;
    for (const end = sparse ? sparse.columnStart[j + 1] : (j + 1) * a.rows; p < end; p++) {
      const factor = rowScale
        ? common * rowScale[sparse ? sparse.rowIndex[p] : p - j * a.rows]
        : common;
      data[p * width] *= factor;
      if (width === 2) data[2 * p + 1] *= factor;
    }
  }
  return (
    a instanceof Matrix ? new Matrix(a.rows, a.cols, a.field, data) : a.withValues(a.field, data)
  ) as M;
}

/** x·diag(factors) */
export function scaleColumns(x: Matrix, factors: ArrayLike<Scalar>): Matrix {
  const isComplex = Array.from(factors).some((factor) => complex.im(factor) !== 0);
  const result = new Matrix(x.rows, x.cols, isComplex ? 'complex' : x.field);
  for (let j = 0; j < x.cols; j++) addScaled(result.columnsView(j), factors[j], x.columnsView(j));
  return result;
}

export const nearestPowerOfTwo = (x: number): number =>
  x > 0 ? 2 ** Math.max(-1000, Math.min(1000, Math.round(Math.log2(x)))) : 1;

/**
 * Powers of two that bring the largest entry of each row and column, over all the weighted
 * matrices, near 1.
 */
export function equilibrate(matrices: readonly AnyMatrix[], weights: readonly number[]) {
  const rows = new Float64Array(matrices[0].rows).fill(1);
  const columns = new Float64Array(matrices[0].cols).fill(1);
  for (const scale of [rows, columns]) {
    const peak = new Float64Array(scale.length);
    matrices.forEach((a, m) =>
      forEachEntry(a, (i, j, re, im) => {
        const line = scale === rows ? i : j;
        peak[line] = Math.max(peak[line], weights[m] * rows[i] * (Math.abs(re) + Math.abs(im)));
      }),
    );
    peak.forEach((size, line) => (scale[line] = 1 / nearestPowerOfTwo(size)));
  }
  return { rows, columns };
}
