// Reads a host, an inside test and a potential.
import * as complex from '../../core/complex.js';
import { ResolventError, describe, invalidArgument } from '../../core/errors.js';
import {
  type Reader,
  anything,
  finiteNumber,
  interval,
  listOf,
  positiveNumber,
  readFields,
  required,
  satisfying,
} from '../../core/options.js';
import type { Pair } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { VARIABLE } from '../../equations/expression.js';
import { type ParameterDefinitions, Scope, readParameters } from '../../equations/scope.js';
import { boxHost, torusHost } from './flat-hosts.js';
import type { Host } from './host.js';
import { sphereHost } from './sphere-host.js';
import type { Density } from './transform.js';

/** A torus is given by its two periods, or by two vectors that span its lattice. */
export type HostSpace =
  | { interval: Pair }
  | { rectangle: readonly Pair[] }
  | { sphere: number }
  | {
      torus: Pair | readonly Pair[];
    };

export interface LaplaceBeltramiEigProblem {
  /** The space that holds the region. */
  host: HostSpace;
  /** Whether a point is in the region: a comparison as text, or a function of x, y and z. */
  inside?: string | ((...point: number[]) => boolean);
  /** The V of −Δ + V, which must be bounded. */
  potential?: string | number | ((...point: number[]) => number);
  parameters?: ParameterDefinitions;
}

export interface Region {
  space: HostSpace;
  host: Host;
  /** 1 outside the region, and 0 inside. */
  outside?: Density;
  potential?: Density;
}

const pairOf =
  <T>(read: Reader<T>): Reader<[T, T]> =>
  (value, name) => {
    const entries = listOf(read)(value, name);
    if (entries.length !== 2) throw invalidArgument(name, 'a pair', value);
    return [entries[0], entries[1]];
  };

const readLattice: Reader<[Pair, Pair]> = (value, name) => {
  if (typeof pairOf(anything)(value, name)[0] === 'number') {
    const [width, height] = pairOf(positiveNumber)(value, name);
    return [
      [width, 0],
      [0, height],
    ];
  }
  const [u, v] = pairOf(pairOf(finiteNumber))(value, name);
  if (Math.abs(u[0] * v[1] - u[1] * v[0]) > 0.01 * Math.hypot(...u) * Math.hypot(...v))
    return [u, v];
  throw invalidArgument(name, 'two vectors that are far from parallel', value);
};

export function readHost(value: unknown, name: string): Pick<Region, 'space' | 'host'> {
  const given = readFields(name, value, {
    interval,
    rectangle: pairOf(interval),
    sphere: positiveNumber,
    torus: readLattice,
  });
  const [host, ...others] = [
    given.interval && boxHost([given.interval]),
    given.rectangle && boxHost(given.rectangle),
    given.sphere === undefined ? undefined : sphereHost(given.sphere),
    given.torus && torusHost(given.torus),
  ].filter((each) => each !== undefined);
  if (host && others.length === 0) return { host, space: given as HostSpace };
  throw invalidArgument(
    name,
    'one of { interval }, { rectangle }, { sphere } and { torus }',
    value,
  );
}

type Source = string | number | ((...point: number[]) => unknown);
const readSource = satisfying<Source>('text or a function', (value) =>
  ['string', 'number', 'function'].includes(typeof value),
);

function compile(
  source: Source,
  name: string,
  { variables }: Host,
  parameters?: ParameterDefinitions,
): (point: number[]) => unknown {
  if (typeof source === 'number') return () => source;
  if (typeof source === 'function') return (point) => source(...point.slice(0, 3));
  const scope = new Scope({ variable: 'x', symbols: variables.slice(1), parameters });
  // The language takes a comparison only in brackets.
  const expression = scope.parse(name === 'inside' ? `(${source})` : source, name);
  const program = new Program([scope.bind(expression)], [VARIABLE, ...variables.slice(1)]);
  const output = new Float64Array(1);
  return (point) => program.real(point, output)[0];
}

const placeOf = (point: number[]) =>
  `(${point
    .slice(0, 3)
    .map((x) => complex.format(x))
    .join(', ')})`;

export function readRegion(problem: unknown): Region {
  const fields = readFields('problem', problem, {
    host: readHost,
    inside: readSource,
    potential: readSource,
    parameters: readParameters,
  });
  const { host, space } = required(
    fields.host,
    'problem.host',
    'a space such as { rectangle: [[0, 2], [0, 1]] }',
  );
  const [test, height] = (['inside', 'potential'] as const).map((name) => {
    const source = fields[name];
    return source === undefined ? undefined : compile(source, name, host, fields.parameters);
  });
  const outside: Density = (s, t) => {
    const point = host.pointAt(s, t);
    const answer = test?.(point);
    if (typeof answer === 'boolean' || (Number.isInteger(answer) && Number(answer) >= 0))
      return answer ? 0 : 1;
    throw invalidArgument(
      `The value of inside at ${placeOf(point)}`,
      'true or false, as from "x^2 + y^2 < 1"',
      answer,
    );
  };
  const potential: Density = (s, t) => {
    const point = host.pointAt(s, t);
    const value = height?.(point);
    if (Number.isFinite(value)) return value as number;
    throw new ResolventError(
      'NOT_FINITE',
      `potential is ${describe(value)} at ${placeOf(point)}. It must be real and bounded on the whole host.`,
    );
  };
  return { space, host, outside: test && outside, potential: height && potential };
}
