import { partOf } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import {
  type Parsed,
  type Reader,
  isRecord,
  positiveNumber,
  readOptions,
  required,
} from '../../core/options.js';
import type { Matrix } from '../../core/matrix.js';
import { isFloat64Array } from '../../core/realms.js';
import type { Warning } from '../../core/types.js';
import { type DynamicalSystem, readSystem } from '../../equations/system.js';
import { unlessUndefined } from '../../linalg/arclength/corrector.js';
import { parameterAxis } from '../../linalg/arclength/segment.js';
import { iterateSync, runSync } from '../../linalg/arclength/steps.js';
import type {
  Branch,
  BranchIterator,
  BranchPoint,
  CurveStart,
} from '../../linalg/arclength/types.js';
import { releasing } from '../../linalg/factorization.js';
import { Factorizer } from '../../linalg/solve.js';
import { type Mesh, resample, sample, variationOf } from '../collocation/mesh.js';
import {
  MESH_OPTIONS,
  type MeshContext,
  type MeshOptions,
  Meshing,
  meshContext,
} from '../collocation/meshing.js';
import { type Orbit, meshOf, readOrbit, shapeOf, spanOf } from '../collocation/orbit.js';
import { type Model, otherTangent, tangentAtFold } from '../model.js';
import { type HopfNormalForm, hopfNormalForm, hopfVectors } from '../equilibria/lyapunov.js';
import { type Growing, cannotSwitch, follow, noBranch, solved } from '../follow.js';
import {
  CONTINUATION_OPTIONS,
  type ContinuationOptions,
  type EarlierPoint,
  FreeParameters,
  rangeOf,
  readState,
  requireFreeCount,
} from '../input.js';
import { meaningfulSizes } from '../state-sizes.js';
import { concatenate, mix } from '../vectors.js';
import {
  type CyclePoint,
  type CycleSetup,
  type CycleSpecialPoint,
  cycleCurve,
  cycleModel,
} from './curve.js';
import { type Loop, Simulator } from './simulate.js';

export interface ContinueCycleOptions extends ContinuationOptions, MeshOptions {
  /** A Hopf point, or a cycle. From a period doubling or a branch point, the new branch is followed. */
  from?: Pick<BranchPoint, 'state' | 'parameters'>;
  /** A state from which to simulate until the orbit repeats, or one sampled period. */
  start?:
    | ArrayLike<number>
    | { times: ArrayLike<number>; states: Matrix<'real'> | readonly ArrayLike<number>[] };
  /** The approximate period, if the state in `start` is already near the cycle. */
  period?: number;
  /** The branch ends at this period. By default it ends when it has all but reached an equilibrium. */
  maxPeriod?: number;
}

const readStart: Reader<Orbit | Float64Array> = (value, name) =>
  isRecord(value) ? readOrbit(value, name) : readState(value, name);

const OPTIONS = {
  ...CONTINUATION_OPTIONS,
  ...MESH_OPTIONS,
  start: readStart,
  period: positiveNumber,
  maxPeriod: positiveNumber,
};

interface Launch extends CycleSetup {
  model: Model<MeshContext>;
  settings: Parsed<typeof OPTIONS>;
}

type Departure = CurveStart<MeshContext> & { isOneWay?: boolean };

const scalarWeights = ({ free, settings }: Launch) => [0.25, ...free.weights(rangeOf(settings))];

/** The size of each state at the amplitude where the nonlinear terms rival the linear ones. */
function hopfScales(q: Matrix, frequency: number, form?: HopfNormalForm): Float64Array {
  const moduli = (column: Matrix) =>
    Float64Array.from(range(q.rows), (c) => complex.abs(column.get(c, 0)));
  const linear = moduli(q);
  const second = form ? mix([1, moduli(form.mean)], [1, moduli(form.harmonic)]) : mix([0, linear]);
  const lead = linear.indexOf(largest(linear));
  const strength = Math.max(Math.sqrt(complex.abs(form?.cubic ?? 0) / frequency), second[lead]);
  const reach = strength > 1e-14 ? 1 / strength : 1;
  return linear.map((size, c) => reach * Math.max(size, reach * second[c]));
}

function fromHopf(launch: Launch, state: Float64Array, frequency: number): Departure {
  const { field, free, meshing } = launch;
  const z = concatenate(state, free.start);
  const { q, form } = releasing(new Factorizer(), (factorizer) => {
    const form = unlessUndefined(() => hopfNormalForm(field, z, frequency, factorizer));
    return {
      form,
      q: form?.q ?? hopfVectors(field.jacobian(z).inState, frequency, factorizer).right,
    };
  });
  const [re, im] = [partOf(q.data, 0), partOf(q.data, 1)];
  const scales = meaningfulSizes(field, z, hopfScales(q, frequency, form));
  const mesh = meshing.uniform(field.size);
  return {
    x: sample(mesh, () => state, [Math.log((2 * Math.PI) / frequency), ...free.start]),
    tangent: sample(
      mesh,
      (t) => mix([Math.cos(2 * Math.PI * t), re], [-Math.sin(2 * Math.PI * t), im]),
      [0, 0],
    ),
    context: meshContext(mesh, scales, scalarWeights(launch)),
    singular: true,
    isOneWay: true,
  };
}

function discretized(launch: Launch, mesh: Mesh, { period, shape }: Loop) {
  const x = sample(mesh, shape, [Math.log(period), ...launch.free.start]);
  const z = concatenate(x.subarray(0, mesh.size), launch.free.start);
  const scales = meaningfulSizes(launch.field, z, variationOf(mesh, x));
  return { x, context: meshContext(mesh, scales, scalarWeights(launch)) };
}

function loopOf(orbit: Orbit): Loop {
  const [from, to] = spanOf(orbit);
  return { period: to - from, shape: shapeOf(orbit) };
}

function fromDoubling(launch: Launch, orbit: Orbit): Departure {
  const { period, shape } = loopOf(orbit);
  const twice = { period: 2 * period, shape: (t: number) => shape((2 * t) % 1) };
  const single = launch.meshing.meshFor(orbit);
  const halves = single.breaks.map((t) => t / 2);
  const mesh = { ...single, breaks: [...halves, ...halves.slice(1).map((t) => t + 0.5)] };
  const { x, context } = discretized(launch, mesh, twice);
  const tangent = otherTangent(launch.model, x, context, parameterAxis(x.length));
  if (!tangent) throw cannotSwitch();
  tangent.fill(0, -2);
  const departure = { x, tangent, context, singular: true, isOneWay: true };
  if (launch.settings.intervals === undefined) return departure;
  const fixed = launch.meshing.fit(mesh.size, twice.shape);
  return {
    ...departure,
    ...discretized(launch, fixed, twice),
    tangent: resample(mesh, tangent, fixed),
  };
}

function fromCycle(
  launch: Launch,
  { type, tangent: known }: EarlierPoint,
  orbit: Orbit,
): Departure {
  if (type === 'period-doubling') return fromDoubling(launch, orbit);
  const mesh = launch.meshing.meshFor(orbit);
  const { x, context } = discretized(launch, mesh, loopOf(orbit));
  if (type === 'fold') return { x, context, tangent: tangentAtFold(launch.model, x, context) };
  if (type !== 'branch' || !known) return settled(launch, mesh, loopOf(orbit));
  const tangent = otherTangent(launch.model, x, context, resample(meshOf(orbit), known, mesh));
  if (!tangent) throw cannotSwitch();
  return { x, context, tangent, singular: true };
}

function attempt(launch: Launch, mesh: Mesh, loop: Loop) {
  const { x, context } = discretized(launch, mesh, loop);
  const node = launch.meshing.settle(launch.model, x, context);
  if ('failure' in node) return node;
  const isCollapsed =
    largest(variationOf(node.context.mesh, node.x)) < 1e-3 * largest(context.scales);
  return isCollapsed
    ? { failure: 'the orbit collapses to an equilibrium' }
    : { x: node.x, context: node.context };
}

const settled = (launch: Launch, mesh: Mesh, loop: Loop): Departure =>
  solved(attempt(launch, mesh, loop), 'cycle', 'Give a better start, or more intervals.');

function fromState(launch: Launch, state: Float64Array): Departure {
  const { field, free, meshing, settings } = launch;
  const simulator = new Simulator(field, free.start);
  const meshFor = ({ shape, stiffTimes }: Loop) =>
    stiffTimes
      ? meshing.following(field.size, stiffTimes, 300)
      : meshing.fit(field.size, shape, 100);
  if (settings.period) {
    const loop = simulator.loopOfPeriod(state, settings.period);
    return settled(launch, meshFor(loop), loop);
  }
  for (const loop of simulator.loops(state)) {
    const node = attempt(launch, meshFor(loop), loop);
    if (!('failure' in node)) return node;
  }
  throw noBranch(
    'The orbit from start does not settle on a cycle: it comes to rest, blows up or never repeats. Start from a Hopf point, or give a state near the cycle and its period.',
  );
}

function depart(launch: Launch): Departure {
  const { from, start } = launch.settings;
  if (isFloat64Array(start)) return fromState(launch, start);
  if (start) return settled(launch, launch.meshing.meshFor(start), loopOf(start));
  if (from?.orbit) return fromCycle(launch, from, from.orbit);
  if (from?.frequency) return fromHopf(launch, from.state, Math.abs(from.frequency));
  throw invalidArgument('from', 'a Hopf point or a cycle', from?.type ?? from);
}

function multiplierWarnings(points: CyclePoint[]): Warning[] {
  const warnings: Warning[] = [];
  const doubtful = points.filter(({ multiplierError }) => !(multiplierError < 1e-2)).length;
  if (doubtful > 0) {
    const message = `At ${doubtful} points the multiplier along the flow misses 1 by more than 0.01, so the others are in doubt. See multiplierError, and lower meshTolerance.`;
    warnings.push({ code: 'INACCURATE', message });
  }
  const floors = points
    .filter(({ values, valueFloor }) => values.some(({ re }) => re < valueFloor))
    .map(({ valueFloor }) => valueFloor);
  if (floors.length > 0) {
    const message = `The system is too stiff to resolve Floquet exponents below ${largest(floors, -Infinity).toPrecision(3)}. They are known only to be that far left. See valueFloor.`;
    warnings.push({ code: 'UNRESOLVED', message });
  }
  return warnings;
}

function* cycles(
  name: string,
  problem: DynamicalSystem,
  options: ContinueCycleOptions,
): Growing<CyclePoint, CycleSpecialPoint> {
  const system = readSystem(problem);
  const settings = readOptions(name, options, OPTIONS);
  const { start, from } = settings;
  if (start && from) throw invalidArgument('start', 'left out when from is given', start);
  const origin = required(
    start ?? from?.orbit ?? from?.state,
    'from',
    'a Hopf point or a cycle, or a state in start',
  );
  const size = isFloat64Array(origin) ? origin.length : origin.states.rows;
  if (size < 2) throw invalidArgument('The number of states', 'at least 2 for a cycle', size);
  requireFreeCount(settings.free, 1, 'for a branch of cycles');
  const free = new FreeParameters(system.parameters, settings);
  const meshing = new Meshing(settings);
  const setup = { field: system.field(size, free.names, free.values), free, meshing, settings };
  const model = cycleModel(setup);
  const departure = depart({ ...setup, model });
  return yield* follow(cycleCurve(setup, model), departure, {
    problem,
    settings,
    isOneWay: departure.isOneWay,
    stepping: { maxMotion: 0.25 },
    warningsFor: (points) => [...meshing.warningsFor(points), ...multiplierWarnings(points)],
  });
}

/** Follows periodic orbits in one parameter, with their Floquet multipliers and bifurcations. */
export function continueCycle(
  system: DynamicalSystem,
  options: ContinueCycleOptions,
): Branch<CyclePoint, CycleSpecialPoint> {
  return runSync(cycles('continueCycle', system, options));
}

/** As `continueCycle`, but gives each point as it is found. */
export function iterateCycle(
  system: DynamicalSystem,
  options: ContinueCycleOptions,
): BranchIterator<CyclePoint, CycleSpecialPoint> {
  return iterateSync(cycles('iterateCycle', system, options));
}
