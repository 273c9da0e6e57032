import { maxAbs } from '../../core/arrays.js';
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
import { compact } from './affine.js';
import { fitAt } from './descent.js';
import { isSolved, search } from './search.js';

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
  /** How many displaced starts to try after the given one fails. From 500 down to 12, by the order. */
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

/** Restarts are cheap at a low order. */
const defaultRestarts = (order: number) =>
  order <= 12 ? 500 : order <= 50 ? 200 : order <= 120 ? 40 : 12;

/** Real coefficients that give a symmetric or Hermitian family a prescribed spectrum. */
export function inverseEig(
  given: InverseEigProblem,
  options?: InverseEigOptions,
): InverseEigResult {
  const settings = readOptions('inverseEig', options, OPTIONS);
  const { tolerance = 1e-13, maxIterations = 200, seed, onProgress } = settings;
  const { constant, basis, sorted } = readProblem(given);
  const guess = Float64Array.from(settings.start ?? basis.map(() => 0));
  requireCount(guess, 'start', basis.length, 'matrix of the basis');
  const scale =
    Math.max(maxAbs(sorted), constant.norm1()) ||
    largest(basis.map((matrix, j) => Math.abs(guess[j]) * matrix.norm1())) ||
    1;
  const problem = { constant, basis, targets: grouped(sorted), scale };
  const start = fitAt(problem, guess);
  if (!start) throw new ResolventError('NOT_FINITE', 'The matrix overflows at start.');
  const stats: InverseEigResult['stats'] = { method: 'refinement', iterations: 0, restarts: 0 };
  const outcome = search(problem, start, {
    tolerance,
    maxIterations,
    maxRestarts: settings.maxRestarts ?? defaultRestarts(sorted.length),
    random: new Random(seed),
    onStep(method) {
      stats.method = method;
      stats.iterations++;
      onProgress?.({ stage: method, done: stats.iterations });
    },
  });
  stats.restarts = outcome.restarts;
  const { coefficients, matrix, values, vectors } = outcome.fit;
  const warnings: Warning[] = [];
  if (problem.targets.some((target, i) => target !== sorted[i])) {
    const message = 'Some targets differ only by rounding, and were treated as equal.';
    warnings.push({ code: 'TARGETS_MERGED', message });
  }
  const residuals = Array.from(values, (value, i) => Math.abs(value - sorted[i]) / scale);
  const result = { coefficients, matrix, values, vectors, residuals, warnings, stats };
  if (isSolved(problem, outcome.fit, tolerance)) return result;
  const miss = `The best of ${stats.restarts + 1} starts misses a target by ${maxAbs(outcome.fit.errors).toExponential(1)}`;
  if (!outcome.isStationary) throw new ConvergenceError(`${miss} after maxIterations.`, result);
  throw new ConvergenceError(
    `${miss}, and no small change improves it. The spectrum is unattainable, at least near start. Repeated targets usually need more coefficients than there are rows.`,
    result,
    'UNATTAINABLE',
  );
}
