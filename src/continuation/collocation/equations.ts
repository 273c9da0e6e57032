// The collocation equations of u′ = g(t, u, scalars) on [0, 1], and integrals over the mesh.
// The unknown x lists the values at the nodes, then the scalars.
import {
  type Mesh,
  type Stencil,
  combineNodes,
  gaussWeights,
  intervalsOf,
  stencilOf,
  valueCount,
} from './mesh.js';
import { StructuredQR, workspace } from './structured-qr.js';

/**
 * Evaluates a function of t and z, which lists u and the scalars. It returns its values and, if
 * `isLinearized`, after them the columns of their derivative in z. It may reuse the array.
 */
export type Pointwise = (t: number, z: Float64Array, isLinearized: boolean) => Float64Array;

/** One equation. Its gradient is computed only on request. */
export interface Condition {
  value: number;
  gradient(): Float64Array;
}

export interface Collocation {
  mesh: Mesh;
  slope: Pointwise;
  /** Whether the end intervals use Radau points, so that `slope` is called at exactly 0 and 1. */
  includesEnds?: boolean;
  /** The size of each component, by which its equations are divided. */
  scales: ArrayLike<number>;
}

/** Calls `visit` at each collocation point, with `z` set. */
function forEachPoint(
  { mesh, includesEnds }: Pick<Collocation, 'mesh' | 'includesEnds'>,
  x: Float64Array,
  visit: (t: number, z: Float64Array, i: number, k: number, stencil: Stencil) => void,
): void {
  const { size, degree, breaks } = mesh;
  const z = new Float64Array(size + x.length - valueCount(mesh));
  z.set(x.subarray(valueCount(mesh)), size);
  const gauss = stencilOf('gauss', degree);
  for (let i = 0, last = intervalsOf(mesh) - 1; i <= last; i++) {
    const isEnd = includesEnds && (i === 0 || i === last);
    const stencil = isEnd ? stencilOf(i === 0 ? 'leftRadau' : 'rightRadau', degree) : gauss;
    for (let k = 0; k < degree; k++) {
      const s = stencil.points[k];
      combineNodes(mesh, x, i, stencil.values, k, z);
      visit((1 - s) * breaks[i] + s * breaks[i + 1], z, i, k, stencil);
    }
  }
}

/** The residuals of the collocation equations, followed by the values of the conditions. */
export function collocationResidual(
  problem: Collocation,
  x: Float64Array,
  conditions: readonly Condition[],
): Float64Array {
  const { mesh, slope, scales } = problem;
  const { size, degree, breaks } = mesh;
  const count = valueCount(mesh) - size;
  const residual = new Float64Array(count + conditions.length);
  const rise = new Float64Array(size);
  forEachPoint(problem, x, (t, z, i, k, stencil) => {
    const g = slope(t, z, false);
    const step = breaks[i + 1] - breaks[i];
    combineNodes(mesh, x, i, stencil.slopes, k, rise);
    for (let c = 0; c < size; c++)
      residual[(i * degree + k) * size + c] = (rise[c] - step * g[c]) / scales[c];
  });
  conditions.forEach(({ value }, r) => (residual[count + r] = value));
  return residual;
}

/** Linearizes the collocation equations at `x`, and factors them. */
export function factorCollocation(problem: Collocation, x: Float64Array): StructuredQR {
  const { mesh, slope, scales } = problem;
  const { size: n, degree, breaks } = mesh;
  const scalars = x.length - valueCount(mesh);
  const rows = degree * n;
  const width = rows + n + scalars;
  const blocks = workspace(intervalsOf(mesh) * rows * width);
  forEachPoint(problem, x, (t, z, i, k, { values, slopes }) => {
    const g = slope(t, z, true);
    for (let r = 0; r < n; r++) {
      const row = (i * rows + k * n + r) * width;
      const factor = (breaks[i] - breaks[i + 1]) / scales[r];
      for (let j = 0; j <= degree; j++) {
        const at = row + (j === 0 ? rows - n : j === degree ? rows : (j - 1) * n);
        const weight = factor * values[k * (degree + 1) + j];
        for (let c = 0; c < n; c++) blocks[at + c] = weight * g[n + c * n + r];
        blocks[at + r] += slopes[k * (degree + 1) + j] / scales[r];
      }
      for (let c = 0; c < scalars; c++)
        blocks[row + rows + n + c] = factor * g[(n + 1 + c) * n + r];
    }
  });
  return new StructuredQR(mesh, scalars, blocks);
}

/** The integral over [0, 1] of a function with one value. */
export function integralOf(mesh: Mesh, x: Float64Array, integrand: Pointwise): Condition {
  const { size, degree, breaks } = mesh;
  const weights = gaussWeights(degree);
  let value = 0;
  forEachPoint({ mesh }, x, (t, z, i, k) => {
    value += (breaks[i + 1] - breaks[i]) * weights[k] * integrand(t, z, false)[0];
  });
  const gradient = () => {
    const total = new Float64Array(x.length);
    const shift = valueCount(mesh) - size;
    forEachPoint({ mesh }, x, (t, z, i, k, { values }) => {
      const weight = (breaks[i + 1] - breaks[i]) * weights[k];
      const g = integrand(t, z, true);
      for (let j = 0; j <= degree; j++)
        for (let c = 0; c < size; c++)
          total[(i * degree + j) * size + c] += weight * values[k * (degree + 1) + j] * g[1 + c];
      for (let c = size; c < z.length; c++) total[shift + c] += weight * g[1 + c];
    });
    return total;
  };
  return { value, gradient };
}

/** The condition ∫ (u − r)·r′ = 0, which picks the time shift nearest to the reference r. */
export function phaseCondition(
  mesh: Mesh,
  reference: Float64Array,
  scales: ArrayLike<number>,
): (x: Float64Array) => Condition {
  const { size, degree } = mesh;
  const { values, slopes } = stencilOf('gauss', degree);
  const weights = gaussWeights(degree);
  const row = new Float64Array(reference.length);
  const rise = new Float64Array(size);
  for (let i = 0; i < intervalsOf(mesh); i++)
    for (let k = 0; k < degree; k++) {
      combineNodes(mesh, reference, i, slopes, k, rise);
      for (let c = 0; c < size; c++) {
        const weight = (weights[k] * rise[c]) / (scales[c] * scales[c]);
        for (let j = 0; j <= degree; j++)
          row[(i * degree + j) * size + c] += weight * values[k * (degree + 1) + j];
      }
    }
  return (x) => {
    let value = 0;
    for (let j = 0; j < row.length; j++) value += row[j] * (x[j] - reference[j]);
    return { value, gradient: () => row };
  };
}

/** A condition on a few entries of x, of which there are `length`. */
export function sparseCondition(
  length: number,
  value: number,
  fill: (gradient: Float64Array) => void,
): Condition {
  const gradient = () => {
    const row = new Float64Array(length);
    fill(row);
    return row;
  };
  return { value, gradient };
}
