// A curve of equilibria in one parameter.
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
import { nearestValue } from '../../linalg/krylov/selection.js';
import { type Model, branchTest, correct, weigh } from '../model.js';
import { isDoubleCrossing, isPitchfork } from '../follow.js';
import type { FreeParameters } from '../input.js';
import { concatenate, mix } from '../vectors.js';
import { type Tools, argumentOf, equilibriumEquations, sizesIn } from './equations.js';
import { hopfNormalForm } from './lyapunov.js';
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

export function describe(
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

export function hopfData(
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

/** Whether, in a step, one eigenvalue becomes unstable while another becomes stable. */
function hidesCrossings(before: Analysis<EquilibriumPoint>, after: Analysis<EquilibriumPoint>) {
  const turns = (from: typeof before, to: typeof before) =>
    from.point.values
      .slice(0, from.point.unstable ?? 0)
      .some((z) => nearestValue(to.point.values, z).re < 0);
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
    const [early, late] = [before, after].map(({ point }) => nearestValue(point.values, z).re);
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

export function common(setup: Setup, model: Model<EquilibriumContext>) {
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
