// Curves of equilibria in one parameter, and of their folds and Hopf points in two.
import { dot, norm2 } from '../../core/arrays.js';
import { hasCode } from '../../core/errors.js';
import { largest } from '../../core/lists.js';
import type { Parsed } from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import type {
  Analysis,
  BranchPoint,
  Curve,
  CurveNode,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import { type Context, type Model, branchTest, correct, weigh } from '../corrector.js';
import { isDoubleCrossing, isPitchfork } from '../follow.js';
import type { FreeParameters } from '../input.js';
import { concatenate, mix } from '../vectors.js';
import {
  type Tools,
  argumentOf,
  equilibriumEquations,
  imaginaryPair,
  zeroEigenvalue,
} from './equations.js';
import { lyapunovCoefficient } from './lyapunov.js';
import type { NullSpaces } from './null-vectors.js';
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

export interface EquilibriumContext extends Context {
  /** On a curve of folds, the null vectors, which keep their orientation along it. */
  borders?: NullSpaces;
}

export interface Setup extends Tools {
  free: FreeParameters;
  settings: Parsed<typeof STABILITY_OPTIONS> & { tolerance?: number; maxIterations?: number };
}

type Node = CurveNode<EquilibriumContext>;

export interface EquilibriumCurve {
  model: Model<EquilibriumContext>;
  curve: Curve<EquilibriumPoint, EquilibriumSpecialPoint, EquilibriumContext>;
}

/** In a small system each state has its own units. In a large one they are values of a field. */
export function stateWeights(sizes: Float64Array): Float64Array {
  const widest = largest(sizes) > 1e-12 ? largest(sizes) : 1;
  const scaleOf = (size: number) => (sizes.length <= 20 && size > 1e-7 * widest ? size : widest);
  return sizes.map((size) => 1 / (sizes.length * scaleOf(size) ** 2));
}

/** Lets the scales grow with the unknowns, except that of the parameter which `range` bounds. */
function rescaled(node: Node, n: number): Node | undefined {
  const { x, context } = node;
  const weights = context.weights.map((weight, i) =>
    Math.min(weight, 1 / ((i < n ? n : 1) * x[i] ** 2)),
  );
  weights[x.length - 1] = context.weights[x.length - 1];
  if (weights.every((weight, i) => weight > context.weights[i] / 4)) return undefined;
  return { ...node, context: { ...context, weights } };
}

function describe(
  { field, free, settings }: Setup,
  { x, residual }: Node,
): Analysis<EquilibriumPoint> {
  const point = { parameters: free.at(x), state: x.slice(0, field.size), residual };
  if (settings.stability === false) return { point: { ...point, values: [] } };
  const { growth, summary } = stabilityOf(field.jacobian(argumentOf(field, x)).inState, settings);
  return { point: { ...point, ...summary }, growth };
}

function hopfData({ field, factorizer }: Setup, x: Float64Array, frequency: number) {
  try {
    return {
      frequency,
      lyapunov: lyapunovCoefficient(field, argumentOf(field, x), frequency, factorizer),
    };
  } catch (error) {
    // At a resonance with the eigenvalue 0 or 2iω, the coefficient does not exist.
    if (hasCode(error, 'SINGULAR', 'NOT_FINITE')) return { frequency, lyapunov: NaN };
    throw error;
  }
}

function common(setup: Setup, model: Model<EquilibriumContext>) {
  return {
    correct: (guess: Float64Array, row: Float64Array, from: Node) =>
      correct(model, guess, row, from),
    weigh,
    adapt: (node: Node) => rescaled(node, setup.field.size),
  };
}

export function equilibriumCurve(setup: Setup): EquilibriumCurve {
  const discretize = () => equilibriumEquations(setup);
  const model = { ...setup.settings, discretize, findsBranchPoints: true };
  const unknownsOf = ({ point }: Analysis<EquilibriumPoint>) =>
    concatenate(point.state, [point.parameters[setup.free.names[0]]]);
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    analyse: (node) => ({ ...describe(setup, node), tests: { branch: branchTest(node) } }),
    classify(event) {
      const { test, index, node, analysis, before, after } = event;
      const { point } = analysis;
      if (test === 'fold') return isPitchfork(event) ? undefined : { ...point, type: 'fold' };
      if (test === 'stability') {
        const { re, im } = point.values[index] ?? { re: NaN, im: 0 };
        if (
          Math.abs(im) >
          1e3 * Math.abs(re) + 1e-10 * Math.hypot(...point.values.slice(0, 6).map((z) => z.re))
        )
          return { ...point, type: 'hopf', ...hopfData(setup, node.x, Math.abs(im)) };
        if (!isDoubleCrossing(event)) return undefined;
      }
      const tangent =
        before === after ? node.tangent : mix([1, unknownsOf(after)], [-1, unknownsOf(before)]);
      return { ...point, type: 'branch', tangent };
    },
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
      equilibriumEquations(setup, (x) =>
        zeroEigenvalue(setup, x, bordersOf(context)).conditions.slice(0, 1),
      ),
  };
  const vectorsAt = ({ x, context }: Node) => {
    const { right, left } = zeroEigenvalue(setup, x, bordersOf(context));
    for (const { data } of [right, left]) data.set(mix([1 / norm2(data), data]));
    return { right, left };
  };
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    adapt(node) {
      const moved = rescaled(node, setup.field.size) ?? node;
      return { ...moved, context: { ...moved.context, borders: vectorsAt(node) } };
    },
    analyse(node) {
      const { point, growth } = withoutCritical(describe(setup, node), 1, 0);
      const { right, left } = vectorsAt(node);
      const cusp = dot(left.data, setup.field.form(node.x, right.data, right.data));
      return { point, growth, tests: { 'bogdanov-takens': dot(left.data, right.data), cusp } };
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

/** The unknown after the state is (frequency / unit)². The curve ends where that vanishes. */
export function hopfCurve(setup: Setup, unit: number): EquilibriumCurve {
  const n = setup.field.size;
  const model: Model<EquilibriumContext> = {
    ...setup.settings,
    discretize: (_, reference) =>
      equilibriumEquations(setup, imaginaryPair(setup, reference, unit)),
  };
  const curve: EquilibriumCurve['curve'] = {
    ...common(setup, model),
    // A step stops just past the end of the curve, so that its last point is that end.
    correct(guess, row, from) {
      const node = correct(model, guess, row, from);
      if ('failure' in node || node.x[n] >= 0 || !(from.x[n] > 0)) return node;
      const share = from.x[n] / (from.x[n] - node.x[n]);
      const end = mix([1 - share, from.x], [share, node.x]).fill(0, n, n + 1);
      const last = correct(
        model,
        end,
        end.map((_, i) => Number(i === n)),
        from,
      );
      if (!('failure' in last)) last.x[n] = 0;
      return last;
    },
    analyse(node) {
      const frequency = unit * Math.sqrt(Math.max(0, node.x[n]));
      const { point, growth } = withoutCritical(describe(setup, node), 2, frequency);
      const hopf =
        frequency > 0 ? hopfData(setup, node.x, frequency) : { frequency, lyapunov: NaN };
      const tests = { 'bogdanov-takens': node.x[n], 'generalized-hopf': hopf.lyapunov };
      return { point: { ...point, ...hopf }, growth, tests };
    },
    classify({ test, index, analysis, before, after }) {
      const { point } = analysis;
      if (test === 'stability') {
        const other = withoutCritical(analysis, 2, point.frequency ?? 0).others[index];
        return { ...point, type: other?.im ? 'double-hopf' : 'zero-hopf' };
      }
      if (test !== 'bogdanov-takens' && test !== 'generalized-hopf') return undefined;
      // The coefficient also changes sign through a pole, at a zero-Hopf point.
      const [a, here, b] = [before, analysis, after].map(({ tests }) =>
        Math.abs(tests?.[test] ?? NaN),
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
