// Turns a solver's name and signature into a function that runs it on the pool.
import { ResolventError } from '../core/errors.js';
import { callback, isRecord, satisfying } from '../core/options.js';
import type { Progress } from '../core/types.js';
import type * as root from '../index.js';
import type * as models from '../models.js';
import type { AsyncOptions, AsyncSolver } from './async-types.js';
import { runOnPool } from './threads/pool.js';
import { pack } from './threads/transfer.js';

export interface Traits {
  /** The names of the arguments before the options. A capital marks a matrix. */
  inputs: readonly string[];
  /** The option along which one problem can be cut into tasks. */
  splits?: 'region' | 'exponents';
  /** One call of LAPACK or the like, which takes no `onProgress`. */
  direct?: boolean;
  /** The first input is a simulator. */
  simulator?: boolean;
  /** The solver imports a simulator's `module` by itself. */
  importsModule?: boolean;
  /** Rebuilds `functions` from the rest of a result that hides them from JSON and threads. */
  functionsOf?(result: never): unknown[];
}

export interface Solver extends Traits {
  name: string;
}

const abortSignal = satisfying<AbortSignal>('an AbortSignal', (x) => x instanceof AbortSignal);

function refuseClosure(_: object, path: string): never {
  throw new ResolventError(
    'NOT_TRANSFERABLE',
    `${path} is a function, which cannot be sent to a worker thread. Write it as text, such as 'exp(-lambda)'; or export it from a module and give the path in its place, as { module: './problem.js', export: 'name' }; or call the synchronous solver from 'resolvent'.`,
  );
}

async function callOnPool(
  { name, inputs, functionsOf }: Solver,
  given: unknown[],
): Promise<unknown> {
  const options = given[inputs.length];
  const { signal, onProgress, ...rest } = isRecord(options) ? options : ({} as AsyncOptions);
  const parcels = [
    ...inputs.map((input, place) => pack(given[place], input, refuseClosure)),
    pack(isRecord(options) ? rest : options, 'options', refuseClosure),
  ];
  const result = await runOnPool({
    solver: name,
    args: parcels.map(({ value }) => value),
    buffers: parcels.flatMap(({ buffers }) => buffers),
    signal: signal === undefined ? undefined : abortSignal(signal, 'signal'),
    onProgress:
      onProgress === undefined
        ? undefined
        : callback<(progress: Progress) => void>()(onProgress, 'onProgress'),
  });
  if (functionsOf)
    Object.defineProperty(result, 'functions', { value: functionsOf(result as never) });
  return result;
}

/** Every solver that `solver` has been told of, by name. */
export const registered = new Map<string, Solver>();

/** Registers a solver, and returns its promise form. `inputs` is a list such as `'A, B'`. */
export function solver<Name extends keyof (typeof root & typeof models)>(
  name: Name,
  inputs = 'problem',
  traits: Omit<Traits, 'inputs'> = {},
): AsyncSolver<Name> {
  const entry = { name, inputs: inputs.split(', ').filter(Boolean), ...traits };
  registered.set(name, entry);
  return ((...args: unknown[]) => callOnPool(entry, args)) as AsyncSolver<Name>;
}
