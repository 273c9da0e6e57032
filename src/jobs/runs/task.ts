// Runs one task of a job in this process.
import { ConvergenceError, ParseError, ResolventError } from '../../core/errors.js';
import { isList, isRecord } from '../../core/options.js';
import { toJsonValue } from '../../io/json.js';
import type { AsyncOptions } from '../async-types.js';
import type { TaskArguments } from '../files/arguments.js';
import { invoke } from '../invoke.js';
import { isPlainRecord } from '../modules.js';
import type { Result } from '../split/fields.js';
import type { Failure, Outcome } from './store.js';

/** A bare number, list or matrix gets a field, so that every result is an object. */
function asResult(value: unknown): Result {
  const data = toJsonValue(value);
  return isRecord(data) ? data : isList(value) ? { values: data } : { value: data };
}

/** Drops the bulk of a result, which no table shows. */
export const withoutVectors = (result: Result): Result => ({
  ...result,
  vectors: undefined,
  functions: undefined,
});

function failureOf(error: unknown): Failure {
  if (!(error instanceof ResolventError)) return { code: 'EXCEPTION', message: String(error) };
  return {
    code: error.code,
    message: error.message,
    column: error instanceof ParseError ? error.column : undefined,
    partial: error instanceof ConvergenceError ? toJsonValue(error.partial) : undefined,
  };
}

export const errorOf = ({ code, message, column }: Failure): ResolventError =>
  new ParseError(code, message, { column });

/** Whether the failure lies in how the job is written, and not in the numbers. */
export const isMistake = ({ code, column }: Failure): boolean =>
  column !== undefined ||
  /^(UNKNOWN_|INVALID_|FILE_FORMAT|MODULE_|NOT_SQUARE|NOT_LINEAR)|MISMATCH/.test(code);

interface TaskSettings extends AsyncOptions {
  /** Called when the files have been read. It may change the arguments. */
  onStart?(args: unknown[]): void;
  isBrief?: boolean;
}

export async function runTask(
  source: TaskArguments,
  task: number,
  { onStart, isBrief, ...hooks }: TaskSettings = {},
): Promise<Outcome> {
  try {
    const args = await source.at(task);
    onStart?.(args);
    const value = await invoke(source.solver, args, hooks);
    return { result: asResult(isBrief && isPlainRecord(value) ? withoutVectors(value) : value) };
  } catch (error) {
    return { error: failureOf(error) };
  }
}
