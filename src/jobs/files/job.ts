// Reads and checks a job file. It uses the solvers' own readers of options, and not a schema
// library, so that a mistake reads the same in a job as in a call, with the same suggestions.
import { dirname, relative, resolve } from 'node:path';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { anything, isRecord, readFields, required, satisfying } from '../../core/options.js';
import { isModulePath } from '../modules.js';
import { type Solver, solverNamed } from '../registry.js';
import { listAt } from '../result.js';
import { type Resources, readResources } from '../slurm/script.js';
import { piecesOf, readSplit } from '../split/index.js';
import { hashFile } from './fingerprint.js';
import { type Path, Source } from './source.js';
import { type Axis, axisValues, pathFinder, pointCount, requireOwnPlace } from './sweep.js';
import { mapText, referenceAt, withNumbers } from './values.js';

/** All that decides the results. It is plain data, with files still named by their paths. */
export interface Job {
  solver: string;
  problem: unknown;
  options: Record<string, unknown>;
  axes: Axis[];
  /** How each point is cut into pieces: a count, or the tiles along each axis. */
  split?: number[];
  /** The SHA-256 of each file that the job names, by its path from the job's folder. */
  files: Record<string, string>;
}

export interface JobFile {
  job: Job;
  /** The absolute paths of the file and its folder. */
  file: string;
  folder: string;
  source: Source;
  resources: Resources;
}

/** All the results of a sweep are gathered in memory. */
const MAX_TASKS = 1_000_000;
const MAX_AXES = 100;

const FIELDS = Object.fromEntries(
  ['solver', 'problem', 'options', 'sweep', 'split', 'slurm', '$schema'].map((key) => [
    key,
    anything,
  ]),
);
const mapping = satisfying<Record<string, unknown>>('a mapping of names to values', isRecord);

export const optionsOf = (job: Pick<Job, 'options'>) =>
  withNumbers(job.options, ['options']) as Record<string, unknown>;

export const pieceCount = (job: Job): number =>
  job.split ? piecesOf(job.solver, optionsOf(job), job.split).length : 1;

export const taskCount = (job: Job): number => pointCount(job.axes) * pieceCount(job);

function readProblem(given: unknown, { inputs }: Solver): unknown {
  if (inputs.length === 0) {
    if (given === undefined) return {};
    throw invalidArgument('problem', 'left out, since this solver takes only options', given);
  }
  const problem = required(given ?? undefined, 'problem', 'the problem that the solver takes');
  if (isModulePath(problem)) return { module: problem };
  if (inputs.length < 2) return problem;
  const fields = readFields(
    'problem',
    problem,
    Object.fromEntries(inputs.map((n) => [n, anything])),
  );
  for (const input of inputs) required(fields[input], `problem.${input}`, inputs.join(' and '));
  return problem;
}

/** The path under which a value's text is read: a bare problem goes by the name of its argument. */
export const readingPath = (path: Path, { inputs }: Solver): Path =>
  path[0] === 'problem' && inputs.length === 1 && inputs[0] !== 'problem'
    ? [inputs[0], ...path.slice(1)]
    : path;

function hashFiles(job: Omit<Job, 'files'>, source: Source, folder: string): Job['files'] {
  const hashes = new Map<string, string>();
  const solver = solverNamed(job.solver);
  const visit = (value: unknown, path: Path, place?: Path) =>
    mapText(value, path, (text, at) => {
      const reference = referenceAt(text, readingPath(at, solver), folder);
      if (reference) source.checking(place ?? at, () => hashFile(reference.file, hashes));
    });
  visit(job.problem, ['problem']);
  visit(job.options, ['options']);
  for (const { name, path, values } of job.axes)
    if (Array.isArray(values)) values.forEach((value, j) => visit(value, path, ['sweep', name, j]));
  return Object.fromEntries([...hashes].map(([file, hash]) => [relative(folder, file), hash]));
}

/** The same job, cut into pieces. */
export function withSplit(job: Job, given: unknown): Job {
  const split = readSplit(given, 'split');
  const cut = solverNamed(job.solver).splits;
  if (job.axes.some(({ path }) => path[0] === 'options' && (path[1] ?? cut) === cut))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `split cannot cut the ${cut} that a sweep varies.`,
    );
  return requireCountable({ ...job, split });
}

function requireCountable(job: Job): Job {
  if (taskCount(job) <= MAX_TASKS) return job;
  const message = `The sweep has ${taskCount(job)} tasks, past the limit of ${MAX_TASKS}.`;
  throw new ResolventError('TOO_LARGE', message);
}

function readAxes(sweep: object, pathOf: (name: string) => Path, source: Source): Axis[] {
  const axes: Axis[] = [];
  for (const [name, values] of Object.entries(sweep)) {
    source.checking(['sweep', name], () => {
      if (axes.length === MAX_AXES)
        throw new ResolventError('TOO_LARGE', `A sweep has at most ${MAX_AXES} names.`);
      const axis = { name, path: pathOf(name), values: axisValues(values, `sweep.${name}`) };
      requireOwnPlace(axis, axes);
      axes.push(axis);
    });
  }
  return axes;
}

export function readJob(name: string): JobFile {
  const [file, source] = [resolve(name), new Source(name)];
  const folder = dirname(file);
  const { data } = source;
  const fields = source.checking([], () => {
    if (isRecord(data)) return readFields('A job', data, FIELDS);
    throw invalidArgument('A job', 'a mapping with solver, problem and options', data);
  });
  const field = <T>(key: string, read: (value: unknown) => T) =>
    source.checking([key], () => read(fields[key] ?? undefined));
  const solver = field('solver', (value) =>
    solverNamed(required(value, 'solver', 'the name of one, such as eigs')),
  );
  const sweep = field('sweep', (value) => mapping(value ?? {}, 'sweep'));
  const problem = field('problem', (value) =>
    readProblem(value ?? listAt(sweep, 'problem')[0], solver),
  );
  const options = field('options', (value) => mapping(value ?? {}, 'options'));
  const axes = readAxes(sweep, pathFinder({ problem, options }, solver), source);
  const described = { solver: solver.name, problem, options, axes };
  const whole = field('sweep', () => requireCountable({ ...described, files: {} }));
  const job = field('split', (value) => (value === undefined ? whole : withSplit(whole, value)));
  const resources = field('slurm', (value) => readResources(value ?? {}, 'slurm'));
  return {
    job: { ...job, files: hashFiles(job, source, folder) },
    file,
    folder,
    source,
    resources,
  };
}
