// Eigenvalues when the data are known only within limits.
import { dot } from '../../core/arrays.js';
import { invalidArgument } from '../../core/errors.js';
import { type MatrixLike, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  anything,
  finiteNumber,
  listOf,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { backwardErrors } from '../../linalg/columns.js';
import { hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { denseProduct } from '../../linalg/products.js';
import { cholesky } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import type { Bounds, Guarantee } from '../guarantee.js';
import { definitePairs } from '../variational/pencils.js';
import { readSymmetric } from '../variational/trial-space.js';
import { nonnegative } from './discs.js';

export interface UncertainEigProblem {
  /** The midpoint of the stiffness matrix. */
  K: MatrixLike;
  /** The midpoint of the mass matrix, the identity by default. */
  M?: MatrixLike;
  /** How far each entry may be off: one number for all, or a matrix. */
  radiusK?: number | MatrixLike;
  radiusM?: number | MatrixLike;
}

export interface UncertainEigResult extends Guarantee, Evidence<{ order: number }> {
  /** The eigenvalues for the midpoints, ascending. */
  values: Float64Array;
  /** `bounds[j]` holds eigenvalue j for all the data. */
  bounds: Bounds[];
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
export function uncertainEig(
  problem: UncertainEigProblem,
  options?: CommonOptions,
): UncertainEigResult {
  readOptions('uncertainEig', options, COMMON_OPTIONS);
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
  const pairsAt = (shiftK: number, shiftM: number) => {
    const pairs = definitePairs(
      combine([1, shiftK], [K, identity]),
      combine([1, shiftM], [M, identity]),
    );
    if (!pairs)
      throw notPositiveDefinite('M, less its uncertainty,', 'The eigenvalues have no bound.');
    return pairs;
  };
  // A heavier mass lowers a positive eigenvalue and raises a negative one, so both are tried.
  const [lows, highs] = [-rK, rK].map((shift) => [
    pairsAt(shift, rM).values,
    pairsAt(shift, -rM).values,
  ]);
  const { values, vectors } = pairsAt(0, 0);
  const [stiff, heavy] = [K, M].map((matrix) => denseProduct(matrix, vectors));
  return {
    values,
    bounds: Array.from(values, (_, j) => [
      Math.min(lows[0][j], lows[1][j]),
      Math.max(highs[0][j], highs[1][j]),
    ]),
    assumptions: ['The true matrices are symmetric, and within the radii.'],
    roundingCovered: false,
    residuals: backwardErrors(values, vectors, stiff, heavy, K.norm1(), M.norm1()),
    warnings: [],
    stats: { order: K.rows },
  };
}

/** A quantity whose data ζ lie in the ellipsoid ζᵀ·shape·ζ ≤ radius². */
export interface EllipsoidBoundsProblem {
  /** The quantity and its gradient at ζ = 0. */
  nominal: number;
  gradient: ArrayLike<number>;
  shape: MatrixLike;
  radius: number;
}

export interface EllipsoidBoundsResult extends Guarantee {
  bounds: Bounds;
  stats: { unknowns: number };
}

/** The range of a quantity over an ellipsoid of data, to first order. */
export function ellipsoidBounds(
  problem: EllipsoidBoundsProblem,
  options?: CommonOptions,
): EllipsoidBoundsResult {
  readOptions('ellipsoidBounds', options, COMMON_OPTIONS);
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
  requireRows(gradient, 'problem.gradient', shape.rows, 'problem.shape');
  const steepest = cholesky(shape).solve(gradient);
  const reach =
    required(given.radius, 'problem.radius', 'the size of the ellipsoid') *
    Math.sqrt(dot(gradient.data, steepest.realPart().data));
  return {
    bounds: [nominal - reach, nominal + reach],
    assumptions: ['The quantity is linear over the ellipsoid.'],
    roundingCovered: false,
    warnings: [],
    stats: { unknowns: gradient.rows },
  };
}
