// Curves of equilibria in one parameter, and of their folds and Hopf points in two.
import { dot } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import type { Parsed } from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import { unlessUndefined } from '../../linalg/arclength/corrector.js';
import type {
  Analysis,
  BranchPoint,
  Curve,
  CurveEvent,
  CurveNode,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import { asColumn } from '../../linalg/columns.js';
import { type Model, branchTest, correct, weigh } from '../model.js';
import { isDoubleCrossing, isPitchfork } from '../follow.js';
import type { FreeParameters } from '../input.js';
import { axisOf, concatenate, mix } from '../vectors.js';
import {
  type Tools,
  argumentOf,
  equilibriumEquations,
  imaginaryPair,
  sizesIn,
  zeroEigenvalue,
} from './equations.js';
import { hopfNormalForm } from './lyapunov.js';
import type { NullSpaces } from './null-vectors.js';
import { type EquilibriumContext, grown } from './sizes.js';
import { type STABILITY_OPTIONS, stabilityOf } from './stability.js';

/** An equilibrium and its stability. */
export interface EquilibriumPoint extends BranchPoint {
  /** The eigenvalues of the Jacobian, rightmost first. */
  values: Complex[];
  /** At a Hopf point, the angular frequency. */
  frequency?: number;
  /** At a Hopf point, the first Lyapunov coefficient. It is negative if supercritical. */
  lyapunov?: number;
  /** At a branch point, the tangent of the branch on which it was found. */
  tangent?: Float64Array;
}

/** The first three types occur in one parameter, and the others in two. */
export type EquilibriumSpecialPoint = SpecialPoint<
  EquilibriumPoint,
  | 'fold'
  | 'branch'
  | 'hopf'
  | 'bogdanov-takens'
  | 'cusp'
  | 'generalized-hopf'
  | 'zero-hopf'
  | 'double-hopf'
>;

export interface Setup extends Tools {
  free: FreeParameters;
  settings: Parsed<typeof STABILITY_OPTIONS> & { tolerance?: number; maxIterations?: number };
}

type Node = CurveNode<EquilibriumContext>;

export interface EquilibriumCurve {
  model: Model<EquilibriumContext>;
  curve: Curve<EquilibriumPoint, EquilibriumSpecialPoint, EquilibriumContext>;
}

function describe(
  { field, free, settings }: Setup,
  { x, residual }: Node,
): Analysis<EquilibriumPoint> {
  const point = { parameters: free.at(x), state: x.slice(0, field.size), residual };
  const jacobian = () => field.jacobian(argumentOf(field, x)).inState;
  // At the edge of the domain of the equations, as of a square root, there may be no Jacobian.
  const stability =
    settings.stability !== false &&
    unlessUndefined(() => stabilityOf(jacobian(), settings, field.isExact));
  if (!stability) return { point: { ...point, values: [] } };
  return { point: { ...point, ...stability.summary }, growth: stability.growth };
}

/** Frequencies this close are one. Where two collide, they differ by the root of the error in where. */
const sameFrequency = ({ isExact }: Setup['field']) => (isExact ? 1e-4 : 1e-3);

function hopfData(
  { field, factorizer }: Setup,
  x: Float64Array,
  frequency: number,
  values: Complex[],
) {
  const copies = values.filter(
    ({ re, im }) => Math.hypot(re, im - frequency) < sameFrequency(field) * frequency,
  );
  // The coefficient does not exist for a multiple pair, or at a resonance with 0 or 2iω.
  const form =
    copies.length > 1
      ? undefined
      : unlessUndefined(() => hopfNormalForm(field, argumentOf(field, x), frequency, factorizer));
  return { frequency, lyapunov: form ? form.cubic.re / frequency : NaN };
}

const nearest = (values: Complex[], z: Complex): Complex =>
  values.reduce((best, value) =>
    complex.abs(complex.sub(value, z)) < complex.abs(complex.sub(best, z)) ? value : best,
  );

/** Whether, in a step, one eigenvalue becomes unstable while another becomes stable. */
function hidesCrossings(before: Analysis<EquilibriumPoint>, after: Analysis<EquilibriumPoint>) {
  const turns = (from: typeof before, to: typeof before) =>
    from.point.values
      .slice(0, from.point.unstable ?? 0)
      .some((z) => nearest(to.point.values, z).re < 0);
  return turns(before, after) && turns(after, before);
}

/** The distinct frequencies of the pairs that cross the imaginary axis at a located event. */
function crossingFrequencies(
  { field }: Setup,
  { before, analysis, after }: CurveEvent<EquilibriumPoint, unknown>,
) {
  const frequencies: number[] = [];
  for (const z of analysis.point.values) {
    if (!(z.im > 1e3 * Math.abs(z.re))) continue;
    const [early, late] = [before, after].map(({ point }) => nearest(point.values, z).re);
    const change = Math.abs(late - early);
    const crosses = change > 0 && Math.abs(z.re) <= 1e-4 * change && z.im > 1e-6 * change;
    if (
      crosses &&
      frequencies.every((other) => Math.abs(other - z.im) > sameFrequency(field) * z.im)
    )
      frequencies.push(z.im);
  }
  return frequencies;
}

function common(setup: Setup, model: Model<EquilibriumContext>) {
  return {
    correct: (guess: Float64Array, row: Float64Array, from: Node) =>
      correct(model, guess, row, from),
    weigh,
    adapt: (node: Node) => grown(node, setup.field.size),
  };
}

export function equilibriumCurve(setup: Setup): EquilibriumCurve {
  const model: Model<EquilibriumContext> = {
    ...setup.settings,
    discretize: (context) => equilibriumEquations(setup, context),
    equationSizes: sizesIn,
    findsBranchPoints: true,
  };
  const unknownsOf = ({ point }: Analysis<EquilibriumPoint>) =>
    concatenate(point.state, [point.parameters[setup.free.names[0]]]);
  const hopfAt = (
    { node, analysis: { point } }: CurveEvent<EquilibriumPoint, EquilibriumContext>,
    frequency: number,
  ): EquilibriumSpecialPoint => ({
    ...point,
    type: 'hopf',
    ...hopfData(setup, node.x, frequency, point.values),
  });
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    analyse: (node) => ({ ...describe(setup, node), tests: { branch: branchTest(node) } }),
    classify(event) {
      const { test, analysis, before, after } = event;
      const { point } = analysis;
      if (test === 'fold') return isPitchfork(event) ? undefined : { ...point, type: 'fold' };
      if (test === 'stability') {
        const [frequency] = crossingFrequencies(setup, event);
        if (frequency) return hopfAt(event, frequency);
        if (!isDoubleCrossing(event)) return undefined;
      }
      return {
        ...point,
        type: 'branch',
        tangent: mix([1, unknownsOf(after)], [-1, unknownsOf(before)]),
      };
    },
    coinciding: (event, named) =>
      crossingFrequencies(setup, event)
        .filter((frequency) => frequency !== named.frequency)
        .map((frequency) => hopfAt(event, frequency)),
    hidesCrossings,
  };
  return { model, curve };
}

/** Leaves out the `count` eigenvalues nearest the imaginary axis at ±i·frequency. */
function withoutCritical({ point }: Analysis<EquilibriumPoint>, count: number, frequency: number) {
  const distance = ({ re, im }: Complex) => Math.hypot(re, Math.abs(im) - frequency);
  const critical = point.values.toSorted((a, b) => distance(a) - distance(b)).slice(0, count);
  const others = point.values.filter((value) => !critical.includes(value));
  const growth = others.map(({ re }) => re);
  const unstable = growth.filter((rate) => rate > 0).length;
  return {
    others,
    growth,
    point: point.values.length ? { ...point, unstable, stable: false } : point,
  };
}

export function foldCurve(setup: Setup): EquilibriumCurve {
  const bordersOf = (context: EquilibriumContext) => context.borders as NullSpaces;
  const model: Model<EquilibriumContext> = {
    ...setup.settings,
    discretize: (context) =>
      equilibriumEquations(setup, context, (x) =>
        zeroEigenvalue(setup, x, bordersOf(context)).conditions.slice(0, 1),
      ),
  };
  /** The null vectors, of unit length in the sizes of the states, and borders that suit them. */
  const vectorsAt = ({ x, context }: Node) => {
    const { right, left } = zeroEigenvalue(setup, x, bordersOf(context));
    const { weights } = context;
    const [row, column] = [
      right.data.map((v, i) => v * weights[i]),
      left.data.map((w, i) => w / weights[i]),
    ];
    const [across, along] = [dot(row, right.data) ** -0.5, dot(column, left.data) ** -0.5];
    return {
      v: mix([across, right.data]),
      w: mix([along, left.data]),
      borders: { right: asColumn(mix([across, row])), left: asColumn(mix([along, column])) },
    };
  };
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    adapt(node) {
      const moved = grown(node, setup.field.size) ?? node;
      return { ...moved, context: { ...moved.context, borders: vectorsAt(moved).borders } };
    },
    analyse(node) {
      const { point, growth } = withoutCritical(describe(setup, node), 1, 0);
      const { v, w } = vectorsAt(node);
      const cusp = dot(w, setup.field.form(node.x, v, v));
      return { point, growth, tests: { 'bogdanov-takens': dot(w, v), cusp } };
    },
    classify({ test, index, analysis }) {
      if (test === 'fold') return undefined;
      if (test === 'cusp' || test === 'bogdanov-takens') return { ...analysis.point, type: test };
      const { re, im } = withoutCritical(analysis, 1, 0).others[index] ?? { re: NaN, im: 0 };
      if (!(Math.abs(im) > 1e3 * Math.abs(re) + 1e-6)) return undefined;
      return { ...analysis.point, type: 'zero-hopf', frequency: Math.abs(im) };
    },
  };
  return { model, curve };
}

/**
 * The Lyapunov coefficient has a pole where a real eigenvalue passes zero. This factor, which changes
 * sign there, removes it.
 */
function poleFactor(values: Complex[], frequency: number): number {
  const real = values.filter(({ im }) => im === 0).map(({ re }) => re);
  const sign = real.filter((re) => re > 0).length % 2 ? -1 : 1;
  return sign * Math.min(1, ...real.map((re) => Math.abs(re) / frequency)) || NaN;
}

/** The unknown after the state is (frequency / unit)². The curve ends where that vanishes. */
export function hopfCurve(setup: Setup, unit: number): EquilibriumCurve {
  const n = setup.field.size;
  const model: Model<EquilibriumContext> = {
    ...setup.settings,
    discretize: (context, reference) =>
      equilibriumEquations(setup, context, imaginaryPair(setup, reference, unit)),
  };
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    // A step stops just past the end of the curve, so that its last point is that end.
    correct(guess, row, from) {
      const node = correct(model, guess, row, from);
      if ('failure' in node || node.x[n] >= 0 || !(from.x[n] > 0)) return node;
      const share = from.x[n] / (from.x[n] - node.x[n]);
      const end = mix([1 - share, from.x], [share, node.x]).fill(0, n, n + 1);
      const last = correct(model, end, axisOf(end, n), from);
      if (!('failure' in last)) last.x[n] = 0;
      return last;
    },
    analyse(node) {
      const frequency = unit * Math.sqrt(Math.max(0, node.x[n]));
      const { point, growth, others } = withoutCritical(describe(setup, node), 2, frequency);
      const hopf =
        frequency > 0
          ? hopfData(setup, node.x, frequency, point.values)
          : { frequency, lyapunov: NaN };
      const tests = {
        'bogdanov-takens': node.x[n],
        'generalized-hopf': hopf.lyapunov * poleFactor(others, frequency),
      };
      return { point: { ...point, ...hopf }, growth, tests };
    },
    classify({ test, index, analysis, before, after }) {
      const { point } = analysis;
      if (test === 'stability') {
        const other = withoutCritical(analysis, 2, point.frequency ?? 0).others[index];
        return other?.im
          ? { ...point, type: 'double-hopf' }
          : { ...point, type: 'zero-hopf', lyapunov: NaN };
      }
      if (test !== 'bogdanov-takens' && test !== 'generalized-hopf') return undefined;
      // The test also changes sign through a pole, or with its factor where there is no pole.
      const [a, b] = [before, after].map(({ tests }) => Math.abs(tests?.[test] ?? NaN));
      const here = Math.abs(
        (test === 'generalized-hopf' ? point.lyapunov : analysis.tests?.[test]) ?? NaN,
      );
      return before !== after && here <= 1e-4 * Math.max(a, b)
        ? { ...point, type: test }
        : undefined;
    },
    stop: (_, { x }) =>
      x[n] > 0
        ? undefined
        : { reason: 'bogdanov-takens', message: 'The Hopf curve ends at a Bogdanov–Takens point.' },
  };
  return { model, curve };
}
