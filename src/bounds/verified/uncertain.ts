// Eigenvalues when the data are known only within limits.
import { dot } from '../../core/arrays.js';
import { invalidArgument } from '../../core/errors.js';
import { type MatrixLike, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { anything, finiteNumber, listOf, readFields, required } from '../../core/options.js';
import { hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { cholesky } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import type { Bracket, Guarantee } from '../guarantee.js';
import { definitePairs } from '../variational/pencils.js';
import type { BoundsResult } from '../variational/trial-bounds.js';
import { readSymmetric } from '../variational/trial-space.js';
import { nonnegative } from './discs.js';

export interface UncertainPencil {
  K: MatrixLike;
  /** The identity by default. */
  M?: MatrixLike;
  /** How far each entry may be off: one number for all, or a matrix. */
  radiusK?: number | MatrixLike;
  radiusM?: number | MatrixLike;
}

function spectralRadius(radii: unknown, name: string, order: number): number {
  if (typeof radii === 'number') return order * nonnegative(radii, name);
  const matrix = readSymmetric(radii, name);
  requireRows(matrix, name, order, 'K');
  if (matrix.field !== 'real' || matrix.data.some((entry) => entry < 0))
    throw invalidArgument(name, 'free of negative entries', radii);
  return hermitianEigenvalues(matrix)[order - 1];
}

/** Brackets each eigenvalue of Kx = λMx, over all symmetric matrices within the radii. */
export function uncertainEig(problem: UncertainPencil): BoundsResult & { values: Float64Array } {
  const given = readFields('problem', problem, {
    K: readSymmetric,
    M: readSymmetric,
    radiusK: anything,
    radiusM: anything,
  });
  const K = required(given.K, 'problem.K', 'the midpoint of the stiffness matrix');
  const identity = Matrix.identity(K.rows);
  const { M = identity } = given;
  requireRows(M, 'M', K.rows, 'K');
  const [rK, rM] = (['radiusK', 'radiusM'] as const).map((name) =>
    spectralRadius(given[name] ?? 0, name, K.rows),
  );
  const valuesAt = (shiftK: number, shiftM: number) => {
    const pairs = definitePairs(
      combine([1, shiftK], [K, identity]),
      combine([1, shiftM], [M, identity]),
    );
    if (!pairs)
      throw notPositiveDefinite('M, less its uncertainty,', 'The eigenvalues have no bound.');
    return pairs.values;
  };
  // A heavier mass lowers a positive eigenvalue and raises a negative one, so both are tried.
  const [lows, highs] = [-rK, rK].map((shift) => [valuesAt(shift, rM), valuesAt(shift, -rM)]);
  const values = valuesAt(0, 0);
  return {
    values,
    bounds: Array.from(values, (_, j) => [
      Math.min(lows[0][j], lows[1][j]),
      Math.max(highs[0][j], highs[1][j]),
    ]),
    assumptions: ['The true matrices are symmetric, and within the radii.'],
    roundingCovered: false,
    warnings: [],
  };
}

/** The range of a quantity over the ellipsoid ζᵀ·shape·ζ ≤ radius², to first order. */
export function ellipsoidBounds(problem: {
  nominal: number;
  gradient: ArrayLike<number>;
  shape: MatrixLike;
  radius: number;
}): Guarantee & { bounds: Bracket } {
  const given = readFields('problem', problem, {
    nominal: finiteNumber,
    gradient: listOf(finiteNumber, 1),
    shape: readSymmetric,
    radius: nonnegative,
  });
  const nominal = required(given.nominal, 'problem.nominal', 'the value at the centre');
  const gradient = Matrix.fromVector(
    required(given.gradient, 'problem.gradient', 'the gradient there'),
  );
  const shape = required(given.shape, 'problem.shape', 'a positive definite matrix');
  const steepest = cholesky(shape).solve(gradient);
  const reach =
    required(given.radius, 'problem.radius', 'the size of the ellipsoid') *
    Math.sqrt(dot(gradient.data, steepest.realPart().data));
  return {
    bounds: [nominal - reach, nominal + reach],
    assumptions: ['The quantity is linear over the ellipsoid.'],
    roundingCovered: false,
  };
}
