// The essential spectrum of an operator on the line: the dispersion curves of its two limits.
import * as complex from '../core/complex.js';
import { largest, linspace, orderBy, range } from '../core/lists.js';
import { COMMON_OPTIONS, finiteNumber, listOf, readOptions } from '../core/options.js';
import type { CommonOptions, Complex, Evidence } from '../core/types.js';
import type { OperatorProblem } from '../equations/operator.js';
import {
  type Monomial,
  crestsAmong,
  crossovers,
  risesWithoutBound,
  rootsAt,
  wavenumberGrid,
} from './dispersion.js';
import { type FarField, type Limits, limitsOf } from './far-field.js';
import { readLineOperator } from './line-operator.js';
import { type PowerTerm, degreeOf, powerTerms, unknownCount } from './power-terms.js';

export interface EssentialSpectrumOptions extends CommonOptions {
  /** The k in exp(ikx). By default, 401 that cover the bends of the curves. */
  wavenumbers?: ArrayLike<number>;
}

export interface DispersionCurve {
  /** The end of the line whose limit gives this curve. */
  end: 'left' | 'right' | 'both';
  wavenumbers: number[];
  /** λ at each of the wavenumbers. */
  values: Complex[];
}

/** `residuals` holds the largest on each curve. */
export interface EssentialSpectrumResult extends Evidence<{ evaluations: number }> {
  /** One for each branch λ(k) at each end. */
  curves: DispersionCurve[];
  /** The greatest real part over all wavenumbers, not just those of the curves. */
  maxGrowth: number;
}

/** The operator at one end, or at both. */
export interface Background {
  end: DispersionCurve['end'];
  monomials: Monomial[];
}

export const limitsOfTerms = (terms: readonly PowerTerm[]): Limits =>
  limitsOf(terms.map((term) => [term.coefficient]));

/** The operators at the two ends, or one if they are equal. */
export function backgroundsOf(terms: PowerTerm[], limits = limitsOfTerms(terms)): Background[] {
  const at = (end: Background['end'], field: FarField): Background => {
    const coefficients = field.at(0).column(0);
    return { end, monomials: terms.map((term, j) => ({ ...term, coefficient: coefficients[j] })) };
  };
  const { left, right, isPulse } = limits;
  return isPulse ? [at('both', right)] : [at('left', left), at('right', right)];
}

/** Wavenumbers that reach well beyond every crossover. */
export function surveyWavenumbers(monomials: readonly Monomial[]): number[] {
  const [least, most] = crossovers(monomials);
  return wavenumberGrid(1e-3 * least, 1e3 * most, 16);
}

/** The greatest real part over all wavenumbers. */
export function greatestGrowth(monomials: readonly Monomial[]): number {
  const grid = surveyWavenumbers(monomials);
  if (risesWithoutBound(monomials, grid[grid.length - 1])) return Infinity;
  return crestsAmong(monomials, grid)[0].rate.re;
}

/** The greatest wavenumber at which two terms of one equation are of one size. */
const lastBend = ({ monomials }: Background): number =>
  largest(
    range(unknownCount(monomials)).map(
      (equation) => crossovers(monomials.filter((term) => term.equation === equation))[1],
    ),
  );

/** Joins the roots at successive wavenumbers into curves. One ends where a root is infinite. */
function curvesOf({ end, monomials }: Background, wavenumbers: number[]) {
  const traces: { curve: DispersionCurve; residual: number }[] = [];
  let open: typeof traces = [];
  rootsAt(monomials, wavenumbers).forEach((roots, j) => {
    if (roots.length !== open.length) {
      open = roots.map(() => ({ curve: { end, wavenumbers: [], values: [] }, residual: 0 }));
      traces.push(...open);
    }
    for (const trace of open) {
      const [last = roots[0].value, before = last] = trace.curve.values.slice(-2).reverse();
      const expected = complex.sub(complex.mul(2, last), before);
      const [nearest] = orderBy(roots, ({ value }) => complex.distance(value, expected));
      const [{ value, residual }] = roots.splice(nearest, 1);
      trace.curve.values.push(value);
      trace.curve.wavenumbers.push(wavenumbers[j]);
      trace.residual = Math.max(trace.residual, residual);
    }
  });
  return traces;
}

/** The curves λ(k) on which the limit at either end has a solution exp(ikx). */
export function essentialSpectrum(
  problem: OperatorProblem,
  options?: EssentialSpectrumOptions,
): EssentialSpectrumResult {
  const parsed = readOptions('essentialSpectrum', options, {
    ...COMMON_OPTIONS,
    wavenumbers: listOf(finiteNumber, 1),
  });
  const terms = powerTerms(readLineOperator(problem, 'essentialSpectrum'));
  const backgrounds = degreeOf(terms) > 0 ? backgroundsOf(terms) : [];
  const reach = 4 * largest(backgrounds.map(lastBend));
  const { wavenumbers = linspace(-1, 1, 401).map((t) => reach * t) } = parsed;
  const traces = backgrounds.flatMap((background) => curvesOf(background, wavenumbers));
  const growth = backgrounds.map(({ monomials }) => greatestGrowth(monomials));
  return {
    curves: traces.map(({ curve }) => curve),
    maxGrowth: largest(growth, -Infinity),
    residuals: traces.map(({ residual }) => residual),
    warnings: [],
    stats: { evaluations: wavenumbers.length },
  };
}
