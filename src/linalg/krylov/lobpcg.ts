// Knyazev, "Toward the optimal preconditioned eigensolver: locally optimal block preconditioned
// conjugate gradient method". The search space is kept orthonormal, which keeps it stable.
import { commonField } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { indicesWhere, orderBy, pick, range } from '../../core/lists.js';
import { type MatrixLike, asColumns, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  anything,
  oneOf,
  positiveInteger,
  readOptions,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Field } from '../../core/types.js';
import { backwardErrors, columnNorms, fixPhases, orthogonalize } from '../columns.js';
import { type EighResult, hermitianEigenpairs } from '../dense/eigh.js';
import { type Factorization, notPositiveDefinite } from '../factorization.js';
import { denseProduct } from '../products.js';
import { combine, scaleColumns } from '../sums.js';
import {
  type OperatorLike,
  SHAPE_OPTIONS,
  asOperator,
  normOf,
  requireSelfAdjoint,
} from './operator.js';

export interface LobpcgOptions extends CommonOptions {
  k: number;
  /** A positive definite mass matrix. */
  B?: OperatorLike;
  /** The smallest values, by default, or the largest. */
  which?: 'SA' | 'LA';
  /** Applies a positive definite approximation of A⁻¹. */
  preconditioner?: OperatorLike | Factorization;
  /** Columns to start from. */
  start?: MatrixLike;
  size?: number;
  field?: Field;
}

export type LobpcgResult = EighResult<{ iterations: number }>;

const OPTIONS = {
  ...COMMON_OPTIONS,
  ...SHAPE_OPTIONS,
  k: positiveInteger,
  B: anything,
  which: oneOf('SA', 'LA'),
  preconditioner: anything,
  start: asColumns,
};

/** A B-orthonormal basis of what `x` adds to `basis`, without nearly dependent directions. */
function newDirections(x: Matrix, basis: Matrix, metric?: (x: Matrix) => Matrix): Matrix {
  let block = x;
  for (let pass = 0; pass < 2; pass++) {
    block = scaleColumns(
      block,
      columnNorms(block).map((norm) => (norm ? 1 / norm : 0)),
    );
    orthogonalize(block, basis, metric);
    block = block.selectColumns(indicesWhere(columnNorms(block), (norm) => norm > 1e-12));
    const { values, vectors } = hermitianEigenpairs(
      denseProduct(block, metric ? metric(block) : block, 'C'),
    );
    const top = values[values.length - 1];
    if (values[0] < -1e-8 * Math.abs(top)) throw notPositiveDefinite('B', 'Use eigs.');
    const kept = indicesWhere(Array.from(values), (value) => value > 1e-13 * top);
    block = denseProduct(
      block,
      scaleColumns(
        vectors.selectColumns(kept),
        kept.map((j) => values[j] ** -0.5),
      ),
    );
  }
  return block;
}

/** The smallest or largest eigenvalues of a Hermitian problem, with no factorization. */
export function lobpcg(A: OperatorLike, options: LobpcgOptions): LobpcgResult {
  const parsed = readOptions('lobpcg', options, OPTIONS);
  const { tolerance = 1e-11, maxIterations = 5000, which = 'SA', onProgress } = parsed;
  const k = required(parsed.k, 'The option k', 'the number of eigenvalues to find');
  const random = new Random(parsed.seed);
  const a = asOperator(A, 'A', parsed);
  const [b, preconditioner] = (['B', 'preconditioner'] as const).map((name) =>
    parsed[name] === undefined ? undefined : asOperator(parsed[name], name, a),
  );
  if (k > a.size) throw invalidArgument('k', `at most the order of A, ${a.size}`, k);
  requireSelfAdjoint(a, 'A', random);
  if (b) requireSelfAdjoint(b, 'B', random);
  const [normA, normB] = [normOf(a, random), b ? normOf(b, random) : 1];
  // A few vectors beyond k keep a cluster at the cut from slowing convergence.
  const width = Math.min(a.size, k + 2 + Math.floor(k / 5));
  requireMemory(16 * 14 * width * a.size, `lobpcg with ${width} vectors of length ${a.size}`);
  const field = commonField(a, b, preconditioner, parsed.start);
  let search: Matrix = random.matrix(a.size, width, field);
  if (parsed.start) {
    requireRows(parsed.start, 'start', a.size, 'A');
    search = Matrix.joinColumns([parsed.start, search]);
  }
  let x: Matrix = new Matrix(a.size, 0, field);
  let ax = x;

  for (let iterations = 0; ; iterations++) {
    const directions = newDirections(search, x, b?.apply);
    const images = Matrix.joinColumns([ax, a.apply(directions)]);
    const space = Matrix.joinColumns([x, directions]);
    if (space.cols < k) throw notPositiveDefinite('B', 'Use eigs.');
    const ritz = hermitianEigenpairs(denseProduct(space, images, 'C'));
    const best = range(Math.min(width, space.cols)).map((j) =>
      which === 'SA' ? j : space.cols - 1 - j,
    );
    const [values, mix] = [pick(ritz.values, best), ritz.vectors.selectColumns(best)];
    const steps = denseProduct(directions, mix.block(x.cols, 0, directions.cols, mix.cols));
    x = denseProduct(space, mix);
    ax = a.apply(x);
    const bx = b ? b.apply(x) : x;
    const residuals = backwardErrors(values, x, ax, bx, normA, normB);
    const active = indicesWhere(residuals, (residual) => residual > tolerance);
    const missing = active.filter((j) => j < k).length;
    onProgress?.({ stage: 'iterating', done: k - missing, total: k });
    if (missing === 0 || iterations >= maxIterations || directions.cols === 0) {
      const order = orderBy(values.slice(0, k), complex.re);
      const result = {
        values: Float64Array.from(pick(values, order)),
        vectors: fixPhases(x.selectColumns(order)),
        residuals: pick(residuals, order),
        warnings: [],
        stats: { iterations },
      };
      if (missing === 0) return result;
      throw new ConvergenceError(
        `lobpcg left ${missing} of ${k} eigenvalues unconverged after ${iterations} iterations. Give a preconditioner, or raise maxIterations.`,
        result,
      );
    }
    const gradient = combine([1, -1], [ax, scaleColumns(bx, values)]).selectColumns(active);
    search = Matrix.joinColumns([
      preconditioner ? preconditioner.apply(gradient) : gradient,
      steps.selectColumns(active),
    ]);
  }
}
