// Every call of the user's code passes through here: limited, timed, checked, counted, cancellable.
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import type { Code } from '../../core/codes.js';
import { firstNonFinite } from '../../core/arrays.js';
import { ResolventError, describe } from '../../core/errors.js';
import { COMMON_OPTIONS, isList, positiveInteger, satisfying } from '../../core/options.js';
import { isError, isFloat64Array } from '../../core/realms.js';
import type { CommonOptions } from '../../core/types.js';
import { SimulatorError } from './error.js';
import type { Call } from './program.js';

/** The options of every solver that calls a user's simulator. */
export interface SimulatorOptions extends CommonOptions {
  /** The most calls that run at once. The default is 1. */
  concurrency?: number;
  /** Cancels the run. */
  signal?: AbortSignal;
}

export const SIMULATOR_OPTIONS = {
  ...COMMON_OPTIONS,
  concurrency: positiveInteger,
  signal: satisfying<AbortSignal>('an AbortSignal', (value) => value instanceof AbortSignal),
};

/** A call of a function of the user's. What it returns is copied at once, as it may reuse it. */
export function calling(run: () => unknown): Call {
  const copy = (value: unknown) =>
    isFloat64Array(value) ? value.slice() : Array.isArray(value) ? [...value] : value;
  const result = (async () => {
    try {
      const value = run();
      return copy(isList(value) ? value : await value);
    } catch (cause) {
      const problem = `threw an error: ${isError(cause) ? cause.message : String(cause)}`;
      throw new SimulatorError('SIMULATOR_FAILED', problem.replace(/\.$/, ''), '', { cause });
    }
  })();
  return { result, stderr: () => '' };
}

function problemWith(value: unknown, size: number): [code: Code, problem: string] | undefined {
  if (!isList(value) || (Array.isArray(value) && value.some((v) => typeof v !== 'number'))) {
    return ['SIMULATOR_OUTPUT', `returned ${describe(value)} instead of ${size} numbers`];
  }
  if (value.length !== size) {
    return ['SIMULATOR_OUTPUT', `returned ${value.length} numbers for a state of ${size}`];
  }
  const bad = firstNonFinite(value as ArrayLike<number>);
  return bad < 0 ? undefined : ['SIMULATOR_NOT_FINITE', `returned ${value[bad]} in entry ${bad}`];
}

export class Session {
  lastGoodState: Float64Array;
  readonly #settings: SimulatorOptions & { timeout?: number };
  readonly #began = performance.now();
  readonly #waiting: (() => void)[] = [];
  readonly #running = new Set<(error: Error) => void>();
  #slots: number;
  #stopped: Error | undefined;
  #busy = { since: 0, total: 0 };
  #lastTurn = this.#began;

  constructor(start: Float64Array, settings: SimulatorOptions & { timeout?: number }) {
    this.lastGoodState = start;
    this.#settings = settings;
    this.#slots = settings.concurrency ?? 1;
    if (settings.signal?.aborted) this.#abort();
    settings.signal?.addEventListener('abort', this.#abort);
  }

  readonly #abort = () => {
    const cause: unknown = this.#settings.signal?.reason;
    this.#stopped = new ResolventError('ABORTED', 'The run was cancelled.', { cause });
    this.#stopped.name = 'AbortError';
    for (const reject of this.#running) reject(this.#stopped);
  };

  /** The time since the start, and how much of it had a call under way. */
  times(): { seconds: number; simulatorSeconds: number } {
    const seconds = (performance.now() - this.#began) / 1000;
    return { seconds, simulatorSeconds: this.#busy.total / 1000 };
  }

  /** Waits for a free slot, makes the call, and returns its `size` finite numbers. */
  async run(begin: () => Call, size: number, parameters: Record<string, number>) {
    if (this.#slots > 0) this.#slots--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      // A synchronous simulator would otherwise keep timers and signals from ever being served.
      if (performance.now() > this.#lastTurn + 20) {
        await nextTurn();
        this.#lastTurn = performance.now();
      }
      if (this.#stopped) throw this.#stopped;
      return await this.#checked(begin, size);
    } catch (error) {
      if (error instanceof SimulatorError) {
        error.lastGoodState = this.lastGoodState.slice();
        error.parameters = parameters;
      }
      throw error;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#slots++;
    }
  }

  async #checked(begin: () => Call, size: number): Promise<Float64Array> {
    const { timeout } = this.#settings;
    let interrupt: (error: Error) => void = () => {};
    let timer: NodeJS.Timeout | undefined;
    let stderr = () => '';
    if (this.#running.size === 0) this.#busy.since = performance.now();
    const value = await new Promise((resolve, reject) => {
      this.#running.add((interrupt = reject));
      const call = begin();
      stderr = call.stderr;
      call.result.then(resolve, reject);
      if (timeout === undefined) return;
      const problem = `gave no answer within its timeout of ${timeout} s`;
      const expire = () => reject(new SimulatorError('SIMULATOR_TIMEOUT', problem, call.stderr()));
      timer = setTimeout(expire, Math.min(1000 * timeout, 2 ** 31 - 1));
    }).finally(() => {
      clearTimeout(timer);
      this.#running.delete(interrupt);
      if (this.#running.size === 0) this.#busy.total += performance.now() - this.#busy.since;
    });
    const trouble = problemWith(value, size);
    if (!trouble) {
      return isFloat64Array(value) ? value : Float64Array.from(value as ArrayLike<number>);
    }
    // The complaint travels on another pipe than the reply, and may come just after it.
    await delay(10);
    throw new SimulatorError(...trouble, stderr());
  }

  /** Refuses the calls that still wait, and abandons those under way. */
  close(): void {
    this.#settings.signal?.removeEventListener('abort', this.#abort);
    this.#abort();
  }
}
