// Runs one task of a job in this process.
import { ConvergenceError, ParseError, ResolventError } from '../../core/errors.js';
import { toJsonValue } from '../../io/json.js';
import type { AsyncOptions } from '../async-types.js';
import type { TaskArguments } from '../files/arguments.js';
import { invoke } from '../invoke.js';
import { isPlainRecord } from '../modules.js';
import { asResult, withoutVectors } from '../result.js';
import type { Failure, Outcome } from './store.js';

export function failureOf(error: unknown): Failure {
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

const MISTAKES = [
  'FILE_FORMAT',
  'INVALID_ARGUMENT',
  'INVALID_EQUATION',
  'MODULE_FAILED',
  'SIZE_MISMATCH',
  'UNKNOWN_NAME',
  'UNKNOWN_OPTION',
];

/** Whether the failure lies in how the job is written, and not in the numbers. */
export const isMistake = ({ code, column }: Failure): boolean =>
  column !== undefined || MISTAKES.includes(code);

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
