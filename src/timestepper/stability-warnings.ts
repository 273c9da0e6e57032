// The reasons to doubt a set of multipliers.
import type { Code } from '../core/codes.js';
import * as complex from '../core/complex.js';
import { indicesWhere, largest, pick } from '../core/lists.js';
import type { Complex, Warning } from '../core/types.js';
import { type Stability, isMeasurable, marginalModes } from './stability.js';

export function stabilityWarnings(stability: Stability): Warning[] {
  const { modes, residuals, errors, conditions, margins } = stability;
  const { multipliers, spurious } = modes;
  const where = (test: (z: Complex, j: number) => boolean) => indicesWhere(multipliers, test);
  const worst = (measures: number[], among: number[]) =>
    largest(pick(measures, among)).toExponential(0);
  const marginal = marginalModes(stability);
  const tiny = where((z, j) => !isMeasurable(z, errors[j]));
  const sensitive = where(
    (z, j) =>
      !tiny.includes(j) && conditions[j] > 100 && conditions[j] * errors[j] > 1e-3 * complex.abs(z),
  );
  const crowded = where((z, j) => complex.distance(z, 1) < Math.min(1e-3, 1e3 * margins[j]));
  const doubts: [code: Code, affected: number[], what: string][] = [
    [
      'SPURIOUS_MODES',
      where((_, j) => spurious[j]),
      'seem to come from the integrator, not the equations: see `spurious`. Try a smaller time step.',
    ],
    [
      'MARGINAL_STABILITY',
      marginal,
      `are within ${worst(margins, marginal)} of the unit circle, and are not counted as unstable. The cause is a symmetry, a conserved quantity, a bifurcation or a very short horizon.`,
    ],
    [
      'UNRESOLVED',
      tiny,
      `are too small to measure against an error of ${worst(errors, tiny)}, so their eigenvalues are unreliable. Shorten the horizon to see them.`,
    ],
    [
      'ILL_CONDITIONED',
      sensitive,
      `have condition numbers up to ${worst(conditions, sensitive)}, so differences of the simulator cannot fix them to three digits. The linearization is defective or far from normal, or its unknowns need timestepper.scale.`,
    ],
    [
      'ALIASING',
      where((z, j) => !spurious[j] && !tiny.includes(j) && Math.abs(complex.arg(z)) > 2.5),
      'turn by nearly π in one call, so their frequencies may be aliased. Shorten the horizon.',
    ],
    [
      'INACCURATE',
      where((_, j) => residuals[j] > 1e-4),
      'have a residual above 1e-4. The simulator is noisy or not smooth, or its unknowns differ widely in size: see timestepper.scale.',
    ],
    [
      'SHORT_HORIZON',
      crowded.length === multipliers.length && crowded.length > 1 ? crowded : [],
      'are so near 1 that their eigenvalues have few correct digits. Lengthen the horizon.',
    ],
  ];
  return doubts
    .filter(([, affected]) => affected.length > 0)
    .map(([code, affected, what]) => ({
      code,
      message: `${affected.length} of ${multipliers.length} multipliers ${what}`,
    }));
}
