// Calls a registered solver on this thread.
import { isRecord, readOptions } from '../core/options.js';
import * as root from '../index.js';
import * as models from '../models.js';
import type { AsyncOptions } from './async-types.js';
import type { Solver } from './registry.js';

const LIBRARY: Record<string, unknown> = { ...root, ...models };

/** `args` holds the inputs, and then the options. */
export async function invoke(
  { name, inputs, simulator, direct }: Solver,
  args: readonly unknown[],
  { onProgress, signal }: AsyncOptions = {},
): Promise<unknown> {
  const run = LIBRARY[name] as (...args: unknown[]) => unknown;
  const given = args[inputs.length] === undefined ? {} : args[inputs.length];
  // A function that has no options would ignore them.
  if (direct && run.length === inputs.length) readOptions(name, given, {});
  const hooks = { ...(!direct && { onProgress }), ...(simulator && { signal }) };
  return run(...args.slice(0, inputs.length), isRecord(given) ? { ...given, ...hooks } : given);
}
