// The contour method on a matrix function.
import * as complex from '../core/complex.js';
import { Matrix } from '../core/matrix.js';
import { memoryLimit, requireMemory } from '../core/memory.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, SparseMatrix, entriesOf } from '../core/sparse-matrix.js';
import type { Complex } from '../core/types.js';
import { normalizeColumns } from '../linalg/columns.js';
import { releasing } from '../linalg/factorization.js';
import { inner, times } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { scaleRowsAndColumns, scaled } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import { getThreads } from '../native/info.js';
import { backwardWeight, cancelledWeight } from './backward-error.js';
import { balance } from './balance.js';
import type { Linearization, Resolvent } from './contour/problem.js';
import {
  type ContourOptions,
  type ContourSettings,
  type ContourResult,
  type ContourStats,
  type Found,
  contourResult,
  reachOf,
} from './contour/result.js';
import { searchRegion } from './contour/search.js';
import type { AnalyticMatrix } from './matrix-function.js';

export type NonlinearEigOptions = ContourOptions;

/** With the method `'reduced-basis'`, the contours are those of a problem of order `basisSize`. */
export interface NonlinearEigResult extends ContourResult<
  ContourStats & { method: 'contour' | 'reduced-basis'; basisSize?: number }
> {
  /** Unit columns. */
  vectors: Matrix<'complex'>;
}

/** Below this order, dense factorizations are quicker than sparse ones. */
const DENSE_ORDER = 50;

/** Works on T with its rows and columns equilibrated, so that no eigenvalue hides in a small part. */
class MatrixResolvent implements Resolvent {
  readonly size: number;
  readonly #problem: AnalyticMatrix;
  readonly #factorizer: Factorizer;
  readonly #rows: Float64Array;
  readonly #columns: Float64Array;
  /** The size of the equilibrated matrix on the contour. */
  readonly #norm: number;
  readonly #seed: number | undefined;
  readonly #reach: number;

  constructor(
    problem: AnalyticMatrix,
    factorizer: Factorizer,
    points: readonly Complex[],
    { seed, region }: ContourSettings,
  ) {
    const samples = [points[0], points[points.length >> 1]].map((z) => problem.at(z));
    ({ rows: this.#rows, columns: this.#columns } = balance(samples, [1, 1]));
    this.#norm = Math.max(
      ...samples.map((t) => scaleRowsAndColumns(t, this.#rows, this.#columns).norm1()),
    );
    this.size = problem.size;
    this.#problem = problem;
    this.#factorizer = factorizer;
    this.#seed = seed;
    this.#reach = reachOf(region);
  }

  /** A vector of the original problem. */
  restore(x: Matrix): Matrix {
    return scaleRowsAndColumns(x, this.#columns);
  }

  #at(z: Complex, order = 0): AnyMatrix {
    const matrix = scaleRowsAndColumns(this.#problem.at(z, order), this.#rows, this.#columns);
    return this.size <= DENSE_ORDER ? matrix.toDense() : matrix;
  }

  *solve(nodes: readonly Complex[], probes: number): Generator<Matrix> {
    const { size } = this;
    requireMemory(
      16 * size * probes * (12 + getThreads()),
      `A contour with ${probes} probes of length ${size}`,
    );
    const rhs = new Random(this.#seed).matrix(size, probes).over('complex');
    let waiting: AnyMatrix | undefined;
    for (let next = 0; next < nodes.length;) {
      const first = waiting ?? this.#at(nodes[next]).over('complex');
      const analysis =
        first instanceof SparseMatrix ? this.#factorizer.analysisOf(first, 'lu') : undefined;
      const bytes = 8 * entriesOf(first).length + 16 * size * probes;
      const affordable = Math.floor(memoryLimit() / (4 * (bytes + (analysis?.bytes ?? 0))));
      const limit = Math.max(
        1,
        Math.min(affordable, getThreads() * Math.ceil(2 ** 24 / bytes), nodes.length - next),
      );
      const batch = [first];
      for (waiting = undefined; batch.length < limit && !waiting;) {
        const matrix = this.#at(nodes[next + batch.length]).over('complex');
        // A user's function may change its pattern, which starts a new batch.
        if (matrix instanceof SparseMatrix ? analysis?.fits(matrix) : !analysis) batch.push(matrix);
        else waiting = matrix;
      }
      const entries = Matrix.joinColumns(
        batch.map(
          (matrix) => new Matrix(entriesOf(matrix).length / 2, 1, 'complex', entriesOf(matrix)),
        ),
      );
      const solutions = new Matrix(size * probes, batch.length, 'complex');
      if (analysis) native().solveEachSparse(analysis.handle, entries, rhs, solutions);
      else native().solveEachDense(entries, rhs, solutions);
      next += batch.length;
      yield solutions;
    }
  }

  amplification(z: Complex): number {
    const x = new Random(this.#seed).matrix(this.size, 1);
    return releasing(this.#factorizer.lu(this.#at(z)), (factor) =>
      factor.singular ? Infinity : factor.applyInverse(times(this.#at(z, 1), x)).normFrobenius(),
    );
  }

  linearize(z: Complex): Linearization | undefined {
    const slope = this.#at(z, 1);
    const factor = this.#factorizer.lu(this.#at(z));
    if (factor.singular) return void factor.release();
    return {
      newtonImage: (x) => factor.solveAccurately(times(slope, x)),
      assess: (value, _, image) => {
        const x = scaled(1 / image.normFrobenius(), image);
        const y = factor.applyInverse(x, 'C');
        const overlap = complex.abs(inner(y, times(slope, x)));
        const condition =
          (this.restore(x).normFrobenius() * scaleRowsAndColumns(y, this.#rows).normFrobenius()) /
          overlap;
        // Rounding is relative to each entry, so the better of the two scalings bounds its effect.
        const balanced =
          ((this.#norm + complex.abs(value) * slope.norm1()) *
            x.normFrobenius() *
            y.normFrobenius()) /
          overlap;
        const plain = condition * backwardWeight(this.#problem, value, this.#reach);
        const hidden = condition * cancelledWeight(this.#problem, value, this.#reach);
        return {
          condition: Math.min(Number.MAX_VALUE, condition),
          error: Number.EPSILON * Math.max(Math.min(balanced, plain), hidden || 0),
        };
      },
      release: () => factor.release(),
    };
  }

  residual(z: Complex, x: Matrix): number {
    const vector = this.restore(x);
    const error = times(this.#problem.at(z), vector).norm1();
    return error === 0 ? 0 : error / vector.norm1() / backwardWeight(this.#problem, z, this.#reach);
  }
}

/** The vectors of the pairs are those of the original problem. */
export function matrixResult(
  size: number,
  found: Found,
  stats: NonlinearEigResult['stats'],
): NonlinearEigResult {
  const vectors = new Matrix(size, found.pairs.length, 'complex');
  found.pairs.forEach(({ vector }, j) => vectors.setBlock(0, j, vector));
  normalizeColumns(vectors);
  return { ...contourResult(found, stats), vectors };
}

export function solveByContours(
  matrix: AnalyticMatrix,
  settings: ContourSettings,
): NonlinearEigResult {
  return releasing(new Factorizer(), (factorizer) => {
    const discretize = (points: readonly Complex[]) =>
      new MatrixResolvent(matrix, factorizer, points, settings);
    return searchRegion({ ...matrix, discretize }, settings, ({ pairs, warnings }, stats) => {
      const restored = pairs.map((pair) => ({
        ...pair,
        vector: pair.resolvent.restore(pair.vector),
      }));
      return matrixResult(
        matrix.size,
        { pairs: restored, warnings },
        { method: 'contour', ...stats },
      );
    });
  });
}
