import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { type Parsed, oneOf, readOptions, required } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import { type DynamicalSystem, readSystem } from '../../equations/system.js';
import { unlessUndefined } from '../../linalg/arclength/corrector.js';
import { lastOf, parameterAxis } from '../../linalg/arclength/segment.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchIterator,
  BranchPoint,
  CurveStart,
} from '../../linalg/arclength/types.js';
import { Factorizer } from '../../linalg/solve.js';
import { correctHolding, otherTangent } from '../model.js';
import { type Growing, cannotSwitch, follow, solved } from '../follow.js';
import {
  CONTINUATION_OPTIONS,
  type ContinuationOptions,
  FreeParameters,
  rangeOf,
  readState,
  requireFreeCount,
} from '../input.js';
import { axisOf, concatenate, mix } from '../vectors.js';
import { foldCurve, hopfCurve } from './bifurcation-curves.js';
import {
  type EquilibriumCurve,
  type EquilibriumPoint,
  type EquilibriumSpecialPoint,
  type Setup,
  equilibriumCurve,
} from './curves.js';
import { argumentOf, sizesIn } from './equations.js';
import { nullSpaces } from './null-vectors.js';
import { type EquilibriumContext, contextAcross, contextAlong, roughContext } from './sizes.js';
import {
  STABILITY_OPTIONS,
  type EquilibriumStabilityOptions,
  searchFor,
  searchWarnings,
  stabilityOf,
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
  warnings?: Warning[];
};

const widthOf = (settings: Settings) => rangeOf(settings)[1] - rangeOf(settings)[0];

/** Several branches leave a point at which several eigenvalues vanish. */
function switchWarnings({ field, settings }: Setup, z: Float64Array, width: number): Warning[] {
  if (settings.stability === false) return [];
  const moduliAt = (at: Float64Array) =>
    stabilityOf(field.jacobian(at).inState, settings, field.isExact)
      .summary.values.map(complex.abs)
      .sort((a, b) => a - b);
  const [here, beside] = [z, z.with(-1, lastOf(z) + 1e-3 * width)].map(
    (at) => unlessUndefined(() => moduliAt(at))?.[1] ?? NaN,
  );
  if (!(here < 1e-3 * beside)) return [];
  const message =
    'Several eigenvalues vanish at from, so several branches may leave it. Only one is followed.';
  return [{ code: 'INCOMPLETE_SEARCH', message }];
}

function departFromEquilibrium(setup: Setup, settings: Settings, state: Float64Array): Departure {
  const { model, curve } = equilibriumCurve(setup);
  const [n, width] = [state.length, widthOf(settings)];
  const guess = concatenate(state, setup.free.start);
  const { type, tangent: known } = settings.from ?? {};
  if (type === 'branch' && known?.length === guess.length) {
    const context = contextAcross(setup, guess, known, width);
    const other = otherTangent(model, guess, context, known);
    if (!other) throw cannotSwitch();
    const tangent = mix([lastOf(other) < 0 ? -1 : 1, other]);
    const warnings = switchWarnings(setup, guess, width);
    return { curve, start: { x: guess, context, tangent, singular: true }, warnings };
  }
  const rough = roughContext(setup.field, guess, width);
  // At a fold the parameter cannot be held fixed, so the null direction is.
  const held =
    type === 'fold'
      ? concatenate(
          nullSpaces(setup.field.jacobian(guess).inState, 1, setup.factorizer).right.data,
          [0],
        )
      : parameterAxis(n + 1);
  const { x, tangent } = solved(
    correctHolding(model, guess, rough, held),
    'equilibrium',
    'Give a better start. If a sum of states is conserved, use that to eliminate one of them.',
  );
  const context = contextAlong(setup.field, x, tangent, width);
  const start =
    type === 'fold' ? { x, context, tangent } : { x: x.with(-1, lastOf(guess)), context };
  return { curve, start };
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
  const [n, width] = [state.length, widthOf(settings)];
  const z = concatenate(state, free.start);
  const a = field.jacobian(z).inState;
  if (kind === 'fold') {
    const { model, curve } = foldCurve(setup);
    const context = { ...roughContext(field, z, width), borders: nullSpaces(a, 1, factorizer) };
    return { curve, start: onCurve(setup, model, z, context) };
  }
  const isBorn = from?.type === 'bogdanov-takens';
  const frequency = isBorn
    ? 0
    : required(from?.frequency, 'from.frequency', 'a Hopf point in from');
  const { model, curve } = hopfCurve(setup, frequency || Math.min(1, a.norm1()));
  const x = concatenate(state, [isBorn ? 0 : 1], free.start);
  const context = roughContext(field, x, width);
  if (!isBorn) return { curve, start: onCurve(setup, model, x, context) };
  const node = correctHolding(model, x, context, axisOf(x, n));
  const start = solved(node, 'Bogdanov–Takens point', 'Give a better one in from.');
  return { curve, start: { ...start, x: start.x.with(n, 0), singular: true }, isOneWay: true };
}

/** Holds the first free parameter fixed if it moves along the curve, else the second, else a mixture. */
function onCurve(
  { field }: Setup,
  model: EquilibriumCurve['model'],
  guess: Float64Array,
  rough: EquilibriumContext,
): CurveStart<EquilibriumContext> {
  const sizes = sizesIn(rough);
  const last = guess.length - 1;
  const mixture = sizes.map((size, i) => Math.cos(i) / size);
  for (const held of [last, last - 1]) {
    const node = correctHolding(model, guess, rough, axisOf(guess, held));
    if ('failure' in node) continue;
    const { x, tangent } = node;
    const rates = tangent.map((entry, i) => entry / sizes[i]);
    if (maxAbs(rates) > 1e4 * Math.abs(rates[held])) continue;
    const context = { ...rough, ...contextAlong(field, x, tangent, sizes[last]) };
    return held === last ? { x: x.with(-1, lastOf(guess)), context } : { x, context, tangent };
  }
  const node = correctHolding(model, guess, rough, mixture);
  return solved(node, 'curve of bifurcations', 'Check that both free parameters move it.');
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
    const { curve, start, isOneWay, warnings = [] } = depart(setup, settings, state);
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
    const warningsFor = (points: EquilibriumPoint[]) => [
      ...warnings,
      ...searchWarnings(
        [...points.slice(0, 1), ...points.slice(-1)].map(jacobianAt),
        setup.settings,
      ),
    ];
    return yield* follow(curve, start, {
      problem,
      settings,
      isOneWay,
      stepping: { resolution: 1 / 256, keepsDecades: true },
      warningsFor,
    });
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
