import { maxAbs, norm2 } from '../../core/arrays.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { largest, sum } from '../../core/lists.js';
import {
  type MatrixLike,
  asSquare,
  requireHermitian,
  requireRows,
} from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  listOf,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import { type InverseProblem, compact } from './affine.js';
import { type Fit, descentSteps, fitAt } from './descent.js';
import { refinementSteps } from './refinement.js';

/** Asks for real c such that A0 + Σ c[j]·basis[j] has the eigenvalues `targets`. */
export interface InverseEigProblem {
  /** Zero by default. */
  A0?: MatrixLike;
  /** Real symmetric or Hermitian, as A0 is. There may be any number of them. */
  basis: readonly MatrixLike[];
  /** One for each row, in any order. They may repeat. */
  targets: ArrayLike<number>;
}

export interface InverseEigOptions extends CommonOptions {
  /** A guess of the coefficients, zero by default. */
  start?: ArrayLike<number>;
  /** How many displaced starts to try after the given one fails. 100 up to order 20, then 12. */
  maxRestarts?: number;
}

export interface InverseEigResult extends Evidence<{
  /** The last iteration that was needed. */
  method: 'refinement' | 'descent';
  iterations: number;
  restarts: number;
}> {
  /** One for each matrix of the basis. */
  coefficients: Float64Array;
  /** A0 + Σ coefficients[j]·basis[j] */
  matrix: Matrix;
  /** The eigenvalues of `matrix`, computed afresh, ascending. */
  values: Float64Array;
  vectors: Matrix;
}

type Stats = InverseEigResult['stats'];

const OPTIONS = { ...COMMON_OPTIONS, start: listOf(finiteNumber), maxRestarts: integerFrom(0) };

function hermitian(value: unknown, name: string) {
  const matrix = asSquare(value, name);
  requireHermitian(matrix, name);
  return compact(matrix);
}

function requireCount(list: ArrayLike<number>, name: string, count: number, each: string): void {
  if (list.length === count) return;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `${name} has ${list.length} numbers, but needs ${count}: one for each ${each}.`,
  );
}

/** Gives targets that differ only by rounding their common mean. */
function grouped(sorted: Float64Array): Float64Array {
  const targets = sorted.slice();
  const resolution = 64 * Number.EPSILON * maxAbs(sorted);
  for (let from = 0, to = 1; from < sorted.length; from = to++) {
    while (to < sorted.length && sorted[to] - sorted[from] <= resolution) to++;
    const excess = sum(sorted.subarray(from, to).map((target) => target - sorted[from]));
    targets.fill(sorted[from] + excess / (to - from), from, to);
  }
  return targets;
}

function readProblem(given: unknown) {
  const fields = readFields('problem', given, {
    A0: hermitian,
    basis: listOf(hermitian, 1),
    targets: listOf(finiteNumber, 1),
  });
  const basis = required(fields.basis, 'problem.basis', 'a list of symmetric matrices');
  const sorted = Float64Array.from(
    required(fields.targets, 'problem.targets', 'the eigenvalues'),
  ).sort();
  const n = basis[0].rows;
  const constant = fields.A0 ?? SparseMatrix.diagonal(new Float64Array(n));
  basis.forEach((matrix, j) => requireRows(matrix, `basis[${j}]`, n, 'basis[0]'));
  requireRows(constant, 'A0', n, 'basis[0]');
  requireCount(sorted, 'targets', n, 'row');
  requireMemory(200 * n * Math.max(n, basis.length), `inverseEig at order ${n}`);
  return { constant, basis, sorted };
}

interface Effort extends Required<Pick<CommonOptions, 'tolerance' | 'maxIterations'>> {
  count(method: Stats['method']): void;
}

const isSolved = ({ scale }: InverseProblem, fit: Fit, { tolerance }: Effort) =>
  maxAbs(fit.errors) <= tolerance * scale;

/** The quadratic iteration, abandoned as soon as it plainly diverges. */
function refine(problem: InverseProblem, start: Fit, effort: Effort): Fit {
  let best = { coefficients: start.coefficients, misfit: Infinity };
  let [steps, setbacks] = [0, 0];
  for (const iterate of refinementSteps(problem, start.vectors)) {
    effort.count('refinement');
    if (!(iterate.misfit < 0.5 * best.misfit)) setbacks++;
    if (iterate.misfit < best.misfit) best = iterate;
    const isDone = iterate.misfit <= effort.tolerance * problem.scale;
    if (isDone || setbacks >= 3 || ++steps >= effort.maxIterations) break;
  }
  const fit = fitAt(problem, best.coefficients);
  return fit && fit.misfit < start.misfit ? fit : start;
}

function descend(problem: InverseProblem, start: Fit, effort: Effort) {
  let [fit, steps] = [start, 0];
  for (const next of descentSteps(problem, start)) {
    effort.count('descent');
    // One step past the tolerance costs little, and usually reaches rounding.
    const wasSolved = isSolved(problem, fit, effort);
    fit = next;
    if (wasSolved || ++steps >= effort.maxIterations) return { fit, isStationary: false };
  }
  return { fit, isStationary: true };
}

/** Moves each coefficient by enough to change the spectrum by about `size`. */
function displaced({ basis }: InverseProblem, from: Fit, size: number, random: Random) {
  return from.coefficients.map((c, j) => c + (size * random.normal()) / (basis[j].norm1() || 1));
}

function search(
  problem: InverseProblem,
  start: Fit,
  restarts: number,
  random: Random,
  effort: Effort,
) {
  const isSquare = problem.basis.length === problem.targets.length;
  const isExact = start.misfit <= Number.EPSILON * problem.scale;
  const refined = isSquare && !isExact ? refine(problem, start, effort) : start;
  if (isSolved(problem, refined, effort)) return { fit: refined, isStationary: false, restarts: 0 };
  let [best, used] = [descend(problem, refined, effort), 0];
  const reach =
    (4 * Math.max(norm2(problem.targets), start.misfit)) / Math.sqrt(problem.targets.length);
  while (used < restarts && !isSolved(problem, best.fit, effort)) {
    // The displacements grow from the size of the error to past that of the spectrum, in rounds.
    const share = (used++ % 12) / 11;
    const size = best.fit.misfit ** (1 - share) * reach ** share;
    const moved = fitAt(problem, displaced(problem, used % 2 ? start : best.fit, size, random));
    const other = moved && descend(problem, moved, effort);
    if (other && other.fit.misfit < 0.999 * best.fit.misfit) best = other;
  }
  return { ...best, restarts: used };
}

/** Real coefficients that give a symmetric or Hermitian family a prescribed spectrum. */
export function inverseEig(
  given: InverseEigProblem,
  options?: InverseEigOptions,
): InverseEigResult {
  const settings = readOptions('inverseEig', options, OPTIONS);
  const { tolerance = 1e-13, maxIterations = 200, seed, onProgress } = settings;
  const { constant, basis, sorted } = readProblem(given);
  const restarts = settings.maxRestarts ?? (sorted.length <= 20 ? 100 : 12);
  const guess = Float64Array.from(settings.start ?? basis.map(() => 0));
  requireCount(guess, 'start', basis.length, 'matrix of the basis');
  const scale =
    Math.max(maxAbs(sorted), constant.norm1()) ||
    largest(basis.map((matrix, j) => Math.abs(guess[j]) * matrix.norm1())) ||
    1;
  const problem = { constant, basis, targets: grouped(sorted), scale };
  const start = fitAt(problem, guess);
  if (!start) throw new ResolventError('NOT_FINITE', 'The matrix overflows at start.');
  const stats: Stats = { method: 'refinement', iterations: 0, restarts: 0 };
  const count = (method: Stats['method']) => {
    Object.assign(stats, { method, iterations: stats.iterations + 1 });
    onProgress?.({ stage: method, done: stats.iterations });
  };
  const effort = { tolerance, maxIterations, count };
  const outcome = search(problem, start, restarts, new Random(seed), effort);
  stats.restarts = outcome.restarts;
  const { coefficients, matrix, values, vectors } = outcome.fit;
  const warnings: Warning[] = [];
  if (problem.targets.some((target, i) => target !== sorted[i])) {
    const message = 'Some targets differ only by rounding, and were treated as equal.';
    warnings.push({ code: 'TARGETS_MERGED', message });
  }
  const residuals = Array.from(values, (value, i) => Math.abs(value - sorted[i]) / scale);
  const result = { coefficients, matrix, values, vectors, residuals, warnings, stats };
  if (isSolved(problem, outcome.fit, effort)) return result;
  const miss = `The best of ${stats.restarts + 1} starts misses a target by ${maxAbs(outcome.fit.errors).toExponential(1)}`;
  if (!outcome.isStationary) throw new ConvergenceError(`${miss} after maxIterations.`, result);
  throw new ConvergenceError(
    `${miss}, and no small change improves it. The spectrum is unattainable, at least near start. Repeated targets usually need more coefficients than there are rows.`,
    result,
    'UNATTAINABLE',
  );
}
