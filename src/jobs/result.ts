// Results in their JSON form, in which jobs store, merge and report them.
import { Matrix } from '../core/matrix.js';
import { isList, isRecord } from '../core/options.js';
import { jsonPieces, toJsonValue } from '../io/json.js';

export type Result = Record<string, unknown>;

const CHUNK_LENGTH = 2 ** 20;

/** A bare number, list or matrix gets a field, so that every result is an object. */
export function asResult(value: unknown): Result {
  const data = toJsonValue(value);
  if (value instanceof Matrix) return { matrix: data };
  if (isList(value)) return value[0] instanceof Matrix ? { matrices: data } : { values: data };
  return isRecord(data) ? data : { value: data };
}

/** Drops the bulk of a result, which no table shows. */
export const withoutVectors = (result: object): Result =>
  Object.fromEntries(Object.entries(result).filter(([key]) => !/^(vectors|functions)$/.test(key)));

export function listAt<T = unknown>(result: unknown, key: string): T[] {
  const list: unknown = Object(result)[key];
  return Array.isArray(list) ? list : [];
}

/** One line of JSON in large pieces. The last holds at least the closing bracket and line end. */
export function* jsonChunks(data: unknown): Generator<string> {
  let text = '';
  for (const piece of jsonPieces(data, 3)) {
    if (text.length >= CHUNK_LENGTH) {
      yield text;
      text = '';
    }
    text += piece;
  }
  yield `${text}\n`;
}
