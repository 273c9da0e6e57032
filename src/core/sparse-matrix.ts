import { conjugateInPlace, interleave, norm1, norm2, widthOf } from './arrays.js';
import { ResolventError, invalidArgument } from './errors.js';
import { Matrix, requirePosition, requireShape } from './matrix.js';
import { requireMemory } from './memory.js';
import { anything, isList, readFields } from './options.js';
import { isFloat64Array, isInt32Array } from './realms.js';
import type { Complex, Entry, Field, Scalar } from './types.js';

/** Entry `p` is `values[p]`, in row `i[p]` and column `j[p]`, counted from 0. */
export interface Triplets<Value extends Scalar = Scalar> {
  rows: number;
  cols: number;
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<Value>;
}

/** A sparse matrix, compressed by column, with ascending rows in each column. */
export class SparseMatrix<F extends Field = Field> {
  readonly rows: number;
  readonly cols: number;
  readonly field: F;
  /** Column `j` holds the entries from `columnStart[j]` up to `columnStart[j + 1]`. */
  readonly columnStart: Int32Array;
  readonly rowIndex: Int32Array;
  /** Complex entries are interleaved. */
  readonly values: Float64Array;

  /** Wraps the arrays without a copy. */
  constructor(
    rows: number,
    cols: number,
    field: F,
    columnStart: Int32Array,
    rowIndex: Int32Array,
    values: Float64Array,
  ) {
    this.rows = rows;
    this.cols = cols;
    this.field = field;
    this.columnStart = columnStart;
    this.rowIndex = rowIndex;
    this.values = values;
    requireCompressed(this);
  }

  /** Duplicates are summed. The matrix is complex if any value is `{ re, im }`. */
  static fromTriplets(triplets: Triplets<number>): SparseMatrix<'real'>;
  static fromTriplets(triplets: Triplets<Complex>): SparseMatrix<'complex'>;
  static fromTriplets(triplets: Triplets): SparseMatrix;
  static fromTriplets(triplets: Triplets): SparseMatrix {
    const schema = { rows: anything, cols: anything, i: anything, j: anything, values: anything };
    readFields('triplets', triplets, schema);
    const { rows, cols, i, j, values } = triplets;
    requireShape(rows, cols);
    for (const [name, list] of Object.entries({ i, j, values })) {
      if (!isList(list)) throw invalidArgument(name, 'an array', list);
    }
    if (i.length !== values.length || j.length !== values.length) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `i, j and values must have one length, but have ${i.length}, ${j.length} and ${values.length}.`,
      );
    }
    for (let p = 0; p < i.length; p++) requirePosition(triplets, i[p], j[p]);
    const { field, data } = isFloat64Array(values)
      ? { field: 'real' as const, data: values }
      : Matrix.fromVector(values);
    return compress(rows, cols, field, i, j, data);
  }

  /** Keeps the nonzero entries. */
  static fromDense<F extends Field>(dense: Matrix<F>): SparseMatrix<F> {
    const { rows, cols, field, data } = dense;
    const width = widthOf(field);
    const isEntry = (at: number) => data[at * width] !== 0 || data[at * width + width - 1] !== 0;
    let count = 0;
    for (let at = 0; at < rows * cols; at++) if (isEntry(at)) count++;
    const columnStart = new Int32Array(cols + 1);
    const rowIndex = new Int32Array(count);
    const values = new Float64Array(count * width);
    for (let j = 0, p = 0; j < cols; columnStart[++j] = p) {
      for (let i = 0, at = j * rows; i < rows; i++, at++) {
        if (!isEntry(at)) continue;
        for (let part = 0; part < width; part++) values[p * width + part] = data[at * width + part];
        rowIndex[p++] = i;
      }
    }
    return new SparseMatrix(rows, cols, field, columnStart, rowIndex, values);
  }

  static diagonal(entries: ArrayLike<Scalar>): SparseMatrix {
    const { rows, field, data } = Matrix.fromVector(entries);
    const columnStart = new Int32Array(rows + 1).map((_, j) => j);
    return new SparseMatrix(rows, rows, field, columnStart, columnStart.slice(0, rows), data);
  }

  static identity(order: number): SparseMatrix<'real'> {
    requireShape(order, order);
    requireMemory(24 * order, `An identity matrix of order ${order}`);
    return SparseMatrix.diagonal(new Float64Array(order).fill(1)) as SparseMatrix<'real'>;
  }

  /** The number of stored entries. */
  get nonzeros(): number {
    return this.rowIndex.length;
  }

  get(i: number, j: number): Entry<F> {
    requirePosition(this, i, j);
    const p = findEntry(this, i, j);
    const { values } = this;
    if (this.field === 'real') return (p < 0 ? 0 : values[p]) as Entry<F>;
    return (p < 0 ? { re: 0, im: 0 } : { re: values[2 * p], im: values[2 * p + 1] }) as Entry<F>;
  }

  /** A matrix with this pattern, which it shares, and other values. */
  withValues<G extends Field>(field: G, values: Float64Array): SparseMatrix<G> {
    return new SparseMatrix(this.rows, this.cols, field, this.columnStart, this.rowIndex, values);
  }

  /** The same entries over `field`: this matrix itself if it already is. */
  over<G extends Field>(field: G): SparseMatrix<G> {
    if ((field as Field) === this.field) return this as SparseMatrix as SparseMatrix<G>;
    if (field === 'real') throw invalidArgument('The matrix', 'real', 'complex');
    return this.withValues(field, interleave(this.values));
  }

  toDense(): Matrix<F> {
    const dense = new Matrix(this.rows, this.cols, this.field);
    const width = widthOf(this.field);
    forEachEntry(this, (i, j, re, im) => {
      dense.data[(i + j * this.rows) * width] = re;
      if (width === 2) dense.data[(i + j * this.rows) * 2 + 1] = im;
    });
    return dense;
  }

  /** The rows, as nested arrays. */
  toArray(): Entry<F>[][] {
    return this.toDense().toArray();
  }

  transpose(): SparseMatrix<F> {
    return compress(
      this.cols,
      this.rows,
      this.field,
      columnIndices(this),
      this.rowIndex,
      this.values,
    );
  }

  /** The conjugate transpose. */
  adjoint(): SparseMatrix<F> {
    const result = this.transpose();
    if (this.field === 'complex') conjugateInPlace(result.values);
    return result;
  }

  /** The largest column sum of moduli. */
  norm1(): number {
    const { values, field, columnStart } = this;
    let result = 0;
    for (let j = 0; j < this.cols; j++) {
      result = Math.max(result, norm1(values, field, columnStart[j], columnStart[j + 1]));
    }
    return result;
  }

  normFrobenius(): number {
    return norm2(this.values);
  }
}

export type AnyMatrix<F extends Field = Field> = Matrix<F> | SparseMatrix<F>;

/** The stored numbers of either kind of matrix. */
export const entriesOf = (a: AnyMatrix): Float64Array => (a instanceof Matrix ? a.data : a.values);

export const toSparse = <F extends Field>(a: AnyMatrix<F>): SparseMatrix<F> =>
  a instanceof Matrix ? SparseMatrix.fromDense(a) : a;

/** Visits the stored entries of either kind of matrix, column by column. */
export function forEachEntry(
  a: AnyMatrix,
  visit: (i: number, j: number, re: number, im: number) => void,
): void {
  const data = entriesOf(a);
  const sparse = a instanceof Matrix ? undefined : a;
  for (let j = 0, p = 0; j < a.cols; j++) {
    for (const end = sparse ? sparse.columnStart[j + 1] : (j + 1) * a.rows; p < end; p++) {
      const i = sparse ? sparse.rowIndex[p] : p - j * a.rows;
      if (a.field === 'real') visit(i, j, data[p], 0);
      else visit(i, j, data[2 * p], data[2 * p + 1]);
    }
  }
}

/** The position of entry (i, j) in the arrays, or −1. */
export function findEntry(a: SparseMatrix, i: number, j: number): number {
  for (let low = a.columnStart[j], high = a.columnStart[j + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (a.rowIndex[middle] === i) return middle;
    if (a.rowIndex[middle] < i) low = middle + 1;
    else high = middle;
  }
  return -1;
}

export function columnIndices(a: SparseMatrix): Int32Array {
  const columns = new Int32Array(a.nonzeros);
  for (let j = 0; j < a.cols; j++) {
    for (let p = a.columnStart[j]; p < a.columnStart[j + 1]; p++) columns[p] = j;
  }
  return columns;
}

export function requireCompressed(a: SparseMatrix): void {
  const { rows, cols, field, columnStart, rowIndex, values } = a;
  requireShape(rows, cols);
  const fail = (cause: string) =>
    new ResolventError('INVALID_ARGUMENT', `In a sparse matrix, ${cause}.`);
  if (field !== 'real' && field !== 'complex') throw fail('field must be "real" or "complex"');
  if (!(isInt32Array(columnStart) && isInt32Array(rowIndex) && isFloat64Array(values))) {
    throw fail('columnStart and rowIndex must be Int32Arrays, and values a Float64Array');
  }
  const count = rowIndex.length;
  if (
    columnStart.length !== cols + 1 ||
    columnStart[0] !== 0 ||
    columnStart[cols] !== count ||
    values.length !== count * widthOf(field)
  ) {
    throw fail('the lengths of columnStart, rowIndex and values must agree with the shape');
  }
  for (let j = 0; j < cols; j++) {
    const end = columnStart[j + 1];
    if (columnStart[j] > end || end > count) throw fail('columnStart must ascend');
    for (let p = columnStart[j], previous = -1; p < end; previous = rowIndex[p++]) {
      if (rowIndex[p] <= previous || rowIndex[p] >= rows) {
        throw fail(`the rows of column ${j} must ascend and lie in 0…${rows - 1}`);
      }
    }
  }
}

/** Sorts valid triplets by column and row, in linear time, and sums duplicates. */
export function compress<F extends Field>(
  rows: number,
  cols: number,
  field: F,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  data: Float64Array,
): SparseMatrix<F> {
  const count = i.length;
  const width = widthOf(field);
  requireMemory(4 * (rows + 2 * cols) + 28 * count, `A sparse ${rows} × ${cols} matrix`);
  const sortBy = (keys: ArrayLike<number>, buckets: number, order?: Int32Array) => {
    const next = new Int32Array(buckets + 1);
    for (let p = 0; p < count; p++) next[keys[p] + 1]++;
    for (let key = 0; key < buckets; key++) next[key + 1] += next[key];
    const sorted = new Int32Array(count);
    for (let q = 0; q < count; q++) {
      const p = order ? order[q] : q;
      sorted[next[keys[p]]++] = p;
    }
    return sorted;
  };
  const order = sortBy(j, cols, sortBy(i, rows));
  const columnStart = new Int32Array(cols + 1);
  const rowIndex = new Int32Array(count);
  const values = new Float64Array(count * width);
  let last = -1;
  for (let q = 0; q < count; q++) {
    const p = order[q];
    if (q === 0 || i[p] !== rowIndex[last] || j[p] !== j[order[q - 1]]) {
      rowIndex[++last] = i[p];
      columnStart[j[p] + 1]++;
    }
    for (let part = 0; part < width; part++) values[last * width + part] += data[p * width + part];
  }
  for (let col = 0; col < cols; col++) columnStart[col + 1] += columnStart[col];
  return last + 1 === count
    ? new SparseMatrix(rows, cols, field, columnStart, rowIndex, values)
    : new SparseMatrix(
        rows,
        cols,
        field,
        columnStart,
        rowIndex.slice(0, last + 1),
        values.slice(0, (last + 1) * width),
      );
}
