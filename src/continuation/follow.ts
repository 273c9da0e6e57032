// Runs the arclength driver with the conventions of this folder.
import { ConvergenceError } from '../core/errors.js';
import type { Warning } from '../core/types.js';
import { followBranch } from '../linalg/arclength/follow.js';
import { lastOf } from '../linalg/arclength/segment.js';
import { type Stream, runSync } from '../linalg/arclength/steps.js';
import type {
  Branch,
  BranchSettings,
  BranchUpdate,
  Curve,
  CurveEvent,
  CurveStart,
  Failure,
} from '../linalg/arclength/types.js';
import { meshOf, orbitOf, spanOf } from './collocation/orbit.js';
import { type ContinuationSettings, type EarlierPoint, rangeOf } from './input.js';
import { concatenate } from './vectors.js';

export type Growing<Point, Special> = Stream<BranchUpdate<Point, Special>, Branch<Point, Special>>;

type Measured = { residual: number };

/** The error of a branch that cannot begin. */
export const noBranch = (message: string) =>
  new ConvergenceError(message, { points: [], special: [] });

/** Options that may differ between a run and its resumption. */
const INCIDENTAL = ['checkpoint', 'onProgress', 'maxPoints', 'step', 'minStep', 'maxStep'];

const identityOf = (record: object) =>
  Object.entries(record)
    .filter(([key]) => !INCIDENTAL.includes(key))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => [key, typeof value === 'function' ? String(value) : value]);

/** Numbers that tell earlier points apart, whatever their mesh and phase. */
function placeOf(from?: EarlierPoint): Float64Array {
  if (!from) return new Float64Array(0);
  const { state, orbit, parameters, frequency = 0 } = from;
  const values = identityOf(parameters).map(([, value]) => value as number);
  if (!orbit) return concatenate(values, state, [frequency]);
  const { minimum, maximum } = orbitOf(meshOf(orbit), orbit.states.data, spanOf(orbit));
  return concatenate(values, minimum, maximum);
}

/** Moves a bifurcation point onto a value of `range` or `include` that it misses by its own error. */
function onTarget<C>(start: CurveStart<C>, { range, include = [] }: BranchSettings): CurveStart<C> {
  const isNear = (value: number) =>
    Math.abs(value - lastOf(start.x)) < 1e-10 * (range[1] - range[0]);
  const target = [...range, ...include].find(isNear);
  return target === undefined ? start : { ...start, x: start.x.with(-1, target) };
}

/** Walks from a bifurcation point outside the range to where its branch enters. */
function enterRange<Point extends Measured, Special, C>(
  curve: Curve<Point, Special, C>,
  start: CurveStart<C>,
  { range: [low, high], maxPoints, maxMotion }: BranchSettings,
): { start: CurveStart<C>; direction: 'forward' | 'backward' } {
  const p = lastOf(start.x);
  if (p >= low && p <= high) return { start, direction: 'forward' };
  const edge = p < low ? low : high;
  // The branch may first lead away, and turn back at a fold.
  const margin = 4 * (high - low + Math.abs(edge - p));
  let entry: CurveStart<C> | undefined;
  const stop: typeof curve.stop = (point, node, special) => {
    if (lastOf(node.x) === edge) entry = { x: node.x, context: node.context };
    return curve.stop?.(point, node, special);
  };
  const range = p < low ? ([p - margin, low] as const) : ([high, p + margin] as const);
  const { ends } = runSync(
    followBranch({ ...curve, stop }, start, { range, maxPoints, maxMotion, direction: 'forward' }),
  );
  if (entry) return { start: entry, direction: p < low ? 'forward' : 'backward' };
  throw noBranch(
    `The branch starts at ${p}, outside range, and does not get there. ${ends[1].message}`,
  );
}

export interface Journey<Point> {
  /** The problem as the user gave it, by which a checkpoint is recognised. */
  problem: object;
  settings: ContinuationSettings;
  /** Whether the branch is born at its start, and so has only one side. */
  isOneWay?: boolean;
  stepping?: Pick<BranchSettings, 'resolution' | 'maxMotion' | 'keepsDecades'>;
  warningsFor?(points: Point[]): Warning[];
}

export function* follow<Point extends Measured, Special, C>(
  curve: Curve<Point, Special, C>,
  start: CurveStart<C>,
  { problem, settings, isOneWay, stepping, warningsFor }: Journey<Point>,
): Growing<Point, Special> {
  const range = rangeOf(settings);
  // The inner product measures the parameter by its range, but users give steps in its own units.
  const [step, minStep, maxStep] = [settings.step, settings.minStep, settings.maxStep].map(
    (length) => length && length / (range[1] - range[0]),
  );
  const driving: BranchSettings = {
    ...settings,
    range,
    step,
    minStep,
    maxStep,
    ...stepping,
    identity: [identityOf(problem), identityOf(settings)],
    origin: {
      identity: [identityOf(problem), identityOf({ ...settings, from: settings.from?.type })],
      place: placeOf(settings.from),
    },
  };
  const origin = start.singular ? onTarget(start, driving) : start;
  const entry = isOneWay
    ? enterRange(curve, origin, driving)
    : { start: origin, direction: settings.direction };
  const branch = yield* followBranch(curve, entry.start, {
    ...driving,
    direction: entry.direction,
  });
  if (branch.points.length === 0)
    throw noBranch(`The branch has no point within range. ${branch.ends[1].message}`);
  branch.warnings.push(...(warningsFor?.(branch.points) ?? []));
  return branch;
}

/** Whether a located turn of the parameter is a pitchfork, which the `branch` test reports. */
export function isPitchfork({ before, analysis, after }: CurveEvent<unknown, unknown>): boolean {
  const [a, here, b] = [before, analysis, after].map(({ tests }) => tests?.branch ?? NaN);
  return Math.abs(here) <= (a * b <= 0 ? 1e-2 : 1e-5) * Math.abs(a - b);
}

/** Whether two growth rates vanish together at a located event. */
export function isDoubleCrossing({ index, before, analysis, after }: CurveEvent<unknown, unknown>) {
  const change = Math.abs((after.growth?.[index] ?? 0) - (before.growth?.[index] ?? 0));
  return (analysis.growth ?? []).some((rate, k) => k !== index && Math.abs(rate) <= 1e-4 * change);
}

export function cannotSwitch(): ConvergenceError {
  return noBranch(
    'No second branch was found through from: its null space is not that of a simple branch point.',
  );
}

/** Turns a failure at the start into an error. */
export function solved<T extends object>(node: T | Failure, what: string, advice: string): T {
  if (!('failure' in node)) return node;
  throw noBranch(`No ${what} was found near the start: ${node.failure}. ${advice}`);
}
