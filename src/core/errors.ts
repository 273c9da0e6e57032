import type { Code } from './codes.js';
import { isPromise } from './realms.js';

/** The base of every error that the library throws. `code` is stable across releases. */
export class ResolventError extends Error {
  readonly code: Code;

  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = 'ResolventError';
    this.code = code;
  }
}

/** An iteration fell short. `partial` holds what it found, in the shape of a result. */
export class ConvergenceError<Found = unknown> extends ResolventError {
  readonly partial: Found;

  constructor(message: string, partial: Found, code: Code = 'NO_CONVERGENCE') {
    super(code, message);
    this.name = 'ConvergenceError';
    this.partial = partial;
  }
}

/** A mistake in an equation or a file. `line` and `column` count from 1. */
export class ParseError extends ResolventError {
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(code: Code, message: string, place: { line?: number; column?: number } = {}) {
    super(code, message);
    this.name = 'ParseError';
    this.line = place.line;
    this.column = place.column;
  }
}

export function hasCode(error: unknown, ...codes: Code[]): error is ResolventError {
  return error instanceof ResolventError && codes.includes(error.code);
}

/** A short account of any value, for error messages. */
export function describe(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (value === null || typeof value !== 'object') return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    const isShort = Array.isArray(list) && list.length <= 4;
    return isShort && list.every((entry) => typeof entry === 'number')
      ? `[${list.join(', ')}]`
      : `an array of length ${list.length}`;
  }
  if (isPromise(value)) return 'a promise';
  if ('re' in value && 'im' in value) {
    const part = (x: unknown) => (typeof x === 'object' ? 'an object' : describe(x));
    return `{ re: ${part(value.re)}, im: ${part(value.im)} }`;
  }
  const keys = Object.keys(value);
  return keys.length ? `an object with ${keys.slice(0, 6).join(', ')}` : 'an empty object';
}

export function invalidArgument(name: string, expected: string, value: unknown): ResolventError {
  return new ResolventError(
    'INVALID_ARGUMENT',
    `${name} must be ${expected}, but got ${describe(value)}.`,
  );
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(substitution, previous[j] + 1, row[j - 1] + 1);
    }
    previous = row;
  }
  return previous[b.length];
}

/** Returns ` Did you mean "x"?` for the nearest candidate, or nothing if none is near. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const typed = name.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Math.min(typed.length - 1, Math.max(2, typed.length / 2)) + 0.5;
  for (const candidate of candidates) {
    const known = candidate.slice(0, 64).toLowerCase();
    const abbreviated = typed.length >= 3 && known.startsWith(typed);
    const distance = Math.min(editDistance(typed, known), abbreviated ? 1.4 : Infinity);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}
