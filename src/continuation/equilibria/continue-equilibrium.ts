import { maxAbs } from '../../core/arrays.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { type Parsed, oneOf, readOptions, required } from '../../core/options.js';
import { type DynamicalSystem, readSystem } from '../../equations/system.js';
import { lastOf } from '../../linalg/arclength/segment.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchIterator,
  BranchPoint,
  CurveStart,
} from '../../linalg/arclength/types.js';
import { Factorizer } from '../../linalg/solve.js';
import { correct, correctInPlace, otherTangent } from '../corrector.js';
import { type Growing, cannotSwitch, follow, solved } from '../follow.js';
import {
  CONTINUATION_OPTIONS,
  type ContinuationOptions,
  FreeParameters,
  rangeOf,
  readState,
  requireFreeCount,
} from '../input.js';
import { concatenate } from '../vectors.js';
import {
  type EquilibriumContext,
  type EquilibriumCurve,
  type EquilibriumPoint,
  type EquilibriumSpecialPoint,
  type Setup,
  equilibriumCurve,
  foldCurve,
  hopfCurve,
  stateWeights,
} from './curves.js';
import { argumentOf } from './equations.js';
import { nullSpaces } from './null-vectors.js';
import {
  STABILITY_OPTIONS,
  type EquilibriumStabilityOptions,
  searchFor,
  searchWarnings,
} from './stability.js';

export interface ContinueEquilibriumOptions
  extends ContinuationOptions, EquilibriumStabilityOptions {
  /** A guess of an equilibrium. */
  start?: ArrayLike<number>;
  /**
   * A point of an earlier branch. From a branch point, the other branch is followed. With two free
   * parameters, the curve of folds or Hopf points through it is.
   */
  from?: Pick<BranchPoint, 'state' | 'parameters'>;
  /** Which curve to follow in two parameters, where the type of `from` leaves it open. */
  curve?: 'fold' | 'hopf';
}

const OPTIONS = {
  ...CONTINUATION_OPTIONS,
  ...STABILITY_OPTIONS,
  start: readState,
  curve: oneOf('fold', 'hopf'),
};
type Settings = Parsed<typeof OPTIONS>;
type Departure = Pick<EquilibriumCurve, 'curve'> & {
  start: CurveStart<EquilibriumContext>;
  isOneWay?: boolean;
};

/** Measures each state by its size, or by how far the range would move it, up to 1. */
function contextAt(
  x: Float64Array,
  n: number,
  scalars: number[],
  motion?: Float64Array,
): EquilibriumContext {
  const reach = (i: number) => (motion ? Math.min(1, Math.abs(motion[i])) || 0 : 1);
  const sizes = x.slice(0, n).map((entry, i) => Math.max(Math.abs(entry), reach(i)));
  return { weights: concatenate(stateWeights(sizes), scalars) };
}

function departFromEquilibrium(setup: Setup, settings: Settings, state: Float64Array): Departure {
  const { model, curve } = equilibriumCurve(setup);
  const [low, high] = rangeOf(settings);
  const scalars = setup.free.weights([low, high]);
  const n = state.length;
  const guess = concatenate(state, setup.free.start);
  const { type, tangent: known } = settings.from ?? {};
  const motionAlong = (v: Float64Array) => v.map((entry) => (entry * (high - low)) / lastOf(v));
  const plain = contextAt(guess, n, scalars);
  if (type === 'branch' && known?.length === guess.length) {
    const tangent = otherTangent(model, guess, plain, known);
    if (!tangent) throw cannotSwitch();
    if (lastOf(tangent) < 0) tangent.forEach((entry, i) => (tangent[i] = -entry));
    return { curve, start: { x: guess, context: plain, tangent, singular: true } };
  }
  const node =
    type === 'fold' ? acrossFold(setup, model, guess, plain) : correctInPlace(model, guess, plain);
  const { x, tangent } = solved(node, 'equilibrium', 'Give a better start.');
  const context = contextAt(x, n, scalars, motionAlong(tangent));
  return { curve, start: { x, context, tangent: type === 'fold' ? tangent : undefined } };
}

/** At a fold the parameter cannot be held fixed, so the null direction is. */
function acrossFold(
  { field, factorizer }: Setup,
  model: EquilibriumCurve['model'],
  x: Float64Array,
  context: EquilibriumContext,
) {
  const tangent = concatenate(nullSpaces(field.jacobian(x).inState, 1, factorizer).right.data, [0]);
  return correct(model, x, tangent, { x, context, tangent, residual: NaN });
}

function departFromBifurcation(setup: Setup, settings: Settings, state: Float64Array): Departure {
  const { field, factorizer, free } = setup;
  const { from } = settings;
  const kind =
    settings.curve ??
    (from?.type === 'fold' || from?.type === 'cusp'
      ? 'fold'
      : from?.frequency
        ? 'hopf'
        : undefined);
  if (!kind)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'With two free parameters, from must be a fold or a Hopf point, or curve must say which to follow.',
    );
  const scalars = free.weights(rangeOf(settings));
  const z = concatenate(state, free.start);
  const a = field.jacobian(z).inState;
  if (kind === 'fold') {
    const { model, curve } = foldCurve(setup);
    const context = {
      ...contextAt(z, state.length, scalars),
      borders: nullSpaces(a, 1, factorizer),
    };
    return { curve, start: onCurve(model, z, context) };
  }
  const isBorn = from?.type === 'bogdanov-takens';
  const frequency = isBorn
    ? 0
    : required(from?.frequency, 'from.frequency', 'a Hopf point in from');
  const { model, curve } = hopfCurve(setup, frequency || Math.min(1, a.norm1()));
  const x = concatenate(state, [isBorn ? 0 : 1], free.start);
  const context = contextAt(x, state.length, [1, ...scalars]);
  if (!isBorn) return { curve, start: onCurve(model, x, context) };
  const tangent = x.map((_, i) => Number(i === state.length));
  const node = correct(model, x, tangent, { x, context, tangent, residual: NaN });
  const start = solved(node, 'Bogdanov–Takens point', 'Give a better one in from.');
  return {
    curve,
    start: { ...start, x: start.x.fill(0, state.length, state.length + 1), singular: true },
    isOneWay: true,
  };
}

/** Holds the first free parameter fixed if it can, else the second, else a state. */
function onCurve(model: EquilibriumCurve['model'], x: Float64Array, context: EquilibriumContext) {
  const rows = [x.length - 1, x.length - 2].map((k) => x.map((_, i) => Number(i === k)));
  const [last, ...preferred] = [
    x.map((_, i) => Math.sqrt(context.weights[i]) * Math.cos(i)),
    ...rows,
  ];
  const attempt = (tangent: Float64Array) =>
    correct(model, x, tangent, { x, context, tangent, residual: NaN });
  for (const row of preferred) {
    const node = attempt(row);
    if (
      'failure' in node ||
      maxAbs(
        node.tangent.map(
          (entry, i) => entry * Math.sqrt(context.weights[i] / context.weights[row.indexOf(1)]),
        ),
      ) > 1e4
    )
      continue;
    if (row === rows[0]) return { x: node.x.with(-1, lastOf(x)), context };
    return node;
  }
  return solved(attempt(last), 'curve of bifurcations', 'Check that both free parameters move it.');
}

function* equilibria(
  name: string,
  problem: DynamicalSystem,
  options: ContinueEquilibriumOptions,
): Growing<EquilibriumPoint, EquilibriumSpecialPoint> {
  const system = readSystem(problem);
  const settings = readOptions(name, options, OPTIONS);
  if (settings.start && settings.from)
    throw invalidArgument('start', 'left out when from is given', settings.start);
  const state = required(
    settings.start ?? settings.from?.state,
    'start',
    'a guess of an equilibrium, or a point in from',
  );
  const isCurve = settings.free?.length === 2 || settings.curve !== undefined;
  requireFreeCount(
    settings.free,
    isCurve ? 2 : 1,
    isCurve ? 'for a curve of bifurcations' : 'for a branch of equilibria',
  );
  const free = new FreeParameters(system.parameters, settings);
  const field = system.field(state.length, free.names, free.values);
  const factorizer = new Factorizer();
  try {
    const depart = isCurve ? departFromBifurcation : departFromEquilibrium;
    const setup = { field, factorizer, free, settings: { ...settings } };
    const { curve, start, isOneWay } = depart(setup, settings, state);
    Object.assign(
      setup.settings,
      searchFor(field.jacobian(argumentOf(field, start.x)).inState, settings),
    );
    const jacobianAt = ({ state, parameters }: EquilibriumPoint) =>
      field.jacobian(
        concatenate(
          state,
          free.names.map((key) => parameters[key]),
        ),
      ).inState;
    const warningsFor = (points: EquilibriumPoint[]) =>
      searchWarnings([...points.slice(0, 1), ...points.slice(-1)].map(jacobianAt), setup.settings);
    return yield* follow(curve, start, { problem, settings, isOneWay, warningsFor });
  } finally {
    factorizer.release();
  }
}

/** Follows equilibria in one parameter, or their folds or Hopf points in two. */
export function continueEquilibrium(
  system: DynamicalSystem,
  options: ContinueEquilibriumOptions,
): Branch<EquilibriumPoint, EquilibriumSpecialPoint> {
  return runSync(equilibria('continueEquilibrium', system, options));
}

/** As `continueEquilibrium`, but gives each point as it is found. */
export function iterateEquilibrium(
  system: DynamicalSystem,
  options: ContinueEquilibriumOptions,
): BranchIterator<EquilibriumPoint, EquilibriumSpecialPoint> {
  return iterateSync(equilibria('iterateEquilibrium', system, options));
}
