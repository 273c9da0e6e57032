// Curves of folds and of Hopf points, in two parameters.
import { dot } from '../../core/arrays.js';
import type { Complex } from '../../core/types.js';
import type { Analysis, CurveNode } from '../../linalg/arclength/types.js';
import { asColumn } from '../../linalg/columns.js';
import { type Model, correct } from '../model.js';
import { axisOf, mix } from '../vectors.js';
import {
  type EquilibriumCurve,
  type EquilibriumPoint,
  type Setup,
  common,
  describe,
  hopfData,
} from './curves.js';
import { equilibriumEquations, imaginaryPair, zeroEigenvalue } from './equations.js';
import type { NullSpaces } from './null-vectors.js';
import { type EquilibriumContext, grown } from './sizes.js';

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
  const vectorsAt = ({ x, context }: CurveNode<EquilibriumContext>) => {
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
