// The options that the solvers of this folder share.
import { ResolventError, invalidArgument, suggestion } from '../core/errors.js';
import {
  COMMON_OPTIONS,
  type Parsed,
  type Reader,
  finiteNumber,
  isRecord,
  listOf,
  nameOrNames,
  required,
  text,
} from '../core/options.js';
import { type ParameterValues, withFree } from '../equations/system.js';
import { BRANCH_OPTIONS } from '../linalg/arclength/options.js';
import type { BranchOptions } from '../linalg/arclength/types.js';
import { type Orbit, readOrbit } from './collocation/orbit.js';

/** The options of a branch of a system's solutions. */
export interface ContinuationOptions extends BranchOptions {
  /** The parameter that moves, or a list of them. `range` and `include` refer to the first. */
  free: string | readonly string[];
}

export const readState: Reader<Float64Array> = (value, name) =>
  Float64Array.from(listOf(finiteNumber, 1)(value, name));

/** A point of an earlier result, as it is or after a trip through JSON. */
export interface EarlierPoint {
  type?: string;
  state: Float64Array;
  parameters: ParameterValues;
  frequency?: number;
  tangent?: Float64Array;
  orbit?: Orbit;
  source?: Float64Array;
  target?: Float64Array;
  method?: string;
}

export const readEarlierPoint: Reader<EarlierPoint> = (value, name) => {
  if (!isRecord(value) || !isRecord(value.parameters))
    throw invalidArgument(name, 'a point of a branch, or a result, with its parameters', value);
  const optional = <T>(key: string, read: Reader<T>) =>
    value[key] === undefined ? undefined : read(value[key], `${name}.${key}`);
  const parameters = Object.entries(value.parameters).map(([key, entry]) => [
    key,
    finiteNumber(entry, `${name}.parameters.${key}`),
  ]);
  return {
    state: readState(value.state, `${name}.state`),
    parameters: Object.fromEntries(parameters),
    type: optional('type', text),
    method: optional('method', text),
    frequency: optional('frequency', finiteNumber),
    tangent: optional('tangent', readState),
    source: optional('source', readState),
    target: optional('target', readState),
    orbit: optional('orbit', readOrbit),
  };
};

export const SOLVE_OPTIONS = { ...COMMON_OPTIONS, free: nameOrNames };
export const CONTINUATION_OPTIONS = { ...SOLVE_OPTIONS, ...BRANCH_OPTIONS, from: readEarlierPoint };
export type ContinuationSettings = Parsed<typeof CONTINUATION_OPTIONS>;

/** The parameters of one computation. */
export class FreeParameters {
  /** In the order of the unknowns, where the one that `range` bounds comes last. */
  readonly names: string[];
  readonly values: ParameterValues;
  readonly start: number[];

  /** `padding` goes after the names that the user gave. */
  constructor(
    declared: ParameterValues,
    { free = [], from }: { free?: string[]; from?: EarlierPoint },
    padding: string[] = [],
  ) {
    const known = Object.keys(declared);
    for (const [index, name] of free.entries()) {
      if (!known.includes(name))
        throw new ResolventError(
          'UNKNOWN_NAME',
          `free names "${name.slice(0, 40)}", which is not a number in parameters.${suggestion(name, known)}`,
        );
      if (free.indexOf(name) < index) throw invalidArgument('free', 'a list without repeats', free);
    }
    const earlier = (name: string) =>
      from && Object.hasOwn(from.parameters, name) ? from.parameters[name] : declared[name];
    this.values = Object.fromEntries(known.map((name) => [name, earlier(name)]));
    this.names = [...free.toReversed(), ...padding];
    this.start = this.names.map((name) => this.values[name] ?? 0);
  }

  /** All parameters, given unknowns that end with the free ones. */
  at(x: Float64Array): ParameterValues {
    return withFree(this.values, this.names, x, x.length - this.names.length);
  }

  /** The weights of the free parameters in the inner product. The last is measured by its range. */
  weights(range?: readonly number[]): number[] {
    const sizes = this.start.map((value) => Math.max(1, Math.abs(value)));
    return (range ? sizes.with(-1, range[1] - range[0]) : sizes).map((size) => size ** -2);
  }
}

export function requireFreeCount(free: string[] | undefined, count: number, purpose: string): void {
  if ((free ?? []).length === count) return;
  throw new ResolventError(
    'INVALID_ARGUMENT',
    `free must name ${count} parameter${count === 1 ? '' : 's'} ${purpose}, but names ${free?.length ?? 0}.`,
  );
}

export const rangeOf = (settings: ContinuationSettings) =>
  required(settings.range, 'range', 'the bounds [low, high] of the first free parameter');
