// An operator as a polynomial in the eigenvalue, and its spectrum when the coefficients are constant.
import { packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { type Expression, isConstant } from '../equations/expression.js';
import type { DifferentialOperator } from '../equations/operator.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { native } from '../native/addon.js';
import type {} from '../native/wave-kernels.js';

/** λ^power · coefficient · (a derivative of an unknown), in one equation. */
export interface PowerTerm {
  power: number;
  equation: number;
  unknown: number;
  order: number;
  coefficient: Expression;
}

/** How many numbers the kernels report about each eigenvalue. */
export const REPORT_SIZE = 8;

export function powerTerms({ rows, eigenvalue }: DifferentialOperator): PowerTerm[] {
  return rows.flatMap(({ terms, label }, equation) =>
    terms.flatMap(({ unknown, order, coefficient }) => {
      const powers = powersOfEigenvalue(coefficient);
      if (!powers)
        throw new ResolventError(
          'NOT_POLYNOMIAL',
          `${label} must be a polynomial in ${eigenvalue}, of degree at most 8. Clear any denominator.`,
        );
      return powers
        .map((part, power) => ({ power, equation, unknown, order, coefficient: part }))
        .filter((term) => !isConstant(term.coefficient, 0));
    }),
  );
}

export const degreeOf = (terms: readonly PowerTerm[]): number =>
  largest(terms.map((term) => term.power));

export const unknownCount = (terms: readonly PowerTerm[]): number =>
  1 + largest(terms.map((term) => Math.max(term.equation, term.unknown)));

export const termTable = (terms: readonly PowerTerm[], bandwidths: readonly number[] = []) =>
  Int32Array.from(
    terms.flatMap((t, j) => [t.power, t.equation, t.unknown, t.order, bandwidths[j] ?? 0]),
  );

/** The finite λ for which exp(ikx) is a solution, when each term has the given constant coefficient. */
export function dispersion(
  terms: readonly PowerTerm[],
  coefficients: readonly Complex[],
  wavenumbers: readonly number[],
): Complex[][] {
  const count = degreeOf(terms) * unknownCount(terms);
  const reports = new Float64Array(REPORT_SIZE * count * wavenumbers.length);
  native().hillSpectra(
    termTable(terms),
    new Matrix(1, terms.length, 'complex', packComplex(coefficients)),
    0,
    0,
    -1,
    Float64Array.from(wavenumbers),
    0,
    reports,
    new Float64Array(3 * wavenumbers.length),
  );
  return wavenumbers.map((_, j) =>
    range(count)
      .map((i) => REPORT_SIZE * (j * count + i))
      .map((at) => complex.of(reports[at], reports[at + 1]))
      .filter(complex.isFinite),
  );
}

/** The greatest real part, where those that rounding at a double root can explain count as zero. */
export const growthAmong = (values: readonly Complex[]): number =>
  largest(
    values.map((z) => (Math.abs(z.re) <= 1e-7 * Math.abs(z.im) ? 0 : z.re)),
    -Infinity,
  );

/** Whether growth rates at geometrically spaced wavenumbers end in a rise with no bound. */
export function risesWithoutBound(growth: readonly number[], perOctave: number): boolean {
  const [earlier, last] = [growth[growth.length - 1 - 4 * perOctave], growth[growth.length - 1]];
  return earlier > 0 && last > 2 * earlier;
}
