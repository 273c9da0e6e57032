// Reads what there is to draw from a result, live or in its JSON form.
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { isScalar } from '../core/matrix.js';
import { isList, isRecord, satisfying } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { fromJsonValue } from '../io/json.js';

export const scalar = satisfying<Scalar>('a number or { re, im }', isScalar);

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
    .map((entry, j) => complex.from(scalar(fromJsonValue(entry), `values[${j}]`)))
    .filter(complex.isFinite);
}

/** The values of a sweep's parameters at one point, for a legend. */
export const labelOf = (values: readonly unknown[]): string =>
  values.map((value) => (isScalar(value) ? complex.format(value, 4) : String(value))).join(', ');
