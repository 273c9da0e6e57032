// One Galerkin solve: Turner, Cherkaev and Wang, "A generalized expansion method for computing
// Laplace–Beltrami eigenfunctions on manifolds".
import { dot } from '../../core/arrays.js';
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import { backwardErrors, fixPhases } from '../../linalg/columns.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled } from '../../linalg/sums.js';
import type { HostBasis, HostResolution } from './host.js';
import type { Region } from './problem.js';
import { indicatorTable, potentialTable } from './transform.js';

/**
 * A finite wall lets the functions out, and a finite basis pushes them in. Both act like a
 * displacement of the wall, and on a straight one they cancel at this multiple of the cutoff.
 */
const BALANCED_WALL = 8.2;

export interface Expansion {
  resolution: HostResolution;
  basis: HostBasis;
  wallHeight: number;
  values: Float64Array;
  vectors: Matrix;
  residuals: number[];
  /** The energy of each function inside the wall. The finite height lowers its value by twice this. */
  leaks: number[];
  /** The size of the rounding and quadrature errors. */
  noise: number;
}

export interface Survey {
  /** About what share of the host the region fills. */
  share: number;
  /** The largest magnitude of the potential that was seen. */
  potentialSize: number;
}

export function surveyRegion({ host, outside, potential }: Region): Survey {
  const random = new Random();
  const places = range(20000).map(() => host.extent.map((length) => length * random.uniform()));
  const sample = (f?: (s: number, t: number) => number) =>
    places.map(([s, t]) => Math.abs(f?.(s, t) ?? 0));
  return {
    share: 1 - sum(sample(outside)) / places.length,
    potentialSize: largest(sample(potential)),
  };
}

export function expand(
  region: Region,
  { potentialSize }: Survey,
  resolution: HostResolution,
  count: number,
  fixedWall?: number,
): Expansion {
  const { host, outside, potential } = region;
  const basis = host.basis(resolution);
  const size = basis.levels.length;
  const wall = outside && basis.assemble(indicatorTable(host, outside, basis.degrees));
  const wallHeight = wall ? (fixedWall ?? BALANCED_WALL * basis.cutoff + 2 * potentialSize) : 0;
  const matrix = potential
    ? basis.assemble(potentialTable(host, potential, potentialSize, basis.degrees))
    : new Matrix(size, size);
  if (wall) addScaled(matrix, wallHeight, wall);
  basis.levels.forEach((level, j) => (matrix.data[j * (size + 1)] += level));
  const { values, vectors } = hermitianEigenpairs(matrix, 0, Math.min(count, size));
  const lost = wall && denseProduct(wall, vectors);
  return {
    resolution,
    basis,
    wallHeight,
    values,
    residuals: backwardErrors(
      values,
      vectors,
      denseProduct(matrix, vectors),
      vectors,
      matrix.norm1(),
      1,
    ),
    leaks: Array.from(values, (_, j) =>
      lost ? wallHeight * Math.abs(dot(vectors.columnsView(j).data, lost.columnsView(j).data)) : 0,
    ),
    vectors: fixPhases(vectors),
    noise: 16 * Number.EPSILON * matrix.norm1() + 1e-10 * potentialSize,
  };
}

/**
 * Estimates the errors of `fine`. The change from `coarse` is extrapolated as if convergence were of
 * first order in the wavenumber. The two effects of the wall are trusted to cancel only in part.
 */
export function estimateErrors(fine: Expansion, coarse: Expansion): number[] {
  const refinement = Math.sqrt(fine.basis.cutoff / coarse.basis.cutoff);
  return fine.leaks.map((leak, j) => {
    if (j >= coarse.values.length || !(refinement > 1)) return Infinity;
    const change = Math.abs(fine.values[j] - coarse.values[j]);
    return (1.25 * change) / (refinement - 1) + 0.15 * leak + fine.noise;
  });
}
