// Huckle, "Computing the minimum eigenvalue of a symmetric positive definite Toeplitz matrix with
// spectral transformation Lanczos methods". Each shift is proved to lie below the spectrum.
import { dot, maxAbs } from '../../core/arrays.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../../core/errors.js';
import { asColumns, isVector } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, readOptions } from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Evidence, Scalar } from '../../core/types.js';
import { type Vector, toVector } from '../../linalg/arithmetic.js';
import { normalizeColumns, orthogonalize } from '../../linalg/columns.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled, nearestPowerOfTwo } from '../../linalg/sums.js';
import type { Bounds, Guarantee } from '../guarantee.js';
import { type ColumnMap, NEGLIGIBLE, Toeplitz } from './operators.js';

export interface ToeplitzMinResult
  extends Guarantee, Evidence<{ factorizations: number; applications: number }> {
  value: number;
  /** Of unit length. */
  vector: Vector;
  /** A shift at which T is positive definite, and the Rayleigh quotient. */
  bounds: Bounds;
}

const LANCZOS_STEPS = 24;
/** Past this order, one Durbin recursion takes many minutes. */
const MAX_ORDER = 1e6;
/** The width of the bracket that is aimed at, and the widest accepted, relative to the norm. */
const [TIGHT, LOOSE] = [1e-12, 1e-9];

function readColumn(firstRow: unknown): { column: Matrix; unit: number } {
  if (!isVector(firstRow)) throw invalidArgument('firstRow', 'a list of numbers', firstRow);
  if (firstRow.length > MAX_ORDER) {
    throw new ResolventError(
      'TOO_LARGE',
      `firstRow has ${firstRow.length} entries, past the limit of ${MAX_ORDER}. The time grows as the square.`,
    );
  }
  requireMemory(1200 * firstRow.length, `toeplitzMin at order ${firstRow.length}`);
  const column = asColumns(firstRow, 'firstRow').conjugate();
  const unit = nearestPowerOfTwo(maxAbs(column.data));
  if (column.field === 'complex' && Math.abs(column.data[1]) > 1e-13 * unit)
    throw invalidArgument('firstRow[0]', 'real, for a Hermitian matrix', firstRow[0]);
  column.data.set(column.data.map((t) => (Math.abs(t / unit) < NEGLIGIBLE ? 0 : t / unit)));
  return { column, unit };
}

/** The dominant Ritz vector of one Lanczos cycle, and its residual relative to the Ritz value. */
function lanczos(inverse: ColumnMap, start: Matrix): { x: Matrix; misfit: number } {
  const steps = Math.min(LANCZOS_STEPS, start.rows);
  const basis = new Matrix(start.rows, steps, start.field);
  const projected = new Matrix(steps, steps, start.field);
  for (let j = 0, next = start; ; j++) {
    addScaled(basis.columnsView(j), 1 / next.normFrobenius(), next);
    next = inverse(basis.columnsView(j));
    projected.setBlock(j, 0, orthogonalize(next, basis.columnsView(0, j + 1)).adjoint());
    const { values, vectors } = hermitianEigenpairs(projected.block(0, 0, j + 1, j + 1), j, 1);
    const misfit = (next.normFrobenius() * vectors.block(j, 0, 1, 1).norm1()) / values[0];
    if (misfit > 1e-14 && j + 1 < steps) continue;
    const ritz = denseProduct(basis.columnsView(0, j + 1), vectors);
    return { x: normalizeColumns(inverse(ritz)), misfit };
  }
}

function measure(t: Toeplitz, x: Matrix) {
  const image = t.times(x);
  const value = dot(x.data, image.data);
  const defect = addScaled(image, -value, x);
  return { x, value, defect, error: defect.normFrobenius() };
}

/** Corrects against the true residual, which removes the rounding of the inverse. */
function polished(t: Toeplitz, inverse: ColumnMap, x: Matrix) {
  let best = measure(t, x);
  for (let step = 0; step < 3; step++) {
    const trial = measure(t, normalizeColumns(addScaled(best.x.clone(), -1, inverse(best.defect))));
    if (!(trial.error < best.error / 2)) break;
    best = trial;
  }
  return best;
}

/** The smallest eigenvalue of the symmetric or Hermitian Toeplitz matrix with this first row. */
export function toeplitzMin(
  firstRow: ArrayLike<Scalar>,
  options?: CommonOptions,
): ToeplitzMinResult {
  const settings = readOptions('toeplitzMin', options, COMMON_OPTIONS);
  const { tolerance = 1e-12, maxIterations = 30 } = settings;
  const { column, unit } = readColumn(firstRow);
  const t = new Toeplitz(column);
  const norm = maxAbs(t.circulantValues) || 1;
  const random = new Random(settings.seed);
  const stats = { factorizations: 0, applications: 0 };
  /** Steps down from `top`, further each time, to the first shift above `floor` that is safe. */
  const shiftBelow = (top: number, first: number, floor: number) => {
    for (let gap = first; top - gap > floor; gap = Math.min(8 * gap, (gap + top - floor) / 1.5)) {
      stats.factorizations++;
      const solve = t.inverseAt(top - gap);
      if (solve) return { at: top - gap, inverse: (x: Matrix) => (stats.applications++, solve(x)) };
    }
    return undefined;
  };
  const bottom = t.circulantValues.reduce((a, b) => Math.min(a, b));
  let shift = shiftBelow(bottom, LOOSE * norm, -Infinity) as { at: number; inverse: ColumnMap };
  let x: Matrix = new Matrix(t.size, 1, t.field);
  for (let round = 1; ; round++) {
    // A random part reaches both the symmetric and the skew vectors.
    const start = addScaled(random.matrix(t.size, 1, t.field), Math.sqrt(t.size), x);
    const cycle = lanczos(shift.inverse, start);
    const pair = polished(t, shift.inverse, cycle.x);
    const { value } = pair;
    x = pair.x;
    const gap = Math.max(TIGHT * norm, (value - shift.at) * Math.min(cycle.misfit, 0.02));
    const closer = 2 * gap < value - shift.at ? shiftBelow(value, gap, shift.at) : undefined;
    shift = closer ?? shift;
    const residual = pair.error / norm;
    const isDone = residual <= Math.max(tolerance, 1e-15) && value - shift.at <= LOOSE * norm;
    settings.onProgress?.({ stage: 'shifting', done: round });
    if (!isDone && round < maxIterations) continue;
    const result: ToeplitzMinResult = {
      value: value * unit,
      vector: toVector(x),
      bounds: [Math.min(shift.at, value) * unit, value * unit],
      assumptions: [],
      roundingCovered: false,
      residuals: [residual],
      warnings: [],
      stats,
    };
    if (isDone) return result;
    throw new ConvergenceError(
      `toeplitzMin reached a residual of ${residual.toExponential(1)} in ${round} rounds. Raise maxIterations or tolerance.`,
      result,
    );
  }
}
