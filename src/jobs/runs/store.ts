// A folder of results. docs/jobs.md describes its format, which later releases must go on reading.
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ResolventError } from '../../core/errors.js';
import { accessing, writeAtomically } from '../../core/files.js';
import { isRecord } from '../../core/options.js';
import { jsonPieces, toJsonValue } from '../../io/json.js';
import { fingerprintOf } from '../files/fingerprint.js';
import type { Job } from '../files/job.js';
import type { Result } from '../split/fields.js';

const FORMAT = 'resolvent-run';
const FORMAT_VERSION = 1;
const MANIFEST = 'resolvent-run.json';
const TASKS_PER_FOLDER = 1000;

export interface Failure {
  code: string;
  message: string;
  column?: number;
  partial?: unknown;
}

/** What became of one task, as JSON data. */
export type Outcome = { result: Result } | { error: Failure };

/** Where the outcomes of a job are kept. */
export interface Outcomes {
  read(task: number): Outcome | undefined;
}

/** Gathers small pieces of text, so that a file takes few writes. */
export function* jsonChunks(value: unknown): Generator<string> {
  let text = '';
  for (const piece of jsonPieces(value, 3)) {
    text += piece;
    if (text.length < 2 ** 20) continue;
    yield text;
    text = '';
  }
  yield `${text}\n`;
}

/** A file that is absent or damaged reads as nothing. */
export function readRecord(file: string): Record<string, unknown> | undefined {
  if (!existsSync(file)) return undefined;
  const text = accessing('read', file, () => readFileSync(file, 'utf8'));
  try {
    const record: unknown = JSON.parse(text);
    return isRecord(record) ? record : undefined;
  } catch {
    return undefined;
  }
}

export function writeRecord(file: string, record: object): void {
  accessing('create', dirname(file), () => mkdirSync(dirname(file), { recursive: true }));
  writeAtomically(file, jsonChunks(record));
}

function differences(old: Job, job: Job): string {
  const differs = (a: unknown, b: unknown) => fingerprintOf(a) !== fingerprintOf(b);
  const keys = (['version', 'solver', 'problem', 'options', 'axes', 'split'] as const)
    .filter((key) => differs(old[key], job[key]))
    .map((key) => ({ axes: 'the sweep', version: 'the release' })[String(key)] ?? `the ${key}`);
  const files = Object.keys(job.files).filter((file) => old.files[file] !== job.files[file]);
  return [...keys, ...files].join(', ') || 'its files';
}

export class Store implements Outcomes {
  readonly folder: string;
  readonly job: Job;
  readonly fingerprint: string;

  constructor(folder: string, job: Job, fingerprint = fingerprintOf(job)) {
    this.folder = resolve(folder);
    this.job = job;
    this.fingerprint = fingerprint;
  }

  static find(folder: string): Store | undefined {
    const file = join(folder, MANIFEST);
    if (!existsSync(file)) return undefined;
    const { format, formatVersion, job, fingerprint } = readRecord(file) ?? {};
    if (format === FORMAT && formatVersion !== FORMAT_VERSION) {
      const message = `${file} has format version ${formatVersion}, but this release reads version ${FORMAT_VERSION}. Upgrade resolvent.`;
      throw new ResolventError('FILE_FORMAT', message);
    }
    if (format !== FORMAT || fingerprint !== fingerprintOf(job))
      throw new ResolventError('FILE_FORMAT', `${file} is damaged, or has been edited.`);
    return new Store(folder, job as Job, fingerprint);
  }

  static open(folder: string): Store {
    const store = Store.find(folder);
    if (store) return store;
    const message = `${folder} holds no run: there is no ${MANIFEST}. Give the folder that was passed to --out.`;
    throw new ResolventError('FILE_ACCESS', message);
  }

  /** The store of this job, which need not exist yet. A folder with another job is refused. */
  static for(folder: string, job: Job): Store {
    const [store, old] = [new Store(folder, job), Store.find(folder)];
    if (!old || old.fingerprint === store.fingerprint) return store;
    throw new ResolventError(
      'PROBLEM_CHANGED',
      `${folder} holds the results of a different job. What changed: ${differences(old.job, job)}. Give another folder to --out, or delete this one.`,
    );
  }

  create(): void {
    const { folder, job, fingerprint } = this;
    if (existsSync(join(folder, MANIFEST))) return;
    const manifest = { format: FORMAT, formatVersion: FORMAT_VERSION, fingerprint, job };
    writeRecord(join(folder, MANIFEST), toJsonValue(manifest) as object);
    // Another job may have claimed the folder at the same moment.
    Store.for(folder, job);
  }

  read(task: number): Outcome | undefined {
    for (const key of ['result', 'error'] as const) {
      const record = readRecord(this.#fileOf(task, key));
      if (record?.fingerprint === this.fingerprint && record.task === task && isRecord(record[key]))
        return { [key]: record[key] } as Outcome;
    }
    return undefined;
  }

  write(task: number, parameters: unknown, outcome: Outcome): void {
    const { fingerprint } = this;
    const file = this.#fileOf(task, 'result' in outcome ? 'result' : 'error');
    writeRecord(file, { formatVersion: FORMAT_VERSION, fingerprint, task, parameters, ...outcome });
    if ('result' in outcome) rmSync(this.#fileOf(task, 'error'), { force: true });
  }

  #fileOf(task: number, key: 'result' | 'error'): string {
    const name = `${task}${key === 'error' ? '.failed' : ''}.json`;
    return join(this.folder, 'tasks', String(Math.floor(task / TASKS_PER_FOLDER)), name);
  }
}
