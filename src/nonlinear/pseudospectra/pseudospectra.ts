import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../../core/matrix-input.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  type Parsed,
  type Reader,
  integerFrom,
  isList,
  isRecord,
  listOf,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import { type Rectangle, type RegionLike, boundingBox, readRegion } from '../../core/region.js';
import { type AnyMatrix, SparseMatrix } from '../../core/sparse-matrix.js';
import type { CommonOptions, Complex, Warning } from '../../core/types.js';
import {
  type OperatorProblem,
  isOperatorProblem,
  readOperator,
  requireEigenproblem,
} from '../../equations/operator.js';
import { weightedSum } from '../../linalg/sums.js';
import { IntervalOperator } from '../../spectral/interval-operator.js';
import { type MatrixFunction, isMatrixFunction, readMatrixFunction } from '../matrix-function.js';
import { differentialSigmaMin } from './differential.js';
import { type InfiniteMatrix, infiniteSigmaMin } from './infinite.js';
import { type SigmaMin, functionSigmaMin, schurSigmaMin } from './matrices.js';

export type PseudospectraProblem = MatrixLike | MatrixFunction | OperatorProblem | InfiniteMatrix;

export interface PseudospectraOptions extends CommonOptions {
  /** The grid spans a rectangle, or the square round a disc. */
  region: RegionLike;
  /** The number of points along each axis, ends included. 50 by default. */
  grid?: number | readonly [re: number, im: number] | { re: number; im: number };
  /** For a matrix, gives σ_min(A − zB). */
  B?: MatrixLike;
  /** Fixes the number of columns of an infinite matrix, or of coefficients on each piece. */
  basisSize?: number;
}

export interface PseudospectraResult {
  /** The real parts of the grid, ascending. */
  re: number[];
  /** Its imaginary parts, ascending. */
  im: number[];
  /** 1/‖T(z)⁻¹‖ at z = re[column] + i·im[row]. */
  sigmaMin: number[][];
  warnings: Warning[];
  stats: { method: 'schur' | 'factorization' | 'truncation'; basisSize?: number };
}

/** A way to compute σ_min, and what is known of it beforehand. */
interface Method extends Pick<PseudospectraResult, 'warnings' | 'stats'> {
  sigmaMin: SigmaMin;
}

/** Above this order, a sparse matrix is factored at each point instead of reduced once. */
const SCHUR_ORDER = 1500;
/** Whole rows go in batches of about this many points, which keep all threads busy. */
const BATCH = 500;

const count = integerFrom(1, 1e5);
const readGrid: Reader<number[]> = (value, name) => {
  if (typeof value === 'number') return [count(value, name), value];
  const axes = isList(value) ? undefined : readFields(name, value, { re: count, im: count });
  const [re, im, extra] = axes ? [axes.re, axes.im] : listOf(count)(value, name);
  if (!re || !im || extra)
    throw invalidArgument(name, 'a count, or one for each of re and im', value);
  return [re, im];
};
const OPTIONS = {
  ...COMMON_OPTIONS,
  region: readRegion,
  grid: readGrid,
  B: asSquare,
  basisSize: integerFrom(24, 1e5),
};
type Settings = Parsed<typeof OPTIONS>;

const axis = ([low, high]: readonly number[], size: number) =>
  size === 1 ? [(low + high) / 2] : linspace(low, high, size);

/** Enlarges the basis from `least` until the values at sample points stop falling, or to `most`. */
function byTruncation(
  at: (basisSize: number) => SigmaMin,
  [least, most]: readonly number[],
  box: Rectangle,
  { basisSize: fixed, tolerance = 1e-9 }: Settings,
): Method {
  const method = (basisSize: number, warnings: Warning[] = []): Method => ({
    sigmaMin: at(basisSize),
    warnings,
    stats: { method: 'truncation', basisSize },
  });
  if (fixed) return method(fixed);
  const samples = axis(box.re, 4).flatMap((x) => axis(box.im, 3).map((y) => complex.of(x, y)));
  for (let size = least, previous = at(least)(samples); ;) {
    const larger = Math.min(most, Math.ceil(1.5 * size));
    const values = at(larger)(samples);
    const top = largest(values.filter(Number.isFinite));
    const change = largest(
      values.map((value, j) => Math.abs(previous[j] - value) / (value + 1e-3 * top) || 0),
    );
    if (change <= tolerance) return method(size);
    if (larger === most) {
      const message = `The values are upper bounds, and still fell by ${(change * 100).toPrecision(2)}% between basis sizes ${size} and ${most}. Every point below a level is in that pseudospectrum, but some may be missing. Give a larger basisSize to tighten them.`;
      return method(most, [{ code: 'UNRESOLVED', message }]);
    }
    [size, previous] = [larger, values];
  }
}

function methodFor(problem: unknown, box: Rectangle, settings: Settings): Method {
  const { B, seed } = settings;
  const isInfinite = isRecord(problem) && 'diagonals' in problem;
  if (B && (isInfinite || isOperatorProblem(problem) || isMatrixFunction(problem)))
    throw invalidArgument('B', 'left out unless the problem is a matrix', B);
  // Off the middle, where a problem is likely to have a pole.
  const inside = complex.of(
    0.513 * box.re[0] + 0.487 * box.re[1],
    0.457 * box.im[0] + 0.543 * box.im[1],
  );
  if (isInfinite) return byTruncation(infiniteSigmaMin(problem), [64, 486], box, settings);
  if (isOperatorProblem(problem)) {
    const source = readOperator(problem);
    requireEigenproblem(source);
    const operator = new IntervalOperator(source, 'pseudospectra', { split: false });
    const most = Math.max(36, Math.floor(600 / (operator.pieces.length * source.unknowns.length)));
    const at = (length: number) => differentialSigmaMin(operator, length, inside);
    const method = byTruncation(at, [24, most], box, settings);
    method.warnings.push(...operator.warnings);
    return method;
  }
  const byFactorization = (at: (z: Complex) => AnyMatrix): Method => ({
    sigmaMin: functionSigmaMin(at, new Random(seed)),
    warnings: [],
    stats: { method: 'factorization' },
  });
  if (isMatrixFunction(problem)) return byFactorization(readMatrixFunction(problem, inside).at);
  const a = asSquare(problem, 'A');
  if (a.rows === 0) throw invalidArgument('A', 'a matrix that is not empty', []);
  if (B) requireRows(B, 'B', a.rows, 'A');
  if (a instanceof SparseMatrix && a.rows > SCHUR_ORDER) {
    const shifted = weightedSum([a, B ?? SparseMatrix.identity(a.rows)]);
    return byFactorization((z) => shifted([1, complex.neg(z)]));
  }
  return {
    sigmaMin: schurSigmaMin(a, B, new Random(seed)),
    warnings: [],
    stats: { method: 'schur' },
  };
}

/** The reciprocal of the resolvent's norm on a grid. Its level sets are the pseudospectra. */
export function pseudospectra(
  problem: PseudospectraProblem,
  options: PseudospectraOptions,
): PseudospectraResult {
  const settings = readOptions('pseudospectra', options, OPTIONS);
  const { region, grid = [50, 50], onProgress } = settings;
  const box = boundingBox(
    required(region, 'The option region', '{ re: [a, b], im: [c, d] } or { center, radius }'),
  );
  requireMemory(16 * grid[0] * grid[1], `A grid of ${grid.join(' × ')} points`);
  const [re, im] = [axis(box.re, grid[0]), axis(box.im, grid[1])];
  const { sigmaMin, warnings, stats } = methodFor(problem, box, settings);
  const rows: number[][] = [];
  while (rows.length < im.length) {
    const batch = im.slice(rows.length, rows.length + Math.ceil(BATCH / re.length));
    const values = sigmaMin(batch.flatMap((y) => re.map((x) => complex.of(x, y))));
    for (const row of range(batch.length))
      rows.push(Array.from(values.subarray(row * re.length, (row + 1) * re.length)));
    onProgress?.({ stage: 'grid', done: rows.length, total: im.length });
  }
  if (rows.some((row) => row.some(Number.isNaN))) {
    warnings.push({
      code: 'NOT_FINITE',
      message:
        'The problem has a pole or overflows at some points of the grid. Their values are NaN.',
    });
  }
  return { re, im, sigmaMin: rows, warnings, stats };
}
