// The worker threads behind resolvent/async. Piscina cancels by ending a thread at once, which
// would orphan a simulator and start a second thread beside a LAPACK call that is still running.
import { Worker } from 'node:worker_threads';
import { ResolventError } from '../../core/errors.js';
import {
  THREAD_BYTES,
  freeAddressSpace,
  requireAddressSpace,
} from '../../core/limits/address-space.js';
import { packageFile } from '../../core/package-files.js';
import type { Progress } from '../../core/types.js';
import { getThreads } from '../../native/info.js';
import { exitWithoutWaiting } from './exit.js';
import type { FromThread, Request } from './messages.js';
import { errorFrom, unpack } from './transfer.js';

/** How long a cancelled solver has to stop by itself before its thread is ended. */
const GRACE_MS = 500;
const SIMULATOR_GRACE_MS = 10_000;
/** An idle thread is ended after this long, which returns its memory. */
const IDLE_MS = 30_000;
/** Ample for the solvers' compiled code. Node's default reserves 512 MB for each thread. */
const CODE_RANGE_MB = 64;
/** V8 aborts the process if a new thread has no room for its code, its stack and an arena. */
const WORKER_BYTES = (2 * CODE_RANGE_MB + 64) * 2 ** 20 + THREAD_BYTES;

export interface Call {
  solver: string;
  args: unknown[];
  buffers: ArrayBuffer[];
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

interface Task extends Call {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const waiting = new Set<Task>();
const threads = new Set<Thread>();

class Thread {
  /** Unset once the caller has its answer, though after a cancellation the thread is still busy. */
  task: Task | undefined;
  isBusy = false;
  /** Whether a solver may be running. An idle thread that is being ended is busy, but has none. */
  isComputing = false;
  #isEnding = false;
  #grace = GRACE_MS;
  #timer: NodeJS.Timeout | undefined;
  readonly #cancelled = new Int32Array(new SharedArrayBuffer(4));
  // Flags such as --input-type would stop a thread from starting.
  readonly #worker = new Worker(packageFile('dist/worker.js', 'WORKER_FAILED'), {
    execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
  });

  constructor() {
    let cause: Error | undefined;
    this.#worker.on('message', (message: FromThread) => this.#receive(message));
    this.#worker.on('error', (error) => (cause = error));
    this.#worker.on('exit', (status) => {
      clearTimeout(this.#timer);
      threads.delete(this);
      const reason = cause?.message ?? `it exited with status ${status}`;
      const message = `The thread that ran ${this.task?.solver} stopped: ${reason}.`;
      this.task?.reject(new ResolventError('WORKER_FAILED', message, { cause }));
      dispatch();
    });
  }

  start(task: Task): void {
    clearTimeout(this.#timer);
    [this.task, this.isBusy, this.isComputing, this.#grace] = [task, true, true, GRACE_MS];
    Atomics.store(this.#cancelled, 0, 0);
    const { solver, args, onProgress } = task;
    const request: Request = {
      solver,
      args,
      wantsProgress: onProgress !== undefined,
      cancelled: this.#cancelled,
    };
    try {
      this.#worker.postMessage(request, task.buffers);
    } catch (cause) {
      const message = `The arguments of ${solver} cannot be sent to a thread: ${(cause as Error).message}`;
      task.reject(new ResolventError('NOT_TRANSFERABLE', message, { cause }));
      this.#rest();
    }
  }

  cancel(): void {
    this.task = undefined;
    Atomics.store(this.#cancelled, 0, 1);
    this.#worker.postMessage('cancel');
    this.#endAfter(this.#grace);
  }

  /** Only work that someone waits for keeps the process alive. */
  holdProcess(): void {
    if (this.task || (this.isBusy && (waiting.size > 0 || this.#grace > GRACE_MS)))
      this.#worker.ref();
    else this.#worker.unref();
  }

  #endAfter(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.isBusy = this.#isEnding = true;
      void this.#worker.terminate();
    }, milliseconds).unref();
  }

  #rest(): void {
    [this.task, this.isBusy, this.isComputing] = [undefined, false, false];
    this.#endAfter(IDLE_MS);
  }

  #receive(message: FromThread): void {
    const { task } = this;
    if (this.#isEnding) return;
    if ('awaiting' in message) {
      this.#grace = SIMULATOR_GRACE_MS;
      if (!task) this.#endAfter(this.#grace);
    } else if ('progress' in message) {
      try {
        task?.onProgress?.(message.progress);
      } catch (error) {
        if (task) abandon(task, error);
      }
    } else {
      try {
        if ('result' in message) task?.resolve(unpack(message.result));
        else task?.reject(errorFrom(unpack(message.error) as Record<string, unknown>));
      } catch (error) {
        task?.reject(error);
      }
      this.#rest();
      dispatch();
    }
  }
}

/** The pool runs as many solvers at once as the thread budget allows. */
function dispatch(): void {
  for (const task of waiting) {
    if ([...threads].filter(({ isBusy }) => isBusy).length >= getThreads()) break;
    const idle = [...threads].find(({ isBusy }) => !isBusy);
    // Threads that are still starting have not yet taken their part.
    if (!idle && threads.size > 0 && freeAddressSpace() < (threads.size + 1) * WORKER_BYTES) break;
    waiting.delete(task);
    try {
      if (!idle) requireAddressSpace(WORKER_BYTES, `A thread for ${task.solver}`);
      const thread = idle ?? new Thread();
      threads.add(thread);
      thread.start(task);
    } catch (error) {
      task.reject(error);
    }
  }
  for (const thread of threads) thread.holdProcess();
  exitWithoutWaiting([...threads].some(({ isComputing }) => isComputing));
}

function abandon(task: Task, error: unknown): void {
  waiting.delete(task);
  for (const thread of threads) if (thread.task === task) thread.cancel();
  task.reject(error);
  dispatch();
}

function cancellation({ solver, signal }: Call): ResolventError {
  const error = new ResolventError('ABORTED', `${solver} was cancelled.`, {
    cause: signal?.reason,
  });
  error.name = 'AbortError';
  return error;
}

/** One listener for each signal, however many calls share it. */
const watched = new WeakMap<AbortSignal, Set<Task>>();

function tasksOf(signal: AbortSignal): Set<Task> {
  const known = watched.get(signal);
  if (known) return known;
  const tasks = new Set<Task>();
  watched.set(signal, tasks);
  signal.addEventListener('abort', () => {
    for (const task of tasks) waiting.delete(task);
    for (const task of tasks) abandon(task, cancellation(task));
  });
  return tasks;
}

export function runOnPool(call: Call): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (call.signal?.aborted) throw cancellation(call);
    // Loads the addon, so that a failure to do so rejects this call before it is queued.
    getThreads();
    const peers = call.signal && tasksOf(call.signal);
    const settling = (settle: (value: unknown) => void) => (value: unknown) => {
      peers?.delete(task);
      settle(value);
    };
    const task: Task = { ...call, resolve: settling(resolve), reject: settling(reject) };
    peers?.add(task);
    waiting.add(task);
    dispatch();
  });
}
