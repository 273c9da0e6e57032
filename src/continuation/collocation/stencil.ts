// The polynomials of one interval, which are held by their values at equispaced nodes.
import { binomial, factorial, linspace, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { findRoot } from '../../linalg/roots.js';
import { LagrangeBasis } from '../../spectral/interpolation.js';

export const MAX_DEGREE = 7;

/** Entry j is the jth weight of a difference of order `degree`. */
export const DIFFERENCES = range(MAX_DEGREE + 1).map((degree) =>
  Float64Array.from(range(degree + 1), (j) => (-1) ** (degree - j) * binomial(degree, j)),
);
const BARYCENTRIC = DIFFERENCES.map((row, degree) => row.map((w) => w / factorial(degree)));

/** Writes the weight of each node in the value at `s`. It allocates nothing, being in every loop. */
export function weighNodes(degree: number, s: number, weights: Float64Array): void {
  const barycentric = BARYCENTRIC[degree];
  const position = s * degree;
  for (let j = 0, before = 1; j <= degree; before *= position - j++)
    weights[j] = barycentric[j] * before;
  for (let j = degree, after = 1; j >= 0; after *= position - j--) weights[j] *= after;
}

/** The basis at some points of the unit interval: entry j + k·(degree + 1) is of node j at point k. */
export interface Stencil {
  points: number[];
  values: Float64Array;
  slopes: Float64Array;
  /** The values and then the slopes, as the kernels take them. */
  table: Matrix;
}

function stencilAt(points: number[]): Stencil {
  const degree = points.length;
  const table = new Matrix(degree + 1, 2 * degree);
  const [values, slopes] = [0, degree].map((k) => table.columnsView(k, k + degree).data);
  const basis = new LagrangeBasis(linspace(0, 1, degree + 1));
  points.forEach((s, k) => {
    values.set(basis.at(s), k * (degree + 1));
    slopes.set(basis.slopesAt(s), k * (degree + 1));
  });
  return { points, values, slopes, table };
}

const gaussPoints = (count: number) => Array.from(gaussLegendre(count).nodes, (x) => (x + 1) / 2);

/** The Radau points that include 1. The others interlace the Gauss points. */
function radauPoints(count: number): number[] {
  const difference = (s: number) => {
    let [previous, current] = [1, 2 * s - 1];
    for (let k = 1; k < count; k++)
      [previous, current] = [
        current,
        ((2 * k + 1) * (2 * s - 1) * current - k * previous) / (k + 1),
      ];
    return current - previous;
  };
  const gauss = gaussPoints(count);
  return [...gauss.slice(1).map((high, k) => findRoot(difference, gauss[k], high)), 1];
}

function byDegree<T>(build: (degree: number) => T): (degree: number) => T {
  const known: T[] = [];
  return (degree) => (known[degree] ??= build(degree));
}

export const gaussStencil = byDegree((degree) => stencilAt(gaussPoints(degree)));
export const rightRadauStencil = byDegree((degree) => stencilAt(radauPoints(degree)));
export const leftRadauStencil = byDegree((degree) =>
  stencilAt(
    radauPoints(degree)
      .map((s) => 1 - s)
      .reverse(),
  ),
);

/** The Gauss weights of the unit interval. They are shared: do not change them. */
export const gaussWeights = byDegree((degree) => gaussLegendre(degree).weights.map((w) => w / 2));
