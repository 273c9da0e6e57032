// The plain data in which a collocation solution reaches the user.
import { invalidArgument } from '../../core/errors.js';
import { asDense } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { type Reader, finiteNumber, integerFrom, isRecord, listOf } from '../../core/options.js';
import { type Mesh, extremesOf, nodesOf, valueAt, valueCount } from './mesh.js';
import { MAX_DEGREE } from './stencil.js';

/** A continuous piecewise polynomial. Each piece goes through `degree` + 1 consecutive columns. */
export interface Orbit {
  times: Float64Array;
  /** One column for each time. */
  states: Matrix<'real'>;
  degree: number;
}

/** What each point that holds an orbit has. */
export interface OrbitSummary {
  /** `orbitFunction` evaluates it anywhere. */
  orbit: Orbit;
  /** The least value of each state. */
  minimum: Float64Array;
  /** The greatest value of each state. */
  maximum: Float64Array;
  /** An estimate of the largest error of the orbit, relative to how much each state varies. */
  meshError: number;
}

export function orbitOf(mesh: Mesh, x: Float64Array, [from, to]: readonly number[]) {
  const times = nodesOf(mesh);
  const [minimum, maximum] = [extremesOf(mesh, x, times, -1), extremesOf(mesh, x, times, 1)];
  for (let i = 0; i < times.length; i++) times[i] = from * (1 - times[i]) + to * times[i];
  const values = x.slice(0, valueCount(mesh));
  const states = new Matrix(mesh.size, times.length, 'real', values);
  return { orbit: { times, states, degree: mesh.degree }, minimum, maximum };
}

export const readOrbit: Reader<Orbit> = (value, name) => {
  if (!isRecord(value)) throw invalidArgument(name, 'an object { times, states, degree }', value);
  const times = Float64Array.from(listOf(finiteNumber, 2)(value.times, `${name}.times`));
  if (times.some((time, i) => i > 0 && time <= times[i - 1]))
    throw invalidArgument(`${name}.times`, 'ascending', value.times);
  const degree = integerFrom(1, MAX_DEGREE)(value.degree ?? 1, `${name}.degree`);
  const states = asDense(value.states, `${name}.states`);
  if (states.cols !== times.length || states.field !== 'real' || (times.length - 1) % degree)
    throw invalidArgument(`${name}.states`, 'real, with a column for each time', value.states);
  return { times, states: states as Matrix<'real'>, degree };
};

export const spanOf = ({ times }: Orbit): [number, number] => [times[0], times[times.length - 1]];

export function meshOf(orbit: Orbit): Mesh {
  const [from, to] = spanOf(orbit);
  const breaks = orbit.times.filter((_, i) => i % orbit.degree === 0);
  return {
    size: orbit.states.rows,
    degree: orbit.degree,
    breaks: Array.from(breaks, (time) => (time - from) / (to - from)),
  };
}

/** The state at a fraction of the way through an orbit. */
export function shapeOf(orbit: Orbit): (fraction: number) => Float64Array {
  const mesh = meshOf(orbit);
  return (fraction) => valueAt(mesh, orbit.states.data, fraction);
}

/** The state of an orbit as a function of time. Beyond its ends, it stays at them. */
export function orbitFunction(orbit: Orbit): (time: number) => Float64Array {
  const checked = readOrbit(orbit, 'orbit');
  const [[from, to], shape] = [spanOf(checked), shapeOf(checked)];
  return (time) => shape((finiteNumber(time, 'time') - from) / (to - from));
}
