// Statistics of the gaps between eigenvalues, which tell integrable problems from chaotic ones.
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  listOf,
  readOptions,
} from '../../core/options.js';
import { ResolventError } from '../../core/errors.js';
import type { CommonOptions, Warning } from '../../core/types.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';

export interface LevelSpacingsOptions extends CommonOptions {
  /** The degree of the polynomial for the mean count of levels. The default is 3. */
  degree?: number;
}

export interface LevelSpacingsResult {
  /** The gaps between neighbours in units of the local mean gap, in order. Their mean is 1. */
  spacings: Float64Array;
  /** The Kolmogorov–Smirnov distance from the density exp(−s) of integrable problems. */
  poissonDistance: number;
  /** The same from Wigner's density (πs/2)·exp(−πs²/4) of chaotic ones. */
  wignerDistance: number;
  /** The law with the smaller distance. */
  closest: 'poisson' | 'wigner';
  /** The mean ratio of the smaller to the larger of adjacent gaps: 0.386 and 0.53 for the two laws. */
  meanRatio: number;
  warnings: Warning[];
  stats: { degree: number };
}

export const LEAST_LEVELS = 10;

/** Maps the levels through a polynomial that is fitted to their count. */
function unfold(levels: number[], degree: number): Float64Array {
  const [low, high] = [levels[0], levels[levels.length - 1]];
  // Weyl's law is a polynomial in the wavenumber, not in the eigenvalue.
  const origin = low >= 0 && low < high / 2 ? 0 : low - (high - low) / levels.length;
  const [first, last] = [low, high].map((level) => Math.sqrt(level - origin));
  const angles = levels.map((level) =>
    Math.acos((2 * (Math.sqrt(level - origin) - first)) / (last - first) - 1),
  );
  const design = Matrix.fromFunction(levels.length, degree + 1, (i, j) => Math.cos(j * angles[i]));
  return denseProduct(design, leastSquares(design, Matrix.fromVector(range(levels.length))).x).data;
}

function distanceFrom(sorted: Float64Array, cumulative: (s: number) => number): number {
  return largest(
    sorted.map((s, j) => 0.5 / sorted.length + Math.abs(cumulative(s) - (j + 0.5) / sorted.length)),
  );
}

/** Compares the gaps between eigenvalues with those of integrable and of chaotic problems. */
export function levelSpacings(
  values: ArrayLike<number>,
  options?: LevelSpacingsOptions,
): LevelSpacingsResult {
  const { degree = 3 } = readOptions('levelSpacings', options, {
    ...COMMON_OPTIONS,
    degree: integerFrom(1, 20),
  });
  const levels = listOf(finiteNumber, Math.max(LEAST_LEVELS, 2 * degree))(values, 'values').sort(
    (a, b) => a - b,
  );
  const [low, high] = [levels[0], levels[levels.length - 1]];
  if (!(high - low > 1e-13 * Math.abs(high)))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'The values are all equal, so they have no spacings.',
    );
  const unfolded = unfold(levels, degree);
  const gaps = unfolded.subarray(1).map((level, j) => Math.abs(level - unfolded[j]));
  const mean = sum(gaps) / gaps.length;
  const spacings = gaps.map((gap) => gap / mean);
  const sorted = spacings.toSorted();
  const poissonDistance = distanceFrom(sorted, (s) => 1 - Math.exp(-s));
  const wignerDistance = distanceFrom(sorted, (s) => 1 - Math.exp((-Math.PI * s * s) / 4));
  const ratios = spacings
    .subarray(1)
    .map((s, j) => Math.min(s, spacings[j]) / (Math.max(s, spacings[j]) || 1));
  const warnings: Warning[] = [];
  if (levels.length < 50) {
    warnings.push({
      code: 'FEW_LEVELS',
      message: `${levels.length} levels are too few to tell the two laws apart reliably.`,
    });
  }
  if (sorted[Math.ceil(0.05 * sorted.length)] < 1e-3) {
    warnings.push({
      code: 'REPEATED_LEVELS',
      message:
        'Many levels are repeated. A symmetry imitates Poisson statistics, so keep to one symmetry class.',
    });
  }
  const closest = poissonDistance < wignerDistance ? 'poisson' : 'wigner';
  return {
    spacings,
    poissonDistance,
    wignerDistance,
    closest,
    meanRatio: sum(ratios) / ratios.length,
    warnings,
    stats: { degree },
  };
}
