// Changes of variables to a scale near 1.
import { maxAbs } from '../../core/arrays.js';
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { forEachEntry } from '../../core/sparse-matrix.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';
import { nearestPowerOfTwo, scaled } from '../../linalg/sums.js';
import { evenExponents } from '../even-scales.js';
import {
  type Quadratic,
  affineChart,
  hessianOf,
  isLinear,
  linearPartOf,
  normalized,
  substitute,
} from './quadratic.js';

/** Variables whose units differ by fewer bits than this are left alone. */
const COMPARABLE = 8;

export const scalingChart = (scales: ArrayLike<number>): Matrix =>
  affineChart(new Float64Array(scales.length), Matrix.diagonal(Array.from(scales)));

/** Scales for the variables in which all the coefficients are alike, if there are any. */
function scalesByEntries(terms: Quadratic[]): Float64Array {
  const n = terms[0].rows - 1;
  const exponents = evenExponents(n + 1 + terms.length, (visit) =>
    terms.forEach((g, k) =>
      forEachEntry(g, (i, j, entry) => {
        const isOffset = k === 0 && i === n && j === n;
        if (entry !== 0 && !isOffset) visit(Math.abs(entry), i, j, n + 1 + k);
      }),
    ),
  );
  const bits = exponents?.slice(0, n).map((each) => each - exponents[n]);
  const isUneven = bits && Math.max(...bits) - Math.min(...bits) >= COMPARABLE;
  return isUneven ? bits.map((each) => nearestPowerOfTwo(2 ** each)) : new Float64Array(n).fill(1);
}

/** Scales for the variables that even out the diagonals of the quadratic parts. */
function scalesByCurvature(terms: Quadratic[]): number[] {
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

/** The reaches of the curved constraints, or else of the others, or else of the objective. */
function reachesOf([objective, ...constraints]: Quadratic[]): number[] {
  const groups = [constraints.filter((g) => !isLinear(g)), constraints, [objective]];
  const reaches = groups.map((terms) => terms.map(reachOf).filter((r) => r > 0 && r < Infinity));
  return reaches.find((list) => list.length > 0) ?? [1];
}

/** The typical size of the points of interest. `terms` is the objective, then the constraints. */
export function typicalLength(terms: Quadratic[]): number {
  const reaches = reachesOf(terms);
  return nearestPowerOfTwo(2 ** (sum(reaches.map(Math.log2)) / reaches.length));
}

/**
 * A chart in which the variables are alike and the curved constraints are centred. The smallest
 * constraint has size 1, so that a distant bound hides nothing.
 */
export function naturalChart(terms: Quadratic[]): Matrix {
  const n = terms[0].rows - 1;
  const curved = terms.slice(1).filter((g) => !isLinear(g));
  let chart = scalingChart(scalesByEntries(terms));
  const seen = (some: Quadratic[]) => some.map((g) => substitute(g, chart));
  const guides = curved.length > 0 ? curved : [terms[0]];
  chart = denseProduct(chart, scalingChart(scalesByCurvature(seen(guides))));
  if (curved.length > 0)
    chart = denseProduct(chart, affineChart(centreOf(seen(curved)), Matrix.identity(n)));
  const length = nearestPowerOfTwo(Math.min(...reachesOf(seen(terms))));
  return denseProduct(chart, scalingChart(range(n).fill(length)));
}
