// resolvent run, and resolvent collect.
import { ResolventError } from '../core/errors.js';
import { range } from '../core/lists.js';
import { type JobFile, readJob, taskCount, withSplit } from '../jobs/files/job.js';
import { withoutVectors } from '../jobs/result.js';
import { gather } from '../jobs/runs/gather.js';
import { checkJob, runTasks, unfinished } from '../jobs/runs/run.js';
import { type Outcomes, Store } from '../jobs/runs/store.js';
import { errorOf, isMistake } from '../jobs/runs/task.js';
import { canSplit } from '../jobs/split/index.js';
import { defaultThreads } from '../native/default-threads.js';
import { type ResultFlags, requireFolders } from './flags.js';
import { printJson, showStatus } from './output.js';
import { tallyPrinter } from './progress.js';
import { needsVectors, report } from './report.js';

interface RunFlags extends ResultFlags {
  out?: string;
  split?: number[];
  shard?: [index: number, count: number];
  workers?: number;
  skipFailed?: boolean;
  check?: boolean;
  quiet?: boolean;
}

/**
 * Reads a job, and cuts it as the flag says; or else as the file does, or as the stored run was.
 * A lone problem that is to be shared out is cut into `pieces` if it can be.
 */
export function openJob(name: string, flags: RunFlags, pieces?: number): JobFile {
  const jobFile = readJob(name);
  const { job } = jobFile;
  const stored = flags.out === undefined ? undefined : Store.find(flags.out)?.job;
  const isLone = job.axes.length === 0 && canSplit(job.solver, job.problem, job.options);
  const fallback = stored ? stored.solver === job.solver && stored.split : isLone && pieces;
  const split = flags.split ?? job.split ?? fallback;
  if (!split) return jobFile;
  return { ...jobFile, job: jobFile.source.checking([], () => withSplit(job, split)) };
}

const gathered = (job: JobFile['job'], outcomes: Outcomes, flags: ResultFlags) =>
  gather(job, outcomes, needsVectors(flags) ? undefined : withoutVectors);

export async function run(name: string, flags: RunFlags): Promise<void> {
  const { out, shard, quiet } = flags;
  if (shard && out === undefined)
    throw new ResolventError('INVALID_ARGUMENT', '--shard needs --out, where the shards meet.');
  const jobFile = openJob(name, flags, shard?.[1]);
  const { job } = jobFile;
  const store = out === undefined ? undefined : Store.for(out, job);
  if (flags.check) {
    await checkJob(jobFile);
    return console.error(`${name}: no mistake found; ${taskCount(job)} to run.`);
  }
  const mine = range(taskCount(job)).filter((task) => !shard || task % shard[1] === shard[0]);
  const tasks = store ? unfinished(store, mine, flags.skipFailed) : mine;
  if (tasks.length < mine.length && !quiet)
    console.error(`${mine.length - tasks.length} of ${mine.length} were done before.`);
  // With a store no work is lost, and the files may go into its folder, which is yet to be made.
  if (!store) requireFolders(flags.save, flags.plot);

  const threads = defaultThreads().amount;
  const print = quiet ? () => {} : tallyPrinter();
  let failed = 0;
  const outcomes = await runTasks(jobFile, tasks, {
    store,
    threads,
    workers: flags.workers ?? threads,
    isBrief: !store && !needsVectors(flags),
    onTally: (tally) => (print(tally), ({ failed } = tally)),
  });
  showStatus('');
  if (shard) {
    console.error(`The shard ran ${tasks.length}, of which ${failed} failed.`);
    if (flags.json) printJson({ total: mine.length, ran: tasks.length, failed });
    if (failed > 0) process.exitCode = 1;
    return;
  }
  const result = gathered(job, outcomes, flags);
  const error = job.axes.length === 0 ? result.failed[0]?.error : undefined;
  if (error && isMistake(error)) throw jobFile.source.placed(errorOf(error));
  await report(result, job.axes.length > 0, flags);
}

export async function collect(folder: string, flags: ResultFlags): Promise<void> {
  const store = Store.open(folder);
  await report(gathered(store.job, store, flags), store.job.axes.length > 0, flags);
}
