// Whether L₋ = −Δ + 1 − φ^(2β) and L₊ = −Δ + 1 − (2β + 1)φ^(2β) have no eigenvalue or resonance in
// (0, 1]. Symmetries give L₋ one eigenvalue at or below 0, and L₊ four, so the next ones decide.
import { COMMON_OPTIONS, interval, readOptions } from '../../core/options.js';
import type { CommonOptions, Evidence, Pair } from '../../core/types.js';
import { type BoundStatesResult, countLevels } from './bound-states.js';
import { CUBE_OPTIONS, type Cube, type CubicGridOptions } from './cube.js';
import { largestOnGrid } from './grid-levels.js';
import {
  type GroundStateProblem,
  cubeOf,
  gridGroundState,
  radialGroundState,
  readBeta,
} from './ground-state.js';
import type { BoundStatesStats, Levels } from './potential.js';
import { radialLevels } from './radial-levels.js';
import { type BindingThresholdResult, findThreshold } from './threshold.js';

export interface GapConditionResult extends Evidence<BoundStatesStats> {
  /** `'undecided'` if a deciding value is within its error of 1. */
  verdict: 'holds' | 'fails' | 'undecided';
  /** The distance from 1 to the nearer of the two deciding values. */
  margin: number;
  /** φ(0) */
  amplitude: number;
  /** The states of L₋ and of L₊ below the edge of the continuum. */
  minus: BoundStatesResult;
  plus: BoundStatesResult;
}

export interface GapThresholdOptions extends CommonOptions {
  /** The interval of β to search, [2/3, 1] by default. */
  range?: Pair;
}

/** Below this, φ^(2β) magnifies the rounding in the tail of φ. */
const LEAST_BETA = 0.5;

/** The ground state, and the Birman–Schwinger eigenvalues of L₊. */
function radialSpectrum(beta: number, count: number, settings: CommonOptions) {
  const state = radialGroundState(beta, { ...settings, tolerance: undefined });
  const { profile } = state;
  const end = profile.domain[profile.domain.length - 1];
  const potential = (r: number) =>
    r < end ? (2 * beta + 1) * Math.abs(profile(r)) ** (2 * beta) : 0;
  return { state, levels: radialLevels({ at: potential, landmarks: [] }, count, settings) };
}

/** The same on a grid, whose errors are measured against the radial values. */
function gridSpectrum(beta: number, count: number, cube: Cube, settings: CommonOptions) {
  const state = gridGroundState(beta, cube, settings);
  const potential = state.samples.map((phi) => (2 * beta + 1) * (phi * phi) ** beta);
  const values = largestOnGrid(cube, potential, count, settings.seed);
  const exact = radialSpectrum(beta, count, {}).levels;
  const errors = values.map((value, j) => Math.abs(value - exact.values[j]) + exact.errors[j]);
  const levels: Levels = {
    values,
    errors,
    stats: { method: 'grid', unknowns: potential.length, ...cube },
  };
  return { state, levels };
}

/** The gap condition for the ground state of the nonlinear Schrödinger equation with power 2β + 1. */
export function gapCondition(
  problem: GroundStateProblem,
  options?: CubicGridOptions,
): GapConditionResult {
  const beta = readBeta(problem, LEAST_BETA);
  const settings = readOptions('gapCondition', options, CUBE_OPTIONS);
  const cube = cubeOf(settings);
  const { state, levels } = cube
    ? gridSpectrum(beta, 6, cube, settings)
    : radialSpectrum(beta, 10, settings);
  const reduced = (list: number[]) => list.map((entry) => entry / (2 * beta + 1));
  const plus = countLevels(levels);
  const minus = countLevels({
    ...levels,
    values: reduced(levels.values),
    errors: reduced(levels.errors),
  });
  const isBelow = ({ values, errors }: BoundStatesResult, j: number) => values[j] + errors[j] < 1;
  const unsettled = minus.count > 1 || plus.count > 4 ? 'fails' : 'undecided';
  return {
    verdict: isBelow(minus, 1) && isBelow(plus, 4) ? 'holds' : unsettled,
    margin: Math.min(Math.abs(minus.values[1] - 1), Math.abs(plus.values[4] - 1)),
    amplitude: state.amplitude,
    minus,
    plus,
    residuals: [...state.residuals, ...plus.residuals],
    warnings: [...minus.warnings, ...plus.warnings],
    stats: levels.stats,
  };
}

/** The exponent β* above which the gap condition holds. */
export function gapThreshold(options?: GapThresholdOptions): BindingThresholdResult {
  const schema = { ...COMMON_OPTIONS, range: interval };
  const { range = [2 / 3, 1], ...settings } = readOptions('gapThreshold', options, schema);
  const levelAt = (beta: number) => {
    const { values, errors } = radialSpectrum(readBeta({ beta }, LEAST_BETA), 5, settings).levels;
    return { value: values[4], error: errors[4] };
  };
  return findThreshold(levelAt, range, 'The fifth Birman–Schwinger eigenvalue of L₊');
}
