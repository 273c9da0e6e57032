// The change of variables onto the solutions of linear equalities.
import { maxAbs, norm2 } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { leastSquares, nullSpace, qr } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaled } from '../../linalg/sums.js';
import {
  type Quadratic,
  affineChart,
  hessianOf,
  isLinear,
  linearPartOf,
  normalized,
  substitute,
} from './quadratic.js';

const NOISE = 1e-13;

const withoutNoise = (a: Matrix, size: number) =>
  new Matrix(
    a.rows,
    a.cols,
    'real',
    a.data.map((entry) => (Math.abs(entry) > NOISE * size ? entry : 0)),
  );

/** Combinations of the constraints with the same zeros: independent quadratic ones, and linear. */
function separate(constraints: Quadratic[]): { curved: Quadratic[]; flat: Quadratic[] } {
  const n = constraints[0].rows - 1;
  const even = constraints.map((g) =>
    scaled(1 / (hessianOf(g).normFrobenius() || maxAbs(g.data) || 1), g),
  );
  const stack = (parts: Matrix[]) =>
    Matrix.joinColumns(parts.map(({ data }) => Matrix.fromVector(data)));
  const hessians = stack(even.map(hessianOf));
  const { R, permutation } = qr(hessians, { pivot: true });
  const rank = range(R.rows).filter((i) => Math.abs(R.data[i * (R.rows + 1)]) > NOISE).length;
  const curved = permutation.slice(0, rank).map((j) => even[j]);
  const flat = permutation.slice(rank).map((j) => {
    if (isLinear(even[j])) return even[j];
    const { x } = leastSquares(stack(curved.map(hessianOf)), hessians.columnsView(j));
    const rest = combine([1, ...x.data.map((weight) => -weight)], [even[j], ...curved]);
    rest.setBlock(0, 0, new Matrix(n, n));
    return withoutNoise(rest, maxAbs(even[j].data));
  });
  return { curved, flat };
}

/** The chart of the common zeros of linear constraints, if there are any. */
function solveLinear(flat: Quadratic[]): Matrix | undefined {
  const n = flat[0].rows - 1;
  const even = flat.map((g) =>
    scaled(1 / (linearPartOf(g).normFrobenius() || maxAbs(g.data) || 1), g),
  );
  const rows = Matrix.joinColumns(even.map(linearPartOf)).transpose();
  const sides = Matrix.fromVector(even.map((g) => -g.data[g.data.length - 1] / 2));
  const { x, residualNorms } = leastSquares(rows, sides, { tolerance: 1e-12 });
  if (residualNorms[0] > 1e-10 * (1 + norm2(x.data))) return undefined;
  const directions = n > 0 ? withoutNoise(nullSpace(rows, 1e-12), 0.01) : new Matrix(0, 0);
  return affineChart(withoutNoise(x, 0.01 * norm2(x.data)).data, directions);
}

export interface ReducedProgram {
  chart: Matrix;
  /** The objective, then constraints with independent quadratic parts, all normalized. */
  terms: Quadratic[];
}

/** Removes linear and redundant equalities. Returns nothing if they contradict each other. */
export function eliminateLinear(
  objective: Quadratic,
  constraints: Quadratic[],
  chart: Matrix = Matrix.identity(objective.rows),
): ReducedProgram | undefined {
  const move = (g: Quadratic, by: Matrix) =>
    withoutNoise(substitute(g, by), 0.01 * maxAbs(hessianOf(g).data));
  if (objective.rows === 1) return { chart, terms: [objective] };
  const { curved, flat } = constraints.length ? separate(constraints) : { curved: [], flat: [] };
  if (flat.length === 0) {
    const constantless = objective.clone();
    constantless.data[constantless.data.length - 1] = 0;
    return { chart, terms: [constantless, ...curved].map(normalized) };
  }
  const inner = solveLinear(flat);
  return (
    inner &&
    eliminateLinear(
      move(objective, inner),
      curved.map((g) => move(g, inner)),
      denseProduct(chart, inner),
    )
  );
}
