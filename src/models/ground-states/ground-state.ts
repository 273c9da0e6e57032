// The positive solution of −Δφ + φ = φ^(2β+1) in three dimensions, by Petviashvili's iteration.
import { axpy, dot, interleave, maxAbs, norm2, partOf } from '../../core/arrays.js';
import { ConvergenceError } from '../../core/errors.js';
import { readFields, readOptions, required, satisfying } from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import { chebyshev } from '../../spectral/chebyshev.js';
import {
  CUBE_OPTIONS,
  type Cube,
  type CubicGridOptions,
  filterBy,
  sampleCube,
  wrapped,
} from './cube.js';

/** The equation −Δφ + φ = φ^(2β+1) in three dimensions. */
export interface GroundStateProblem {
  /** β */
  beta: number;
}

export interface GroundStateResult extends Evidence<{ iterations: number; unknowns: number }> {
  /** φ(0) */
  amplitude: number;
  /** The integral of φ² over space. */
  mass: number;
  /** φ as a function of r. It is left out on a grid. */
  profile?: ChebyshevFunction<'real'>;
  /** φ on the grid, with x varying fastest and the origin at index ⌊points/2⌋ of each axis. */
  samples?: Float64Array;
}

export function readBeta(problem: unknown, least: number): number {
  const beta = satisfying<number>(
    `a number from ${least} to 1.8 (the ground state narrows to a point at 2)`,
    (value) => typeof value === 'number' && value >= least && value <= 1.8,
  );
  return required(readFields('problem', problem, { beta }).beta, 'problem.beta', 'β in φ^(2β+1)');
}

export const cubeOf = ({ box, points }: Partial<Cube>): Cube | undefined =>
  box || points ? { box: box ?? 15, points: points ?? 60 } : undefined;

interface Discretization {
  start: Float64Array;
  nonlinearity(u: Float64Array): Float64Array;
  /** Applies (1 − Δ)⁻¹. */
  smooth(u: Float64Array): Float64Array;
}

/**
 * Iterates u ← M^γ·(1 − Δ)⁻¹n(u), where M would be 1 at a solution and removes the one growing
 * mode. It keeps the best iterate, because rounding can later move the profile off its center.
 */
function petviashvili(beta: number, grid: Discretization, settings: CommonOptions) {
  const { tolerance = 1e-14, maxIterations = 3000 } = settings;
  let best = { u: grid.start, residual: Infinity, iterations: 0 };
  for (let u = grid.start, step = 1; step <= maxIterations && step < best.iterations + 50; step++) {
    const source = grid.nonlinearity(u);
    const image = grid.smooth(source);
    const defect = image.slice();
    axpy(-1, u, defect);
    const residual = norm2(defect) / norm2(u);
    if (residual < best.residual) best = { u, residual, iterations: step };
    settings.onProgress?.({ stage: 'iterating', done: step });
    if (residual <= tolerance) break;
    const factor = (dot(u, source) / dot(image, source)) ** (1 + 0.5 / beta);
    u = image.map((entry) => factor * entry);
  }
  if (best.residual <= Math.max(tolerance, 1e-12)) return best;
  throw new ConvergenceError(
    `Petviashvili's iteration reached a residual of ${best.residual.toExponential(1)}. Raise maxIterations, or use a finer grid.`,
    { samples: best.u, residuals: [best.residual] },
  );
}

/** Solves for the odd function rφ by Fourier series, with more modes until they have decayed. */
export function radialGroundState(beta: number, settings: CommonOptions) {
  const radius = 36 + 2 / beta;
  const unit = Math.PI / radius;
  for (let n = 2048; ; n *= 2) {
    const signed = (i: number) => (2 * i < n ? i : i - n);
    const r = new Float64Array(n).map((_, i) => (2 * radius * signed(i)) / n);
    const symbol = r.map((_, i) => 1 / (1 + (unit * signed(i)) ** 2));
    const { u, residual, iterations } = petviashvili(
      beta,
      {
        start: r.map((x) => 4 * x * Math.exp(-x * x)),
        nonlinearity: (v) =>
          v.map((entry, i) => (i ? entry * Math.abs(entry / r[i]) ** (2 * beta) : 0)),
        // Rounding would feed the even part, which grows.
        smooth: (v) =>
          filterBy(symbol, [n], v).map((entry, i, all) => (entry - all[(n - i) % n]) / 2),
      },
      settings,
    );
    const spectrum = interleave(u);
    fftInPlace(spectrum, [n], false);
    const sines = partOf(spectrum, 1)
      .subarray(0, n / 2)
      .map((entry) => (-2 * entry) / n);
    const floor = 1e-15 * maxAbs(sines);
    const kept = sines.subarray(0, sines.findLastIndex((entry) => Math.abs(entry) > floor) + 1);
    if (kept.length > 0.45 * n) {
      if (n < 2 ** 17) continue;
      throw new ConvergenceError(`The ground state at β = ${beta} is too narrow to resolve.`, {});
    }
    const phi = (x: number) =>
      kept.reduce((total, c, k) => total + c * (x ? Math.sin(unit * k * x) / x : unit * k), 0);
    return {
      amplitude: phi(0),
      mass: (4 * Math.PI * radius * dot(u, u)) / n,
      profile: chebyshev(phi, [0, 0.25, 1, 4, 12, radius]),
      residuals: [residual],
      warnings: [],
      stats: { iterations, unknowns: n / 2 },
    };
  }
}

export function gridGroundState(beta: number, cube: Cube, settings: CommonOptions) {
  const { box, points } = cube;
  const symbol = wrapped(points, (square) => 1 / (1 + ((2 * Math.PI) / box) ** 2 * square));
  const { u, residual, iterations } = petviashvili(
    beta,
    {
      start: sampleCube(cube, (x, y, z) => 4 * Math.exp(-x * x - y * y - z * z)),
      nonlinearity: (v) => v.map((entry) => entry * (entry * entry) ** beta),
      smooth: (v) => filterBy(symbol, [points, points, points], v),
    },
    { tolerance: 1e-9, ...settings },
  );
  return {
    amplitude: maxAbs(u),
    mass: dot(u, u) * (box / points) ** 3,
    samples: u,
    residuals: [residual],
    warnings: [],
    stats: { iterations, unknowns: u.length },
  };
}

/** The ground state of −Δφ + φ = φ^(2β+1) in three dimensions. */
export function groundState(
  problem: GroundStateProblem,
  options?: CubicGridOptions,
): GroundStateResult {
  const beta = readBeta(problem, 0.05);
  const settings = readOptions('groundState', options, CUBE_OPTIONS);
  const cube = cubeOf(settings);
  if (!cube) return radialGroundState(beta, settings);
  const result = gridGroundState(beta, cube, settings);
  const error = Math.abs(result.amplitude / radialGroundState(beta, {}).amplitude - 1);
  const message = `On this grid the amplitude is off by ${error.toExponential(0)} of its size. Raise points or box, or give neither for the radial method.`;
  return { ...result, warnings: error > 1e-2 ? [{ code: 'INACCURATE', message }] : [] };
}
