// The types of resolvent/async, which follow from those of the synchronous solvers.
import type * as root from '../index.js';
import type * as models from '../models.js';

/** Stands for an export of a module, which the thread imports. */
export interface ModuleReference {
  /** A path from the working directory, or a file URL. */
  module: string | URL;
  /** By default the default export, or else the named exports together. */
  export?: string;
}

/** What every solver of `resolvent/async` takes besides its own options. */
export interface AsyncOptions {
  /** Cancels the call, which then rejects at once with the code `ABORTED`. */
  signal?: AbortSignal;
  /** Called on the caller's thread. If it throws, the call is cancelled with that error. */
  onProgress?: (progress: root.Progress) => void;
}

/** The type `T`, where a module may stand for a function, and samples for a function of x. */
export type Sendable<T> = T extends (...args: infer Args) => unknown
  ? T | ModuleReference | (Args[0] extends number ? root.ProfileSamples : never)
  : T extends ArrayBufferView | root.Matrix | root.SparseMatrix | AbortSignal
    ? T
    : T extends object
      ? { [Key in keyof T]: Sendable<T[Key]> }
      : T;

/** A module may also stand for a whole input, with fields that override those of its export. */
export type AsyncInputs<Inputs extends unknown[]> = {
  [Place in keyof Inputs]:
    | Sendable<Inputs[Place]>
    | (ModuleReference & Partial<Sendable<Extract<Inputs[Place], object>>>)
    | `${string}.${'js' | 'mjs' | 'cjs'}`;
};

/** The arguments of a solver's promise form. One that has no options gains them. */
export type AsyncArguments<Args extends unknown[]> = Args extends [...infer Inputs, infer Last]
  ? 'tolerance' extends keyof Last
    ? [...AsyncInputs<Inputs>, options: Sendable<Last> & AsyncOptions]
    : [...AsyncInputs<Args>, options?: AsyncOptions]
  : Required<Args> extends [...infer Inputs, infer Last]
    ? [...AsyncInputs<Inputs>, options?: Sendable<Last> & AsyncOptions]
    : never;

/** The arguments and result of a solver's last two overloads, which may be one and the same. */
export type SolverOverloads<Name> = (typeof root & typeof models)[Name &
  keyof (typeof root & typeof models)] extends {
  (...args: infer FirstArgs extends unknown[]): infer First;
  (...args: infer LastArgs extends unknown[]): infer Last;
}
  ? [{ args: FirstArgs; result: Awaited<First> }, { args: LastArgs; result: Awaited<Last> }]
  : never;

/** The solver of this name in `resolvent` or `resolvent/models`, run on a worker thread. */
export interface AsyncSolver<Name extends keyof (typeof root & typeof models)> {
  (
    ...args: AsyncArguments<SolverOverloads<Name>[0]['args']>
  ): Promise<SolverOverloads<Name>[0]['result']>;
  (
    ...args: AsyncArguments<SolverOverloads<Name>[1]['args']>
  ): Promise<SolverOverloads<Name>[1]['result']>;
}
