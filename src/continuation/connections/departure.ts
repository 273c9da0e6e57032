// Finds the first connecting orbit, by the projection method, from whatever the user has.
import { norm2 } from '../../core/arrays.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { linspace, orderBy, range } from '../../core/lists.js';
import { required } from '../../core/options.js';
import { type System, returnedVector } from '../../equations/system.js';
import type { VectorField } from '../../equations/vector-field.js';
import type { Corrected, Failure } from '../../linalg/arclength/types.js';
import { Meshing } from '../collocation/meshing.js';
import type { Orbit } from '../collocation/orbit.js';
import { correct, weigh } from '../model.js';
import { noBranch, solved } from '../follow.js';
import { type FreeParameters, requireFreeCount } from '../input.js';
import { concatenate, mix } from '../vectors.js';
import { locateBogdanovTakens } from './bogdanov-takens.js';
import type { FormSetup } from './form.js';
import type { ConnectionSettings } from './options.js';
import {
  type Connection,
  type Path,
  distanceBetween,
  pathOf,
  shotPaths,
  timedPath,
} from './paths.js';
import { epsilonFor, predictHomoclinic } from './predictor.js';
import { type ProjectionContext, ProjectionForm } from './projection.js';
import { dimensionAt, eigenvaluesAt, equilibriumNear } from './saddles.js';

export interface Request {
  system: System;
  settings: ConnectionSettings;
  free: FreeParameters;
  /** The bounds of a branch, or nothing for one orbit. */
  range?: number[];
  isHomoclinic?: boolean;
}

export interface Departure {
  setup: FormSetup;
  form: ProjectionForm;
  node: Corrected<ProjectionContext>;
  /** Whether the tangent of the node points away from a Bogdanov–Takens point. */
  isOneWay?: boolean;
}

function setUp(
  { settings, free, range }: Request,
  geometry: Pick<FormSetup, 'field' | 'isHomoclinic' | 'dimensions'>,
) {
  const setup = {
    ...geometry,
    settings,
    meshing: new Meshing(settings),
    weights: free.weights(range),
  };
  // The mesh options belong to the method that was asked for.
  const isFinal = (settings.method ?? 'projection') === 'projection';
  return {
    setup,
    form: new ProjectionForm(
      isFinal ? setup : { ...setup, meshing: new Meshing({}), settings: { endDistance: 1e-8 } },
    ),
  };
}

function saddleNear(
  field: VectorField,
  guess: Float64Array,
  free: number[],
  name: string,
): Float64Array {
  if (guess.length !== field.size)
    throw invalidArgument(name, `a state of length ${field.size}`, guess);
  const state = equilibriumNear(field, guess, free);
  if (!state) throw noBranch(`No equilibrium was found near the ${name}.`);
  const values = eigenvaluesAt(field, concatenate(state, free));
  const size = Math.max(...values.map(({ re, im }) => Math.hypot(re, im)));
  if (values.every(({ re }) => Math.abs(re) > 1e-12 * size)) return state;
  throw new ResolventError(
    'NOT_HYPERBOLIC',
    `The ${name} has an eigenvalue on the imaginary axis, so the orbit does not approach it exponentially.`,
  );
}

/** A long cycle, cut open where it is slowest. */
function openedCycle(field: VectorField, orbit: Orbit, free: number[]): Path {
  const { at } = pathOf(orbit);
  const times = Array.from(orbit.times);
  const period = times[times.length - 1] - times[0];
  const [cut] = orderBy(times, (time) => norm2(field.value(concatenate(at(time), free))));
  return {
    times: [...times.slice(cut), ...times.slice(1, cut + 1).map((time) => time + period)],
    at: (time) => at(time > times[times.length - 1] ? time - period : time),
  };
}

/** A function of time, over a span in which it stops moving. */
function sampledPath(start: (time: number) => unknown, size: number): Path {
  const at = (time: number) => returnedVector(start(time), size, 'start');
  const reach = (sign: number) => {
    const far = range(60).map((k) => sign * 1e-3 * 1.5 ** k);
    const motion = (time: number) => distanceBetween(at(time), at(2 * time));
    let most = 0;
    return (
      far.find((time) => !(motion(time) >= 1e-4 * (most = Math.max(most, motion(time))))) ?? sign
    );
  };
  return { times: linspace(reach(-1), reach(1), 401), at };
}

function givenPath(
  field: VectorField,
  { settings: { start, from }, free }: Request,
): Path | undefined {
  if (start) return typeof start === 'function' ? sampledPath(start, field.size) : pathOf(start);
  if (!from?.orbit) return undefined;
  if (!from.source) return openedCycle(field, from.orbit, free.start);
  return from.method === 'arclength'
    ? timedPath(field, from.orbit, free.start)
    : pathOf(from.orbit);
}

function sizeOf({ system, settings: { source, from, start } }: Request): number {
  const guess =
    typeof start === 'function'
      ? (start(0) as ArrayLike<number> | undefined)?.length
      : start?.states.rows;
  return required(
    (source ?? from?.state)?.length ?? guess ?? system.states?.length,
    'source',
    'a guess of the equilibrium that the orbit leaves',
  );
}

function fromGuess(request: Request): Departure {
  const { system, settings, free, range } = request;
  const { from } = settings;
  const field = system.field(sizeOf(request), free.names, free.values);
  const path = givenPath(field, request);
  if (path && path.at(0).length !== field.size)
    throw invalidArgument('The guess', `an orbit of ${field.size} states`, path.at(0));
  const ends = path && [path.times[0], path.times[path.times.length - 1]].map(path.at);
  const origin = required(
    settings.source ?? from?.source ?? ends?.[0] ?? from?.state,
    'source',
    'a guess of the equilibrium that the orbit leaves',
  );
  const source = saddleNear(field, origin, free.start, 'source');
  const goal = request.isHomoclinic ? undefined : (settings.target ?? from?.target ?? ends?.[1]);
  const reached = goal ? saddleNear(field, goal, free.start, 'target') : source;
  const isHomoclinic = distanceBetween(source, reached) <= 1e-9 * (norm2(source) || 1);
  const target = isHomoclinic ? source : reached;
  const dimensions: [number, number] = [
    dimensionAt(field, concatenate(source, free.start), 1),
    dimensionAt(field, concatenate(target, free.start), -1),
  ];
  const needed = field.size + 1 - dimensions[0] - dimensions[1];
  const counts = `the source has ${dimensions[0]} unstable directions and the target ${dimensions[1]} stable ones, of ${field.size}`;
  if (needed < 0 || dimensions.includes(0))
    throw new ResolventError('NOT_ISOLATED', `There is no isolated connecting orbit: ${counts}.`);
  requireFreeCount(settings.free, needed + (range ? 1 : 0), `since ${counts}`);
  const { setup, form } = setUp(request, { field, isHomoclinic, dimensions });
  let node: Departure['node'] | Failure = {
    failure: 'no orbit from one end passes near the other',
  };
  for (const guess of path ? [path] : shotPaths(setup, source, target, free.start))
    if ('failure' in node) node = form.solve({ ...guess, source, target, free: free.start });
  return {
    setup,
    form,
    node: solved(
      node,
      'connecting orbit',
      'Give closer parameters, a guess in start, or a long cycle in from.',
    ),
  };
}

/**
 * Corrects the predicted orbit across the predicted direction. ε starts where the series is still
 * accurate, and is halved until the orbit is corrected and comes before every required value.
 */
function fromBogdanovTakens(request: Request, state: Float64Array, range: number[]): Departure {
  const { system, settings, free } = request;
  const n = state.length;
  const { z, form: normal } = locateBogdanovTakens(system, state, settings);
  const field = system.field(n, free.names, free.values);
  const targets = [...range, ...(settings.include ?? [])];
  const predicted = (epsilon: number): Connection => {
    const { saddle, at, span } = predictHomoclinic(normal, z, epsilon);
    const times = linspace(...span(1e-7), 201);
    return {
      times,
      at,
      source: saddle.slice(0, n),
      target: saddle.slice(0, n),
      free: saddle.slice(n),
    };
  };
  const attempt = (epsilon: number): Departure | Failure => {
    const connection = predicted(epsilon);
    const passes = (p: number) =>
      targets.some(
        (value) =>
          (value - z[n + 1]) * (p - value) >= 0 &&
          Math.abs(value - z[n + 1]) > 1e-9 * (range[1] - range[0]),
      );
    const saddle = concatenate(connection.source, connection.free);
    if (
      !(connection.times[0] < connection.times[1]) ||
      passes(saddle[n + 1]) ||
      !Number.isFinite(norm2(field.value(saddle)))
    )
      return { failure: 'the predicted orbit is not valid' };
    const unstable = dimensionAt(field, saddle, 1);
    if (unstable === 0 || unstable === n)
      return { failure: 'the predicted equilibrium is no saddle' };
    const { setup, form } = setUp(request, {
      field,
      isHomoclinic: true,
      dimensions: [unstable, n - unstable],
    });
    const { x, context } = form.discretize(connection);
    const tangent = mix(
      [1, form.sampleLike(predicted(1.001 * epsilon), context)],
      [-1, form.sampleLike(connection, context)],
    );
    const row = weigh(tangent, context);
    const node = correct(form.model, x, row, { x, context, tangent, residual: 0 });
    if ('failure' in node) return node;
    if (passes(node.x[x.length - 1]) || !form.isNear(node, x))
      return { failure: 'the corrected orbit is far from the predicted one' };
    return { setup, form, node, isOneWay: true };
  };
  const first = settings.startAmplitude ? epsilonFor(normal, settings.startAmplitude) : 0.1;
  let outcome = attempt(first);
  for (let halvings = 1; 'failure' in outcome && halvings < 24; halvings++)
    outcome = attempt(first / 2 ** halvings);
  return solved(outcome, 'homoclinic orbit', 'The Bogdanov–Takens point may be nearly degenerate.');
}

export function depart(request: Request): Departure {
  const {
    settings: { from, start },
    range,
  } = request;
  if (start && from) throw invalidArgument('start', 'left out when from is given', start);
  return range && from?.type === 'bogdanov-takens'
    ? fromBogdanovTakens(request, from.state, range)
    : fromGuess(request);
}
