// Floquet multipliers. The variational equation gets its own, finer steps, since a mesh that resolves
// a cycle need not resolve the decay towards it.
import { firstNonFinite } from '../../core/arrays.js';
import { range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { VectorField } from '../../equations/vector-field.js';
import { difference } from '../../linalg/arclength/segment.js';
import { native } from '../../native/addon.js';
import { type Mesh, intervalsOf, valueAt } from '../collocation/mesh.js';
import { gaussStencil, gaussWeights, rightRadauStencil } from '../collocation/stencil.js';
import { type ScaledValue, productEigenvalues } from './periodic-schur.js';

export interface Floquet {
  /** The multipliers across the flow, largest first. */
  values: ScaledValue[];
  /** The multiplier along the flow, which would be 1 without discretization. */
  trivial: number;
  /** Multipliers whose logarithm is below this are known only to be as small as that. */
  floor: number;
}

/** Radau collocation of this degree has order 9, and damps what a step cannot resolve. */
const RADAU_DEGREE = 5;
/** The rate times the step at which one such step errs by 2e-9. */
const RADAU_REACH = 1;
/** Gauss collocation of this degree costs half as much, and is as accurate within its reach. */
const [GAUSS_DEGREE, GAUSS_REACH] = [4, 0.75];
/** Steps are multiplied together until their rates times their lengths add up to this. */
const GROUP = 4;
/** The number of multiplications that the steps of one cycle may take. */
const BUDGET = 2e8;
const MAX_STEPS = 20_000;

export interface Cycle {
  field: VectorField;
  mesh: Mesh;
  values: Float64Array;
  period: number;
  free: ArrayLike<number>;
  scales: ArrayLike<number>;
}

/** The flow and its Jacobian along a cycle, in scaled states and scaled time. */
class Linearization {
  readonly #cycle: Cycle;
  readonly #z: Float64Array;
  readonly #linear: Float64Array;
  readonly #factors: Float64Array;

  constructor(cycle: Cycle) {
    const { field, period, free, scales } = cycle;
    const n = field.size;
    this.#cycle = cycle;
    this.#z = new Float64Array(field.width);
    this.#z.set(free, n);
    this.#linear = new Float64Array(n * (field.width + 1));
    this.#factors = new Float64Array(n * n);
    for (let j = 0; j < n; j++)
      for (let i = 0; i < n; i++) this.#factors[j * n + i] = (period * scales[j]) / scales[i];
  }

  #at(t: number): Float64Array {
    const { field, mesh, values } = this.#cycle;
    return field.linearize(valueAt(mesh, values, t, this.#z), this.#linear);
  }

  /** An estimate of the spectral radius that no scaling affects. */
  rateAt(t: number): number {
    const linear = this.#at(t);
    const n = this.#cycle.field.size;
    let total = 0;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) total += Math.abs(linear[n + i * n + j] * linear[n + j * n + i]);
    return this.#cycle.period * Math.sqrt(total);
  }

  /** The integral of the trace, which by Liouville's formula is the logarithm of the determinant. */
  logDeterminant(): number {
    const { mesh, field, period } = this.#cycle;
    const { breaks, degree } = mesh;
    const [{ points }, weights] = [gaussStencil(degree), gaussWeights(degree)];
    let total = 0;
    for (let i = 0; i < intervalsOf(mesh); i++)
      for (let k = 0, width = breaks[i + 1] - breaks[i]; k < degree; k++) {
        const linear = this.#at(breaks[i] + width * points[k]);
        for (let c = 0; c < field.size; c++)
          total += width * weights[k] * linear[field.size + c * (field.size + 1)];
      }
    return period * total;
  }

  /** Writes `step` times the Jacobian into a column. */
  writeJacobian(t: number, step: number, { data, rows }: Matrix, column: number): void {
    const linear = this.#at(t);
    const n = this.#cycle.field.size;
    for (let r = 0; r < rows; r++)
      data[column * rows + r] = step * this.#factors[r] * linear[n + r];
  }

  /** Writes the direction of the flow at the end of a group into a column. */
  writeFlow({ end, stiffWidth }: Group, { data, rows }: Matrix, column: number): void {
    const { mesh, values, scales } = this.#cycle;
    // Stiffness magnifies the error of the cycle in f, but not in the slope of its polynomial.
    const reach = 1e-4 * stiffWidth;
    const flow = reach
      ? difference(valueAt(mesh, values, end + reach), valueAt(mesh, values, end - reach))
      : this.#at(end);
    for (let c = 0; c < rows; c++) data[column * rows + c] = flow[c] / scales[c];
  }
}

interface Step {
  from: number;
  length: number;
  degree: number;
}

/** Consecutive steps, whose transfer matrices are multiplied together. */
interface Group {
  count: number;
  end: number;
  /** The sum of their rates times their lengths. */
  span: number;
  /** The length of the interval of the mesh in which it ends, if that is stiff. */
  stiffWidth: number;
}

function planSteps(mesh: Mesh, linearization: Linearization) {
  const { size, breaks } = mesh;
  const rates = breaks.map((t) => linearization.rateAt(t));
  const spans = range(intervalsOf(mesh)).map(
    (i) => Math.max(rates[i], rates[i + 1]) * (breaks[i + 1] - breaks[i]) || 0,
  );
  const affordable = Math.min(MAX_STEPS, BUDGET / ((RADAU_DEGREE * size) ** 3 / 2));
  const reach = Math.max(RADAU_REACH, sum(spans) / affordable);
  const [steps, groups]: [Step[], Group[]] = [[], []];
  spans.forEach((whole, i) => {
    const width = breaks[i + 1] - breaks[i];
    const count = Math.ceil(whole / reach) || 1;
    const [length, span] = [width / count, whole / count];
    const degree = span <= GAUSS_REACH ? GAUSS_DEGREE : RADAU_DEGREE;
    for (let k = 0; k < count; k++) {
      steps.push({ from: breaks[i] + k * length, length, degree });
      if (groups.length === 0 || groups[groups.length - 1].span + span > GROUP)
        groups.push({ count: 0, end: 0, span: 0, stiffWidth: 0 });
      const open = groups[groups.length - 1];
      open.count++;
      open.span += span;
      open.end = breaks[i] + (k + 1) * length;
      open.stiffWidth = whole > GROUP ? width : 0;
    }
  });
  return { steps, groups, floor: reach > RADAU_REACH ? -RADAU_REACH * steps.length : -Infinity };
}

/** The direction of the flow is split off exactly, so a fold is a simple multiplier at 1. */
function integrated(cycle: Cycle, linearization: Linearization): Floquet {
  const n = cycle.field.size;
  const { steps, groups, floor } = planSteps(cycle.mesh, linearization);
  const [gauss, radau] = [gaussStencil(GAUSS_DEGREE), rightRadauStencil(RADAU_DEGREE)];
  const degrees = steps.map(({ degree }) => degree);
  const jacobians = new Matrix(n * n, sum(degrees));
  let column = 0;
  for (const { from, length, degree } of steps)
    for (const s of (degree === GAUSS_DEGREE ? gauss : radau).points)
      linearization.writeJacobian(from + length * s, length, jacobians, column++);
  const flows = new Matrix(n, groups.length);
  groups.forEach((group, k) => linearization.writeFlow(group, flows, k));
  const across = new Matrix((n - 1) ** 2, groups.length);
  const trivial = native().transfersAcrossFlow(
    gauss.table,
    radau.table,
    new Int32Array(degrees),
    new Int32Array(groups.map(({ count }) => count)),
    jacobians,
    flows,
    across,
  );
  const unknown = () => ({ logarithm: NaN, phase: { re: 1, im: 0 } });
  const isFinite = firstNonFinite(across.data) < 0;
  return {
    values: isFinite ? productEigenvalues(across) : range(n - 1).map(unknown),
    trivial,
    floor,
  };
}

/** The determinant gives one multiplier, however stiff: the only one in the plane, or the least. */
export function floquet(cycle: Cycle): Floquet {
  const linearization = new Linearization(cycle);
  if (cycle.field.size === 2) {
    const values = [{ logarithm: linearization.logDeterminant(), phase: { re: 1, im: 0 } }];
    return { values, trivial: 1, floor: -Infinity };
  }
  const { values, trivial, floor } = integrated(cycle, linearization);
  const resolved = values.filter(({ logarithm }) => !(logarithm < floor));
  if (resolved.length !== values.length - 1) return { values, trivial, floor };
  const logarithm = linearization.logDeterminant() - sum(resolved.map((value) => value.logarithm));
  const least = { logarithm, phase: values[resolved.length].phase };
  return { values: [...resolved, least], trivial, floor: -Infinity };
}
