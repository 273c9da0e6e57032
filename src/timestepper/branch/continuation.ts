import {
  ConvergenceError,
  ResolventError,
  invalidArgument,
  suggestion,
} from '../../core/errors.js';
import { nameOrNames, positiveInteger, readOptions, required } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import { followBranch } from '../../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../../linalg/arclength/options.js';
import { awaited, iterateAsync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchOptions,
  BranchStats,
  BranchUpdate,
} from '../../linalg/arclength/types.js';
import { SteadyCurve } from './curve.js';
import { type TimestepperPoint, type TimestepperSpecialPoint, nodeAt } from './point.js';
import { Flow } from '../flow.js';
import { type Stepper, type Timestepper, readTimestepper } from '../problem.js';
import {
  STEADY_STATE_OPTIONS,
  type SimulatorStats,
  type SteadyStateOptions,
} from '../recursive-projection.js';
import { type Posed, poseBalanced } from '../scaling.js';
import { SimulatorError } from '../simulator/error.js';
import { SteadyEquation } from '../steady/equation.js';
import { findSteadyState } from '../steady/methods.js';
import { SlowModel } from '../steady/slow-model.js';
import { Subspace } from '../subspace.js';

export interface ContinueTimestepperOptions extends SteadyStateOptions, BranchOptions {
  /** The name of the parameter that moves. */
  free: string | readonly string[];
}

export interface TimestepperBranch extends Branch<TimestepperPoint, TimestepperSpecialPoint> {
  stats: BranchStats & SimulatorStats;
}

type Update = BranchUpdate<TimestepperPoint, TimestepperSpecialPoint>;

const OPTIONS = {
  ...BRANCH_OPTIONS,
  ...STEADY_STATE_OPTIONS,
  k: positiveInteger,
  free: nameOrNames,
};

function startingValue({ parameters }: Stepper, free: string): number {
  if (Object.hasOwn(parameters, free)) return parameters[free];
  const message = `free is "${free}", which is not in timestepper.parameters.${suggestion(free, Object.keys(parameters))}`;
  throw new ResolventError('UNKNOWN_NAME', message);
}

/** A program that is never told the parameter would give a flat branch without complaint. */
function requirePassed({ command, protocol = 'files' }: Stepper, free: string): void {
  if (!command || protocol === 'stream' || command.some((word) => word.includes(`{${free}}`)))
    return;
  const message = `timestepper.command does not pass on the free parameter. Put {${free}} in one of its arguments.`;
  throw new ResolventError('INVALID_ARGUMENT', message);
}

/** A branch meets these in passing, where a multiplier crosses the circle, another one, or 0. */
const PASSING = ['MARGINAL_STABILITY', 'ILL_CONDITIONED', 'UNRESOLVED'];

/** One warning for each code that any point has, or that half of them have if it is `PASSING`. */
function summarize(points: TimestepperPoint[], free: string): Warning[] {
  const codes = new Set(points.flatMap(({ warnings }) => warnings.map(({ code }) => code)));
  return [...codes].flatMap((code) => {
    const affected = points.filter(({ warnings }) => warnings.some((w) => w.code === code));
    if (PASSING.includes(code) && affected.length < points.length / 2) return [];
    const { parameters, warnings } = affected[0];
    const message = `At ${affected.length} of ${points.length} points, first at ${free} = ${parameters[free]}: ${warnings.find((w) => w.code === code)?.message}`;
    return [{ code, message }];
  });
}

/** Follows a branch as `continueTimestepper` does, and yields each point as it is found. */
export async function* iterateTimestepper(
  timestepper: Timestepper | string,
  options: ContinueTimestepperOptions,
): AsyncGenerator<
  BranchUpdate<TimestepperPoint, TimestepperSpecialPoint>,
  TimestepperBranch,
  void
> {
  const parsed = readOptions('continueTimestepper', options, OPTIONS);
  const start = required(parsed.start, 'start', 'a guess of the steady state');
  const [free, ...others] = required(parsed.free, 'free', 'the name of the parameter that moves');
  if (others.length > 0) throw invalidArgument('free', 'one name', parsed.free);
  const range = required(parsed.range, 'range', 'the bounds [low, high] of the parameter');
  const stepper = await readTimestepper(timestepper);
  const value = startingValue(stepper, free);
  requirePassed(stepper, free);
  const flow = new Flow(stepper, start, parsed);
  const found: Update[] = [];
  try {
    const updates = follow(flow, value, { ...parsed, start, free, range });
    try {
      for (;;) {
        const next = await updates.next();
        if (next.done) return next.value;
        found.push(next.value);
        yield next.value;
      }
    } finally {
      await updates.return(undefined as never);
    }
  } catch (error) {
    const ofKind = (kind: string) => found.filter((u) => u.kind === kind).map((u) => u.point);
    if (error instanceof SimulatorError)
      error.partial = { points: ofKind('point'), special: ofKind('special') };
    throw error;
  } finally {
    await flow.close();
  }
}

type Settings = Omit<ContinueTimestepperOptions, 'start' | 'free'> & {
  start: Float64Array;
  free: string;
};

/** The start may be far off, so it gets the safeguards of a search at a fixed parameter. */
async function settledStart(posed: Posed, value: number, settings: Settings) {
  const { equation } = posed;
  const model = new SlowModel(new Subspace(equation.size), settings.maxBasisSize);
  const { method, maxIterations } = settings;
  const { isFound, at } = await findSteadyState(posed, model, { method, maxIterations });
  if (isFound) return nodeAt(at.x, value, await equation.measure(at));
  const message = `No steady state was found at ${settings.free} = ${value}: the least residual is ${at.norm.toExponential(1)}. Give a better start.`;
  throw new ConvergenceError(message, { points: [], special: [] });
}

async function* follow(
  flow: Flow,
  value: number,
  settings: Settings,
): AsyncGenerator<Update, TimestepperBranch, void> {
  const { free, range, tolerance, k } = settings;
  const posed = await poseBalanced(flow, settings);
  const { size, settings: fixed } = posed.equation;
  const equation = new SteadyEquation(flow, size, { ...fixed, free: { name: free, range } });
  const { horizon, parameters, scheme, steps, algebraic } = flow.stepper;
  const simulator = [horizon, parameters, scheme, steps, algebraic, flow.scale];
  const identity = ['timestepper', free, ...simulator, tolerance, k];
  const from = {
    ...nodeAt(posed.first.x, value),
    refine: () => awaited(settledStart(posed, value, settings)),
  };
  const curve = new SteadyCurve(equation, settings);
  const branch = yield* iterateAsync(followBranch(curve, from, { ...settings, identity }));
  branch.warnings.push(...summarize(branch.points, free));
  return { ...branch, stats: { ...branch.stats, calls: flow.calls, ...flow.session.times() } };
}

/** The branch of steady states of a simulator through `start`, with its folds and Hopf points. */
export async function continueTimestepper(
  timestepper: Timestepper | string,
  options: ContinueTimestepperOptions,
): Promise<TimestepperBranch> {
  const updates = iterateTimestepper(timestepper, options);
  for (;;) {
    const next = await updates.next();
    if (next.done) return next.value;
  }
}
