// Floquet multipliers. The variational equation gets its own, finer steps, since a mesh that resolves
// a cycle need not resolve the decay towards it.
import { firstNonFinite, norm2 } from '../../core/arrays.js';
import { range, sum } from '../../core/lists.js';
import type { VectorField } from '../../equations/vector-field.js';
import { type Mesh, type Stencil, intervalsOf, stencilOf, valueAt } from '../collocation/mesh.js';
import { eliminate } from '../collocation/small-dense.js';
import { type ScaledValue, productEigenvalues, squareProduct } from './periodic-schur.js';

export interface Floquet {
  /** The multipliers across the flow, largest first. */
  values: ScaledValue[];
  /** The multiplier along the flow, which would be 1 without discretization. */
  trivial: number;
  /** Multipliers whose logarithm is below this are known only to be as small as that. */
  floor: number;
}

/** Radau collocation of this degree has order 9, and damps what a step cannot resolve. */
const DEGREE = 5;
/** The rate times the step at which one step errs by 2e-9. */
const REACH = 1;
/** The same for Gauss collocation of degree 4, which costs half as much. */
const GAUSS_REACH = 0.75;
/** Steps are multiplied together until their rates times their lengths add up to this. */
const GROUP = 4;
/** The number of multiplications that the steps of one cycle may take. */
const BUDGET = 2e7;

export interface Cycle {
  field: VectorField;
  mesh: Mesh;
  values: Float64Array;
  period: number;
  free: ArrayLike<number>;
  scales: ArrayLike<number>;
}

/** The flow and its Jacobian along a cycle, in scaled states and scaled time. */
function linearization({ field, mesh, values, period, free, scales }: Cycle) {
  const n = field.size;
  const z = new Float64Array(field.width);
  const linear = new Float64Array(n * (field.width + 1));
  z.set(free, n);
  return (t: number) => {
    field.linearize(valueAt(mesh, values, t, z), linear);
    for (let j = 0; j <= n; j++)
      for (let i = 0; i < n; i++)
        linear[j * n + i] *= (period * (j ? scales[j - 1] : 1)) / scales[i];
    return linear;
  };
}

/** A bound on the spectral radius that scaling barely affects: the root of the norm of the square. */
function rateOf(linear: Float64Array, n: number): number {
  let total = 0;
  for (let i = 1; i <= n; i++)
    for (let j = 1; j <= n; j++) total += Math.abs(linear[i * n + j - 1] * linear[j * n + i - 1]);
  return Math.sqrt(total);
}

/** Returns the function that gives the row-major transfer matrix of one step. */
function stepper(at: (t: number) => Float64Array, n: number, { points, values, slopes }: Stencil) {
  const degree = points.length;
  const [rows, width] = [degree * n, (degree + 1) * n];
  const [block, pivots] = [new Float64Array(rows * width), new Int32Array(rows)];
  return (from: number, step: number) => {
    for (let k = 0; k < degree; k++) {
      const linear = at(from + step * points[k]);
      for (let j = 0; j <= degree; j++) {
        const weight = -step * values[k * (degree + 1) + j];
        for (let r = 0; r < n; r++) {
          const to = (k * n + r) * width + (j === 0 ? rows : (j - 1) * n);
          for (let c = 0; c < n; c++) block[to + c] = weight * linear[n + c * n + r];
          block[to + r] += slopes[k * (degree + 1) + j];
        }
      }
    }
    eliminate(block, 0, rows, width, rows, pivots, 0);
    const transfer = new Float64Array(n * n);
    for (let r = n - 1; r >= 0; r--) {
      const row = (rows - n + r) * width + rows - n;
      for (let c = 0; c < n; c++) {
        let value = -block[row + n + c];
        for (let j = r + 1; j < n; j++) value -= block[row + j] * transfer[j * n + c];
        transfer[r * n + c] = value / block[row + r];
      }
    }
    return transfer;
  };
}

/** The reflection whose first column is along the flow. */
function frameOf(flow: Float64Array): Float64Array {
  const n = flow.length;
  const v = flow.slice();
  v[0] += (v[0] < 0 ? -1 : 1) * (norm2(flow) || 1);
  const factor = 2 / norm2(v) ** 2;
  const frame = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) frame[i * n + j] = Number(i === j) - factor * v[i] * v[j];
  return frame;
}

interface Group {
  transfer: Float64Array;
  end: number;
  span: number;
  /** The length of the interval of the mesh in which it ends, if that is stiff. */
  stiffWidth: number;
}

/** The transfer matrices of groups of steps, with the time at which each group ends. */
function transfers(mesh: Mesh, at: (t: number) => Float64Array) {
  const { size: n, breaks } = mesh;
  const rates = breaks.map((t) => rateOf(at(t), n));
  const spans = range(intervalsOf(mesh)).map(
    (i) => Math.max(rates[i], rates[i + 1]) * (breaks[i + 1] - breaks[i]),
  );
  const affordable = Math.min(20_000, BUDGET / ((DEGREE * n) ** 3 / 2));
  const reach = Math.max(REACH, sum(spans) / affordable);
  const gauss = stepper(at, n, stencilOf('gauss', 4));
  const radau = stepper(at, n, stencilOf('rightRadau', DEGREE));
  const groups: Group[] = [];
  let steps = 0;
  spans.forEach((span, i) => {
    const count = Math.max(1, Math.ceil(span / reach));
    const step = (breaks[i + 1] - breaks[i]) / count;
    const advance = span / count <= GAUSS_REACH ? gauss : radau;
    for (let k = 0; k < count; k++, steps++) {
      const transfer = advance(breaks[i] + k * step, step);
      const end = breaks[i] + (k + 1) * step;
      const open = groups.at(-1);
      const stiffWidth = span > GROUP ? step * count : 0;
      if (!open || open.span + span / count > GROUP)
        groups.push({ transfer, end, span: span / count, stiffWidth });
      else {
        open.transfer = squareProduct(transfer, open.transfer, n);
        open.end = end;
        open.stiffWidth = stiffWidth;
        open.span += span / count;
      }
    }
  });
  return { groups, floor: reach > REACH ? -REACH * steps : -Infinity };
}

/** The direction of the flow is split off exactly, so a fold is a simple multiplier at 1. */
export function floquet(cycle: Cycle): Floquet {
  const n = cycle.field.size;
  const at = linearization(cycle);
  const { groups, floor } = transfers(cycle.mesh, at);
  // Stiffness magnifies the error of the cycle in f, but not in the slope of its polynomial.
  const chord = (t: number, reach: number) => {
    const [ahead, behind] = [t + reach, t - reach].map((s) => valueAt(cycle.mesh, cycle.values, s));
    return ahead.map((value, c) => (value - behind[c]) / cycle.scales[c]);
  };
  const frames = groups.map(({ end, stiffWidth }) =>
    frameOf(stiffWidth ? chord(end, 1e-4 * stiffWidth) : at(end).subarray(0, n)),
  );
  let [logarithm, sign] = [0, 1];
  const across = groups.map(({ transfer }, k) => {
    const before = frames[(k + groups.length - 1) % groups.length];
    const turned = squareProduct(frames[k], squareProduct(transfer, before, n), n);
    logarithm += Math.log(Math.abs(turned[0]));
    sign *= Math.sign(turned[0]);
    const rest = new Float64Array((n - 1) ** 2);
    for (let i = 1; i < n; i++)
      for (let j = 1; j < n; j++) rest[(i - 1) * (n - 1) + j - 1] = turned[i * n + j];
    return rest;
  });
  const isFinite = across.every((factor) => firstNonFinite(factor) < 0);
  const unknown = () => ({ logarithm: NaN, phase: { re: 1, im: 0 } });
  const values = isFinite ? productEigenvalues(across, n - 1) : range(n - 1).map(unknown);
  return { values, trivial: sign * Math.exp(logarithm), floor };
}
