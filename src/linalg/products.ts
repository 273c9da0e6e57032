// Products of matrices that are already checked. arithmetic.ts has the public, checking forms.
import { commonField, widthOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { Matrix } from '../core/matrix.js';
import { requireIndexable, requireMemory } from '../core/memory.js';
import { type AnyMatrix, SparseMatrix, forEachEntry, toSparse } from '../core/sparse-matrix.js';
import { native } from '../native/addon.js';
import type { Op } from '../native/kernels.js';

/** Applies a real linear map to the real and imaginary parts of `x` in one call. */
export function applyByParts(map: (x: Matrix) => Matrix, x: Matrix): Matrix {
  if (x.field === 'real') return map(x);
  const size = x.rows * x.cols;
  const parts = new Matrix(x.rows, 2 * x.cols);
  for (let i = 0; i < size; i++) {
    parts.data[i] = x.data[2 * i];
    parts.data[size + i] = x.data[2 * i + 1];
  }
  const { rows, data } = map(parts);
  const result = new Matrix(rows, x.cols, 'complex');
  for (let i = 0, half = data.length / 2; i < half; i++) {
    result.data[2 * i] = data[i];
    result.data[2 * i + 1] = data[half + i];
  }
  return result;
}

/** op(a)·op(b) for dense matrices. */
export function denseProduct(a: Matrix, b: Matrix, opA: Op = 'N', opB: Op = 'N'): Matrix {
  const field = commonField(a, b);
  if (a.field !== field && opB === 'N') return applyByParts((x) => denseProduct(a, x, opA), b);
  const result = new Matrix(opA === 'N' ? a.rows : a.cols, opB === 'N' ? b.cols : b.rows, field);
  native()[field].multiply(opA, opB, 1, a.over(field), b.over(field), 0, result);
  return result;
}

/** c += factor·a·b, all over one field. */
export function addProduct(c: Matrix, factor: number, a: Matrix, b: Matrix): void {
  native()[c.field].multiply('N', 'N', factor, a, b, 1, c);
}

function sparseTimesDense(a: SparseMatrix, b: Matrix): Matrix {
  const field = commonField(a, b);
  if (a.field !== field) return applyByParts((x) => sparseTimesDense(a, x), b);
  const result = new Matrix(a.rows, b.cols, field);
  native()[field].sparseMultiply(a, b.over(field), result);
  return result;
}

/** a·x */
export const times = (a: AnyMatrix, x: Matrix): Matrix =>
  a instanceof Matrix ? denseProduct(a, x) : sparseTimesDense(a, x);

/** aᴴ·x */
export const adjointTimes = (a: AnyMatrix, x: Matrix): Matrix =>
  a instanceof Matrix ? denseProduct(a, x, 'C') : sparseTimesDense(a.adjoint(), x);

/** xᴴy for two columns. */
export const inner = (x: Matrix, y: Matrix) => complex.from(denseProduct(x, y, 'C').get(0, 0));

function allocateSparse(count: number, width: number, what: string) {
  requireIndexable(count, `The number of entries of ${what}`);
  requireMemory(count * (4 + 8 * width), what);
  return { rowIndex: new Int32Array(count), values: new Float64Array(count * width) };
}

export function sparseProduct(left: SparseMatrix, right: SparseMatrix): SparseMatrix {
  const field = commonField(left, right);
  const width = widthOf(field);
  const [a, b] = [left.over(field), right.over(field)];
  const forEachTerm = (j: number, visit: (p: number, q: number) => void) => {
    for (let q = b.columnStart[j]; q < b.columnStart[j + 1]; q++) {
      const k = b.rowIndex[q];
      for (let p = a.columnStart[k]; p < a.columnStart[k + 1]; p++) visit(p, q);
    }
  };
  const seenIn = new Int32Array(a.rows).fill(-1);
  const columnStart = new Int32Array(b.cols + 1);
  let count = 0;
  for (let j = 0; j < b.cols; columnStart[++j] = count) {
    forEachTerm(j, (p) => {
      if (seenIn[a.rowIndex[p]] !== j) count++;
      seenIn[a.rowIndex[p]] = j;
    });
    requireIndexable(count, 'The number of entries of the product');
  }
  const { rowIndex, values } = allocateSparse(count, width, 'the product');
  const sums = new Float64Array(a.rows * width);
  seenIn.fill(-1);
  for (let j = 0, next = 0; j < b.cols; j++) {
    forEachTerm(j, (p, q) => {
      const i = a.rowIndex[p];
      if (seenIn[i] !== j) rowIndex[next++] = i;
      seenIn[i] = j;
      if (width === 1) {
        sums[i] += a.values[p] * b.values[q];
      } else {
        sums[2 * i] +=
          a.values[2 * p] * b.values[2 * q] - a.values[2 * p + 1] * b.values[2 * q + 1];
        sums[2 * i + 1] +=
          a.values[2 * p] * b.values[2 * q + 1] + a.values[2 * p + 1] * b.values[2 * q];
      }
    });
    rowIndex.subarray(columnStart[j], next).sort();
    for (let p = columnStart[j]; p < next; p++) {
      for (let part = 0; part < width; part++) {
        values[p * width + part] = sums[rowIndex[p] * width + part];
        sums[rowIndex[p] * width + part] = 0;
      }
    }
  }
  return new SparseMatrix(a.rows, b.cols, field, columnStart, rowIndex, values);
}

function denseKronecker(a: Matrix, right: Matrix): Matrix {
  const result = new Matrix(a.rows * right.rows, a.cols * right.cols, commonField(a, right));
  const { rows, cols, data } = right.over(result.field);
  const target = result.data;
  forEachEntry(a, (i, j, re, im) => {
    for (let l = 0; l < cols; l++) {
      let to = i * rows + (j * cols + l) * result.rows;
      for (let from = l * rows; from < (l + 1) * rows; from++, to++) {
        if (result.field === 'real') {
          target[to] = re * data[from];
        } else {
          target[2 * to] = re * data[2 * from] - im * data[2 * from + 1];
          target[2 * to + 1] = re * data[2 * from + 1] + im * data[2 * from];
        }
      }
    }
  });
  return result;
}

/** Sparse if either factor is. */
export function kronecker(left: AnyMatrix, right: AnyMatrix): AnyMatrix {
  if (left instanceof Matrix && right instanceof Matrix) return denseKronecker(left, right);
  const field = commonField(left, right);
  const [a, b] = [toSparse(left).over(field), toSparse(right).over(field)];
  const [rows, cols] = [a.rows * b.rows, a.cols * b.cols];
  requireIndexable(Math.max(rows, cols), 'The size of the Kronecker product');
  const { rowIndex, values } = allocateSparse(
    a.nonzeros * b.nonzeros,
    widthOf(field),
    'the Kronecker product',
  );
  const columnStart = new Int32Array(cols + 1);
  for (let column = 0, next = 0; column < cols; columnStart[++column] = next) {
    const j = Math.floor(column / b.cols);
    const l = column % b.cols;
    for (let p = a.columnStart[j]; p < a.columnStart[j + 1]; p++) {
      for (let q = b.columnStart[l]; q < b.columnStart[l + 1]; q++, next++) {
        rowIndex[next] = a.rowIndex[p] * b.rows + b.rowIndex[q];
        if (field === 'real') {
          values[next] = a.values[p] * b.values[q];
        } else {
          values[2 * next] =
            a.values[2 * p] * b.values[2 * q] - a.values[2 * p + 1] * b.values[2 * q + 1];
          values[2 * next + 1] =
            a.values[2 * p] * b.values[2 * q + 1] + a.values[2 * p + 1] * b.values[2 * q];
        }
      }
    }
  }
  return new SparseMatrix(rows, cols, field, columnStart, rowIndex, values);
}
