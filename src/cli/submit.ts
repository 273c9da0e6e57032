// resolvent submit, and resolvent status.
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../core/errors.js';
import { range } from '../core/lists.js';
import { packageFile } from '../core/package-files.js';
import { taskCount } from '../jobs/files/job.js';
import { checkJob } from '../jobs/runs/run.js';
import { Store } from '../jobs/runs/store.js';
import { type Resources, batchScript, rangesOf, readResources } from '../jobs/slurm/script.js';
import { planArray, queuedShards, stateFinder, submitArray } from '../jobs/slurm/submissions.js';
import { printJson } from './output.js';
import { openJob } from './run.js';

interface SubmitFlags extends Resources {
  out?: string;
  split?: number[];
  skipFailed?: boolean;
  dryRun?: boolean;
  wait?: boolean;
}

/** For a lone problem that does not say how to split it. */
const DEFAULT_PIECES = 8;
const [FIRST_POLL_MS, LAST_POLL_MS] = [1000, 30_000];

async function waitFor(store: Store): Promise<void> {
  for (let pause = FIRST_POLL_MS; queuedShards(store).length > 0;) {
    await sleep(pause);
    pause = Math.min(LAST_POLL_MS, 1.2 * pause);
  }
}

export async function submit(name: string, flags: SubmitFlags): Promise<void> {
  const { out: given, split, skipFailed, dryRun, wait, ...chosen } = flags;
  const out = resolve(given ?? `${name.replace(/\.(ya?ml|json)$/i, '')}.results`);
  const jobFile = openJob(name, { out, split }, chosen.tasks ?? DEFAULT_PIECES);
  const { job, file } = jobFile;
  const resources = { ...jobFile.resources, ...readResources(chosen, 'submit') };
  const store = Store.for(out, job);
  await checkJob(jobFile);
  const cli = packageFile('dist/cli.js', 'FILE_ACCESS');
  const command = [process.execPath, cli, 'run', file, '--out', out];
  if (job.split) command.push('--split', job.split.join('x'));
  if (skipFailed) command.push('--skip-failed');
  const plan = planArray(store, command, resources, skipFailed);
  if (plan.queued > 0) console.error(`${plan.queued} are in the queue already.`);
  if (plan.tasks === 0) console.error('There is nothing to submit.');
  else if (dryRun) process.stdout.write(batchScript(plan));
  else {
    const id = submitArray(store, plan);
    console.log(
      `Submitted job ${id}: ${plan.tasks} to run, in an array of ${plan.indices.length}.`,
    );
    console.error(`"resolvent status" and "resolvent collect" take the folder ${out}`);
  }
  if (!wait || dryRun) return;
  await waitFor(store);
  if (status(out, {}) > 0) process.exitCode = 1;
}

function queueOf(store: Store) {
  try {
    return queuedShards(store);
  } catch (error) {
    if (!hasCode(error, 'SLURM_NOT_FOUND')) throw error;
    console.error('squeue is not on the PATH, so tasks in Slurm count as missing.');
    return [];
  }
}

/** Returns the number of tasks without a result. */
export function status(folder: string, { json }: { json?: boolean }): number {
  const store = Store.open(folder);
  // The queue is read first, so that a task that ends meanwhile is not taken for missing.
  const stateOf = stateFinder(queueOf(store));
  const total = taskCount(store.job);
  const tasks: Record<string, number[]> = {
    done: [],
    running: [],
    pending: [],
    failed: [],
    missing: [],
  };
  for (const task of range(total)) {
    const [outcome, state] = [store.read(task), stateOf(task)];
    if (outcome && 'result' in outcome) tasks.done.push(task);
    else if (state) tasks[state === 'PENDING' ? 'pending' : 'running'].push(task);
    else tasks[outcome ? 'failed' : 'missing'].push(task);
  }
  const counts = Object.entries(tasks).map(([state, list]) => [state, list.length] as const);
  if (json) printJson({ total, ...Object.fromEntries(counts), tasks });
  else
    for (const [state, count] of [['total', total] as const, ...counts]) {
      const which = count && /failed|missing/.test(state) ? `  (${rangesOf(tasks[state])})` : '';
      console.log(`${state.padEnd(8)} ${count}${which}`);
    }
  return total - tasks.done.length;
}
