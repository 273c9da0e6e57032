// The batch script of a job array.
import { join } from 'node:path';
import { invalidArgument } from '../../core/errors.js';
import { type Reader, listOf, positiveInteger, readFields } from '../../core/options.js';

const line: Reader<string> = (value, name) => {
  const text = typeof value === 'number' ? String(value) : value;
  if (typeof text === 'string' && text !== '' && !/\p{Cc}/u.test(text)) return text;
  throw invalidArgument(name, 'one line of text', value);
};

const sbatchOption: Reader<string> = (value, name) => {
  const text = line(value, name);
  if (/^--[a-z][a-z-]*(=|$)/.test(text) && !/^--(array|wrap)(=|$)/.test(text)) return text;
  throw invalidArgument(
    name,
    'a long option of sbatch other than --array, such as --gres=gpu',
    text,
  );
};

/** The options that go to sbatch under their own names. */
const PASSED = {
  partition: line,
  account: line,
  qos: line,
  constraint: line,
  time: line,
  mem: line,
  memPerCpu: line,
  cpusPerTask: positiveInteger,
  jobName: line,
};

const RESOURCES = {
  ...PASSED,
  /** The most array tasks to submit, and to run at once. */
  tasks: positiveInteger,
  maxRunning: positiveInteger,
  sbatch: listOf(sbatchOption),
};

export const readResources = (value: unknown, name: string) => readFields(name, value, RESOURCES);
export type Resources = ReturnType<typeof readResources>;

const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Unlike a shell, sbatch takes a backslash as an escape inside quotes too. */
function directive(option: string): string {
  const [, name, value] = /^([^=]*)(?:=(.*))?$/su.exec(option) ?? [];
  if (value === undefined) return `#SBATCH ${name}`;
  return `#SBATCH ${name}=${shellQuoted(line(value, name).replaceAll('\\', '\\\\'))}`;
}

/** Ascending integers as `0-3,7`. */
export function rangesOf(indices: readonly number[]): string {
  const runs: number[][] = [];
  for (const index of indices) {
    const run = runs.at(-1);
    if (run?.[1] === index - 1) run[1] = index;
    else runs.push([index, index]);
  }
  return runs.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(',');
}

/** A backslash turns off Slurm's patterns in a file name, so such a folder is named relatively. */
const logPattern = (out: string) =>
  join(out.includes('\\') ? '' : join(out, 'slurm').replaceAll('%', '%%'), '%A_%a.log');

export interface ArrayPlan {
  /** The words of `resolvent run`, but for the shard. */
  command: string[];
  /** The absolute path of the folder of results. */
  out: string;
  shards: number;
  /** The shards to run, which are the indices of the array. */
  indices: number[];
  resources: Resources;
}

export function batchScript({ command, out, shards, indices, resources }: ArrayPlan): string {
  const settings: Record<string, unknown> = { jobName: 'resolvent', cpusPerTask: 1, ...resources };
  const passed = Object.keys(PASSED)
    .filter((key) => settings[key] !== undefined)
    .map((key) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}=${settings[key]}`);
  const throttle = resources.maxRunning ? `%${resources.maxRunning}` : '';
  const options = [
    `--chdir=${join(out, 'slurm')}`,
    `--output=${logPattern(out)}`,
    '--ntasks=1',
    ...passed,
    ...(resources.sbatch ?? []),
  ];
  return [
    '#!/bin/sh',
    `#SBATCH --array=${rangesOf(indices)}${throttle}`,
    ...options.map(directive),
    '',
    '# The allocation sets the number of threads, whatever the login shell had.',
    'export RESOLVENT_THREADS="${SLURM_CPUS_PER_TASK:-1}"',
    `exec ${command.map(shellQuoted).join(' ')} --shard "\${SLURM_ARRAY_TASK_ID}/${shards}"`,
    '',
  ].join('\n');
}
