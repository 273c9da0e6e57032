// Runs the tasks of a job on all cores.
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import type { Progress } from '../../core/types.js';
import { type JobFile, pieceCount, taskCount } from '../files/job.js';
import { parametersAt } from './gather.js';
import { Lane } from './lane.js';
import type { Failure, Outcome, Outcomes, Store } from './store.js';
import { errorOf } from './task.js';

export interface Tally {
  /** Of the tasks of this run; `done` includes those that failed. */
  done: number;
  failed: number;
  total: number;
  /** The solver's own report, when there is one task. */
  progress?: Progress;
}

export interface RunSettings {
  store?: Store;
  isBrief?: boolean;
  /** The processes to run, and the threads that they share. */
  workers: number;
  threads: number;
  onTally(tally: Tally): void;
}

/** The tasks that have no result. */
export function unfinished(store: Store, tasks: readonly number[], skipFailed = false): number[] {
  return tasks.filter((task) => {
    const outcome = store.read(task);
    return !outcome || ('error' in outcome && !skipFailed);
  });
}

/** A mistake that points all over the grid share is the job's. One value may be bad by itself. */
async function check({ job, source }: JobFile, lane: Lane): Promise<void> {
  const last = taskCount(job) - 1;
  const failures: Failure[] = [];
  for (const task of new Set([0, last, Math.round(0.382 * last)])) {
    const { outcome } = await lane.order({ check: task });
    if (!outcome || !('error' in outcome)) return;
    failures.push(outcome.error);
  }
  if (failures.every(({ message }) => message === failures[0].message))
    throw source.placed(errorOf(failures[0]));
}

/** Throws if the job has a mistake that its solver sees on reading it. */
export async function checkJob(jobFile: JobFile): Promise<void> {
  const lane = new Lane({ job: jobFile.job, folder: jobFile.folder }, 1);
  await check(jobFile, lane).finally(() => lane.close(true));
}

/** Checks the job, and then runs the tasks. Their outcomes go to the store, if there is one. */
export async function runTasks(
  jobFile: JobFile,
  tasks: readonly number[],
  { store, isBrief, workers, threads, onTally }: RunSettings,
): Promise<Outcomes> {
  const { job, folder } = jobFile;
  const kept = new Map<number, Outcome>();
  const count = Math.min(workers, tasks.length);
  const share = Math.max(1, Math.floor(threads / count));
  const setup = { job, folder, out: store?.folder, isBrief };
  const lanes = range(count).map(() => new Lane(setup, share));
  const tally = { done: 0, failed: 0, total: tasks.length };
  const onProgress = (progress: Progress) => tally.total === 1 && onTally({ ...tally, progress });
  let next = 0;

  function recordCrash(task: number, cause: string): Outcome {
    const hint = cause === 'SIGKILL' ? ' It may have run out of memory.' : '';
    const error = {
      code: 'WORKER_FAILED' as const,
      message: `The process ended with ${cause}.${hint}`,
    };
    store?.write(task, parametersAt(job, Math.floor(task / pieceCount(job))), { error });
    return { error };
  }

  async function drain(lane: Lane): Promise<void> {
    while (next < tasks.length) {
      const task = tasks[next++];
      const { fatal, crash, outcome: reported } = await lane.order({ run: task }, onProgress);
      if (fatal) {
        const advice = 'What was finished is kept. Run the same command again to go on.';
        throw new ResolventError(fatal.code, `${fatal.message} ${advice}`);
      }
      const outcome = crash ? recordCrash(task, crash) : reported;
      if (outcome && !store) kept.set(task, outcome);
      if (outcome && 'error' in outcome) tally.failed++;
      tally.done++;
      onTally(tally);
    }
  }

  try {
    // A lone task shows its mistakes as it starts, and without a store it leaves nothing behind.
    if (count > 0 && (store || taskCount(job) > 1)) await check(jobFile, lanes[0]);
    store?.create();
    onTally(tally);
    await Promise.all(lanes.map(drain));
  } finally {
    next = tasks.length;
    for (const lane of lanes) lane.close(true);
  }
  return store ?? { read: (task) => kept.get(task) };
}
