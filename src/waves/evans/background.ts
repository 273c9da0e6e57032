// What the essential spectrum means for an Evans function: where to start, and where not to go.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { largest } from '../../core/lists.js';
import { type Region, depthIn } from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { type Monomial, rootsAt } from '../dispersion.js';
import { backgroundsOf, greatestGrowth, surveyWavenumbers } from '../essential-spectrum.js';
import { type Limits, widthOf } from '../far-field.js';
import { degreeOf, powerTerms } from '../power-terms.js';
import { essentialSpectrumError } from './frames.js';

/** The limits at the two ends, if the eigenvalue enters them as a polynomial. */
function polynomialLimits(operator: DifferentialOperator): Monomial[][] {
  try {
    const terms = powerTerms(operator);
    return degreeOf(terms) > 0 ? backgroundsOf(terms).map(({ monomials }) => monomials) : [];
  } catch (error) {
    if (hasCode(error, 'NOT_POLYNOMIAL', 'NO_LIMIT')) return [];
    throw error;
  }
}

/** A real point to the right of the essential spectrum, or to its left if it has no right side. */
export function defaultReference(operator: DifferentialOperator, { window }: Limits): Complex {
  const limits = polynomialLimits(operator);
  // It keeps the distance that λ moves over wavelengths as long as the wave.
  const width = widthOf(window(0.1));
  const isJump = widthOf(window(1e-12)) === width;
  const wavenumber = isJump ? 1 : 4 / width;
  const roots = limits.flatMap((monomials) => rootsAt(monomials, [-wavenumber, wavenumber]).flat());
  const unit = largest(roots.map(({ value }) => complex.abs(value))) || 1;
  for (const sign of [1, -1]) {
    const reflected = (term: Monomial) => ({
      ...term,
      coefficient: complex.mul(sign ** term.power, term.coefficient),
    });
    const edge = largest(limits.map((monomials) => greatestGrowth(monomials.map(reflected))));
    if (Number.isFinite(edge)) return complex.of(sign * (unit + 2 * edge));
  }
  return complex.of(0, unit);
}

/** The boundary alone would miss a closed curve of essential spectrum inside it. */
export function requireClearInterior(operator: DifferentialOperator, region: Region): void {
  for (const monomials of polynomialLimits(operator)) {
    const inside = rootsAt(monomials, surveyWavenumbers(monomials))
      .flat()
      .find(({ value }) => depthIn(region, value) > 1e-12 * complex.abs(value));
    if (inside) throw essentialSpectrumError(inside.value, 'meets the region, as at');
  }
}
