// The collocation equations of u′ = g(t, u, scalars) on [0, 1], and integrals over the mesh.
// The unknown x lists the values at the nodes, then the scalars.
import { Matrix } from '../../core/matrix.js';
import type { Discrete, Solver } from '../../linalg/arclength/corrector.js';
import { native } from '../../native/addon.js';
import type {} from '../../native/continuation-kernels.js';
import type { Condition } from '../model.js';
import { concatenate, keepingLast } from '../vectors.js';
import { type Mesh, combineNodes, intervalsOf, valueCount } from './mesh.js';
import {
  type Stencil,
  gaussStencil,
  gaussWeights,
  leftRadauStencil,
  rightRadauStencil,
} from './stencil.js';

/**
 * Evaluates a function of t and z, which lists u and the scalars. It returns its values and, if
 * `isLinearized`, after them the columns of their derivative in z. It may reuse the array.
 */
export type Pointwise = (t: number, z: Float64Array, isLinearized: boolean) => Float64Array;

export interface Collocation {
  mesh: Mesh;
  slope: Pointwise;
  /** Whether the end intervals use Radau points, so that `slope` is called at exactly 0 and 1. */
  includesEnds?: boolean;
  /** The size of each component, by which its equations are divided. */
  scales: Float64Array;
}

function stencilOf({ mesh, includesEnds }: Collocation, interval: number): Stencil {
  if (includesEnds && interval === 0) return leftRadauStencil(mesh.degree);
  const isLast = includesEnds && interval === intervalsOf(mesh) - 1;
  return isLast ? rightRadauStencil(mesh.degree) : gaussStencil(mesh.degree);
}

/** Room for the argument of a `Pointwise`, with the scalars in place. */
const argumentFor = (mesh: Mesh, x: Float64Array) => x.slice(valueCount(mesh) - mesh.size);

/** The time of point `k` of interval `i`. The ends of the interval are exact. */
const timeOf = ({ breaks }: Mesh, i: number, { points }: Stencil, k: number) =>
  (1 - points[k]) * breaks[i] + points[k] * breaks[i + 1];

/** Writes the residuals of the collocation equations, and returns their number. */
function writeResiduals(problem: Collocation, x: Float64Array, residual: Float64Array): number {
  const { mesh, slope, scales } = problem;
  const { size, degree, breaks } = mesh;
  const [z, rise] = [argumentFor(mesh, x), new Float64Array(size)];
  let at = 0;
  for (let i = 0; i < intervalsOf(mesh); i++) {
    const stencil = stencilOf(problem, i);
    const step = breaks[i + 1] - breaks[i];
    for (let k = 0; k < degree; k++) {
      const g = slope(
        timeOf(mesh, i, stencil, k),
        combineNodes(mesh, x, i, stencil.values, k, z),
        false,
      );
      combineNodes(mesh, x, i, stencil.slopes, k, rise);
      for (let c = 0; c < size; c++) residual[at++] = (rise[c] - step * g[c]) / scales[c];
    }
  }
  return at;
}

/** The slope and its derivatives, with a column for each collocation point. */
function linearizedSlopes(problem: Collocation, x: Float64Array): Matrix {
  const { mesh, slope } = problem;
  const z = argumentFor(mesh, x);
  const table = new Matrix(mesh.size * (1 + z.length), intervalsOf(mesh) * mesh.degree);
  const { data, rows } = table;
  for (let i = 0, at = 0; i < intervalsOf(mesh); i++) {
    const stencil = stencilOf(problem, i);
    for (let k = 0; k < mesh.degree; k++) {
      const g = slope(
        timeOf(mesh, i, stencil, k),
        combineNodes(mesh, x, i, stencil.values, k, z),
        true,
      );
      for (let r = 0; r < rows; r++) data[at++] = g[r];
    }
  }
  return table;
}

/** Factors the linearized equations, with these gradients below them, by the structured QR. */
function factorCollocation(problem: Collocation, x: Float64Array, rows: Float64Array[]): Solver {
  const { mesh, scales } = problem;
  const kernels = native();
  const factors = kernels.factorCollocation(
    new Float64Array(mesh.breaks),
    scales,
    stencilOf(problem, 0).table,
    gaussStencil(mesh.degree).table,
    stencilOf(problem, intervalsOf(mesh) - 1).table,
    linearizedSlopes(problem, x),
    new Matrix(x.length, rows.length, 'real', concatenate(...rows)),
  );
  return {
    solve(b) {
      const solution = new Float64Array(b.length);
      kernels.solveCollocation(factors, b, solution);
      return solution;
    },
    sign: () => kernels.collocationSign(factors),
    release: () => kernels.release(factors),
  };
}

/** The collocation equations, followed by some conditions. */
export function collocated(
  problem: Collocation,
  conditionsAt: (x: Float64Array) => Condition[],
): Discrete {
  const conditions = keepingLast(conditionsAt);
  return {
    residual(x) {
      const residual = new Float64Array(x.length);
      const count = writeResiduals(problem, x, residual);
      conditions(x).forEach(({ value }, r) => (residual[count + r] = value));
      return residual;
    },
    factor: (x, row) =>
      factorCollocation(problem, x, [...conditions(x).map(({ gradient }) => gradient()), row]),
  };
}

/** The integral over [0, 1] of a function with one value. */
export function integralOf(mesh: Mesh, x: Float64Array, integrand: Pointwise): Condition {
  const { size, degree, breaks } = mesh;
  const [stencil, weights, z] = [gaussStencil(degree), gaussWeights(degree), argumentFor(mesh, x)];
  const atPoints = (
    isLinearized: boolean,
    visit: (g: Float64Array, weight: number, i: number, k: number) => void,
  ) => {
    for (let i = 0; i < intervalsOf(mesh); i++)
      for (let k = 0; k < degree; k++) {
        combineNodes(mesh, x, i, stencil.values, k, z);
        const g = integrand(timeOf(mesh, i, stencil, k), z, isLinearized);
        visit(g, (breaks[i + 1] - breaks[i]) * weights[k], i, k);
      }
  };
  let value = 0;
  atPoints(false, (g, weight) => (value += weight * g[0]));
  return sparseCondition(x.length, value, (row) => {
    const shift = valueCount(mesh) - size;
    atPoints(true, (g, weight, i, k) => {
      for (let j = 0; j <= degree; j++) {
        const share = weight * stencil.values[k * (degree + 1) + j];
        for (let c = 0; c < size; c++) row[(i * degree + j) * size + c] += share * g[1 + c];
      }
      for (let c = size; c < z.length; c++) row[shift + c] += weight * g[1 + c];
    });
  });
}

/** The condition ∫ (u − r)·r′ = 0, which picks the time shift nearest to the reference r. */
export function phaseCondition(
  mesh: Mesh,
  reference: Float64Array,
  scales: ArrayLike<number>,
): (x: Float64Array) => Condition {
  const { size, degree } = mesh;
  const { values, slopes } = gaussStencil(degree);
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

/** A condition whose gradient, of `length` entries, is zero but for what `fill` writes. */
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
