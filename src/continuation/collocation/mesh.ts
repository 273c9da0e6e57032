// Continuous piecewise polynomials on [0, 1], held by their values at equispaced nodes.
import { linspace } from '../../core/lists.js';
import { maximize } from '../../linalg/maximize.js';
import { MAX_DEGREE, weighNodes } from './stencil.js';

/** Values are stored node by node, `size` to a node, with `degree` nodes to an interval. */
export interface Mesh {
  size: number;
  degree: number;
  breaks: number[];
}

export const uniformMesh = (size: number, degree: number, intervals: number): Mesh => ({
  size,
  degree,
  breaks: linspace(0, 1, intervals + 1),
});

export const intervalsOf = (mesh: Mesh) => mesh.breaks.length - 1;
export const valueCount = (mesh: Mesh) => (intervalsOf(mesh) * mesh.degree + 1) * mesh.size;

export function nodesOf({ breaks, degree }: Mesh): Float64Array {
  const nodes = new Float64Array((breaks.length - 1) * degree + 1).fill(1);
  for (let i = 0; i + 1 < breaks.length; i++)
    for (let j = 0; j < degree; j++)
      nodes[i * degree + j] = breaks[i] + ((breaks[i + 1] - breaks[i]) * j) / degree;
  return nodes;
}

/** Writes into `into` the combination of the nodes of one interval with row `k` of a table. */
export function combineNodes(
  { size, degree }: Mesh,
  values: Float64Array,
  interval: number,
  table: Float64Array,
  k: number,
  into: Float64Array,
): Float64Array {
  const first = interval * degree * size;
  for (let c = 0; c < size; c++) {
    let total = 0;
    for (let j = 0; j <= degree; j++)
      total += table[k * (degree + 1) + j] * values[first + j * size + c];
    into[c] = total;
  }
  return into;
}

const basis = new Float64Array(MAX_DEGREE + 1);

/** Returns the interval that holds `t`, moved into [0, 1], and writes its nodes' weights there. */
export function locate({ breaks, degree }: Mesh, t: number, weights: Float64Array): number {
  let low = 0;
  for (let high = breaks.length - 2; low < high;) {
    const middle = (low + high) >> 1;
    if (t > breaks[middle + 1]) low = middle + 1;
    else high = middle;
  }
  const s = Math.min(1, Math.max(0, (t - breaks[low]) / (breaks[low + 1] - breaks[low])));
  weighNodes(degree, s, weights);
  return low;
}

export function valueAt(
  mesh: Mesh,
  values: Float64Array,
  t: number,
  into: Float64Array = new Float64Array(mesh.size),
): Float64Array {
  return combineNodes(mesh, values, locate(mesh, t, basis), basis, 0, into);
}

/** The values of a function at the nodes, followed by `scalars`. */
export function sample(
  mesh: Mesh,
  f: (t: number) => ArrayLike<number>,
  scalars: ArrayLike<number> = [],
): Float64Array {
  const x = new Float64Array(valueCount(mesh) + scalars.length);
  const nodes = nodesOf(mesh);
  for (let node = 0; node < nodes.length; node++) {
    const value = f(nodes[node]);
    for (let c = 0; c < mesh.size; c++) x[node * mesh.size + c] = value[c];
  }
  x.set(scalars, valueCount(mesh));
  return x;
}

/** Moves values, and the scalars after them, to another mesh. */
export function resample(from: Mesh, x: Float64Array, to: Mesh): Float64Array {
  const value = new Float64Array(from.size);
  return sample(to, (t) => valueAt(from, x, t, value), x.subarray(valueCount(from)));
}

/** The node at which `sign` times one component is greatest. */
function peakNode(mesh: Mesh, x: Float64Array, component: number, sign: number): number {
  let best = component;
  for (let at = best, end = valueCount(mesh); at < end; at += mesh.size)
    if (sign * x[at] > sign * x[best]) best = at;
  return (best - component) / mesh.size;
}

/** The greatest (`sign` 1) or least (−1) value of each component, also between the nodes. */
export function extremesOf(mesh: Mesh, x: Float64Array, nodes: Float64Array, sign: 1 | -1) {
  const last = nodes.length - 1;
  const value = new Float64Array(mesh.size);
  return value.map((_, c) => {
    const probe = (node: number) => ({ x: nodes[node], height: sign * x[node * mesh.size + c] });
    const climb = (node: number) => {
      const bracket = [Math.max(0, node - 1), node, Math.min(last, node + 1)].map(probe);
      const drop = 2 * bracket[1].height - bracket[0].height - bracket[2].height;
      return maximize((t) => sign * valueAt(mesh, x, t, value)[c], bracket, 1e-7 * drop).height;
    };
    const peak = peakNode(mesh, x, c, sign);
    // On a cycle, a peak at one end may lie just inside the other.
    return sign * (peak % last ? climb(peak) : Math.max(climb(0), climb(last)));
  });
}

/** How much each component varies, kept away from its own rounding errors. */
export function variationOf(mesh: Mesh, x: Float64Array): Float64Array {
  const widths = new Float64Array(mesh.size);
  for (let c = 0; c < mesh.size; c++) {
    const high = x[peakNode(mesh, x, c, 1) * mesh.size + c];
    widths[c] = high - x[peakNode(mesh, x, c, -1) * mesh.size + c] + 1e-5 * Math.abs(high);
  }
  return widths;
}
