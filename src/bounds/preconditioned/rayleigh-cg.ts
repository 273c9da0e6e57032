// Schwarz's conjugate gradients on the Rayleigh quotient. Each pair found is shifted out of the way.
import { commonField, dot } from '../../core/arrays.js';
import { ConvergenceError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, anything, positiveInteger, readOptions } from '../../core/options.js';
import { Random } from '../../core/random.js';
import { residualWarnings } from '../../core/warnings.js';
import { backwardErrors, fixPhases, orthogonalize } from '../../linalg/columns.js';
import type { EighResult } from '../../linalg/dense/eigh.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { readHermitianPencil } from '../../linalg/krylov/hermitian-pencil.js';
import type { LobpcgOptions } from '../../linalg/krylov/lobpcg.js';
import { type OperatorLike, SHAPE_OPTIONS } from '../../linalg/krylov/operator.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled, combine, scaled } from '../../linalg/sums.js';
import { definitePairs } from '../variational/pencils.js';

export interface RayleighCgOptions extends Omit<LobpcgOptions, 'which' | 'start' | 'k'> {
  /** How many of the smallest eigenvalues. The default is 1. */
  k?: number;
}

type ColumnMap = (x: Matrix) => Matrix;
interface Pencil {
  a: ColumnMap;
  b: ColumnMap;
  precondition?: ColumnMap;
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  ...SHAPE_OPTIONS,
  k: positiveInteger,
  B: anything,
  preconditioner: anything,
};

/** Adds shift·(BZ)(BZ)ᴴ to A, and to the preconditioner by Woodbury's formula. */
function deflated({ a, b, precondition }: Pencil, found: Matrix, shift: number): Pencil {
  const dual = b(found);
  const shifted: ColumnMap = (x) =>
    combine([1, shift], [a(x), denseProduct(dual, denseProduct(dual, x, 'C'))]);
  if (!precondition) return { a: shifted, b };
  const images = precondition(dual);
  const capacitance = new DenseLU(
    combine([1 / shift, 1], [Matrix.identity(found.cols), denseProduct(dual, images, 'C')]),
  );
  const correction = (x: Matrix) =>
    denseProduct(images, capacitance.applyInverse(denseProduct(images, x, 'C')));
  return { a: shifted, b, precondition: (x) => combine([1, -1], [precondition(x), correction(x)]) };
}

/** Descends from `start` until `isConverged` accepts the residual. */
function minimize(
  { a, b, precondition = (r) => r }: Pencil,
  start: Matrix,
  isConverged: (residual: Matrix, x: Matrix, value: number) => boolean,
  maxIterations: number,
) {
  let x = start;
  let last: { residual: Matrix; direction: Matrix; energy: number } | undefined;
  for (let steps = 0; ; steps++) {
    const heavy = b(x);
    const length = Math.sqrt(dot(x.data, heavy.data));
    if (!(length > 0)) throw notPositiveDefinite('B', 'Use eigs.');
    x = scaled(1 / length, x);
    const [ax, bx] = [a(x), scaled(1 / length, heavy)];
    const value = dot(x.data, ax.data);
    const residual = combine([1, -value], [ax, bx]);
    const converged = isConverged(residual, x, value);
    if (converged || steps >= maxIterations) return { x, value, steps, converged };
    const descent = precondition(residual);
    const energy = dot(residual.data, descent.data);
    if (!(energy > 0)) throw notPositiveDefinite('The preconditioner', 'Use another, or none.');
    const direction = scaled(-1, descent);
    // Polak and Ribière's coefficient restarts by itself where the quotient is far from quadratic.
    if (last)
      addScaled(
        direction,
        Math.max(0, energy - dot(last.residual.data, descent.data)) / last.energy,
        last.direction,
      );
    addScaled(direction, -dot(direction.data, bx.data), x);
    last = { residual, direction, energy };
    const mass = dot(direction.data, b(direction).data);
    if (!(mass > 0)) throw notPositiveDefinite('B', 'Use eigs.');
    const slope = dot(direction.data, residual.data) / Math.sqrt(mass);
    const angle = Math.atan2(-2 * slope, dot(direction.data, a(direction).data) / mass - value) / 2;
    x = combine([Math.cos(angle), Math.sin(angle) / Math.sqrt(mass)], [x, direction]);
  }
}

/** The smallest eigenvalues of a Hermitian problem, one at a time, with few vectors in memory. */
export function rayleighCg(
  A: OperatorLike,
  options?: RayleighCgOptions,
): EighResult<{ iterations: number }> {
  const parsed = readOptions('rayleighCg', options, OPTIONS);
  const { k = 1, tolerance = 1e-11, maxIterations = 10_000 } = parsed;
  const random = new Random(parsed.seed);
  const { a, b, preconditioner, normA, normB } = readHermitianPencil(A, parsed, k, random);
  requireMemory(16 * (5 * k + 12) * a.size, `rayleighCg with ${k} vectors of length ${a.size}`);
  const pencil: Pencil = {
    a: a.apply,
    b: b?.apply ?? ((x) => x),
    precondition: preconditioner?.apply,
  };
  const isConverged = (residual: Matrix, x: Matrix, value: number) =>
    residual.norm1() <= tolerance * ((normA || 1) + Math.abs(value) * normB) * x.norm1();
  let found: Matrix = new Matrix(a.size, 0, commonField(a, b, preconditioner));
  let [converged, lowest, iterations] = [true, 0, 0];
  while (converged && found.cols < k) {
    const start = random.matrix(a.size, 1, found.field);
    orthogonalize(start, found, b?.apply);
    // The quotient of the start is above the next eigenvalue, and the pairs found go above that.
    const top = dot(start.data, a.apply(start).data) / dot(start.data, pencil.b(start).data);
    const shift = 2 * Math.abs(top - lowest) + Math.abs(top) || 1;
    const pair = minimize(
      found.cols ? deflated(pencil, found, shift) : pencil,
      start,
      isConverged,
      maxIterations,
    );
    if (found.cols === 0) lowest = pair.value;
    found = Matrix.joinColumns([found, pair.x]);
    iterations += pair.steps;
    ({ converged } = pair);
    parsed.onProgress?.({ stage: 'iterating', done: found.cols, total: k });
  }
  const ritz = definitePairs(
    denseProduct(found, a.apply(found), 'C'),
    denseProduct(found, pencil.b(found), 'C'),
  );
  if (!ritz) throw notPositiveDefinite('B', 'Use eigs.');
  const vectors = fixPhases(denseProduct(found, ritz.vectors));
  const residuals = backwardErrors(
    ritz.values,
    vectors,
    a.apply(vectors),
    pencil.b(vectors),
    normA,
    normB,
  );
  const result = {
    values: ritz.values,
    vectors,
    residuals,
    warnings: residualWarnings(residuals, 100 * tolerance),
    stats: { iterations },
  };
  if (converged) return result;
  throw new ConvergenceError(
    `rayleighCg did not find eigenvalue ${found.cols} in ${maxIterations} iterations. Give a preconditioner, or use lobpcg for a cluster.`,
    result,
  );
}
