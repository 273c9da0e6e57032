import { invalidArgument } from '../../core/errors.js';
import { finiteNumber, integerFrom, listOf, readOptions } from '../../core/options.js';
import type { Evidence } from '../../core/types.js';
import { CUBE_OPTIONS, type CubicGridOptions } from './cube.js';
import { gridLevels } from './grid-levels.js';
import {
  type BoundStatesProblem,
  type BoundStatesStats,
  type Levels,
  readPotential,
} from './potential.js';
import { radialLevels } from './radial-levels.js';

export interface BoundStatesOptions extends CubicGridOptions {
  /** The least number of values to return. 5 by default. */
  k?: number;
  /** The middle of the cube. */
  center?: ArrayLike<number>;
}

export interface BoundStatesResult extends Evidence<BoundStatesStats> {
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
  /** Estimates of their absolute errors. */
  errors: number[];
  /** Of each value, by the radial method. */
  angularMomenta?: number[];
}

export const MAX_VALUES = 1000;
export const BOUND_STATES_OPTIONS = {
  ...CUBE_OPTIONS,
  k: integerFrom(1, MAX_VALUES),
  center: (value: unknown, name: string) => {
    const point = listOf(finiteNumber)(value, name);
    if (point.length !== 3) throw invalidArgument(name, 'a point [x, y, z]', value);
    return point;
  },
};

export function countLevels({
  values,
  errors,
  warnings = [],
  isPartial,
  ...rest
}: Levels): BoundStatesResult {
  const count = values.filter((value, j) => value - errors[j] > 1).length;
  const most = values.filter((value, j) => value + errors[j] >= 1).length;
  const margin = values.reduce(
    (least, value) => Math.min(least, Math.abs(value - 1)),
    values.length ? Infinity : 1,
  );
  const message = `There are between ${count} and ${most} bound states, because a Birman–Schwinger eigenvalue is within its error of 1. There is a resonance or an eigenvalue at the edge of the continuum, or the resolution is too low to tell.`;
  return {
    count,
    verdict: most === count && !isPartial ? 'decided' : 'undecided',
    countRange: [count, isPartial ? Infinity : most],
    margin,
    values: Float64Array.from(values),
    errors,
    residuals: errors.map((error) => error / Math.abs(values[0])),
    warnings: most === count ? warnings : [...warnings, { code: 'UNVERIFIED', message }],
    ...rest,
  };
}

/** Counts the bound states of −Δ − V in three dimensions, by the Birman–Schwinger principle. */
export function boundStates(
  problem: BoundStatesProblem,
  options?: BoundStatesOptions,
): BoundStatesResult {
  const { radial, spatial } = readPotential(problem);
  const { k = 5, ...settings } = readOptions('boundStates', options, BOUND_STATES_OPTIONS);
  const isRadial = radial && !(settings.box || settings.points || settings.center);
  return countLevels(
    isRadial ? radialLevels(radial, k, settings) : gridLevels(spatial, k, settings),
  );
}
