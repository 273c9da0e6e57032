// The life of one process of a sweep.
import { ResolventError } from '../../core/errors.js';
import type { Progress } from '../../core/types.js';
import { TaskArguments } from '../files/arguments.js';
import { type Job, pieceCount } from '../files/job.js';
import { parametersAt } from './gather.js';
import { type Failure, type Outcome, Store } from './store.js';
import { failureOf, isMistake, runTask } from './task.js';

export interface Setup {
  job: Job;
  /** The job file's folder, and that of the results if they are stored. */
  folder: string;
  out?: string;
  /** Whether to leave vectors and functions out of the results. */
  isBrief?: boolean;
}

export type Order = { run: number } | { check: number };

export interface Report {
  /** A check has read its files and called the solver. */
  started?: true;
  progress?: Progress;
  /** Left out if it is a result that has been stored, or a check that found no mistake. */
  outcome?: Outcome;
  /** The outcome could not be stored. */
  fatal?: Failure;
}

const PROGRESS_MS = 200;

const send = (report: Report) => void process.send?.(report, undefined, {}, () => {});

function stop(): never {
  throw new ResolventError('ABORTED', 'The check is over.');
}

/** Lets the solver read its input, and stops it at its first report or call of a simulator. */
async function check(source: TaskArguments, task: number): Promise<Report> {
  const outcome = await runTask(source, task, {
    onProgress: stop,
    signal: AbortSignal.abort(),
    onStart: (args) => {
      delete Object(args.at(-1)).checkpoint;
      send({ started: true });
    },
  });
  return 'error' in outcome && isMistake(outcome.error) ? { outcome } : {};
}

function workerFor({ job, folder, out, isBrief }: Setup, signal: AbortSignal) {
  const [source, pieces] = [new TaskArguments(job, folder), pieceCount(job)];
  const store = out === undefined ? undefined : new Store(out, job);
  return async (order: Order): Promise<Report> => {
    if ('check' in order) return check(source, order.check);
    let time = performance.now();
    const onProgress = (progress: Progress) => {
      if (performance.now() - time < PROGRESS_MS) return;
      time = performance.now();
      send({ progress });
    };
    const outcome = await runTask(source, order.run, { onProgress, signal, isBrief });
    if (!store || (signal.aborted && 'error' in outcome)) return { outcome };
    try {
      store.write(order.run, parametersAt(job, Math.floor(order.run / pieces)), outcome);
    } catch (error) {
      return { fatal: failureOf(error) };
    }
    return 'error' in outcome ? { outcome } : {};
  };
}

/** The first message is the setup, and each later one an order. */
export function serveProcess(): void {
  const controller = new AbortController();
  let working: Promise<void> = Promise.resolve();
  // If the parent is killed, a simulator is stopped and this process follows.
  process.on('disconnect', () => {
    controller.abort();
    void working.then(() => process.exit());
  });
  let work: ReturnType<typeof workerFor> | undefined;
  process.on('message', (message: Setup | Order) => {
    if ('job' in message) work = workerFor(message, controller.signal);
    else if (work) working = work(message).then(send);
  });
}
