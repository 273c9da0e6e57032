// Checks options and the fields of problems. A reader returns the value or throws a coded error.
import { ResolventError, invalidArgument, suggestion } from './errors.js';
import type { Complex, Progress } from './types.js';

export type Reader<T> = (value: unknown, name: string) => T;
type Schema = Record<string, Reader<unknown>>;
export type Parsed<S extends Schema> = { [Key in keyof S]?: ReturnType<S[Key]> };

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

export function satisfying<T>(expected: string, test: (value: unknown) => boolean): Reader<T> {
  return (value, name) => {
    if (!test(value)) throw invalidArgument(name, expected, value);
    return value as T;
  };
}

export const integerFrom = (least: number, most = Number.MAX_SAFE_INTEGER): Reader<number> =>
  satisfying(
    most === Number.MAX_SAFE_INTEGER
      ? `an integer of at least ${least}`
      : `an integer from ${least} to ${most}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  );

export const positiveInteger = integerFrom(1);
export const finiteNumber = satisfying<number>('a finite number', Number.isFinite);
export const positiveNumber = satisfying<number>(
  'a positive number',
  (value) => Number.isFinite(value) && (value as number) > 0,
);
export const flag = satisfying<boolean>('true or false', (value) => typeof value === 'boolean');
export const text = satisfying<string>('text', (value) => typeof value === 'string');
export const anything: Reader<unknown> = (value) => value;
export const callback = <F>(): Reader<F> =>
  satisfying('a function', (value) => typeof value === 'function');

export const oneOf = <const T extends string>(...choices: T[]): Reader<T> =>
  satisfying(`one of ${choices.join(', ')}`, (value) => choices.includes(value as T));

export const complexNumber: Reader<Complex> = (value, name) => {
  if (Number.isFinite(value)) return { re: value as number, im: 0 };
  if (isRecord(value) && Number.isFinite(value.re) && Number.isFinite(value.im)) {
    return { re: value.re as number, im: value.im as number };
  }
  throw invalidArgument(name, 'a finite number or { re, im }', value);
};

export function listOf<T>(read: Reader<T>, least = 0): Reader<T[]> {
  return (value, name) => {
    if (!isList(value) || value.length < least) {
      throw invalidArgument(name, least ? `a list of at least ${least}` : 'a list', value);
    }
    return Array.from(value, (entry, index) => read(entry, `${name}[${index}]`));
  };
}

export const interval: Reader<[number, number]> = (value, name) => {
  const ends = listOf(finiteNumber)(value, name);
  if (ends.length !== 2 || !(ends[0] < ends[1])) {
    throw invalidArgument(name, 'a pair [low, high] with low < high', value);
  }
  return [ends[0], ends[1]];
};

/** The option `free`: one name, or a list of them. */
export const nameOrNames: Reader<string[]> = (value, name) =>
  typeof value === 'string' ? [value] : listOf(text, 1)(value, name);

export const COMMON_OPTIONS = {
  tolerance: satisfying<number>(
    'a number between 0 and 1',
    (value) => typeof value === 'number' && value > 0 && value < 1,
  ),
  maxIterations: positiveInteger,
  seed: satisfying<number>('an integer', Number.isSafeInteger),
  onProgress: callback<(progress: Progress) => void>(),
};

function readRecord<S extends Schema>(
  owner: string,
  record: unknown,
  schema: S,
  kind: 'option' | 'field',
): Parsed<S> {
  if (!isRecord(record)) {
    throw invalidArgument(
      kind === 'option' ? `The options of ${owner}` : owner,
      'an object',
      record,
    );
  }
  const parsed: Record<string, unknown> = {};
  for (const key of Object.keys(record)) {
    if (!Object.hasOwn(schema, key)) {
      const known = Object.keys(schema);
      throw new ResolventError(
        'UNKNOWN_OPTION',
        `${owner} has no ${kind} "${key}".${suggestion(key, known)} It takes ${known.join(', ')}.`,
      );
    }
    const name = kind === 'option' ? key : `${owner}.${key}`;
    if (record[key] !== undefined) parsed[key] = schema[key](record[key], name);
  }
  return parsed as Parsed<S>;
}

/** Reads a solver's options. An unknown one is an error that suggests the nearest name. */
export function readOptions<S extends Schema>(solver: string, options: unknown, schema: S) {
  return options === undefined ? ({} as Parsed<S>) : readRecord(solver, options, schema, 'option');
}

/** Reads the fields of a problem, or of an object inside one, in the same way. */
export function readFields<S extends Schema>(name: string, record: unknown, schema: S) {
  return readRecord(name, record, schema, 'field');
}

export function required<T>(value: T | undefined, name: string, meaning: string): T {
  if (value !== undefined) return value;
  throw new ResolventError('INVALID_ARGUMENT', `${name} is missing. Give ${meaning}.`);
}
