// What has been submitted for a folder of results, and what is left to submit.
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { accessing, writeAtomically } from '../../core/files.js';
import { range } from '../../core/lists.js';
import { taskCount } from '../files/job.js';
import { readRecord, writeRecord } from '../runs/records.js';
import { unfinished } from '../runs/run.js';
import type { Store } from '../runs/store.js';
import { type ArrayTask, arrayLimit, queuedTasks, sbatch } from './client.js';
import { type ArrayPlan, type Resources, batchScript } from './script.js';

/** An array task, which runs the tasks that leave `index` on division by `shards`. */
export type QueuedShard = ArrayTask & { shards: number };

export function queuedShards(store: Store): QueuedShard[] {
  const folder = join(store.folder, 'slurm');
  const shardsById = new Map(
    (existsSync(folder) ? accessing('read', folder, () => readdirSync(folder)) : [])
      .filter((name) => /^\d+\.json$/.test(name))
      .map((name) => [basename(name, '.json'), Number(readRecord(join(folder, name))?.shards)]),
  );
  return queuedTasks([...shardsById.keys()]).map((task) => ({
    ...task,
    shards: shardsById.get(task.id) ?? NaN,
  }));
}

/** Tells the state in Slurm of the shard that holds a task, if one is queued. */
export function stateFinder(queued: readonly QueuedShard[]): (task: number) => string | undefined {
  const states = new Map(queued.map(({ index, shards, state }) => [`${index}/${shards}`, state]));
  const counts = [...new Set(queued.map(({ shards }) => shards))];
  return (task) => counts.map((n) => states.get(`${task % n}/${n}`)).find(Boolean);
}

/** The array that runs what is neither finished nor queued. Its `indices` may be empty. */
export function planArray(
  store: Store,
  command: string[],
  resources: Resources,
  skipFailed = false,
): ArrayPlan & { tasks: number; queued: number } {
  const [count, queued] = [taskCount(store.job), queuedShards(store)];
  // While some shards run, the others keep their bounds, so that no task is done twice.
  const shards = queued[0]?.shards || Math.min(count, resources.tasks ?? Infinity, arrayLimit());
  const stateOf = stateFinder(queued);
  const left = unfinished(store, range(count), skipFailed);
  const tasks = left.filter((task) => !stateOf(task));
  const indices = [...new Set(tasks.map((task) => task % shards))].sort((a, b) => a - b);
  const counts = { tasks: tasks.length, queued: left.length - tasks.length };
  return { command, out: store.folder, shards, indices, resources, ...counts };
}

/** Returns the id of the array. */
export function submitArray(store: Store, plan: ArrayPlan): string {
  const [folder, script] = [join(store.folder, 'slurm'), batchScript(plan)];
  store.create();
  accessing('create', folder, () => mkdirSync(folder, { recursive: true }));
  const id = sbatch(script);
  writeRecord(join(folder, `${id}.json`), { id, shards: plan.shards, indices: plan.indices });
  writeAtomically(join(folder, `${id}.sh`), [script]);
  return id;
}
