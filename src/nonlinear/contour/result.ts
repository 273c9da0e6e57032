// The options and the result fields that all contour solvers share.
import { COMMON_OPTIONS, integerFrom, readOptions, required } from '../../core/options.js';
import { type Region, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import type { Eigenpair } from './problem.js';

/** The options of the solvers that find every eigenvalue in a region. */
export interface ContourOptions extends CommonOptions {
  /** A disc or a rectangle. Its boundary belongs to it. */
  region: Region;
  /** The number of quadrature nodes to start from. */
  nodes?: number;
  /** The number of random right-hand sides to start from. */
  probes?: number;
}

export interface ContourStats {
  contours: number;
  /** The quadrature nodes of all contours, at each of which a system was factored. */
  nodes: number;
}

/** The eigenpairs, each with the discretization that its vector belongs to. */
export interface Found<R> {
  pairs: (Eigenpair & { resolvent: R })[];
  warnings: Warning[];
  stats: ContourStats;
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

export function readContourOptions(solver: string, options: unknown): ContourOptions {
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

export const contourResult = ({ pairs, warnings, stats }: Found<unknown>): ContourResult => ({
  values: pairs.map((pair) => pair.value),
  multiplicities: pairs.map((pair) => pair.multiplicity),
  residuals: pairs.map((pair) => pair.residual),
  conditions: pairs.map((pair) => pair.condition),
  errors: pairs.map((pair) => pair.error),
  warnings,
  stats,
});
