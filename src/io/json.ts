import { packComplex } from '../core/arrays.js';
import { Matrix } from '../core/matrix.js';
import { isList, isRecord } from '../core/options.js';
import { SparseMatrix, columnIndices } from '../core/sparse-matrix.js';
import type { Scalar } from '../core/types.js';
import {
  type ChebyshevFunction,
  chebyshevFunction,
  solutionOf,
} from '../spectral/chebyshev-function.js';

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

const isPair = (value: unknown): value is { re: unknown; im: unknown } =>
  isRecord(value) && 're' in value && 'im' in value;

/** Undoes `toJsonValue` for infinities and Chebyshev functions. Matrices stay arrays of rows. */
export function fromJsonValue(value: unknown): unknown {
  if (value === 'Infinity' || value === '-Infinity' || value === 'NaN') return Number(value);
  if (Array.isArray(value)) return value.map(fromJsonValue);
  if (!isRecord(value) || value instanceof Matrix || value instanceof SparseMatrix) return value;
  if (Array.isArray(value.domain) && Array.isArray(value.coefficients)) {
    const pieces = value.coefficients as Scalar[][];
    const field = isPair(pieces[0]?.[0]) ? 'complex' : 'real';
    return chebyshevFunction({ domain: value.domain, field, pieces: pieces.map(packComplex) });
  }
  const entries = Object.entries(value).map(([key, entry]) => [key, fromJsonValue(entry)] as const);
  const record = Object.fromEntries(entries);
  const parts = entries.length === 1 && isRecord(record.components) ? record.components : {};
  const functions = Object.values(parts).filter((part) => typeof part === 'function');
  return functions.length > 0
    ? solutionOf(Object.keys(parts), functions as ChebyshevFunction[])
    : record;
}
