// How an equation behaves at an end of a piece, where its coefficients may vanish or have poles.
import * as complex from '../core/complex.js';
import { indicesWhere, largest, range } from '../core/lists.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  apply,
  constant,
  dependsOn,
  div,
  isConstant,
  substitute,
} from '../equations/expression.js';
import type { Condition, DifferentialOperator, OperatorRow } from '../equations/operator.js';
import { coincide } from './breakpoints.js';
import { fromLocal } from './chebyshev-function.js';
import { GENERIC_EIGENVALUE, samplerOf } from './coefficient.js';
import type { Lead } from './orders.js';

const MAX_POLE = 8;
/** Past this, the response to a right side where the lead is small would swamp all the rest. */
const MAX_LEAD_RATIO = 1e6;

/** The power of the distance from `end` that each coefficient behaves like, toward `other`. */
function powersAt(row: OperatorRow, end: number, other: number): number[] {
  return row.terms.map(({ coefficient }) => {
    const f = samplerOf(coefficient);
    const [far, near] = [1e-6, 1e-8].map((fraction) =>
      complex.abs(f(end + fraction * (other - end))),
    );
    return near === 0 && far === 0 ? 0 : Math.log10(far / near) / 2;
  });
}

export const leadIndex = (row: OperatorRow, lead: Lead): number =>
  row.terms.findIndex((term) => term.unknown === lead.unknown && term.order === lead.order);

/** The order of the worst pole at an end, and the exponent of each term once that is cleared. */
export function endBehaviour(row: OperatorRow, end: number, other: number) {
  // A power far from any integer is that of a thin layer or of a branch point, not of a pole.
  const exponents = powersAt(row, end, other).map((power) =>
    Math.abs(power - Math.round(power)) > 0.2 ? 0 : Math.round(power),
  );
  const worst = largest(exponents.filter(Number.isFinite).map((exponent) => -exponent));
  const pole = Math.min(MAX_POLE, worst);
  return { pole, exponents: exponents.map((exponent) => exponent + pole) };
}

/** Whether the leading coefficient vanishes at `end`, once poles are cleared. */
export function isSingularAt(row: OperatorRow, lead: Lead, end: number, other: number): boolean {
  return lead.order > 0 && endBehaviour(row, end, other).exponents[leadIndex(row, lead)] > 0;
}

/**
 * For an equation of second order, the highest derivative whose coefficient, divided by the
 * leading one, is not integrable at `end`. There is none at an end that is regular in effect.
 */
export function singularOrder(
  row: OperatorRow,
  lead: Lead,
  end: number,
  other: number,
): number | undefined {
  if (lead.order !== 2) return undefined;
  const powers = powersAt(row, end, other);
  const leading = powers[leadIndex(row, lead)];
  return [1, 0].find((order) =>
    row.terms.some(
      (term, k) =>
        term.unknown === lead.unknown && term.order === order && powers[k] - leading < -0.95,
    ),
  );
}

/**
 * What to divide an equation by: its leading coefficient, if that has a fractional power at an end
 * of the domain or spans many orders of magnitude. In a Sturm–Liouville form such as Jacobi's or
 * Hermite's, the quotients are smooth and moderate.
 */
export function awkwardLead(row: OperatorRow, lead: Lead, domain: readonly number[]): Expression {
  const { coefficient } = row.terms[leadIndex(row, lead)];
  if (lead.order === 0 || !dependsOn(coefficient, VARIABLE)) return constant(1);
  const isFractional = [domain, domain.toReversed()].some(([end, other]) => {
    const power = powersAt(row, end, other)[leadIndex(row, lead)];
    return Math.abs(power - Math.round(power)) > 0.01;
  });
  const f = samplerOf(coefficient);
  const sizes = range(16).map((j) =>
    complex.abs(f(fromLocal((j - 7.4) / 8, domain[0], domain[domain.length - 1]))),
  );
  const least = Math.min(...sizes);
  if (!(least > 0 && (isFractional || largest(sizes) > MAX_LEAD_RATIO * least))) return constant(1);
  if (!dependsOn(coefficient, EIGENVALUE)) return coefficient;
  const generic = (part: Expression) =>
    part.key === EIGENVALUE ? constant(GENERIC_EIGENVALUE) : undefined;
  return apply('abs', substitute(coefficient, generic));
}

export function dividedRow(row: OperatorRow, divisor: Expression): OperatorRow {
  const divided = <T extends { coefficient: Expression }>(term: T): T => ({
    ...term,
    coefficient: term.coefficient === divisor ? constant(1) : div(term.coefficient, divisor),
  });
  return { ...row, terms: row.terms.map(divided), nonlocal: row.nonlocal.map(divided) };
}

/** The one point value that a condition sets to zero, if that is all it does. */
export function vanishingValue({ points, integrals, constant: rest }: Condition) {
  const isPlain = points.length === 1 && integrals.length === 0 && isConstant(rest, 0);
  return isPlain ? points[0] : undefined;
}

/**
 * Drops a condition such as u(0) = 0 where a homogeneous equation reduces to it at a singular end.
 * Every smooth solution meets it already, so it could not fix a coefficient. `ends` pairs each end
 * with the other end of its piece.
 */
export function withoutImpliedConditions(
  operator: DifferentialOperator,
  domain: readonly number[],
  ends: readonly (readonly number[])[],
): DifferentialOperator {
  const implied = ends.flatMap(([end, other]) =>
    operator.rows.flatMap((row) => {
      const surviving = indicesWhere(
        endBehaviour(row, end, other).exponents,
        (exponent) => exponent === 0,
      );
      const isReduced =
        surviving.length === 1 &&
        row.nonlocal.length === 0 &&
        row.terms[surviving[0]].order < largest(row.terms.map((term) => term.order));
      return isReduced ? [{ ...row.terms[surviving[0]], end }] : [];
    }),
  );
  const conditions = operator.conditions.filter((condition) => {
    const point = vanishingValue(condition);
    return !implied.some(
      ({ unknown, order, end }) =>
        point?.unknown === unknown && point.order === order && coincide(domain, point.at, end),
    );
  });
  return { ...operator, conditions };
}
