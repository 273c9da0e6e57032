// Rows that hold no parameter, as boundary conditions do, give infinite tuples or a singular pencil.
// They only confine the vector to a subspace, on which the other rows are a smaller equation.
import { Matrix } from '../core/matrix.js';
import { qr, rankOf, singularValues, svd } from '../linalg/dense/orthogonal.js';
import { denseProduct } from '../linalg/products.js';
import { scaled } from '../linalg/sums.js';
import type { Equations } from './problem.js';

const RANK_TOLERANCE = 1e-13;

/** The smaller equation, and the subspace unless that is the whole space. */
function confine(row: Matrix[], outer?: Matrix): { row: Matrix[]; space?: Matrix } {
  const n = row[0].rows;
  const slopes = row.slice(1).map((a) => scaled(1 / (a.norm1() || 1), a));
  const { U, values } = svd(Matrix.joinColumns(slopes));
  const rank = rankOf(values, RANK_TOLERANCE);
  if (rank === n || rank === 0) return { row, space: outer };
  const constraints = denseProduct(U.columnsView(rank, n), row[0], 'C');
  // Constraints that are dependent, or only rounding, mean that the equation always holds.
  if (singularValues(constraints)[n - rank - 1] <= RANK_TOLERANCE * row[0].norm1())
    return { row, space: outer };
  const space = qr(constraints.adjoint(), { full: true }).Q.columnsView(n - rank, n);
  const project = (a: Matrix) => {
    const image = denseProduct(U.columnsView(0, rank), denseProduct(a, space), 'C');
    return image.norm1() > RANK_TOLERANCE * a.norm1() ? image : scaled(0, image);
  };
  return confine(row.map(project), outer ? denseProduct(outer, space) : space);
}

/** Equations with the same finite tuples, and the map from their vectors to the given ones'. */
export function withoutConstraints(given: Equations) {
  const parts = given.map((row) => confine(row));
  return {
    equations: parts.map(({ row }) => row),
    isSmaller: parts.some(({ space }) => space),
    lift: (vectors: Matrix[]) =>
      parts.map(({ space }, i) => (space ? denseProduct(space, vectors[i]) : vectors[i])),
  };
}
