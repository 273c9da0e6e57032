// Changes of variables: to a scale near 1, and onto the solutions of linear equalities.
import { maxAbs, norm2 } from '../../core/arrays.js';
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { leastSquares, nullSpace, qr } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, nearestPowerOfTwo, scaled } from '../../linalg/sums.js';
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

/** Scales for the variables that even out the diagonals of the quadratic parts. */
function variableScales(terms: Quadratic[]): number[] {
  const hessians = terms.map((g) => normalized(hessianOf(g)));
  return range(terms[0].rows - 1).map((i) => {
    const diagonal = largest(hessians.map((Q) => Math.abs(Q.data[i * (Q.rows + 1)])));
    const coupling = largest(hessians.map((Q) => maxAbs(Q.columnsView(i).data)));
    return 1 / nearestPowerOfTwo(Math.max(Math.sqrt(diagonal), coupling));
  });
}

/** The point at which the gradients of the terms are least. */
function centreOf(terms: Quadratic[]): Float64Array {
  const n = terms[0].rows - 1;
  const even = terms.map((g) => scaled(1 / (hessianOf(g).norm1() || Infinity), g));
  const stacked = Matrix.joinColumns(even.map((g) => g.columnsView(0, n))).transpose();
  const { x } = leastSquares(stacked.columnsView(0, n), stacked.columnsView(n), {
    tolerance: 1e-3,
  });
  return x.data.map((entry) => -entry);
}

/** About how far from the origin a quadratic vanishes. */
function reachOf(g: Quadratic): number {
  const [a, b, c] = [
    maxAbs(hessianOf(g).data),
    maxAbs(linearPartOf(g).data),
    Math.abs(g.data[g.data.length - 1]),
  ];
  return a > 0 ? Math.max(Math.sqrt(c / a), b / a) : c / b;
}

/** A chart in which the constraints, or else the objective, are centred and of size 1. */
export function naturalChart(objective: Quadratic, constraints: Quadratic[]): Matrix {
  const n = objective.rows - 1;
  const curved = constraints.filter((g) => !isLinear(g));
  const guides = curved.length ? curved : [objective];
  const scaling = affineChart(new Float64Array(n), Matrix.diagonal(variableScales(guides)));
  const centre = curved.length
    ? centreOf(curved.map((g) => substitute(g, scaling)))
    : new Float64Array(n);
  const centred = denseProduct(scaling, affineChart(centre, Matrix.identity(n)));
  const reaches = [curved, constraints, [objective]]
    .map((terms) =>
      terms
        .map((g) => reachOf(substitute(g, centred)))
        .filter((reach) => reach > 0 && reach < Infinity),
    )
    .find((list) => list.length > 0) ?? [1];
  const length = nearestPowerOfTwo(2 ** (sum(reaches.map(Math.log2)) / reaches.length));
  return denseProduct(
    centred,
    affineChart(new Float64Array(n), scaled(length, Matrix.identity(n))),
  );
}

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
