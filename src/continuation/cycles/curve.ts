// A branch of cycles. The unknowns are the orbit over [0, 1], the logarithm of the period, and the
// parameter.
import { dot } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range, sum } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import type { VectorField } from '../../equations/vector-field.js';
import type {
  Analysis,
  BranchEnd,
  BranchPoint,
  Curve,
  CurveEvent,
  CurveNode,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import {
  type Pointwise,
  collocated,
  phaseCondition,
  sparseCondition,
} from '../collocation/equations.js';
import { assessMesh } from '../collocation/mesh-quality.js';
import { type Mesh, combineNodes, intervalsOf, valueAt, valueCount } from '../collocation/mesh.js';
import { type MeshContext, type Meshing, chordOf } from '../collocation/meshing.js';
import { type OrbitSummary, orbitOf } from '../collocation/orbit.js';
import { gaussStencil, gaussWeights } from '../collocation/stencil.js';
import { type Model, branchTest, weigh } from '../model.js';
import { isDoubleCrossing } from '../follow.js';
import type { FreeParameters } from '../input.js';
import { concatenate } from '../vectors.js';
import { floquet } from './floquet.js';

/** A periodic orbit and its stability. `state` is where `orbit` starts. */
export interface CyclePoint extends BranchPoint, OrbitSummary {
  period: number;
  /** Largest modulus first. The one along the flow is exactly 1. */
  multipliers: Complex[];
  /** The Floquet exponents log(multiplier) / period in the same order, which never underflow. */
  values: Complex[];
  /** How far the computed multiplier along the flow is from 1. It checks those of three or more states. */
  multiplierError: number;
  /** Of `values`, those left of this are known only to be so. It is −Infinity unless very stiff. */
  valueFloor: number;
  /** At a torus point, the argument of the critical multiplier. */
  angle?: number;
  /** At a branch point, the tangent of the branch on which it was found. */
  tangent?: Float64Array;
}

/** A bifurcation of cycles. */
export type CycleSpecialPoint = SpecialPoint<
  CyclePoint,
  'fold' | 'branch' | 'period-doubling' | 'torus'
>;

export interface CycleSetup {
  field: VectorField;
  free: FreeParameters;
  meshing: Meshing;
  settings: { tolerance?: number; maxIterations?: number; maxPeriod?: number };
}

type Node = CurveNode<MeshContext>;

const periodOf = (x: Float64Array) => Math.exp(x[x.length - 2]);

/** period·f(u, parameter), whose derivative in the logarithm of the period is itself. */
function scaledFlow(field: VectorField): Pointwise {
  const n = field.size;
  const argument = new Float64Array(n + 1);
  const linear = new Float64Array(n * (n + 2));
  const result = new Float64Array(n * (n + 3));
  const latest = { logarithm: 0.5, period: Math.exp(0.5) };
  return (_, z, isLinearized) => {
    for (let c = 0; c < n; c++) argument[c] = z[c];
    argument[n] = z[n + 1];
    if (z[n] !== latest.logarithm) latest.period = Math.exp((latest.logarithm = z[n]));
    const { period } = latest;
    if (isLinearized) field.linearize(argument, linear);
    else field.value(argument, linear);
    const count = isLinearized ? n * (n + 1) : n;
    for (let at = 0; at < count; at++) result[at] = period * linear[at];
    if (isLinearized)
      for (let c = 0; c < n; c++) {
        result[count + c] = result[c];
        result[count + n + c] = period * linear[count + c];
      }
    return result;
  };
}

export function cycleModel({ field, settings }: CycleSetup): Model<MeshContext> {
  const slope = scaledFlow(field);
  return {
    ...settings,
    findsBranchPoints: true,
    keepsJacobianBelow: 2e-3,
    discretize({ mesh, scales }, reference) {
      const last = valueCount(mesh) - mesh.size;
      const phase = phaseCondition(mesh, reference, scales);
      const closure = (x: Float64Array, c: number) =>
        sparseCondition(x.length, (x[c] - x[last + c]) / scales[c], (row) => {
          row[c] = 1 / scales[c];
          row[last + c] = -1 / scales[c];
        });
      return collocated({ mesh, slope, scales }, (x) => [
        ...range(mesh.size).map((c) => closure(x, c)),
        phase(x),
      ]);
    },
  };
}

/** u(t) − u(t + ½) at the mesh points, scaled. It vanishes at a Hopf point and where a period halves. */
function oddPart({ mesh, scales }: MeshContext, x: Float64Array): Float64Array {
  const { size, degree, breaks } = mesh;
  const odd = new Float64Array(intervalsOf(mesh) * size);
  const opposite = new Float64Array(size);
  for (let i = 0; i < intervalsOf(mesh); i++) {
    valueAt(mesh, x, (breaks[i] + 0.5) % 1, opposite);
    for (let c = 0; c < size; c++)
      odd[i * size + c] = (x[i * degree * size + c] - opposite[c]) / scales[c];
  }
  return odd;
}

/** The mean and mean square of each state, which do not depend on the phase. */
function moments(mesh: Mesh, x: Float64Array): Float64Array {
  const { size, degree, breaks } = mesh;
  const [weights, { values }] = [gaussWeights(degree), gaussStencil(degree)];
  const [sums, u] = [new Float64Array(2 * size), new Float64Array(size)];
  for (let i = 0; i < intervalsOf(mesh); i++)
    for (let k = 0; k < degree; k++) {
      const weight = weights[k] * (breaks[i + 1] - breaks[i]);
      combineNodes(mesh, x, i, values, k, u);
      for (let c = 0; c < size; c++) {
        sums[c] += weight * u[c];
        sums[size + c] += weight * u[c] * u[c];
      }
    }
  return sums.map((value, c) =>
    c < size ? value : Math.sqrt(Math.max(0, value - sums[c - size] ** 2)),
  );
}

function analyse({ field, free }: CycleSetup, node: Node) {
  const { x, residual, context } = node;
  const { mesh, scales } = context;
  const period = periodOf(x);
  const { values, trivial, floor } = floquet({
    field,
    mesh,
    values: x,
    period,
    free: x.slice(-1),
    scales,
  });
  const growth = values.map(({ logarithm }) => (Math.abs(logarithm) < 1e-13 ? 0 : logarithm));
  const unstable = growth.filter((rate) => rate > 0).length;
  const all = values.toSpliced(unstable, 0, { logarithm: 0, phase: complex.of(1) });
  const point: CyclePoint = {
    parameters: free.at(x),
    state: x.slice(0, mesh.size),
    period,
    multipliers: all.map(({ logarithm, phase: { re, im } }) =>
      complex.of(re * Math.exp(logarithm), im && im * Math.exp(logarithm)),
    ),
    values: all.map(({ logarithm, phase }) =>
      complex.of(logarithm / period, complex.arg(phase) / period),
    ),
    multiplierError: Math.abs(trivial - 1),
    valueFloor: floor / period,
    unstable,
    stable: growth[0] < 0,
    ...orbitOf(mesh, x, [0, period]),
    meshError: assessMesh(mesh, x).error,
    residual,
  };
  return { point, growth, tests: { branch: branchTest(node) } };
}

/** Folds are taken from the multipliers: where a branch is nearly vertical, its slope is noise. */
function classify(
  name: string,
  event: CurveEvent<CyclePoint, MeshContext>,
): CycleSpecialPoint | undefined {
  const { test, index, node, analysis, before, after } = event;
  const { point, growth = [] } = analysis;
  if (test === 'fold' || !(point.multiplierError < 0.1)) return undefined;
  // In a family of neutral cycles, as around a centre, signs change by rounding alone.
  const rates = [before, after].flatMap((end) => end.growth ?? []);
  if (rates.every((rate) => Math.abs(rate) < 1e-6)) return undefined;
  const branchPoint = (): CycleSpecialPoint => {
    const [a, b] = [before.point, after.point];
    const scalars = [Math.log(b.period / a.period), b.parameters[name] - a.parameters[name]];
    return {
      ...point,
      type: 'branch',
      tangent: chordOf(node.context.mesh, [a.orbit, b.orbit], scalars),
    };
  };
  if (test === 'branch')
    return growth.some((rate) => Math.abs(rate) < 1e-2) ? branchPoint() : undefined;
  if (!(Math.abs(growth[index]) < 1e-2)) return undefined;
  const critical = point.multipliers[index < (point.unstable ?? 0) ? index : index + 1];
  if (Math.abs(critical.im) > 1e-6)
    return { ...point, type: 'torus', angle: Math.abs(complex.arg(critical)) };
  if (critical.re < 0) return { ...point, type: 'period-doubling' };
  if ((before.tests?.branch ?? 1) * (after.tests?.branch ?? 1) < 0) return undefined;
  return isDoubleCrossing(event) ? branchPoint() : { ...point, type: 'fold' };
}

/** Whether real multipliers pass both 1 and −1 in a step, and the count of unstable ones hides it. */
function hidesCrossings({ point: a }: Analysis<CyclePoint>, { point: b }: Analysis<CyclePoint>) {
  const beyond = ({ multipliers }: CyclePoint, sign: number) =>
    multipliers.filter(({ re, im }) => im === 0 && sign * re > 1).length;
  const passages = sum([1, -1].map((sign) => (beyond(a, sign) + beyond(b, sign)) % 2));
  const isTrusted = Math.max(a.multiplierError, b.multiplierError) < 1e-2;
  return isTrusted && passages > Math.abs((a.unstable ?? 0) - (b.unstable ?? 0));
}

/** The least speed along the cycle over the greatest. Errors of the orbit would swamp that of f. */
function speedRatio({ x, context: { mesh, scales } }: Node): number {
  const { size, degree, breaks } = mesh;
  const speeds = range(intervalsOf(mesh)).map((i) => {
    const rise = (c: number) => x[(i + 1) * degree * size + c] - x[i * degree * size + c];
    return sum(range(size).map((c) => Math.abs(rise(c)) / scales[c])) / (breaks[i + 1] - breaks[i]);
  });
  return Math.min(...speeds) / largest(speeds);
}

function endAt({ settings }: CycleSetup, point: CyclePoint, node: Node): BranchEnd | undefined {
  const { x, tangent, context } = node;
  if (point.period >= (settings.maxPeriod ?? Infinity))
    return { reason: 'period', message: `The period reaches ${point.period}, past maxPeriod.` };
  const [stretch, drift] = [2, 1].map(
    (k) => tangent[x.length - k] * Math.sqrt(context.weights[x.length - k]),
  );
  const isSlowing = stretch > 0.3 && Math.abs(drift) < 1e-4;
  if (settings.maxPeriod === undefined && isSlowing && speedRatio(node) < 1e-8) {
    const message = `The period, now ${point.period}, grows without bound as the cycle nears an equilibrium.`;
    return { reason: 'homoclinic', message };
  }
  // At either end below, a second multiplier tends to 1.
  if (point.values.filter(({ re }) => Math.abs(re) * point.period < 1e-2).length < 2)
    return undefined;
  const odd = oddPart(context, x);
  if (dot(odd, odd) > 1e-6 * odd.length || dot(odd, oddPart(context, tangent)) >= 0)
    return undefined;
  return point.maximum.every((high, c) => high - point.minimum[c] < 0.02 * context.scales[c])
    ? { reason: 'hopf', message: 'The cycles shrink to a Hopf point.' }
    : {
        reason: 'period-doubling',
        message: 'The cycles merge into a branch of half their period.',
      };
}

export function cycleCurve(
  setup: CycleSetup,
  model: Model<MeshContext>,
): Curve<CyclePoint, CycleSpecialPoint, MeshContext> {
  // Each node is asked for several times in a row.
  let signed: { x: Float64Array; signature: Float64Array } | undefined;
  return {
    // Beyond a Hopf point or a halving of the period, the same cycles return with another phase.
    correct(guess, row, from) {
      const odd = oddPart(from.context, from.x);
      const keepsPhase = (x: Float64Array) =>
        Number.isNaN(from.residual) || dot(oddPart(from.context, x), odd) > 0.2 * dot(odd, odd);
      const node = keepsPhase(guess) ? setup.meshing.correct(model, guess, row, from) : undefined;
      return node && ('failure' in node || keepsPhase(node.x))
        ? node
        : { failure: 'the cycle collapses' };
    },
    weigh,
    analyse: (node) => analyse(setup, node),
    classify: (event) => classify(setup.free.names[0], event),
    hidesCrossings,
    adapt: (node) => setup.meshing.adapt(node),
    signature({ x, context }) {
      if (signed?.x !== x)
        signed = { x, signature: concatenate(moments(context.mesh, x), x.slice(-2)) };
      return signed.signature;
    },
    stop: (point, node) => endAt(setup, point, node),
  };
}
