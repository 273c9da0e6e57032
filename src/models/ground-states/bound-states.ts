import { ResolventError, invalidArgument } from '../../core/errors.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  interval,
  listOf,
  positiveInteger,
  positiveNumber,
  readOptions,
  required,
  text,
} from '../../core/options.js';
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import { findRoot } from '../../linalg/roots.js';
import { gridLevels } from './grid-levels.js';
import { type Levels, type PotentialProblem, readPotential } from './potential.js';
import { radialLevels } from './radial-levels.js';

/** Either of these puts a radial problem on a three-dimensional grid too. */
export interface CubeOptions extends CommonOptions {
  /** The side of the cube. */
  box?: number;
  /** The number of points along a side. */
  points?: number;
}

export interface BoundStatesOptions extends CubeOptions {
  /** The least number of values to return. 5 by default. */
  k?: number;
  /** The middle of the cube. */
  center?: ArrayLike<number>;
}

export interface BoundStatesResult extends Evidence<Levels['stats']> {
  /** The number of values that exceed 1 by more than their errors. */
  count: number;
  /** `'undecided'` if a value is within its error of 1, as at a threshold resonance. */
  verdict: 'decided' | 'undecided';
  /** The least and the greatest count that the errors allow. */
  countRange: [number, number];
  /** The distance from 1 to the nearest value. */
  margin: number;
  /** Eigenvalues of the Birman–Schwinger operator, descending, and repeated by multiplicity. */
  values: Float64Array;
  errors: number[];
  /** Of each value, by the radial method. */
  angularMomenta?: number[];
}

export const CUBE_OPTIONS = {
  ...COMMON_OPTIONS,
  box: positiveNumber,
  points: integerFrom(12, 1024),
};
const OPTIONS = {
  ...CUBE_OPTIONS,
  k: integerFrom(1, 100),
  center: (value: unknown, name: string) => {
    const point = listOf(finiteNumber)(value, name);
    if (point.length !== 3) throw invalidArgument(name, 'a point [x, y, z]', value);
    return point;
  },
};

export function countLevels({ values, errors, ...rest }: Levels): BoundStatesResult {
  const count = values.filter((value, j) => value - errors[j] > 1).length;
  const most = values.filter((value, j) => value + errors[j] >= 1).length;
  const margin = values.reduce(
    (least, value) => Math.min(least, Math.abs(value - 1)),
    values.length ? Infinity : 1,
  );
  const message = `There are between ${count} and ${most} bound states, because a Birman–Schwinger eigenvalue is within its error of 1. There is a resonance or an eigenvalue at the edge of the continuum, or the resolution is too low to tell.`;
  return {
    count,
    verdict: most === count ? 'decided' : 'undecided',
    countRange: [count, most],
    margin,
    values: Float64Array.from(values),
    errors,
    residuals: errors.map((error) => error / Math.abs(values[0])),
    warnings: most === count ? [] : [{ code: 'UNDECIDED', message }],
    ...rest,
  };
}

/** Counts the bound states of −Δ − V in three dimensions, by the Birman–Schwinger principle. */
export function boundStates(
  problem: PotentialProblem,
  options?: BoundStatesOptions,
): BoundStatesResult {
  const { radial, spatial } = readPotential(problem);
  const { k = 5, ...settings } = readOptions('boundStates', options, OPTIONS);
  const isRadial = radial && !(settings.box || settings.points || settings.center);
  return countLevels(
    isRadial ? radialLevels(radial, k, settings.tolerance) : gridLevels(spatial, k, settings),
  );
}

export interface ThresholdResult extends Evidence<{ evaluations: number }> {
  /** The value of the parameter at the threshold. */
  value: number;
  error: number;
}

/** Where a Birman–Schwinger eigenvalue passes through 1, as a parameter moves. */
export function findThreshold(
  levelAt: (parameter: number) => { value: number; error: number },
  [low, high]: [number, number],
  what: string,
): ThresholdResult {
  const seen = new Map<number, ReturnType<typeof levelAt>>();
  const at = (parameter: number) => {
    const level = seen.get(parameter) ?? levelAt(parameter);
    seen.set(parameter, level);
    return level;
  };
  const excess = (parameter: number) => at(parameter).value - 1;
  if (excess(low) * excess(high) > 0) {
    throw new ResolventError(
      'NOT_FOUND',
      `${what} is ${at(low).value} at ${low} and ${at(high).value} at ${high}, so it does not pass through 1. Widen range.`,
    );
  }
  const value = findRoot(excess, low, high, 1e-12 * (high - low));
  const beside = value + 1e-3 * (high - low) * (2 * value < low + high ? 1 : -1);
  const slope = Math.abs((excess(beside) - excess(value)) / (beside - value));
  const residual = Math.abs(excess(value));
  const error = (residual + at(value).error) / slope;
  const message = `The threshold may be off by ${error.toExponential(0)}.`;
  const warnings: Warning[] = error <= 1e-3 * (high - low) ? [] : [{ code: 'INACCURATE', message }];
  return { value, error, residuals: [residual], warnings, stats: { evaluations: seen.size } };
}

/** The value of the parameter `free` at which bound state number `state`, from 1, appears. */
export function bindingThreshold(
  problem: PotentialProblem,
  options: BoundStatesOptions & { free: string; range: readonly [number, number]; state?: number },
): ThresholdResult {
  const schema = { ...OPTIONS, free: text, range: interval, state: positiveInteger };
  const { free, range, state = 1, ...rest } = readOptions('bindingThreshold', options, schema);
  const name = required(free, 'The option free', 'the name of the parameter that moves');
  if (typeof problem?.potential !== 'string')
    throw invalidArgument('problem.potential', `text that holds ${name}`, problem?.potential);
  const levelAt = (parameter: number) => {
    const parameters = { ...problem.parameters, [name]: parameter };
    const { values, errors } = boundStates({ ...problem, parameters }, { ...rest, k: state });
    return { value: values[state - 1] ?? 0, error: errors[state - 1] ?? 0 };
  };
  const ends = required(range, 'The option range', `the interval of ${name} to search`);
  return findThreshold(levelAt, ends, `Birman–Schwinger eigenvalue ${state}`);
}
