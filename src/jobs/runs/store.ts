// A folder of results. docs/jobs.md describes its format, which later releases must go on reading.
import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Code } from '../../core/codes.js';
import { ResolventError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { version } from '../../core/version.js';
import { toJsonValue } from '../../io/json.js';
import { fingerprintOf } from '../files/fingerprint.js';
import type { Job } from '../files/job.js';
import type { Result } from '../result.js';
import { readRecord, textOf, writeRecord } from './records.js';

const FORMAT = 'resolvent-run';
const FORMAT_VERSION = 1;
const MANIFEST = 'resolvent-run.json';
const TASKS_PER_FOLDER = 1000;

export interface Failure {
  code: Code;
  message: string;
  column?: number;
  partial?: unknown;
}

/** What became of one task, as JSON data. One that was stored names the release that made it. */
export type Outcome = ({ result: Result } | { error: Failure }) & { version?: string };

/** Where the outcomes of a job are kept. */
export interface Outcomes {
  read(task: number): Outcome | undefined;
}

function differences(old: Job, job: Job): string {
  const differs = (a: unknown, b: unknown) => fingerprintOf(a) !== fingerprintOf(b);
  const keys = (['solver', 'problem', 'options', 'axes', 'split'] as const)
    .filter((key) => differs(old[key], job[key]))
    .map((key) => `the ${key === 'axes' ? 'sweep' : key}`);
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
    // A later format may have another checksum, or none.
    const found = /"formatVersion":\s*(\d+)/.exec(textOf(file))?.[1] ?? FORMAT_VERSION;
    if (Number(found) > FORMAT_VERSION) {
      const message = `${file} has format version ${found}, but this release reads version ${FORMAT_VERSION}. Upgrade resolvent.`;
      throw new ResolventError('FILE_FORMAT', message);
    }
    const { format, job, fingerprint } = readRecord(file) ?? {};
    if (format === FORMAT && typeof fingerprint === 'string')
      return new Store(folder, job as Job, fingerprint);
    const message = `${file} is damaged, or has been edited. Delete it and run the job again, which keeps the results.`;
    throw new ResolventError('FILE_FORMAT', message);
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
        return { [key]: record[key], version: String(record.version) } as Outcome;
    }
    return undefined;
  }

  write(task: number, parameters: unknown, outcome: Outcome): void {
    const { fingerprint } = this;
    const file = this.#fileOf(task, 'result' in outcome ? 'result' : 'error');
    writeRecord(file, { fingerprint, task, version, parameters, ...outcome });
    if ('result' in outcome) rmSync(this.#fileOf(task, 'error'), { force: true });
  }

  #fileOf(task: number, key: 'result' | 'error'): string {
    const name = `${task}${key === 'error' ? '.failed' : ''}.json`;
    return join(this.folder, 'tasks', String(Math.floor(task / TASKS_PER_FOLDER)), name);
  }
}
