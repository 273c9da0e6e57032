import { Matrix } from '../core/matrix.js';
import { isList } from '../core/options.js';
import { SparseMatrix, columnIndices } from '../core/sparse-matrix.js';

/**
 * A result as plain JSON data. Typed arrays become arrays, dense matrices arrays of rows, sparse
 * ones triplets, and infinities and NaN strings. Anything with `toJSON`, functions too, uses it.
 */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
  if (value instanceof Matrix) return toJsonValue(value.toArray());
  if (value instanceof SparseMatrix) {
    const values = new Matrix(value.nonzeros, 1, value.field, value.values).column(0);
    return toJsonValue({
      rows: value.rows,
      cols: value.cols,
      i: value.rowIndex,
      j: columnIndices(value),
      values,
    });
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return toJsonValue(value.toJSON());
  if (isList(value)) return Array.from(value, toJsonValue);
  if (typeof value === 'function') return undefined;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, toJsonValue(entry)]));
}

/** The JSON text of plain data in pieces, since a large result can pass the limit of one string. */
export function* jsonPieces(value: unknown, depth = 2): Generator<string> {
  if (depth === 0 || typeof value !== 'object' || value === null)
    return yield JSON.stringify(value) ?? 'null';
  const isArray = Array.isArray(value);
  let comma = '';
  yield isArray ? '[' : '{';
  for (const [key, entry] of Object.entries(value)) {
    if (!isArray && entry === undefined) continue;
    yield isArray ? comma : `${comma}${JSON.stringify(key)}:`;
    yield* jsonPieces(entry, depth - 1);
    comma = ',';
  }
  yield isArray ? ']' : '}';
}
