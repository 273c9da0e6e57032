// The essential spectrum of an operator on the line: the dispersion curves of its two limits.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, linspace, orderBy, range } from '../core/lists.js';
import { COMMON_OPTIONS, finiteNumber, listOf, readOptions } from '../core/options.js';
import type { CommonOptions, Complex, Warning } from '../core/types.js';
import {
  type DifferentialOperator,
  type OperatorProblem,
  readOperator,
  requireEigenproblem,
} from '../equations/operator.js';
import { maximize } from '../linalg/maximize.js';
import { type End, farField, haveOneLimit, requireLocal } from './first-order.js';
import {
  type PowerTerm,
  degreeOf,
  dispersion,
  growthAmong,
  powerTerms,
  risesWithoutBound,
} from './symbol.js';

export interface EssentialSpectrumOptions extends CommonOptions {
  /** The k in exp(ikx). By default, 401 that cover the bends of the curves. */
  wavenumbers?: ArrayLike<number>;
}

export interface DispersionCurve {
  /** The end of the line whose limit gives this curve. */
  end: 'left' | 'right' | 'both';
  wavenumbers: number[];
  values: Complex[];
}

export interface EssentialSpectrumResult {
  curves: DispersionCurve[];
  /** The greatest real part over all wavenumbers, not just those of the curves. */
  maxGrowth: number;
  warnings: Warning[];
  stats: { evaluations: number };
}

export interface Background {
  end: DispersionCurve['end'];
  terms: PowerTerm[];
  coefficients: Complex[];
}

const PER_OCTAVE = 16;

export function readLineOperator(problem: unknown, solver: string): DifferentialOperator {
  const operator = readOperator(problem);
  if (operator.period !== undefined || Array.isArray(operator.domain))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${solver} needs domain: 'line'. Use hill for a period, and operatorEig for an interval.`,
    );
  requireLocal(operator, solver);
  requireEigenproblem(operator);
  return operator;
}

export const limitOfTerms = (terms: readonly PowerTerm[], end: End) =>
  farField(
    terms.map((term) => [term.coefficient]),
    end,
  );

/** The operators at the two ends, or one if they are equal. */
export function backgroundsOf(terms: PowerTerm[]): Background[] {
  const fields = [limitOfTerms(terms, -1), limitOfTerms(terms, 1)];
  const [left, right] = fields.map((field) => field.at(0).column(0));
  if (haveOneLimit(fields[0], fields[1])) return [{ end: 'both', terms, coefficients: right }];
  return [
    { end: 'left', terms, coefficients: left },
    { end: 'right', terms, coefficients: right },
  ];
}

/** The least and greatest wavenumber at which two terms of different order are of one size. */
function crossovers({ terms, coefficients }: Background): [number, number] {
  const found = terms
    .flatMap((a, i) =>
      terms.map((b, j) =>
        a.order > b.order && a.power === b.power && a.equation === b.equation
          ? complex.abs(complex.div(coefficients[j], coefficients[i])) ** (1 / (a.order - b.order))
          : NaN,
      ),
    )
    .filter((k) => k > 1e-12 && k < 1e12);
  return found.length
    ? [
        -largest(
          found.map((k) => -k),
          -Infinity,
        ),
        largest(found),
      ]
    : [1, 1];
}

/** Wavenumbers of both signs, geometrically spaced well beyond every crossover. */
export function surveyWavenumbers(background: Background): number[] {
  const [least, most] = crossovers(background);
  const count = Math.ceil(PER_OCTAVE * Math.log2((1e6 * most) / least));
  const positive = range(count).map((j) => 1e-3 * least * 2 ** (j / PER_OCTAVE));
  return [...positive.map((k) => -k).reverse(), 0, ...positive];
}

export function backgroundGrowth(background: Background): number {
  const growthAt = (wavenumbers: number[]) =>
    dispersion(background.terms, background.coefficients, wavenumbers).map(growthAmong);
  const wavenumbers = surveyWavenumbers(background);
  const growth = growthAt(wavenumbers);
  if ([growth, [...growth].reverse()].some((list) => risesWithoutBound(list, PER_OCTAVE)))
    return Infinity;
  const peaks = range(growth.length).filter(
    (j) => growth[j] > growth[j - 1] && growth[j] >= growth[j + 1],
  );
  const tops = peaks.map((j) => {
    const bracket = [j - 1, j, j + 1].map((i) => ({ x: wavenumbers[i], height: growth[i] }));
    const drop = 2 * growth[j] - growth[j - 1] - growth[j + 1];
    return maximize((k) => growthAt([k])[0], bracket, 1e-10 * drop).height;
  });
  return largest([...growth, ...tops], -Infinity);
}

/** Joins the values at successive wavenumbers into curves. One ends where a value is infinite. */
function curvesOf(background: Background, wavenumbers: number[]): DispersionCurve[] {
  const curves: DispersionCurve[] = [];
  let open: DispersionCurve[] = [];
  dispersion(background.terms, background.coefficients, wavenumbers).forEach((values, j) => {
    if (values.length !== open.length) {
      open = values.map(() => ({ end: background.end, wavenumbers: [], values: [] }));
      curves.push(...open);
    }
    for (const curve of open) {
      const [last = values[0], before = last] = curve.values.slice(-2).reverse();
      const expected = complex.sub(complex.mul(2, last), before);
      const [nearest] = orderBy(values, (z) => complex.distance(z, expected));
      curve.values.push(...values.splice(nearest, 1));
      curve.wavenumbers.push(wavenumbers[j]);
    }
  });
  return curves;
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
  const reach = 4 * largest(backgrounds.map((background) => crossovers(background)[1]));
  const { wavenumbers = linspace(-1, 1, 401).map((t) => reach * t) } = parsed;
  return {
    curves: backgrounds.flatMap((background) => curvesOf(background, wavenumbers)),
    maxGrowth: largest(backgrounds.map(backgroundGrowth), -Infinity),
    warnings: [],
    stats: { evaluations: wavenumbers.length },
  };
}
