import {
  commonField,
  conjugateInPlace,
  interleave,
  norm1,
  norm2,
  partOf,
  unpackComplex,
  widthOf,
} from './arrays.js';
import { ResolventError, describe, invalidArgument } from './errors.js';
import { requireIndexable, requireMemory } from './memory.js';
import { isList } from './options.js';
import { isFloat64Array } from './realms.js';
import type { Complex, Entry, Field, Scalar } from './types.js';

export function requireShape(rows: number, cols: number): void {
  if (!(Number.isInteger(rows) && Number.isInteger(cols) && rows >= 0 && cols >= 0)) {
    throw invalidArgument('The shape of a matrix', 'two whole numbers', [rows, cols]);
  }
  requireIndexable(Math.max(rows, cols), 'The size of the matrix');
}

export function requirePosition(shape: { rows: number; cols: number }, i: number, j: number): void {
  if (i >>> 0 === i && j >>> 0 === j && i < shape.rows && j < shape.cols) return;
  throw new ResolventError(
    'INVALID_ARGUMENT',
    `Entry (${describe(i)}, ${describe(j)}) is outside a ${shape.rows} × ${shape.cols} matrix. Indices count from 0.`,
  );
}

export function isScalar(value: unknown): value is Scalar {
  if (typeof value === 'number') return true;
  return typeof (value as Complex)?.re === 'number' && typeof (value as Complex).im === 'number';
}

/** A dense matrix: column-major in a Float64Array, with complex entries interleaved. */
export class Matrix<F extends Field = Field> {
  readonly rows: number;
  readonly cols: number;
  readonly field: F;
  readonly data: Float64Array;

  /** Wraps `data` without a copy. Without it, the matrix is zero. */
  constructor(rows: number, cols: number, field: F = 'real' as F, data?: Float64Array) {
    requireShape(rows, cols);
    if (field !== 'real' && field !== 'complex') {
      throw invalidArgument('field', '"real" or "complex"', field);
    }
    const length = rows * cols * widthOf(field);
    if (data === undefined && length > 2 ** 16) {
      requireMemory(8 * length, `A dense ${rows} × ${cols} matrix`, 'Use a SparseMatrix.');
      requireIndexable(length, 'The length of the matrix data');
    } else if (data !== undefined && !(isFloat64Array(data) && data.length === length)) {
      throw invalidArgument('data', `a Float64Array of length ${length}`, data);
    }
    this.rows = rows;
    this.cols = cols;
    this.field = field;
    this.data = data ?? new Float64Array(length);
  }

  /** Builds a matrix from its rows. It is complex if any entry is `{ re, im }`. */
  static from(rows: readonly ArrayLike<number>[]): Matrix<'real'>;
  static from(rows: readonly ArrayLike<Complex>[]): Matrix<'complex'>;
  static from(rows: readonly ArrayLike<Scalar>[]): Matrix;
  static from(rows: readonly ArrayLike<Scalar>[]): Matrix {
    return matrixFromRows(rows, 'The matrix');
  }

  static zeros<F extends Field = 'real'>(rows: number, cols = rows, field?: F): Matrix<F> {
    return new Matrix(rows, cols, field);
  }

  static identity<F extends Field = 'real'>(order: number, field?: F): Matrix<F> {
    const matrix = new Matrix(order, order, field);
    for (let i = 0; i < order; i++) matrix.set(i, i, 1);
    return matrix;
  }

  static diagonal(entries: ArrayLike<Scalar>): Matrix {
    const column = Matrix.fromVector(entries);
    const matrix = new Matrix(column.rows, column.rows, column.field);
    for (let i = 0; i < column.rows; i++) matrix.set(i, i, entries[i]);
    return matrix;
  }

  /** A matrix of one column. */
  static fromVector(entries: ArrayLike<Scalar>): Matrix {
    if (isFloat64Array(entries)) return new Matrix(entries.length, 1, 'real', entries.slice());
    const row = matrixFromRows([entries], 'The vector');
    return new Matrix(row.cols, 1, row.field, row.data);
  }

  static fromFunction<F extends Field = 'real'>(
    rows: number,
    cols: number,
    entry: (i: number, j: number) => Scalar,
    field?: F,
  ): Matrix<F> {
    const matrix = new Matrix(rows, cols, field);
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) matrix.set(i, j, entry(i, j));
    return matrix;
  }

  /** Joins matrices side by side. */
  static joinColumns(parts: readonly Matrix[]): Matrix {
    const cols = parts.reduce((total, part) => total + part.cols, 0);
    const joined = new Matrix(parts[0]?.rows ?? 0, cols, commonField(...parts));
    let col = 0;
    for (const part of parts) {
      if (part.rows !== joined.rows) {
        throw new ResolventError(
          'SIZE_MISMATCH',
          `Cannot join columns of ${joined.rows} and ${part.rows} rows.`,
        );
      }
      joined.setBlock(0, col, part);
      col += part.cols;
    }
    return joined;
  }

  /** A number from a real matrix, `{ re, im }` from a complex one. */
  get(i: number, j: number): Entry<F> {
    requirePosition(this, i, j);
    const at = i + j * this.rows;
    const { data } = this;
    return (
      this.field === 'real' ? data[at] : { re: data[2 * at], im: data[2 * at + 1] }
    ) as Entry<F>;
  }

  set(i: number, j: number, value: Scalar): void {
    requirePosition(this, i, j);
    if (
      !isScalar(value) ||
      (this.field === 'real' && typeof value !== 'number' && value.im !== 0)
    ) {
      throw invalidArgument(`Entry (${i}, ${j})`, `a ${this.field} number`, value);
    }
    const at = (i + j * this.rows) * widthOf(this.field);
    this.data[at] = typeof value === 'number' ? value : value.re;
    if (this.field === 'complex') this.data[at + 1] = typeof value === 'number' ? 0 : value.im;
  }

  /** A copy of column `j`. */
  column(j: number): Entry<F>[] {
    const { data } = this.columnsView(j, j + 1);
    return (this.field === 'real' ? Array.from(data) : unpackComplex(data)) as Entry<F>[];
  }

  /** Columns `from` up to `to`, sharing this matrix's memory. */
  columnsView(from: number, to = from + 1): Matrix<F> {
    this.#requireBlock(0, from, this.rows, to - from);
    const stride = this.rows * widthOf(this.field);
    return new Matrix(
      this.rows,
      to - from,
      this.field,
      this.data.subarray(from * stride, to * stride),
    );
  }

  selectColumns(indices: readonly number[]): Matrix<F> {
    const selected = new Matrix(this.rows, indices.length, this.field);
    indices.forEach((from, to) => selected.setBlock(0, to, this.columnsView(from)));
    return selected;
  }

  /** A copy of the `rows` × `cols` block whose first entry is (`row`, `col`). */
  block(row: number, col: number, rows: number, cols: number): Matrix<F> {
    this.#requireBlock(row, col, rows, cols);
    const width = widthOf(this.field);
    const block = new Matrix(rows, cols, this.field);
    for (let j = 0; j < cols; j++) {
      const start = (row + (col + j) * this.rows) * width;
      block.data.set(this.data.subarray(start, start + rows * width), j * rows * width);
    }
    return block;
  }

  setBlock(row: number, col: number, block: Matrix): void {
    this.#requireBlock(row, col, block.rows, block.cols);
    const { data } = block.over(this.field);
    const width = widthOf(this.field);
    const length = block.rows * width;
    for (let j = 0; j < block.cols; j++) {
      this.data.set(
        data.subarray(j * length, (j + 1) * length),
        (row + (col + j) * this.rows) * width,
      );
    }
  }

  #requireBlock(row: number, col: number, rows: number, cols: number): void {
    const whole = (x: number) => x >>> 0 === x;
    if ([row, col, rows, cols].every(whole) && row + rows <= this.rows && col + cols <= this.cols)
      return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A ${rows} × ${cols} block at (${row}, ${col}) does not fit in a ${this.rows} × ${this.cols} matrix.`,
    );
  }

  /** The rows, as nested arrays. */
  toArray(): Entry<F>[][] {
    return Array.from({ length: this.rows }, (_, i) =>
      Array.from({ length: this.cols }, (_, j) => this.get(i, j)),
    );
  }

  /** This matrix itself, so that code can take dense and sparse matrices alike. */
  toDense(): Matrix<F> {
    return this;
  }

  clone(): Matrix<F> {
    return new Matrix(this.rows, this.cols, this.field, this.data.slice());
  }

  /** The same entries over `field`: this matrix itself if it already is. */
  over<G extends Field>(field: G): Matrix<G> {
    if ((field as Field) === this.field) return this as Matrix as Matrix<G>;
    if (field === 'real') throw invalidArgument('The matrix', 'real', 'complex');
    return new Matrix(this.rows, this.cols, field, interleave(this.data));
  }

  realPart(): Matrix<'real'> {
    const data = this.field === 'real' ? this.data.slice() : partOf(this.data, 0);
    return new Matrix(this.rows, this.cols, 'real', data);
  }

  imaginaryPart(): Matrix<'real'> {
    return new Matrix(
      this.rows,
      this.cols,
      'real',
      this.field === 'real' ? undefined : partOf(this.data, 1),
    );
  }

  transpose(): Matrix<F> {
    const { rows, cols, data } = this;
    const width = widthOf(this.field);
    const result = new Matrix(cols, rows, this.field);
    const target = result.data;
    // Strips of rows keep both arrays in cache.
    for (let strip = 0; strip < rows; strip += 32) {
      const end = Math.min(strip + 32, rows);
      for (let j = 0; j < cols; j++) {
        for (let i = strip; i < end; i++) {
          target[(j + i * cols) * width] = data[(i + j * rows) * width];
          if (width === 2) target[(j + i * cols) * 2 + 1] = data[(i + j * rows) * 2 + 1];
        }
      }
    }
    return result;
  }

  conjugate(): Matrix<F> {
    const result = this.clone();
    if (this.field === 'complex') conjugateInPlace(result.data);
    return result;
  }

  /** The conjugate transpose. */
  adjoint(): Matrix<F> {
    const result = this.transpose();
    if (this.field === 'complex') conjugateInPlace(result.data);
    return result;
  }

  /** The largest column sum of moduli. */
  norm1(): number {
    let result = 0;
    for (let j = 0; j < this.cols; j++) {
      result = Math.max(result, norm1(this.data, this.field, j * this.rows, (j + 1) * this.rows));
    }
    return result;
  }

  normFrobenius(): number {
    return norm2(this.data);
  }
}

export function matrixFromRows(rows: unknown, name: string): Matrix {
  if (!Array.isArray(rows)) throw invalidArgument(name, 'an array of rows', rows);
  const cols = isList(rows[0]) ? rows[0].length : 0;
  for (let i = 0; i < rows.length; i++) {
    if (!isList(rows[i]) || rows[i].length !== cols) {
      throw invalidArgument(
        `${name}: row ${i}`,
        i ? `an array of length ${cols}, like row 0` : 'an array',
        rows[i],
      );
    }
  }
  let matrix: Matrix = new Matrix(rows.length, cols);
  for (let i = 0; i < rows.length; i++) {
    const row: ArrayLike<unknown> = rows[i];
    for (let j = 0; j < cols; j++) {
      const entry = row[j];
      if (typeof entry === 'number' && matrix.field === 'real') {
        matrix.data[i + j * rows.length] = entry;
      } else if (isScalar(entry)) {
        matrix = matrix.over('complex');
        matrix.set(i, j, entry);
      } else {
        throw invalidArgument(`${name}: entry (${i}, ${j})`, 'a number or { re, im }', entry);
      }
    }
  }
  return matrix;
}
