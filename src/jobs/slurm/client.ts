// Slurm's own commands. No argument passes through a shell.
import { spawnSync } from 'node:child_process';
import { ResolventError } from '../../core/errors.js';

/** One below Slurm's default MaxArraySize, for when the site does not say. */
const DEFAULT_ARRAY_LIMIT = 1000;

function ask(program: string, args: string[], input?: string): string {
  const options = { input, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 120_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  if (status === 0) return stdout;
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') {
    const message = `${program} is not on the PATH. Run this on a Slurm login node, or use "resolvent run --shard i/n" under another scheduler.`;
    throw new ResolventError('SLURM_NOT_FOUND', message);
  }
  throw new ResolventError(
    'SLURM_FAILED',
    `${program} failed: ${stderr?.trim() || error?.message}`,
  );
}

/** The most tasks that one array may have at this site. */
export function arrayLimit(): number {
  let config: string;
  try {
    config = ask('scontrol', ['show', 'config']);
  } catch {
    return DEFAULT_ARRAY_LIMIT;
  }
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? DEFAULT_ARRAY_LIMIT);
  if (size === 0) throw new ResolventError('SLURM_FAILED', 'This site has job arrays turned off.');
  return Math.min(size, Number(/max_array_tasks=(\d+)/.exec(config)?.[1] ?? Infinity));
}

/** Returns the job's id. */
export function sbatch(script: string): string {
  const answer = ask('sbatch', ['--parsable'], script);
  const id = /^(?:Submitted batch job )?(\d+)/m.exec(answer)?.[1];
  if (id) return id;
  throw new ResolventError('SLURM_FAILED', `sbatch gave no job id, but "${answer.trim()}".`);
}

export interface ArrayTask {
  id: string;
  index: number;
  state: string;
}

/** The tasks of these arrays that wait or run. Asking by id would fail once Slurm forgets one. */
export function queuedTasks(ids: readonly string[]): ArrayTask[] {
  if (ids.length === 0) return [];
  return ask('squeue', ['--noheader', '--all', '--array', '--format=%F %K %T'])
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .filter(([id]) => ids.includes(id))
    .map(([id, index, state]) => ({ id, index: Number(index), state }));
}
