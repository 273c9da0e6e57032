// The mass curve of a family of solitons, and where their stability changes.
import { ResolventError, hasCode, invalidArgument } from '../../core/errors.js';
import { linspace } from '../../core/lists.js';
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
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import { findRoot } from '../../linalg/roots.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { type SincGrid, sincDefects, unfoldEven } from '../../spectral/sinc.js';
import { type SolitonKernel, generalizedKernel, squaredEigenvalue } from './kernel.js';
import { type SolitonFamilyProblem, readNonlinearity } from './nonlinearity.js';
import { MAX_HALF, type Soliton, solveSoliton } from './soliton.js';

export interface SolitonFamilyOptions extends CommonOptions {
  /** The least and the greatest frequency. */
  range: readonly [number, number];
  /** How many frequencies to sample, 33 by default. */
  count?: number;
  /** Further frequencies at which there must be points. */
  include?: readonly number[];
  /** Whether to give each point its `squaredEigenvalue`. */
  eigenvalues?: boolean;
  /** Fixes the nodes at k·spacing for |k| ≤ half. */
  grid?: { spacing: number; half: number };
}

export interface SolitonState {
  frequency: number;
  /** ∫φ², and its first two derivatives in the frequency. */
  mass: number;
  slope: number;
  curvature: number;
  amplitude: number;
  profile: ChebyshevFunction<'real'>;
  residual: number;
}

export interface SolitonPoint extends SolitonState {
  /** Whether the mass grows with the frequency. */
  stable: boolean;
  /** λ² of the growing mode if positive, or of the internal mode if negative. */
  squaredEigenvalue?: number;
}

export interface SolitonTurningPoint extends SolitonState {
  kind: 'minimum' | 'maximum';
  kernel: SolitonKernel;
  /** ⟨φ, β⟩. Nearby, λ² = −slope/(2·inertia). */
  inertia: number;
}

export interface SolitonFamilyResult extends Evidence<{ solves: number; nodes: number }> {
  /** By ascending frequency. */
  points: SolitonPoint[];
  turningPoints: SolitonTurningPoint[];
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
const FAILURES = ['NOT_FOUND', 'UNRESOLVED', 'NO_CONVERGENCE'];

/** Evenly spaced in the logarithm of the distance from `edge`, where solitons begin. */
function frequenciesOf([low, high]: [number, number], edge: number, count: number): number[] {
  if (!(high - edge > 1e-40)) return [high];
  const first = low - edge > 1e-40 ? low : edge + 1e-3 * (high - edge);
  const logs = linspace(Math.log(first - edge), Math.log(high - edge), count);
  return [first, ...logs.slice(1, -1).map((log) => edge + Math.exp(log)), high];
}

const stateOf = (soliton: Soliton): SolitonState => ({
  frequency: soliton.frequency,
  ...soliton.massCurve(),
  amplitude: soliton.values[0],
  profile: soliton.functionOf(soliton.values),
  residual: soliton.residual,
});

type Solver = (frequency: number) => Soliton;
type Sample = Pick<SolitonState, 'frequency' | 'slope'>;

/** The zeros of the slope between neighbours. Two may hide on either side of an inflection. */
function turningFrequencies(solve: Solver, a: SolitonState, b: SolitonState): number[] {
  const curve = (frequency: number) => solve(frequency).massCurve();
  const width = b.frequency - a.frequency;
  const between = (p: Sample, q: Sample) =>
    p.slope > 0 === q.slope > 0
      ? []
      : [
          findRoot((x) => curve(x).slope, p.frequency, q.frequency, 1e-12 * width, [
            p.slope,
            q.slope,
          ]),
        ];
  if (!(a.slope * b.slope > 0 && a.slope * a.curvature < 0 && b.slope * b.curvature > 0))
    return between(a, b);
  const frequency = findRoot((x) => curve(x).curvature, a.frequency, b.frequency, 1e-6 * width, [
    a.curvature,
    b.curvature,
  ]);
  const middle = { frequency, slope: curve(frequency).slope };
  return [...between(a, middle), ...between(middle, b)];
}

function turningPoint(soliton: Soliton): SolitonTurningPoint {
  const point = stateOf(soliton);
  const { kernel, inertia, residual } = generalizedKernel(soliton);
  if (!(residual < 1e-6))
    throw new ResolventError(
      'UNRESOLVED',
      `The family breaks near the frequency ${soliton.frequency}.`,
    );
  const kind = point.curvature > 0 ? 'minimum' : 'maximum';
  return { ...point, kind, kernel, inertia, residual: Math.max(residual, point.residual) };
}

/** The solitons exp(iωt)·φ(x) of i·u_t + u_xx + g(|u|²)·u = 0 over a range of frequencies ω. */
export function solitonFamily(
  problem: SolitonFamilyProblem,
  options: SolitonFamilyOptions,
): SolitonFamilyResult {
  const settings = readOptions('solitonFamily', options, OPTIONS);
  const { count = 33, include = [], tolerance = 1e-11, grid, onProgress } = settings;
  const range = required(settings.range, 'The option range', 'the frequencies [low, high]');
  if (include.some((value) => value < range[0] || value > range[1]))
    throw invalidArgument('include', 'within range', include);
  const g = readNonlinearity(problem);
  const [edge, stats, warnings] = [g(0)[0], { solves: 0, nodes: 0 }, new Map<string, Warning>()];
  const resolution = { grid, tolerance: Math.min(1e-4, Math.max(tolerance, 1e-13)) };
  const solve: Solver = (frequency) => {
    const soliton = solveSoliton(g, frequency, resolution);
    stats.solves++;
    stats.nodes = Math.max(stats.nodes, soliton.values.length);
    const defect = Math.max(...Object.values(sincDefects(unfoldEven(soliton.values))));
    const message = `The grid misses ${defect.toExponential(0)} of the soliton of frequency ${frequency}.`;
    if (grid && defect > 1e-6) warnings.set('INACCURATE', { code: 'INACCURATE', message });
    return soliton;
  };
  const attempt = <T>(compute: () => T): T | undefined => {
    try {
      return compute();
    } catch (error) {
      if (!hasCode(error, ...FAILURES)) throw error;
      const message = `${error.message} It and any others like it are left out.`;
      if (!warnings.has(error.code)) warnings.set(error.code, { code: error.code, message });
      return undefined;
    }
  };
  const isFlat = (point: SolitonState) =>
    Math.abs(point.slope) * (point.frequency - edge) <= 1e-8 * point.mass;
  const frequencies = [...new Set([...frequenciesOf(range, edge, count), ...include])].sort(
    (a, b) => a - b,
  );
  const samples = frequencies.map((frequency, done) => {
    onProgress?.({ stage: 'sampling', done, total: frequencies.length });
    return attempt((): SolitonPoint => {
      const soliton = solve(frequency);
      const point = stateOf(soliton);
      const stable = point.slope > 0 && !isFlat(point);
      return {
        ...point,
        stable,
        ...(settings.eigenvalues && { squaredEigenvalue: squaredEigenvalue(soliton) }),
      };
    });
  });
  const points = samples.filter((point) => point !== undefined);
  if (points.length === 0) {
    const [{ code, message }] = warnings.values();
    throw new ResolventError(
      code,
      `No soliton was found in the range. ${message.split('. It')[0]}.`,
    );
  }
  const turningPoints = samples.slice(1).flatMap((b, j) => {
    const a = samples[j];
    // Where the mass is constant, as for the critical power, the sign of its slope is rounding.
    if (!a || !b || (isFlat(a) && isFlat(b))) return [];
    return (
      attempt(() =>
        turningFrequencies(solve, a, b).map((frequency) => turningPoint(solve(frequency))),
      ) ?? []
    );
  });
  return {
    points,
    turningPoints,
    residuals: points.map((point) => point.residual),
    warnings: [...warnings.values()],
    stats,
  };
}
