// Rows that hold no parameter, as boundary conditions do, give infinite tuples or a singular pencil.
// So do such columns, as those of Lagrange multipliers. Either kind leaves a smaller equation.
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { leastSquares, qr, rankOf, singularValues, svd } from '../linalg/dense/orthogonal.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';
import { unitVector } from './polish.js';
import { type Eigentuple, type Equations, equationAt } from './problem.js';

interface Reduction {
  row: Matrix[];
  /** The vector of the given equation, from that of the smaller one. */
  lift(vector: Matrix, tuple: Complex[]): Matrix;
}

const RANK_TOLERANCE = 1e-13;

/** The rows that hold no parameter confine the vector to `space`, where the `kept` rows remain. */
function splitRows(row: Matrix[]) {
  const n = row[0].rows;
  const slopes = Matrix.joinColumns(row.slice(1).map((a) => scaled(1 / (a.norm1() || 1), a)));
  const rank = rankOf(singularValues(slopes), RANK_TOLERANCE);
  if (rank === n || rank === 0) return undefined;
  const { U } = svd(slopes);
  const [kept, fixed] = [U.columnsView(0, rank), U.columnsView(rank, n)];
  const constraints = denseProduct(fixed, row[0], 'C');
  // Constraints that are dependent, or only rounding, mean that the equation always holds.
  if (singularValues(constraints)[n - rank - 1] <= RANK_TOLERANCE * row[0].norm1())
    return undefined;
  const space = qr(constraints.adjoint(), { full: true }).Q.columnsView(n - rank, n);
  return { kept, fixed, space };
}

const project = (row: Matrix[], left: Matrix, right: Matrix) =>
  row.map((a) => {
    const image = denseProduct(left, denseProduct(a, right), 'C');
    return image.norm1() > RANK_TOLERANCE * a.norm1() ? image : scaled(0, image);
  });

function withoutRows(row: Matrix[]): Reduction | undefined {
  const split = splitRows(row);
  if (!split) return undefined;
  const { kept, space } = split;
  return { row: project(row, kept, space), lift: (vector) => denseProduct(space, vector) };
}

function withoutColumns(row: Matrix[]): Reduction | undefined {
  const split = splitRows(row.map((a) => a.adjoint()));
  if (!split) return undefined;
  const { kept, fixed, space } = split;
  const lift = (vector: Matrix, tuple: Complex[]) => {
    const a = equationAt(row, tuple);
    const part = denseProduct(kept, vector);
    const { x } = leastSquares(denseProduct(row[0], fixed), denseProduct(a, part));
    return unitVector(combine([1, -1], [part, denseProduct(fixed, x)]));
  };
  return { row: project(row, space, kept), lift };
}

function reduce(row: Matrix[]): Reduction {
  const outer = withoutRows(row) ?? withoutColumns(row);
  if (!outer) return { row, lift: (vector) => vector };
  const inner = reduce(outer.row);
  return { row: inner.row, lift: (vector, tuple) => outer.lift(inner.lift(vector, tuple), tuple) };
}

/** Equations with the same finite tuples, and the map from their vectors to the given ones'. */
export function withoutConstraints(given: Equations) {
  const parts = given.map(reduce);
  return {
    equations: parts.map(({ row }) => row),
    isSmaller: parts.some(({ row }, i) => row !== given[i]),
    lift: ({ tuple, vectors }: Eigentuple): Eigentuple => ({
      tuple,
      vectors: parts.map((part, i) => part.lift(vectors[i], tuple)),
    }),
  };
}
