// Approximate connecting orbits as functions of time: how to find one, and where to cut it off.
import { norm2 } from '../../core/arrays.js';
import { largest, linspace, orderBy, range } from '../../core/lists.js';
import type { VectorField } from '../../equations/vector-field.js';
import { asColumn } from '../../linalg/columns.js';
import { type OdeStep, type RightSide, integrateOde, stateAlong } from '../../linalg/ode.js';
import { denseProduct } from '../../linalg/products.js';
import { type Orbit, shapeOf, spanOf } from '../collocation/orbit.js';
import { rightSideOf } from '../cycles/simulate.js';
import { concatenate, mix } from '../vectors.js';
import { type Side, splitAt } from './saddles.js';

export interface Path {
  /** Times that resolve it, ascending. */
  times: ArrayLike<number>;
  at(time: number): Float64Array;
}

/** A path with its ends and free parameters. */
export interface Connection extends Path {
  source: Float64Array;
  target: Float64Array;
  free: ArrayLike<number>;
}

export interface Geometry {
  field: VectorField;
  isHomoclinic: boolean;
  /** Of the unstable subspace of the source, and the stable one of the target. */
  dimensions: [number, number];
}

export const distanceBetween = (a: Float64Array, b: Float64Array) => norm2(mix([1, a], [-1, b]));

export const amplitudeOf = ({ times, at, source }: Connection) =>
  largest(Array.from(times, (time) => distanceBetween(at(time), source)));

export function pathOf(orbit: Orbit): Path {
  const [[from, to], shape] = [spanOf(orbit), shapeOf(orbit)];
  return { times: orbit.times, at: (time) => shape((time - from) / (to - from)) };
}

/** The path of an orbit that is given by its arclength, without its two ends. */
export function timedPath(field: VectorField, orbit: Orbit, free: ArrayLike<number>): Path {
  const { at } = pathOf(orbit);
  const length = spanOf(orbit)[1];
  const places = range(801).map((i) => (length * (1 + Math.tanh((i - 400) / 80))) / 2);
  const times = [0];
  for (let i = 1; i < places.length; i++) {
    const speed = norm2(field.value(concatenate(at((places[i - 1] + places[i]) / 2), free)));
    times.push(times[i - 1] + (places[i] - places[i - 1]) / speed);
  }
  return { times, at: (time) => at(interpolate(times, places, time)) };
}

/** Linear interpolation in a table whose `keys` ascend. */
export function interpolate(
  keys: ArrayLike<number>,
  values: ArrayLike<number>,
  key: number,
): number {
  let low = 0;
  for (let high = keys.length - 2; low < high;) {
    const middle = (low + high) >> 1;
    if (key > keys[middle + 1]) low = middle + 1;
    else high = middle;
  }
  const share = Math.min(1, Math.max(0, (key - keys[low]) / (keys[low + 1] - keys[low]) || 0));
  return values[low] + share * (values[low + 1] - values[low]);
}

/** Follows the linear flow from the end of a path towards its equilibrium, down to `distance`. */
function tailOf(
  geometry: Geometry,
  connection: Connection,
  side: Side,
  time: number,
  distance: number,
): Path {
  const equilibrium = side > 0 ? connection.source : connection.target;
  const z = concatenate(equilibrium, connection.free);
  const { along, restricted } = splitAt(
    geometry.field,
    z,
    side,
    geometry.dimensions[side > 0 ? 0 : 1],
  );
  const offset = asColumn(mix([1, connection.at(time)], [-1, equilibrium]));
  const start = denseProduct(along, offset, 'T').data;
  const steps: OdeStep[] = [];
  const flow: RightSide = (_, y, slope) => slope.set(denseProduct(restricted, asColumn(y)).data);
  const onStep = (step: OdeStep) => steps.push(step) > 0 && norm2(step.state) <= distance;
  if (norm2(start) > distance)
    integrateOde(flow, start, [time, -side * 1e200], { tolerance: 1e-6, maxSteps: 5000, onStep });
  if (steps.length === 0) return { times: [], at: () => connection.at(time) };
  // What lies across the subspace is of second order, and fades as such.
  const rest = mix([1, offset.data], [-1, denseProduct(along, asColumn(start)).data]);
  const at = (t: number) => {
    const y = stateAlong(steps, t);
    return mix(
      [1, equilibrium],
      [1, denseProduct(along, asColumn(y)).data],
      [(norm2(y) / norm2(start)) ** 2, rest],
    );
  };
  // The steps of the integrator follow the fastest rate, but the tail has only the slowest.
  const count = Math.round(2 * Math.log(norm2(start) / distance));
  return { times: linspace(time, steps[steps.length - 1].to, count + 1).slice(1), at };
}

/** Cuts or extends both tails, so that they end at `share` of the amplitude from their equilibria. */
export function truncated(geometry: Geometry, connection: Connection, share: number): Connection {
  const distance = share * amplitudeOf(connection);
  const all = Array.from(connection.times);
  const isFarFrom = (end: Float64Array) => (time: number) =>
    distanceBetween(connection.at(time), end) > distance;
  const first = Math.max(0, all.findIndex(isFarFrom(connection.source)));
  const kept = all.slice(first, all.findLastIndex(isFarFrom(connection.target)) + 1 || undefined);
  const [from, to] = [kept[0], kept[kept.length - 1]];
  const [head, tail] = [
    tailOf(geometry, connection, 1, from, distance),
    tailOf(geometry, connection, -1, to, distance),
  ];
  return {
    ...connection,
    times: [...Array.from(head.times).reverse(), ...kept, ...Array.from(tail.times)],
    at: (time) => (time < from ? head : time > to ? tail : connection).at(time),
  };
}

/** Leaves one end along `direction`, and keeps the part up to the first close pass of the other. */
function shot(
  rightSide: RightSide,
  [from, to]: Float64Array[],
  direction: Float64Array,
  side: Side,
  size: number,
) {
  const steps: OdeStep[] = [];
  let [extent, previous, best, count] = [0, 0, Infinity, 0];
  const onStep = (step: OdeStep) => {
    const gap = distanceBetween(step.state, to);
    steps.push(step);
    extent = Math.max(extent, distanceBetween(step.state, from));
    if (gap < previous && gap / extent < best) [best, count] = [gap / extent, steps.length];
    previous = gap;
    return best < 1e-4 || (best < 0.3 && gap > (2 * best + 0.2) * extent) || extent > 1e6 * size;
  };
  const start = mix([1, from], [1e-6 * size, direction]);
  integrateOde(rightSide, start, [0, side * 1e200], { tolerance: 1e-9, maxSteps: 4000, onStep });
  const kept = steps.slice(0, count);
  const times = kept.map((step) => step.to).sort((a, b) => a - b);
  return {
    miss: count > 2 ? best : Infinity,
    path: { times, at: (time: number) => stateAlong(kept, time) },
  };
}

/** Paths from shooting along the subspace of each end, the closest pass first. */
export function shotPaths(
  { field, dimensions }: Geometry,
  source: Float64Array,
  target: Float64Array,
  free: ArrayLike<number>,
): Path[] {
  const size = distanceBetween(source, target) || norm2(source) || 1;
  const rightSide = rightSideOf(field, free);
  const shots = ([1, -1] as const).flatMap((side, k) => {
    const ends = side > 0 ? [source, target] : [target, source];
    const { along } = splitAt(field, concatenate(ends[0], free), side, dimensions[k]);
    const columns = range(along.cols).map((j) => along.columnsView(j, j + 1).data);
    const turns = along.cols === 1 ? 2 : 16;
    return range(turns).map((turn) => {
      const angle = (2 * Math.PI * turn) / turns;
      const direction = mix([Math.cos(angle), columns[0]], [Math.sin(angle), columns.at(-1) ?? []]);
      return { ...shot(rightSide, ends, direction, side, size), dimension: along.cols };
    });
  });
  const near = shots.filter(({ miss }) => miss < 0.7);
  return orderBy(near, ({ miss, dimension }) => miss + (dimension > 1 ? 1 : 0))
    .slice(0, 4)
    .map((i) => near[i].path);
}
