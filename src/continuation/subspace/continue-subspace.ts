import { norm2 } from '../../core/arrays.js';
import { invalidArgument, hasCode } from '../../core/errors.js';
import { type MatrixLike, asColumns } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  type Parsed,
  type Reader,
  complexNumber,
  finiteNumber,
  flag,
  listOf,
  nameOrNames,
  oneOf,
  positiveInteger,
  readOptions,
  required,
} from '../../core/options.js';
import type { Scalar } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import type { FamilyParameters, MatrixFamily } from '../../equations/family.js';
import type { DynamicalSystem } from '../../equations/system.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { type Stream, iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchEnd,
  BranchIterator,
  BranchOptions,
  BranchUpdate,
} from '../../linalg/arclength/types.js';
import { Factorizer } from '../../linalg/solve.js';
import {
  SUBSPACE_FOLD,
  type SubspaceSpecialPoint,
  type SubspacePoint,
  startAt,
  subspaceCurve,
} from './curve.js';
import { firstBasis } from './first-basis.js';
import { type MatrixSource, readSource } from './source.js';

export interface SubspaceOptions extends BranchOptions {
  /** The parameter that moves. */
  free: string | readonly string[];
  /** For a dynamical system, a guess of an equilibrium. */
  start?: ArrayLike<number>;
  /** Follows `k` eigenvalues: those nearest `sigma`, or else by `which`, the rightmost by default. */
  k?: number;
  /** With `k`: the point that the eigenvalues are nearest at the start. */
  sigma?: Scalar;
  /** With `k`: the largest or smallest in modulus or real part. */
  which?: 'LM' | 'SM' | 'LR' | 'SR';
  /** Instead of `k`: follows the eigenvalue nearest each of these. */
  near?: readonly Scalar[];
  /** Instead of `k`: columns that nearly span the subspace. */
  basis?: MatrixLike;
  /** Also gives the left subspace at each point. */
  left?: boolean;
}

/** The points of a subspace along a parameter, with its folds. */
export type SubspaceBranch = Branch<SubspacePoint, SubspaceSpecialPoint>;
type Update = BranchUpdate<SubspacePoint, SubspaceSpecialPoint>;

const readOneName: Reader<string> = (value, name) => {
  const names = nameOrNames(value, name);
  if (names.length > 1) throw invalidArgument(name, 'the name of one parameter', value);
  return names[0];
};

const OPTIONS = {
  ...BRANCH_OPTIONS,
  free: readOneName,
  start: listOf(finiteNumber, 1),
  k: positiveInteger,
  sigma: complexNumber,
  which: oneOf('LM', 'SM', 'LR', 'SR'),
  near: listOf(complexNumber, 1),
  basis: asColumns,
  left: flag,
};

interface Journey {
  source: MatrixSource;
  factorizer: Factorizer;
  settings: Parsed<typeof OPTIONS> & { free: string; range: [number, number] };
  /** What has been found so far. */
  updates: Update[];
  totals: Pick<SubspaceBranch, 'warnings' | 'stats'>;
  legs: number;
}

/** Follows a subspace in one direction of the parameter, until the branch ends or it must grow. */
function followLeg(
  journey: Journey,
  place: Float64Array,
  basis: Matrix,
  heading: number,
  maxPoints: number,
) {
  const { source, factorizer, settings } = journey;
  const { range, tolerance = 1e-8, maxIterations = 10, left = false, checkpoint } = settings;
  const [width, { rows: n, cols: k }] = [range[1] - range[0], basis];
  requireMemory(32 * n * k * (k + 40), `Following ${k} eigenvalues at order ${n}`);
  const { matrix } = source.linearize(place);
  const stateSize = Math.max(norm2(place.subarray(0, -1)), Math.sqrt(n));
  const norm =
    matrix.norm1() || width * source.slope(place, place.map(() => 0).fill(1, -1)).norm1() || 1;
  const leg = { source, factorizer, n, k, norm, stateSize, width, tolerance, maxIterations };
  const [step, minStep, maxStep] = [settings.step, settings.minStep, settings.maxStep].map(
    (length) => length && length / width,
  );
  const index = journey.legs++;
  return followBranch(subspaceCurve(leg, left), startAt(matrix, place, basis), {
    range,
    include: settings.include,
    onProgress: settings.onProgress,
    step,
    minStep,
    maxStep,
    maxPoints,
    direction: heading > 0 ? 'forward' : 'backward',
    checkpoint: checkpoint && index > 0 ? `${checkpoint}.${index}` : checkpoint,
    identity: [source.parametersAt(place), left, norm],
  });
}

/** One side of the branch. Each fold of the subspace starts a leg with a larger one. */
function* followSide(
  journey: Journey,
  first: Matrix,
  direction: 1 | -1,
): Stream<Update, BranchEnd> {
  const { source, settings, updates, totals } = journey;
  let [place, basis, heading]: [Float64Array, Matrix, number] = [source.start, first, direction];
  for (let remaining = settings.maxPoints ?? 2000; ;) {
    const leg = iterateSync(followLeg(journey, place, basis, heading, remaining));
    const side = heading > 0 ? 1 : 0;
    let fold: SubspaceSpecialPoint | undefined;
    let next = leg.next();
    // Only the first leg lists its start.
    if (updates.length > 0) next = leg.next();
    try {
      for (; !next.done; next = leg.next()) {
        const update = { ...next.value, direction };
        // Past its fold, the leg runs back along the other eigenvalue.
        if (fold) continue;
        if (update.kind === 'special' && update.point.type === SUBSPACE_FOLD) fold = update.point;
        else if (update.kind === 'special') heading = -heading;
        else if (updates.length > 0) remaining--;
        updates.push(update);
        yield update;
      }
    } finally {
      leg.return(undefined as never);
    }
    const { warnings, stats, ends } = next.value;
    totals.warnings.push(...warnings.filter(({ code }) => code !== 'NOT_REACHED'));
    for (const key of ['steps', 'rejectedSteps', 'iterations', 'resumedPoints'] as const)
      totals.stats[key] += stats[key];
    if (!fold) return ends[side];
    place = Float64Array.from([...fold.state, fold.parameters[settings.free]]);
    basis = fold.basis;
  }
}

/** A side that cannot go on past a fold keeps its points. */
function* guardedSide(
  journey: Journey,
  basis: Matrix,
  direction: 1 | -1,
): Stream<Update, BranchEnd> {
  if (journey.settings.direction === (direction > 0 ? 'backward' : 'forward')) {
    return { reason: 'start', message: 'The branch is not followed this way.' };
  }
  try {
    return yield* followSide(journey, basis, direction);
  } catch (error) {
    if (!hasCode(error, 'NO_CONVERGENCE') || journey.updates.length === 0) throw error;
    const message =
      'The subspace cannot be enlarged at its fold, as happens inside a cluster of eigenvalues. Follow the whole cluster.';
    journey.totals.warnings.push({ code: 'BRANCH_STALLED', message });
    return { reason: 'stalled', message };
  }
}

function assemble(
  { updates, totals, settings }: Journey,
  ends: [BranchEnd, BranchEnd],
): SubspaceBranch {
  const origin = updates.slice(0, 1);
  const side = (direction: number) =>
    updates.slice(1).filter((update) => update.direction === direction);
  const points: SubspacePoint[] = [];
  const special: SubspaceBranch['special'] = [];
  for (const update of [...side(-1).reverse(), ...origin, ...side(1)]) {
    if (update.kind === 'point') points.push(update.point);
    else special.push({ ...update.point, after: points.length - 1 });
  }
  const residuals = points.map(({ residual }) => residual);
  const warnings = [...totals.warnings, ...residualWarnings(residuals, 1e-8)];
  const missed = (settings.include ?? []).filter((value) =>
    points.every(({ parameters }) => parameters[settings.free] !== value),
  );
  if (missed.length > 0)
    warnings.push({
      code: 'NOT_REACHED',
      message: `The branch does not reach ${missed.join(', ')}, listed in include.`,
    });
  const closed = ends.some(({ reason }) => reason === 'closed');
  return { points, special, closed, ends, residuals, warnings, stats: totals.stats };
}

function* subspaces(
  name: string,
  problem: unknown,
  options: unknown,
): Stream<Update, SubspaceBranch> {
  const given = readOptions(name, options, OPTIONS);
  const free = required(given.free, 'The option free', 'the name of the parameter that moves');
  const range = required(
    given.range,
    'The option range',
    'the bounds [low, high] of the parameter',
  );
  const source = readSource(problem, free, range[1] - range[0], given.start);
  const value = source.start[source.start.length - 1];
  if (value < range[0] || value > range[1])
    throw invalidArgument('range', `an interval that holds the starting value ${value}`, range);
  const basis = firstBasis(source.linearize(source.start).matrix, given);
  const stats = { steps: 0, rejectedSteps: 0, iterations: 0, resumedPoints: 0 };
  const journey: Journey = {
    source,
    factorizer: new Factorizer(),
    settings: { ...given, free, range },
    updates: [],
    totals: { warnings: [], stats },
    legs: 0,
  };
  try {
    const last = yield* guardedSide(journey, basis, 1);
    const first = last.reason === 'closed' ? last : yield* guardedSide(journey, basis, -1);
    return assemble(journey, [first, last]);
  } finally {
    journey.factorizer.release();
  }
}

/** Follows a few eigenvalues, with their invariant subspace, of a real family or along equilibria. */
export function continueSubspace<P extends FamilyParameters>(
  problem: MatrixFamily<P> | DynamicalSystem,
  options: SubspaceOptions,
): SubspaceBranch {
  return runSync(subspaces('continueSubspace', problem, options));
}

/** As `continueSubspace`, but gives each point as it is found. */
export function iterateSubspace<P extends FamilyParameters>(
  problem: MatrixFamily<P> | DynamicalSystem,
  options: SubspaceOptions,
): BranchIterator<SubspacePoint, SubspaceSpecialPoint> {
  return iterateSync(subspaces('iterateSubspace', problem, options));
}
