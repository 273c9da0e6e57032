import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../../core/matrix-input.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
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
import { type Region, boundingBox, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Warning } from '../../core/types.js';
import {
  type OperatorProblem,
  isOperatorProblem,
  readOperator,
  requireEigenproblem,
} from '../../equations/operator.js';
import { IntervalOperator } from '../../spectral/interval-operator.js';
import { type MatrixFunction, isMatrixFunction, readMatrixFunction } from '../matrix-function.js';
import { differentialSigmaMin } from './differential.js';
import { type InfiniteMatrix, infiniteSigmaMin } from './infinite.js';
import { type SigmaMin, functionSigmaMin, matrixSigmaMin } from './matrices.js';

export interface PseudospectraOptions extends CommonOptions {
  /** The grid spans a rectangle, or the square round a disc. */
  region: Region;
  /** The number of points along each axis, ends included. 50 by default. */
  grid?: number | readonly [re: number, im: number] | { re: number; im: number };
  /** For a matrix, gives σ_min(A − zB). */
  B?: MatrixLike;
  /** Fixes the number of columns of an infinite matrix, or of coefficients on each piece. */
  truncation?: number;
}

export interface PseudospectraResult {
  re: number[];
  im: number[];
  /** 1/‖T(z)⁻¹‖ at z = re[column] + i·im[row]. */
  sigmaMin: number[][];
  warnings: Warning[];
  stats: { truncation?: number };
}

const count = integerFrom(1, 1e5);
const readGrid: Reader<number[]> = (value, name) => {
  if (typeof value === 'number') return [count(value, name), value];
  const { re, im } = isList(value)
    ? {
        ...Object.fromEntries(
          listOf(count)(value, name).map((size, axis) => [['re', 'im'][axis], size]),
        ),
      }
    : readFields(name, value, { re: count, im: count });
  if (!re || !im) throw invalidArgument(name, 'a count, or one for each of re and im', value);
  return [re, im];
};
const OPTIONS = {
  ...COMMON_OPTIONS,
  region: readRegion,
  grid: readGrid,
  B: asSquare,
  truncation: integerFrom(24, 1e5),
};

/** Raises the truncation until the values at the sample points stop falling, or `most` is reached. */
function converge(
  at: (truncation: number) => SigmaMin,
  samples: Complex[],
  least: number,
  most: number,
  tolerance: number,
) {
  let previous = at(least)(samples);
  for (let truncation = least; ;) {
    const finer = Math.min(most, Math.ceil(1.5 * truncation));
    const values = at(finer)(samples);
    const top = largest(values.filter(Number.isFinite));
    const change = largest(
      values.map((value, j) => Math.abs(previous[j] - value) / (value + 1e-3 * top) || 0),
    );
    if (change <= tolerance) return { truncation, warnings: [] };
    if (finer === most) {
      const message = `The values are upper bounds, and still fell by ${(change * 100).toPrecision(2)}% between truncations ${truncation} and ${most}. Every point below a level is in that pseudospectrum, but some may be missing. Raise truncation to tighten them.`;
      return { truncation: most, warnings: [{ code: 'UPPER_BOUND', message }] };
    }
    [truncation, previous] = [finer, values];
  }
}

/** The reciprocal of the resolvent's norm on a grid. Its level sets are the pseudospectra. */
export function pseudospectra(
  problem: MatrixLike | MatrixFunction | OperatorProblem | InfiniteMatrix,
  options: PseudospectraOptions,
): PseudospectraResult {
  const {
    region,
    grid = [50, 50],
    B,
    truncation,
    tolerance = 1e-9,
    seed,
    onProgress,
  } = readOptions('pseudospectra', options, OPTIONS);
  const box = boundingBox(
    required(region, 'The option region', '{ re: [a, b], im: [c, d] } or { center, radius }'),
  );
  requireMemory(16 * grid[0] * grid[1], `A grid of ${grid.join(' × ')} points`);
  const axis = ([low, high]: readonly number[], size: number) =>
    size === 1 ? [(low + high) / 2] : linspace(low, high, size);
  const [re, im] = [axis(box.re, grid[0]), axis(box.im, grid[1])];
  const samples = axis(box.re, 4).flatMap((x) => axis(box.im, 3).map((y) => complex.of(x, y)));
  const inside = complex.of(
    0.513 * box.re[0] + 0.487 * box.re[1],
    0.457 * box.im[0] + 0.543 * box.im[1],
  );
  const truncated = (at: (size: number) => SigmaMin, least: number, most: number) => {
    const chosen = truncation
      ? { truncation, warnings: [] }
      : converge(at, samples, least, most, tolerance);
    return {
      sigmaMin: at(chosen.truncation),
      warnings: chosen.warnings,
      stats: { truncation: chosen.truncation },
    };
  };

  const prepare = (): {
    sigmaMin: SigmaMin;
    warnings?: Warning[];
    stats?: PseudospectraResult['stats'];
  } => {
    const isInfinite = isRecord(problem) && 'diagonals' in problem;
    if (B && (isInfinite || isOperatorProblem(problem) || isMatrixFunction(problem)))
      throw invalidArgument('B', 'left out unless the problem is a matrix', 'a matrix');
    if (isInfinite) return truncated(infiniteSigmaMin(problem), 64, 486);
    if (isMatrixFunction(problem))
      return {
        sigmaMin: functionSigmaMin(readMatrixFunction(problem, inside).at, new Random(seed)),
      };
    if (isOperatorProblem(problem)) {
      const source = readOperator(problem);
      requireEigenproblem(source);
      const operator = new IntervalOperator(source, 'pseudospectra', { split: false });
      const most = Math.max(
        36,
        Math.floor(600 / (operator.pieces.length * source.unknowns.length)),
      );
      return truncated((length) => differentialSigmaMin(operator, length, inside), 24, most);
    }
    const a = asSquare(problem, 'A');
    if (a.rows === 0) throw invalidArgument('A', 'a matrix that is not empty', []);
    if (B) requireRows(B, 'B', a.rows, 'A');
    return { sigmaMin: matrixSigmaMin(a, B, new Random(seed)) };
  };
  const { sigmaMin, warnings = [], stats = {} } = prepare();

  // Whole rows go in batches that are large enough to keep all threads busy.
  const rows: number[][] = [];
  while (rows.length < im.length) {
    const batch = im.slice(rows.length, rows.length + Math.ceil(500 / re.length));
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
