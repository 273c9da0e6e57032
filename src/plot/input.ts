// Reads what there is to draw from a result, live or in its JSON form.
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { isScalar } from '../core/matrix.js';
import { isList, isRecord } from '../core/options.js';
import type { Complex } from '../core/types.js';
import { fromJsonValue } from '../io/json.js';

export function fieldOf(result: unknown, key: string): unknown[] {
  const list = isRecord(result) ? result[key] : undefined;
  if (isList(list)) return Array.from(list);
  throw invalidArgument('The result to plot', `an object with a list of ${key}`, result);
}

export const hasList = (result: unknown, key: string): boolean =>
  isRecord(result) && isList(result[key]);

/** The values of a result, or a list of them. Infinite ones are left out. */
export function valuesOf(source: unknown): Complex[] {
  return (isList(source) ? Array.from(source) : fieldOf(source, 'values'))
    .map((entry, j) => {
      const value = fromJsonValue(entry);
      if (isScalar(value)) return complex.from(value);
      throw invalidArgument(`values[${j}]`, 'a number or { re, im }', value);
    })
    .filter(complex.isFinite);
}
