// Estimates the error of a piecewise polynomial, and finds the mesh on which that is even.
import { largest, linspace, sum } from '../../core/lists.js';
import { type Mesh, combineNodes, intervalsOf, sample, variationOf } from './mesh.js';
import { DIFFERENCES } from './stencil.js';

/** The error of interpolation on a unit interval, over the derivative of the next order. */
function errorConstant(degree: number): number {
  let constant = 0.35 / degree;
  for (let j = 1; j <= degree; j++) constant /= degree + j;
  return constant;
}

/** For each interval, the size of the top derivative, and its rate of change at the left end. */
function topDerivatives(mesh: Mesh, x: Float64Array) {
  const { size, degree, breaks } = mesh;
  const widths = variationOf(mesh, x);
  // A component that hardly varies may hold nothing but errors.
  const floor = 1e-6 * largest(widths) || 1;
  const variation = widths.map((width) => Math.max(width, floor));
  const rounding = 2 ** degree * 1e-15;
  const [previous, current] = [new Float64Array(size), new Float64Array(size)];
  const [tops, jumps]: number[][] = [[], []];
  for (let i = 0; i < intervalsOf(mesh); i++) {
    let factor = 1;
    for (let j = 0; j < degree; j++) factor *= degree / (breaks[i + 1] - breaks[i]);
    combineNodes(mesh, x, i, DIFFERENCES[degree], 0, current);
    let top = 0;
    let jump = 0;
    for (let c = 0; c < size; c++) {
      // What is below the rounding of the values must not attract the mesh.
      const noise = rounding * (variation[c] + Math.abs(x[i * degree * size + c]));
      const derivative = Math.abs(current[c]) > noise ? (current[c] * factor) / variation[c] : 0;
      top = Math.max(top, Math.abs(derivative));
      jump = Math.max(jump, Math.abs(derivative - previous[c]));
      previous[c] = derivative;
    }
    tops.push(top);
    jumps.push(i > 0 ? (2 * jump) / (breaks[i + 1] - breaks[i - 1]) : 0);
  }
  return { tops, jumps };
}

/** For each interval, the (degree + 1)-th root of its error. */
function errorRoots(mesh: Mesh, x: Float64Array): number[] {
  const { degree, breaks } = mesh;
  const { tops, jumps } = topDerivatives(mesh, x);
  const constant = errorConstant(degree);
  return tops.map((top, i) => {
    const width = breaks[i + 1] - breaks[i];
    const [left, right] = [jumps[i || 1] ?? 0, jumps[i + 1] ?? jumps[i]];
    // A layer within a short interval says nothing about a long neighbour whose own top term is small.
    const derivative = Math.min((left + right) / 2, (8 * top) / width);
    return width * (constant * derivative) ** (1 / (degree + 1));
  });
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
  const raw = errorRoots(mesh, x);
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
