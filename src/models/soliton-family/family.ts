// The mass curve of a family of solitons, and where their stability changes.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { sum } from '../../core/lists.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  flag,
  integerFrom,
  interval,
  listOf,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence, Pair } from '../../core/types.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import type { SincGrid } from '../../spectral/sinc.js';
import { MAX_HALF } from './grid.js';
import { type SolitonKernel, generalizedKernel, squaredEigenvalue } from './kernel.js';
import { MassCurve } from './mass-curve.js';
import { Nonlinearity, type SolitonFamilyProblem } from './nonlinearity.js';
import { type Stretch, isAbove, stretchesOf } from './stretches.js';

export interface SolitonFamilyOptions extends CommonOptions {
  /** The least and the greatest frequency. */
  range: Pair;
  /** How many points to return, 33 by default. */
  count?: number;
  /** Further frequencies at which there must be points. */
  include?: readonly number[];
  /** Whether to give each point its `squaredEigenvalue`. */
  eigenvalues?: boolean;
  /** Fixes the nodes at k·spacing for |k| ≤ half. */
  grid?: { spacing: number; half: number };
}

/** One soliton exp(i·frequency·t)·φ(x). */
export interface SolitonState {
  frequency: number;
  /** ∫φ², and its first two derivatives in the frequency. */
  mass: number;
  slope: number;
  curvature: number;
  /** φ(0) */
  amplitude: number;
  /** φ, as far as it is not negligible. */
  profile: ChebyshevFunction<'real'>;
  /** The error in the equation, relative to its largest term. */
  residual: number;
}

export interface SolitonPoint extends SolitonState {
  /** Whether the mass grows with the frequency. */
  stable: boolean;
  /** λ² of the growing mode if positive, or of the internal mode if negative. */
  squaredEigenvalue?: number;
}

export interface SolitonTurningPoint extends SolitonState {
  /** Of the mass. */
  kind: 'minimum' | 'maximum';
  kernel: SolitonKernel;
  /** ⟨φ, β⟩. Nearby, λ² = −slope/(2·inertia). */
  inertia: number;
}

export interface SolitonFamilyResult extends Evidence<{ solves: number; nodes: number }> {
  /** By ascending frequency. */
  points: SolitonPoint[];
  /** Where the slope of the mass, and so the stability, changes sign. */
  turningPoints: SolitonTurningPoint[];
  /** The frequencies in the range at which the family ends, or jumps to another amplitude. */
  breaks: number[];
}

function readGrid(value: unknown, name: string): SincGrid {
  const { spacing, half } = readFields(name, value, {
    spacing: positiveNumber,
    half: integerFrom(4, MAX_HALF),
  });
  return {
    spacing: required(spacing, `${name}.spacing`, 'a length'),
    half: required(half, `${name}.half`, 'a count'),
  };
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  range: interval,
  count: integerFrom(2, 10_000),
  include: listOf(finiteNumber),
  eigenvalues: flag,
  grid: readGrid,
};

function stateAt(curve: MassCurve, frequency: number) {
  const { soliton, sample } = curve.solve(frequency);
  const { grid, values, residual } = soliton;
  const state: SolitonState = {
    ...sample,
    amplitude: values[0],
    profile: grid.functionOf(values),
    residual,
  };
  return { soliton, state };
}

function pointAt(curve: MassCurve, frequency: number, hasEigenvalue?: boolean): SolitonPoint {
  const { soliton, state } = stateAt(curve, frequency);
  const point = { ...state, stable: state.slope > 0 && !curve.isFlat(state) };
  return hasEigenvalue ? { ...point, squaredEigenvalue: squaredEigenvalue(soliton) } : point;
}

function turningPointAt(curve: MassCurve, frequency: number): SolitonTurningPoint {
  const { soliton, state } = stateAt(curve, frequency);
  const { kernel, inertia, residual } = generalizedKernel(soliton);
  if (!(residual < 1e-6))
    throw new ResolventError(
      'UNRESOLVED',
      `The slope of the mass jumps through zero near the frequency ${frequency}.`,
    );
  const kind = state.curvature > 0 ? 'minimum' : 'maximum';
  return { ...state, kind, kernel, inertia, residual: Math.max(residual, state.residual) };
}

/** For each stretch, its share of `count` frequencies and those of `include`, ascending. */
function frequenciesOf(stretches: Stretch[], count: number, include: number[]): number[][] {
  const lengths = stretches.map((stretch) => stretch.distance(...stretch.ends));
  return stretches.map((stretch, j) => {
    const share = Math.max(2, Math.round((count * lengths[j]) / sum(lengths) || 0));
    const wanted = include.filter((frequency) => stretch.holds(frequency));
    return [...new Set([...stretch.spaced(...stretch.ends, share), ...wanted])].sort(
      (a, b) => a - b,
    );
  });
}

function describeFamily({ edge, breaks }: Nonlinearity): string {
  if (breaks.length === 0) return 'There are no solitons, since the mean of g never exceeds g(0).';
  return `There are solitons only for frequencies between ${edge} and ${breaks.at(-1)}.`;
}

/** The solitons exp(iωt)·φ(x) of i·u_t + u_xx + g(|u|²)·u = 0 over a range of frequencies ω. */
export function solitonFamily(
  problem: SolitonFamilyProblem,
  options: SolitonFamilyOptions,
): SolitonFamilyResult {
  const settings = readOptions('solitonFamily', options, OPTIONS);
  const { count = 33, include = [], tolerance = 1e-11, grid, onProgress } = settings;
  const range = required(settings.range, 'The option range', 'the frequencies [low, high]');
  const isInRange = (frequency: number) =>
    !isAbove(range[0], frequency) && !isAbove(frequency, range[1]);
  if (!include.every(isInRange)) throw invalidArgument('include', 'within range', include);
  const g = new Nonlinearity(problem);
  const stretches = stretchesOf(g, range);
  if (stretches.length === 0) throw new ResolventError('NOT_FOUND', describeFamily(g));
  const curve = new MassCurve(g, { grid, tolerance: Math.min(1e-4, Math.max(tolerance, 1e-13)) });
  const frequencies = frequenciesOf(stretches, count, include);
  const sampled = frequencies.flat();
  const passesEnd = isAbove(g.edge, range[0]) || isAbove(range[1], g.breaks[g.breaks.length - 1]);
  if (passesEnd || include.some((frequency) => !sampled.includes(frequency)))
    curve.warn('NOT_FOUND', describeFamily(g));
  const points = sampled.flatMap((frequency, done) => {
    onProgress?.({ stage: 'sampling', done, total: sampled.length });
    return curve.attempt(() => pointAt(curve, frequency, settings.eigenvalues)) ?? [];
  });
  if (points.length === 0) {
    const [{ code, message }] = [...curve.warnings.values()].slice(-1);
    throw new ResolventError(code, `No soliton was found in the range. ${message}`);
  }
  const turningPoints = stretches
    .flatMap((stretch, j) => curve.turningFrequencies(stretch, frequencies[j]))
    .flatMap((frequency) => curve.attempt(() => turningPointAt(curve, frequency)) ?? []);
  return {
    points,
    turningPoints,
    breaks: g.breaks.filter(isInRange),
    residuals: points.map((point) => point.residual),
    warnings: [...curve.warnings.values()],
    stats: curve.stats,
  };
}
