// Continuous piecewise polynomials on [0, 1], held by their values at equispaced nodes.
import { largest, linspace, range, sum } from '../../core/lists.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { findRoot } from '../../linalg/roots.js';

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

/** The Lagrange polynomials of the nodes j/degree at `s`, leaving out the factor of node `skip`. */
function lagrange(degree: number, j: number, s: number, skip = j): number {
  let product = 1;
  for (let k = 0; k <= degree; k++)
    if (k !== j && k !== skip) product *= (s * degree - k) / (j - k);
  return product;
}

/** The basis at some points of the unit interval: entry j + k·(degree + 1) is of node j at point k. */
export interface Stencil {
  points: number[];
  values: Float64Array;
  slopes: Float64Array;
}

function stencilAt(degree: number, points: number[]): Stencil {
  const table = (entry: (j: number, s: number) => number) =>
    Float64Array.from(points.flatMap((s) => range(degree + 1).map((j) => entry(j, s))));
  const slope = (j: number, s: number) =>
    sum(
      range(degree + 1).map((k) => (k === j ? 0 : (lagrange(degree, j, s, k) * degree) / (j - k))),
    );
  return { points, values: table((j, s) => lagrange(degree, j, s)), slopes: table(slope) };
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

const POINTS = {
  gauss: gaussPoints,
  rightRadau: radauPoints,
  leftRadau: (count: number) =>
    radauPoints(count)
      .map((s) => 1 - s)
      .reverse(),
};
const stencils = new Map<string, Stencil>();

export function stencilOf(kind: keyof typeof POINTS, degree: number): Stencil {
  const stencil = stencils.get(kind + degree) ?? stencilAt(degree, POINTS[kind](degree));
  stencils.set(kind + degree, stencil);
  return stencil;
}

/** The Gauss weights of the unit interval. */
export const gaussWeights = (degree: number) => gaussLegendre(degree).weights.map((w) => w / 2);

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

const basis = new Float64Array(16);

/** Returns the interval that holds `t`, moved into [0, 1], and writes its nodes' weights there. */
export function locate({ breaks, degree }: Mesh, t: number, weights: Float64Array): number {
  let low = 0;
  for (let high = breaks.length - 2; low < high;) {
    const middle = (low + high) >> 1;
    if (t > breaks[middle + 1]) low = middle + 1;
    else high = middle;
  }
  const s = Math.min(1, Math.max(0, (t - breaks[low]) / (breaks[low + 1] - breaks[low])));
  for (let j = 0; j <= degree; j++) weights[j] = lagrange(degree, j, s);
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
  nodesOf(mesh).forEach((t, node) => x.set(f(t), node * mesh.size));
  x.set(scalars, valueCount(mesh));
  return x;
}

/** Moves values, and the scalars after them, to another mesh. */
export function resample(from: Mesh, x: Float64Array, to: Mesh): Float64Array {
  const value = new Float64Array(from.size);
  return sample(to, (t) => valueAt(from, x, t, value), x.subarray(valueCount(from)));
}

/** The least and greatest value of each component over the nodes. */
export function boundsOf(size: number, values: Float64Array) {
  const minimum = values.slice(0, size);
  const maximum = minimum.slice();
  for (let at = 0; at < values.length; at += size)
    for (let c = 0; c < size; c++) {
      minimum[c] = Math.min(minimum[c], values[at + c]);
      maximum[c] = Math.max(maximum[c], values[at + c]);
    }
  return { minimum, maximum };
}

/** How much each component varies, kept away from zero and from its own rounding errors. */
export function variationOf(mesh: Mesh, x: Float64Array): Float64Array {
  const { minimum, maximum } = boundsOf(mesh.size, x.subarray(0, valueCount(mesh)));
  const widths = maximum.map((high, c) => high - minimum[c] + 1e-5 * Math.abs(high));
  const floor = 1e-6 * largest(widths) || 1;
  return widths.map((width) => Math.max(width, floor));
}

/** On each interval, the (degree + 1)-th root of the error that a unit interval would have. */
function errorDensity(mesh: Mesh, x: Float64Array): number[] {
  const { size, degree, breaks } = mesh;
  const count = intervalsOf(mesh);
  const variation = variationOf(mesh, x);
  const differences = new Float64Array(degree + 1).fill((-1) ** degree);
  let constant = 0.35 / degree;
  for (let j = 1; j <= degree; j++) {
    differences[j] = (-differences[j - 1] * (degree - j + 1)) / j;
    constant /= degree + j;
  }
  const [jumps, tops] = [new Float64Array(count + 1), new Float64Array(count)];
  let [previous, current] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < count; i++) {
    const factor = (degree / (breaks[i + 1] - breaks[i])) ** degree;
    combineNodes(mesh, x, i, differences, 0, current);
    for (let c = 0; c < size; c++) {
      // What is below the rounding of the values must not attract the mesh.
      const noise = 2 ** degree * 1e-15 * (variation[c] + Math.abs(x[i * degree * size + c]));
      current[c] = Math.abs(current[c]) > noise ? (current[c] * factor) / variation[c] : 0;
      tops[i] = Math.max(tops[i], Math.abs(current[c]));
      if (i > 0) jumps[i] = Math.max(jumps[i], Math.abs(current[c] - previous[c]));
    }
    if (i > 0) jumps[i] *= 2 / (breaks[i + 1] - breaks[i - 1]);
    [previous, current] = [current, previous];
  }
  [jumps[0], jumps[count]] = [jumps[1], jumps[count - 1]];
  // A layer within a short interval says nothing about a long neighbour whose own top term is small.
  const derivative = (i: number) =>
    Math.min((jumps[i] + jumps[i + 1]) / 2, (8 * tops[i]) / (breaks[i + 1] - breaks[i]));
  return range(count).map((i) => (constant * derivative(i)) ** (1 / (degree + 1)));
}

export interface MeshQuality {
  /** An estimate of the largest error, relative to the variation of each component. */
  error: number;
  /** The largest share of the error density that one interval holds, over the mean share. */
  imbalance: number;
  /** The number of well-placed intervals that give this error. */
  intervalsFor(error: number): number;
  /** A mesh on which the error is even. */
  equidistributed(intervals: number): Mesh;
}

const assessments = new WeakMap<Float64Array, MeshQuality>();

/** The result is kept for as long as `x` is, so `x` must not change. */
export function assessMesh(mesh: Mesh, x: Float64Array): MeshQuality {
  const quality = assessments.get(x) ?? measure(mesh, x);
  assessments.set(x, quality);
  return quality;
}

function measure(mesh: Mesh, x: Float64Array): MeshQuality {
  const { breaks, degree } = mesh;
  const raw = errorDensity(mesh, x).map((density, i) => density * (breaks[i + 1] - breaks[i]));
  // Some intervals are spread evenly, since the estimate can vanish where the error does not.
  const even = 0.1 * sum(raw) || 1e-9;
  const shares = raw.map((share, i) => share + even * (breaks[i + 1] - breaks[i]));
  const total = sum(shares);
  return {
    error: largest(raw) ** (degree + 1),
    imbalance: (largest(shares) * shares.length) / total,
    intervalsFor: (error) => Math.ceil(total / error ** (1 / (degree + 1))),
    equidistributed(intervals) {
      const moved = [0];
      for (let k = 1, i = 0, passed = 0; k < intervals; k++) {
        const wanted = (total * k) / intervals;
        while (passed + shares[i] < wanted) passed += shares[i++];
        moved.push(breaks[i] + ((breaks[i + 1] - breaks[i]) * (wanted - passed)) / shares[i]);
      }
      return { ...mesh, breaks: [...moved, 1] };
    },
  };
}

/** A mesh that suits a known function. */
export function meshFor(start: Mesh, f: (t: number) => ArrayLike<number>): Mesh {
  let mesh = { ...start, breaks: linspace(0, 1, Math.max(200, start.breaks.length) + 1) };
  for (const intervals of [200, 200, intervalsOf(start)])
    mesh = assessMesh(mesh, sample(mesh, f)).equidistributed(intervals);
  return mesh;
}
