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
  SpecialPoint,
} from '../linalg/arclength/types.js';
import { type ContinuationSettings, rangeOf } from './input.js';

export type Growing<Point, Special> = Stream<BranchUpdate<Point, Special>, Branch<Point, Special>>;

type Measured = { residual: number };

/** Options that may differ between a run and its resumption. */
const INCIDENTAL = ['checkpoint', 'onProgress', 'maxPoints', 'step', 'minStep', 'maxStep'];

const identityOf = (record: object) =>
  Object.entries(record)
    .filter(([key]) => !INCIDENTAL.includes(key))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => [key, typeof value === 'function' ? String(value) : value]);

/** Walks from a bifurcation point outside the range to where its branch enters. */
function enterRange<Point extends Measured, Special, C>(
  curve: Curve<Point, Special, C>,
  start: CurveStart<C>,
  { range: [low, high], maxPoints }: BranchSettings,
): { start: CurveStart<C>; direction: 'forward' | 'backward' } {
  const p = lastOf(start.x);
  if (p >= low && p <= high) return { start, direction: 'forward' };
  const edge = p < low ? low : high;
  const margin = high - low + Math.abs(edge - p);
  let entry: CurveStart<C> | undefined;
  const stop: typeof curve.stop = (point, node, special) => {
    if (lastOf(node.x) === edge) entry = { x: node.x, context: node.context };
    return curve.stop?.(point, node, special);
  };
  const range = p < low ? ([p - margin, low] as const) : ([high, p + margin] as const);
  const { ends } = runSync(
    followBranch({ ...curve, stop }, start, { range, maxPoints, direction: 'forward' }),
  );
  if (entry) return { start: entry, direction: p < low ? 'forward' : 'backward' };
  throw new ConvergenceError(
    `The branch starts at ${p}, outside range, and does not get there. ${ends[1].message}`,
    { points: [], special: [] },
  );
}

export interface Journey<Point> {
  /** The problem as the user gave it, by which a checkpoint is recognised. */
  problem: object;
  settings: ContinuationSettings;
  /** Whether the branch is born at its start, and so has only one side. */
  isOneWay?: boolean;
  warningsFor?(points: Point[]): Warning[];
}

export function* follow<Point extends Measured, Special, C>(
  curve: Curve<Point, Special, C>,
  start: CurveStart<C>,
  { problem, settings, isOneWay, warningsFor }: Journey<Point>,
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
    identity: [identityOf(problem), identityOf(settings)],
  };
  const entry = isOneWay
    ? enterRange(curve, start, driving)
    : { start, direction: settings.direction };
  const branch = yield* followBranch(curve, entry.start, {
    ...driving,
    direction: entry.direction,
  });
  branch.warnings.push(...(warningsFor?.(branch.points) ?? []));
  return branch;
}

/** Whether a located turn of the parameter is a pitchfork, which the `branch` test reports. */
export function isPitchfork({ before, analysis, after }: CurveEvent<unknown, unknown>): boolean {
  const [a, here, b] = [before, analysis, after].map(({ tests }) => tests?.branch ?? NaN);
  return a * b <= 0 && Math.abs(here) <= 1e-2 * Math.abs(a - b);
}

/** Whether two growth rates vanish together at a located event. */
export function isDoubleCrossing({ index, before, analysis, after }: CurveEvent<unknown, unknown>) {
  const change = Math.abs((after.growth?.[index] ?? 0) - (before.growth?.[index] ?? 0));
  return (analysis.growth ?? []).some((rate, k) => k !== index && Math.abs(rate) <= 1e-4 * change);
}

export function cannotSwitch(): ConvergenceError {
  return new ConvergenceError(
    'No second branch was found through from: its null space is not that of a simple branch point.',
    { points: [], special: [] },
  );
}

/** Turns a failure at the start into an error. */
export function solved<T extends object>(node: T | Failure, what: string, advice: string): T {
  if (!('failure' in node)) return node;
  throw new ConvergenceError(`No ${what} was found near the start: ${node.failure}. ${advice}`, {
    points: [],
    special: [],
  });
}
