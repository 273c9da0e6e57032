// Turns what users pass as a matrix into one, and checks it.
import { firstNonFinite, maxAbs, modulus, widthOf } from './arrays.js';
import { ResolventError, invalidArgument } from './errors.js';
import { Matrix, isScalar, matrixFromRows, requireShape } from './matrix.js';
import { requireMemory } from './memory.js';
import { isList, isRecord } from './options.js';
import { isFloat64Array } from './realms.js';
import {
  type AnyMatrix,
  SparseMatrix,
  columnIndices,
  entriesOf,
  findEntry,
  requireCompressed,
} from './sparse-matrix.js';
import type { Field, Scalar } from './types.js';

/** A matrix of mathjs, ml-matrix or ndarray, which is recognised by its shape. */
export type ForeignMatrix =
  | { size(): number[]; toArray(): unknown }
  | { rows: number; columns: number; get(i: number, j: number): number }
  | { shape: readonly number[]; get(...indices: number[]): unknown };

/** Dense or sparse: ours, an array of rows, or another package's. */
export type MatrixLike = Matrix | SparseMatrix | readonly ArrayLike<Scalar>[] | ForeignMatrix;

/** What is certain to be dense. */
export type DenseLike = Matrix | readonly ArrayLike<Scalar>[];

function convert(value: unknown, name: string): AnyMatrix {
  if (value instanceof SparseMatrix) {
    requireCompressed(value);
    return value;
  }
  if (value instanceof Matrix) {
    if (value.data.length === value.rows * value.cols * widthOf(value.field)) return value;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `The data of ${name} no longer matches its shape. Its buffer may have been transferred to another thread.`,
    );
  }
  if (Array.isArray(value)) return matrixFromRows(value, name);
  const converted = isRecord(value) ? convertByShape(value, name) : undefined;
  if (converted) return converted;
  throw invalidArgument(name, 'a Matrix, a SparseMatrix or an array of rows', value);
}

function convertByShape(value: Record<string, unknown>, name: string): AnyMatrix | undefined {
  // Our own matrices, after they have lost their class by crossing to another thread.
  if ('field' in value && 'columnStart' in value) {
    const { rows, cols, field, columnStart, rowIndex, values } = value as unknown as SparseMatrix;
    return new SparseMatrix(rows, cols, field, columnStart, rowIndex, values);
  }
  if ('field' in value && isFloat64Array(value.data)) {
    return new Matrix(value.rows as number, value.cols as number, value.field as Field, value.data);
  }
  if (Array.isArray(value._ptr) && Array.isArray(value._index) && Array.isArray(value._size)) {
    const [starts, i] = [value._ptr as number[], value._index as number[]];
    let column = 0;
    const j = i.map((_, p) => {
      while (starts[column + 1] <= p) column++;
      return column;
    });
    const values = (value._values as Scalar[] | undefined) ?? i.map(() => 1);
    return SparseMatrix.fromTriplets({ rows: value._size[0], cols: value._size[1], i, j, values });
  }
  if (Array.isArray(value._data)) return matrixFromRows(value._data, name);
  const shape = isList(value.shape) ? Array.from(value.shape) : [value.rows, value.columns];
  if (typeof value.get !== 'function' || shape.length !== 2) return undefined;
  const [rows, cols] = shape as number[];
  requireShape(rows, cols);
  requireMemory(24 * rows * cols, name);
  const get = value.get.bind(value) as (i: number, j: number) => unknown;
  const row = (i: number) => Array.from({ length: cols }, (_, j) => get(i, j));
  return matrixFromRows(
    Array.from({ length: rows }, (_, i) => row(i)),
    name,
  );
}

/** Any matrix, dense or sparse as it came, with finite entries. It is not copied. */
export function asMatrix(value: unknown, name: string): AnyMatrix {
  const matrix = convert(value, name);
  const at = firstNonFinite(entriesOf(matrix));
  if (at < 0) return matrix;
  const p = Math.floor(at / widthOf(matrix.field));
  const [i, j] =
    matrix instanceof Matrix
      ? [p % matrix.rows, Math.floor(p / matrix.rows)]
      : [matrix.rowIndex[p], columnIndices(matrix)[p]];
  throw new ResolventError(
    'NOT_FINITE',
    `${name} has ${entriesOf(matrix)[at]} at (${i}, ${j}), counting from 0. Every entry must be finite.`,
  );
}

export function asSquare(value: unknown, name: string): AnyMatrix {
  const matrix = asMatrix(value, name);
  if (matrix.rows === matrix.cols) return matrix;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `${name} must be square, but is ${matrix.rows} × ${matrix.cols}.`,
  );
}

export const asDense = (value: unknown, name: string): Matrix => asMatrix(value, name).toDense();

export const isVector = (value: unknown): value is ArrayLike<Scalar> =>
  isList(value) && isScalar(value[0]);

/** A vector as one column, or a matrix as it is. */
export const asColumns = (value: unknown, name: string): Matrix =>
  asDense(isVector(value) ? Matrix.fromVector(value) : value, name);

export function requireRows(
  matrix: { rows: number },
  name: string,
  rows: number,
  other: string,
): void {
  if (matrix.rows === rows) return;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `${name} has ${matrix.rows} rows, but ${other} has ${rows}. They must agree.`,
  );
}

/** The first entry that differs from its mirror image by more than rounding, if any. */
export function findAsymmetry(a: AnyMatrix, tolerance = 1e-13): [number, number] | undefined {
  const data = entriesOf(a);
  const limit = tolerance * maxAbs(data);
  const sparse = a instanceof SparseMatrix ? a : undefined;
  for (let j = 0; j < a.cols; j++) {
    const end = sparse ? sparse.columnStart[j + 1] : (j + 1) * a.rows;
    for (let p = sparse ? sparse.columnStart[j] : j + j * a.rows; p < end; p++) {
      const i = sparse ? sparse.rowIndex[p] : p - j * a.rows;
      const q = sparse ? findEntry(sparse, j, i) : j + i * a.rows;
      const gap =
        a.field === 'real'
          ? Math.abs(data[p] - (q < 0 ? 0 : data[q]))
          : modulus(
              data[2 * p] - (q < 0 ? 0 : data[2 * q]),
              data[2 * p + 1] + (q < 0 ? 0 : data[2 * q + 1]),
            );
      if (gap > limit) return [i, j];
    }
  }
  return undefined;
}

export function requireHermitian(a: AnyMatrix, name: string, remedy = ''): void {
  const found = findAsymmetry(a);
  if (!found) return;
  const [i, j] = found;
  throw new ResolventError(
    'NOT_HERMITIAN',
    `${name} must be symmetric or Hermitian, but its entries (${i}, ${j}) and (${j}, ${i}) do not match. ${remedy}`.trim(),
  );
}
