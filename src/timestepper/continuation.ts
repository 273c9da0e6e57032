import { norm2 } from '../core/arrays.js';
import { ConvergenceError, ResolventError, suggestion } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import {
  type Reader,
  isList,
  positiveInteger,
  readOptions,
  required,
  text,
} from '../core/options.js';
import { Random } from '../core/random.js';
import type { Warning } from '../core/types.js';
import { followBranch } from '../linalg/arclength/follow.js';
import { BRANCH_OPTIONS } from '../linalg/arclength/options.js';
import { awaited, iterateAsync } from '../linalg/arclength/steps.js';
import type {
  Branch,
  BranchOptions,
  BranchStats,
  BranchUpdate,
} from '../linalg/arclength/types.js';
import { type Carried, SteadyCurve } from './branch-curve.js';
import type { TimestepperPoint, TimestepperSpecialPoint } from './branch-curve.js';
import { Flow } from './flow.js';
import { type Stepper, type Timestepper, readTimestepper } from './problem.js';
import {
  STEADY_STATE_OPTIONS,
  type SimulatorStats,
  type SteadyStateOptions,
} from './recursive-projection.js';
import { balance } from './scaling.js';
import { SimulatorError } from './simulator/error.js';
import { SteadyEquation } from './steady/equation.js';
import { convergeFromAfar } from './steady/methods.js';
import { Search } from './steady/search.js';
import { SlowModel } from './steady/slow-model.js';
import { Subspace } from './subspace.js';

export interface ContinueTimestepperOptions extends SteadyStateOptions, BranchOptions {
  /** The name of the parameter that moves. */
  free: string | readonly string[];
}

export interface TimestepperBranch extends Branch<TimestepperPoint, TimestepperSpecialPoint> {
  stats: BranchStats & SimulatorStats;
}

type Update = BranchUpdate<TimestepperPoint, TimestepperSpecialPoint>;

const oneName: Reader<string> = (value, name) =>
  text(isList(value) && value.length === 1 ? value[0] : value, name);

const OPTIONS = { ...STEADY_STATE_OPTIONS, ...BRANCH_OPTIONS, k: positiveInteger, free: oneName };

function startingValue({ parameters }: Stepper, free: string): number {
  if (Object.hasOwn(parameters, free)) return parameters[free];
  const message = `free is "${free}", which is not in timestepper.parameters.${suggestion(free, Object.keys(parameters))}`;
  throw new ResolventError('INVALID_ARGUMENT', message);
}

/** A program that is never told the parameter would give a flat branch without complaint. */
function requirePassed({ command, protocol = 'files' }: Stepper, free: string): void {
  if (!command || protocol === 'stream' || command.some((word) => word.includes(`{${free}}`)))
    return;
  const message = `timestepper.command does not pass on the free parameter. Put {${free}} in one of its arguments.`;
  throw new ResolventError('INVALID_ARGUMENT', message);
}

/** One warning for each code that any point has. A point near an event is rightly marginal. */
function summarize(points: TimestepperPoint[], free: string): Warning[] {
  const codes = new Set(points.flatMap(({ warnings }) => warnings.map(({ code }) => code)));
  return [...codes].flatMap((code) => {
    const affected = points.filter(({ warnings }) => warnings.some((w) => w.code === code));
    if (code === 'MARGINAL_STABILITY' && affected.length < points.length / 2) return [];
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
  const free = required(parsed.free, 'free', 'the name of the parameter that moves');
  const range = required(parsed.range, 'range', 'the bounds [low, high] of the parameter');
  const stepper = await readTimestepper(timestepper);
  const value = startingValue(stepper, free);
  requirePassed(stepper, free);
  const flow = new Flow(stepper, start, parsed);
  const found: Update[] = [];
  try {
    const updates = follow(flow, value, { ...parsed, free, range });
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

type Settings = Omit<ContinueTimestepperOptions, 'start' | 'free'> & { free: string };

async function* follow(
  flow: Flow,
  value: number,
  settings: Settings,
): AsyncGenerator<Update, TimestepperBranch, void> {
  const {
    free,
    range,
    tolerance,
    method = 'rpm',
    k,
    maxBasisSize,
    seed,
    maxIterations = 5000,
  } = settings;
  await balance(flow);
  const state = flow.reduce(flow.template);
  const size = state.length;
  const common = { random: new Random(seed), startSize: norm2(state), tolerance };
  const equation = new SteadyEquation(flow, size, { ...common, free: { name: free, range } });
  const width = range[1] - range[0];
  const curve = new SteadyCurve(equation, {
    method,
    k,
    maxBasisSize,
    seed,
    width,
    maxCalls: maxIterations,
  });
  const x = new Float64Array(size + 1).fill(value);
  x.set(state);
  const none = new Matrix(size, 0);
  const context: Carried = {
    basis: none,
    images: none,
    column: new Float64Array(size),
    neutral: Infinity,
    unit: 1,
  };

  /** The start may be far off, so it gets the safeguards of a search at a fixed parameter. */
  async function prepare() {
    const fixed = new SteadyEquation(flow, size, common);
    const model = new SlowModel(new Subspace(size), maxBasisSize);
    const limits = { maxCalls: maxIterations, maxHalvings: 6, maxRenewals: Infinity };
    const search = new Search(fixed, model, await fixed.evaluate(state), limits);
    if (!(await convergeFromAfar(search, method))) {
      const message = `No steady state was found at ${free} = ${value}: the least residual is ${search.closest.norm.toExponential(1)}. Give a better start.`;
      throw new ConvergenceError(message, { points: [], special: [] });
    }
    const accuracy = await fixed.measure(search.current);
    const solved = x.slice();
    solved.set(search.current.x);
    return { x: solved, context: { ...context, accuracy } };
  }
  const { horizon, parameters, scheme, steps, algebraic } = flow.stepper;
  const { scale } = flow;
  const identity = [
    'timestepper',
    free,
    horizon,
    parameters,
    scheme,
    steps,
    algebraic,
    scale,
    tolerance,
    k,
  ];
  const from = { x, context, refine: () => awaited(prepare()) };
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
