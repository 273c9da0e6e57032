import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { releasing } from '../../linalg/factorization.js';
import { eigsh } from '../../linalg/krylov/eigs.js';
import { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import type { Polygon } from './polygon.js';

/** The eigenvalues of a long thin polygon crowd together far from 0, and need a shift near them. */
function shiftBelowSpectrum(stiffness: SparseMatrix, B: SparseMatrix): number {
  const [rough] = eigsh(stiffness, { B, k: 1, sigma: 0, tolerance: 1e-3, verify: false }).values;
  return releasing(new Factorizer(), (factorizer) => {
    for (const share of [0.9995, 0.995, 0.9]) {
      const factor = factorizer.cholesky(combine([1, -share * rough], [stiffness, B]));
      factor?.release();
      if (factor) return share * rough;
    }
    return 0;
  });
}

export function lowestPairs(
  { area, perimeter }: Polygon,
  stiffness: SparseMatrix,
  B: SparseMatrix,
  k: number,
  seed?: number,
) {
  const sigma = perimeter ** 2 > 100 * area ? shiftBelowSpectrum(stiffness, B) : 0;
  return eigsh(stiffness, { B, k, sigma, seed, tolerance: 1e-11, maxIterations: 100 });
}
