// Calls a registered solver on this thread.
import { hasCode } from '../core/errors.js';
import { isRecord } from '../core/options.js';
import * as root from '../index.js';
import * as models from '../models.js';
import type { AsyncOptions } from './async-types.js';
import type { Solver } from './registry.js';

const LIBRARY: Record<string, unknown> = { ...root, ...models };

/** Direct methods take no `onProgress`. They say so before they start, and that is remembered. */
const silent = new Set<string>();

/** `args` holds the inputs, and then the options. */
export async function invoke(
  solver: Solver,
  args: readonly unknown[],
  { onProgress, signal }: AsyncOptions = {},
): Promise<unknown> {
  const { name, inputs, simulator } = solver;
  const given = args[inputs.length] === undefined ? {} : args[inputs.length];
  const reports = onProgress !== undefined && !silent.has(name);
  const options = isRecord(given)
    ? { ...given, ...(reports && { onProgress }), ...(simulator && signal && { signal }) }
    : given;
  const run = LIBRARY[name] as (...args: unknown[]) => unknown;
  try {
    return await run(...args.slice(0, inputs.length), options);
  } catch (error) {
    if (!reports || !hasCode(error, 'UNKNOWN_OPTION') || !error.message.includes('"onProgress"'))
      throw error;
    silent.add(name);
    return invoke(solver, args, { signal });
  }
}
