// The solutions that decay at one end, and how they change along a path in λ.
import { conjugateInPlace, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { scaleRowsAndColumns } from '../../linalg/sums.js';
import { principal } from '../../linalg/zeros.js';
import { native } from '../../native/addon.js';
import { balancing } from '../balancing.js';
import type { FarField } from '../far-field.js';
import {
  type Route,
  type Splitting,
  between,
  distanceTo,
  follow,
  isNearerStable,
  splitLike,
} from '../splitting.js';

/** The limit of A at one end and one λ, with its exponents. */
interface SplitLimit extends Splitting {
  lambda: Complex;
  matrix: Matrix;
}

/** Bases of the right and left invariant subspaces of the stable group. */
export interface Frame extends SplitLimit {
  right: Matrix;
  left: Matrix;
}

export function essentialSpectrumError(lambda: Complex, cause: string): ResolventError {
  return new ResolventError(
    'ESSENTIAL_SPECTRUM',
    `The essential spectrum ${cause} ${complex.format(lambda)}. Stay clear of it (see essentialSpectrum), or pass analyticContinuation: true to continue the Evans function across it.`,
  );
}

function limitAt(field: FarField, lambda: Complex): Matrix {
  const matrix = field.at(lambda);
  if (matrix.data.every(Number.isFinite)) return matrix;
  throw new ResolventError(
    'NOT_FINITE',
    `The equations cannot be solved for their highest derivatives at λ = ${complex.format(lambda)}.`,
  );
}

/** Splits by the sign of the real part. */
export function splitAt(field: FarField, lambda: Complex): SplitLimit {
  const matrix = limitAt(field, lambda);
  const roots = eigenvalues(matrix);
  const margin = 16 * Number.EPSILON * largest(roots.map(complex.abs));
  const [stable, unstable] = [-1, 1].map((sign) => roots.filter((z) => sign * z.re > margin));
  // A double root on the axis is split by the square root of the rounding error.
  const isPinched = stable.some((z) => distanceTo(z, unstable) < 1e6 * margin);
  if (isPinched || stable.length + unstable.length < roots.length)
    throw essentialSpectrumError(lambda, 'holds');
  return { lambda, matrix, stable, unstable };
}

/** Splits by nearness to the groups at a nearby λ. */
function splitNear(field: FarField, near: Splitting, lambda: Complex): SplitLimit {
  const matrix = limitAt(field, lambda);
  return { lambda, matrix, ...splitLike(near, eigenvalues(matrix)) };
}

/** The splittings along the straight line to `lambda`. */
export function pathTo(field: FarField, start: SplitLimit, lambda: Complex): SplitLimit[] {
  const route: Route<SplitLimit> = {
    splitAt: (z, near) => splitNear(field, near, z),
    shortestStep: 1e-13 * (complex.abs(lambda) + 1e-3 * complex.abs(start.lambda)),
    obstacle: (z) =>
      new ResolventError(
        'BRANCH_POINT',
        `The Evans function has a branch point near ${complex.format(z)}, on the straight path from ${complex.format(start.lambda)} to ${complex.format(lambda)}. Avoid it, or pass it by giving another reference.`,
      ),
  };
  return follow(route, start, lambda);
}

export const inverted = (scale: Float64Array): Float64Array => scale.map((entry) => 1 / entry);

export const scaleRows = (a: Matrix, scale: Float64Array): Matrix =>
  scaleRowsAndColumns(a, scale, new Float64Array(a.cols).fill(1));

/** The left subspace is the orthogonal complement of the unstable one, so one Schur form gives both. */
export function frameOf(splitting: SplitLimit): Frame {
  const [n, k] = [splitting.matrix.rows, splitting.stable.length];
  const scale = balancing([splitting.matrix]);
  const T = scaleRowsAndColumns(splitting.matrix, inverted(scale), scale);
  const [Q, values] = [new Matrix(n, n, 'complex'), new Float64Array(2 * n)];
  native().complex.schurFactor(T, Q, values);
  const bringForward = (isStable: boolean) => {
    const flags = unpackComplex(values).map((z) =>
      Number(isNearerStable(splitting, z) === isStable),
    );
    native().complex.schurReorder(T, Q, Int32Array.from(flags), values);
  };
  bringForward(true);
  const right = scaleRows(Q.columnsView(0, k), scale);
  bringForward(false);
  const left = scaleRows(Q.columnsView(n - k, n), inverted(scale));
  conjugateInPlace(left.data);
  return { ...splitting, right, left };
}

/** The logarithm of the pairing between the left form of `a` and the right form of `b`. */
export const logPairing = (a: Frame, b: Frame): Complex =>
  a.left.cols === 0
    ? complex.of(0)
    : new DenseLU(denseProduct(a.left, b.right, 'T')).logDeterminant();

/** The log of the factor on the right form of `b` that continues that of `a`, to second order. */
function logStep(a: Frame, b: Frame): Complex {
  const forward = complex.sub(logPairing(b, a), logPairing(b, b));
  const roundTrip = complex.sub(complex.add(forward, logPairing(a, b)), logPairing(a, a));
  return complex.sub(forward, complex.div(principal(roundTrip), 2));
}

/** Extrapolates `logStep` over ever more substeps, and halves the step if that is slow. */
function logTransportOver(field: FarField, a: Frame, b: Frame, depth = 0): Complex {
  let frames = [a, b];
  let previous = [logStep(a, b)];
  for (const level of [1, 2, 3, 4]) {
    frames = frames.flatMap((frame, j) =>
      j === 0
        ? frame
        : [
            frameOf(splitNear(field, frame, between(frames[j - 1].lambda, frame.lambda, 0.5))),
            frame,
          ],
    );
    const total = frames
      .slice(1)
      .reduce((sum, frame, j) => complex.add(sum, logStep(frames[j], frame)), complex.of(0));
    const row = [complex.add(previous[0], principal(complex.sub(total, previous[0])))];
    for (const j of range(level))
      row.push(
        complex.add(row[j], complex.div(complex.sub(row[j], previous[j]), 4 ** (j + 1) - 1)),
      );
    const change = complex.distance(row[level], row[level - 1]);
    if (change < 1e-11 || (level === 4 && depth > 6)) return row[level];
    previous = row;
  }
  const middle = frames[frames.length >> 1];
  return complex.add(
    logTransportOver(field, a, middle, depth + 1),
    logTransportOver(field, middle, b, depth + 1),
  );
}

/** A frame, and the log of the factor that makes its right form analytic in λ. */
export interface AnalyticFrame extends Frame {
  logFactor: Complex;
}

/** Kato's transport along the straight line to `lambda`. */
export function transport(field: FarField, start: AnalyticFrame, lambda: Complex): AnalyticFrame {
  return pathTo(field, start, lambda)
    .slice(1)
    .map(frameOf)
    .reduce<AnalyticFrame>(
      (last, frame) => ({
        ...frame,
        logFactor: complex.add(last.logFactor, logTransportOver(field, last, frame)),
      }),
      start,
    );
}
