// The options and the result fields that all contour solvers share.
import type { Code } from '../../core/codes.js';
import * as complex from '../../core/complex.js';
import { COMMON_OPTIONS, integerFrom, readOptions, required } from '../../core/options.js';
import { type Region, type RegionLike, depthIn, radiusOf, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import type { Eigenpair } from './problem.js';

/** The options of the solvers that find every eigenvalue in a region. */
export interface ContourOptions extends CommonOptions {
  /** A disc or a rectangle. Its boundary belongs to it. */
  region: RegionLike;
  /** The number of quadrature nodes to start from. */
  nodes?: number;
  /** The number of random right-hand sides to start from. */
  probes?: number;
}

/** The options, checked. */
export type ContourSettings = Omit<ContourOptions, 'region'> & { region: Region };

export interface ContourStats {
  contours: number;
  /** The quadrature nodes of all contours, at each of which a system was factored. */
  nodes: number;
}

/** The eigenpairs in a region, in order, and what is doubtful about them. */
export interface Found<Pair extends Eigenpair = Eigenpair> {
  pairs: Pair[];
  warnings: Warning[];
}

/** What the solvers that find every eigenvalue in a region return, besides vectors or functions. */
export interface ContourResult<Stats = ContourStats> extends Evidence<Stats> {
  /** By real, then imaginary part. A multiple eigenvalue is repeated. */
  values: Complex[];
  /** The algebraic multiplicity of each value. */
  multiplicities: number[];
  /** ‖x‖·‖y‖ / |yᴴT′(λ)x|: the change of λ for a unit change of T. Infinite if defective. */
  conditions: number[];
  /** An estimate of the absolute error of each value. */
  errors: number[];
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  region: readRegion,
  nodes: integerFrom(24, 4096),
  probes: integerFrom(1, 1024),
};

export function readContourOptions(solver: string, options: unknown): ContourSettings {
  const parsed = readOptions(solver, options, OPTIONS);
  return {
    ...parsed,
    region: required(
      parsed.region,
      'The option region',
      '{ center, radius } or { re: [a, b], im: [c, d] }',
    ),
  };
}

/** The largest residual that is accepted. */
export const DEFAULT_TOLERANCE = 1e-11;

/** A change of the eigenvalue that is small for the region. */
export const reachOf = (region: Region): number => 1e-3 * radiusOf(region);

function warningAbout(code: Code, points: readonly Complex[], what: string): Warning[] {
  const names = [...new Set(points.map((point) => complex.format(point)))];
  const message = `${names.slice(0, 4).join(', ')}${names.length > 4 ? ', …' : ''}: ${what}`;
  return names.length > 0 ? [{ code, message }] : [];
}

/**
 * Keeps the pairs in the region, or on its boundary to rounding, and sorts them. Others may have been
 * missed near the `doubtful` points.
 */
export function reportInside<Pair extends Eigenpair>(
  all: Pair[],
  { region, tolerance = DEFAULT_TOLERANCE }: ContourSettings,
  doubtful: readonly Complex[] = [],
): Found<Pair> {
  const size = (pair: Pair) => complex.abs(pair.value) + reachOf(region);
  const margin = (pair: Pair) => 1e-12 * size(pair) + Math.min(pair.error, 1e-7 * size(pair));
  const pairs = all.filter((pair) => depthIn(region, pair.value) >= -margin(pair));
  // Real parts that differ only by rounding must not decide the order.
  pairs.sort((p, q) =>
    Math.abs(p.value.re - q.value.re) > margin(p) + margin(q)
      ? p.value.re - q.value.re
      : p.value.im - q.value.im,
  );
  const warning = (code: Code, test: (pair: Pair) => boolean, what: string) =>
    warningAbout(
      code,
      pairs.filter(test).map((pair) => pair.value),
      what,
    );
  const warnings = [
    ...warningAbout(
      'INCOMPLETE_SEARCH',
      doubtful,
      'around here the problem is so far from normal that rounding could hide an eigenvalue. See pseudospectra.',
    ),
    ...warning(
      'ON_BOUNDARY',
      (pair) => depthIn(region, pair.value) <= margin(pair),
      'on the boundary of the region, to rounding, and included.',
    ),
    ...warning(
      'DEFECTIVE',
      (pair) => pair.condition === Infinity,
      'defective, to rounding. A small change of the problem splits such a value widely, and its vectors repeat.',
    ),
    ...warning(
      'ILL_CONDITIONED',
      (pair) => pair.condition < Infinity && pair.error > 1e-8 * size(pair),
      'ill-conditioned, with perhaps fewer than eight correct digits. See errors and conditions.',
    ),
    ...warning(
      'INACCURATE',
      (pair) => pair.residual > tolerance,
      'the residual is above the tolerance, because the functions of the eigenvalue lose digits to rounding.',
    ),
  ];
  return { pairs, warnings };
}

export const contourResult = <Stats>(
  { pairs, warnings }: Found,
  stats: Stats,
): ContourResult<Stats> => ({
  values: pairs.map((pair) => pair.value),
  multiplicities: pairs.map((pair) => pair.multiplicity),
  residuals: pairs.map((pair) => pair.residual),
  conditions: pairs.map((pair) => pair.condition),
  errors: pairs.map((pair) => pair.error),
  warnings,
  stats,
});
