// The arguments of the solver for one task of a job.
import { asSquare, requireRows } from '../../core/matrix-input.js';
import { anything, listOf, readFields, required } from '../../core/options.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import { formula } from '../../equations/formula.js';
import { readParameter, readParameters } from '../../equations/scope.js';
import { combine } from '../../linalg/sums.js';
import { isPlainRecord, loadArguments } from '../modules.js';
import { type Solver, solverNamed } from '../registry.js';
import type { Result } from '../result.js';
import { completedPiece, piecesOf } from '../split/index.js';
import { type Job, optionsOf, readingPath } from './job.js';
import { pointAt, withValue } from './sweep.js';
import { ValueReader } from './values.js';

/** Σ f·matrix at the family's parameters, so that a sweep can vary a plain matrix problem. */
function memberOf(problem: unknown): AnyMatrix {
  const schema = { family: listOf(anything, 1), parameters: readParameters };
  const { family = [], parameters } = readFields('problem', problem, schema);
  const terms = family.map((term, m) => {
    const name = `family[${m}]`;
    const { matrix, f = 1 } = readFields(name, term, { matrix: asSquare, f: readParameter });
    const given: unknown = typeof f === 'function' ? Reflect.apply(f, null, [parameters]) : f;
    const value = readParameter(given, `${name}.f`);
    const weight = formula('f_', { variables: [], parameters: { ...parameters, f_: value } });
    return { matrix: required(matrix, `${name}.matrix`, 'a square matrix'), weight };
  });
  const matrices = terms.map(({ matrix }) => matrix);
  matrices.forEach((a, m) => requireRows(a, `family[${m}].matrix`, matrices[0].rows, 'the first'));
  const weights = terms.map(({ weight }) => weight.complex());
  return combine(
    weights.map((z) => (z.im === 0 ? z.re : z)),
    matrices,
  );
}

/** A lone input may be written under its name, and a matrix as a family or with its `B`. */
function arranged({ inputs }: Solver, problem: unknown, options: unknown): unknown[] {
  const [first] = inputs;
  if (inputs.length !== 1) return [...inputs.map((input) => Object(problem)[input]), options];
  if (first === 'problem' || !isPlainRecord(problem)) return [problem, options];
  if (/^[A-Z]$/.test(first) && 'family' in problem) return [memberOf(problem), options];
  const name = [first, 'matrix'].find((key) => key in problem);
  if (name === undefined) return [problem, options];
  const { [name]: input, B } = readFields('problem', problem, { [name]: anything, B: anything });
  return [input, B === undefined ? options : { ...Object(options), B }];
}

export class TaskArguments {
  readonly solver: Solver;
  readonly #job: Job;
  readonly #values: ValueReader;
  readonly #pieces: Result[];

  constructor(job: Job, folder: string) {
    this.solver = solverNamed(job.solver);
    this.#job = job;
    this.#values = new ValueReader(folder);
    this.#pieces = job.split ? piecesOf(job.solver, optionsOf(job), job.split) : [{}];
  }

  /** The pieces of one point are consecutive tasks. */
  async at(task: number): Promise<unknown[]> {
    const { solver, axes, split, problem, options } = this.#job;
    const pieces = this.#pieces;
    const point = pointAt(axes, Math.floor(task / pieces.length));
    const data = axes.reduce<unknown>((job, { path }, j) => withValue(job, path, point[j]), {
      problem,
      options,
    });
    this.#values.nextPoint();
    const read = (key: string) =>
      this.#values.read(Object(data)[key], readingPath([key], this.solver));
    const [given, settings] = await loadArguments(this.solver, [read('problem'), read('options')]);
    const piece = pieces[task % pieces.length];
    const whole = { ...Object(settings) };
    if (split) Object.assign(whole, completedPiece(solver, piece, given, whole));
    // Each point of a sweep has a checkpoint of its own.
    if (axes.length > 0 && typeof whole.checkpoint === 'string') whole.checkpoint += `.${task}`;
    return arranged(this.solver, given, whole);
  }
}
