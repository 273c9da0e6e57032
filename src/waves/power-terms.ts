// An operator as a polynomial in the eigenvalue.
import { ResolventError } from '../core/errors.js';
import { largest } from '../core/lists.js';
import { type Expression, isConstant } from '../equations/expression.js';
import type { DifferentialOperator } from '../equations/operator.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';

/** λ^power · coefficient · (a derivative of an unknown), in one equation. */
export interface PowerTerm<Coefficient = Expression> {
  power: number;
  equation: number;
  unknown: number;
  order: number;
  coefficient: Coefficient;
}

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

export const degreeOf = (terms: readonly PowerTerm<unknown>[]): number =>
  largest(terms.map((term) => term.power));

export const unknownCount = (terms: readonly PowerTerm<unknown>[]): number =>
  1 + largest(terms.map((term) => Math.max(term.equation, term.unknown)));

/** How many eigenvalues each basis function brings. */
export const valuesPerMode = (terms: readonly PowerTerm<unknown>[]): number =>
  degreeOf(terms) * unknownCount(terms);

/** The terms as the kernels take them. */
export const termTable = (
  terms: readonly PowerTerm<unknown>[],
  bandwidths: readonly number[] = [],
) =>
  Int32Array.from(
    terms.flatMap((t, j) => [t.power, t.equation, t.unknown, t.order, bandwidths[j] ?? 0]),
  );
