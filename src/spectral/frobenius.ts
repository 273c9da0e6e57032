// At a regular singular end, solutions may behave like a fractional power of the distance, which
// no Chebyshev series resolves. Writing u = weight·v with that power in the weight leaves v smooth.
import * as complex from '../core/complex.js';
import { binomial, range } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { differentiate } from '../equations/differentiate.js';
import {
  type Expression,
  VARIABLE,
  add,
  constant,
  div,
  mul,
  pow,
  sub,
  symbol,
} from '../equations/expression.js';
import {
  type DifferentialOperator,
  type Functional,
  type OperatorRow,
  type Term,
  functionalsOf,
} from '../equations/operator.js';
import { approximate } from './approximate.js';
import { coincide } from './breakpoints.js';
import { GENERIC_EIGENVALUE, evaluatorOf, frozenAt } from './coefficient.js';
import { singularOrder, vanishingValue } from './ends.js';
import { evaluate } from './series.js';

/** What is lost in finding the indicial equation numerically. */
const UNCERTAINTY = 1e-11;

/** The real limit at `end` of distance^(2 − order) times a coefficient over the leading one. */
function indicialLimit(row: OperatorRow, order: number, end: number, other: number): number {
  const [leading, lower] = [2, order].map((wanted) =>
    evaluatorOf(row.terms.find((term) => term.order === wanted)?.coefficient ?? constant(0)),
  );
  const limitAt = (lambda: Complex) => {
    const f = (x: number) =>
      complex.mul((x - end) ** (2 - order), complex.div(lower(x, lambda), leading(x, lambda)));
    // Extrapolating from a wide interval avoids the cancellation near the end.
    for (const share of range(14).map((k) => 8 ** -k / 4)) {
      const [a, b] = [end, end + share * (other - end)].sort((x, y) => x - y);
      const fit = approximate(f, a, b, { first: 16, last: 32, scale: 1, tolerance: 3e-14 });
      if (fit) return evaluate(fit.series, Math.sign(end - other));
    }
    return complex.of(NaN);
  };
  const [first, second] = [GENERIC_EIGENVALUE, complex.mul(2, GENERIC_EIGENVALUE)].map(limitAt);
  const doubt = complex.distance(first, second) + Math.abs(first.im);
  return doubt <= UNCERTAINTY * (1 + Math.abs(first.re)) ? first.re : NaN;
}

/** The two powers that solutions behave like, descending. NaN unless both are real and fixed. */
function indicialRoots(row: OperatorRow, end: number, other: number): number[] {
  const [slope, value] = [1, 0].map((order) => indicialLimit(row, order, end, other));
  const middle = (1 - slope) / 2;
  const discriminant = middle ** 2 - value;
  const gap = Math.abs(discriminant) < UNCERTAINTY ? 0 : Math.sqrt(discriminant);
  return [middle + gap, middle - gap].map((root) => {
    const half = Math.round(2 * root) / 2;
    return Math.abs(root - half) < UNCERTAINTY * (1 + Math.abs(root)) ? half : root;
  });
}

/** The power to take out at one end, or 0 if the solution that is wanted there is smooth. */
function powerAt(operator: DifferentialOperator, domain: readonly number[], side: 0 | 1): number {
  const [end, other] = side ? domain.slice(-2).reverse() : domain;
  const [row] = operator.rows;
  if (singularOrder(row, { unknown: 0, order: 2 }, end, other) === undefined) return 0;
  const [larger, smaller] = indicialRoots(row, end, other);
  if (!(larger > 0) || Number.isInteger(larger)) return 0;
  const here = functionalsOf(operator).filter((functional) => holdsAt(functional, domain, end));
  const implied = operator.conditions.filter(
    (condition) =>
      here.includes(condition) && (vanishingValue(condition)?.order ?? Infinity) < larger,
  );
  const isSmoothAllowed =
    Number.isInteger(smaller) &&
    smaller >= 0 &&
    !(smaller === 0 && implied.some((condition) => condition.points[0].order === 0));
  if (here.length > implied.length || isSmoothAllowed) return 0;
  // Whole powers can stay in v, unless that would make the other solution smooth too.
  return smaller < 0 ? larger % 1 : larger;
}

const holdsAt = ({ points }: Functional, domain: readonly number[], x: number) =>
  points.some(({ at }) => coincide(domain, at, x));

/**
 * The same homogeneous problem for v, where u = weight·v, or nothing if no weight is needed or
 * none is known. It takes one equation of second order, with no integrals.
 */
export function withoutFractionalPowers(
  operator: DifferentialOperator,
  domain: readonly number[],
): { operator: DifferentialOperator; weight: Expression } | undefined {
  const { rows, conditions } = operator;
  const [row] = rows;
  const isLocal =
    row.nonlocal.length === 0 && conditions.every((one) => one.integrals.length === 0);
  if (rows.length > 1 || !isLocal || Math.max(...row.terms.map((term) => term.order)) !== 2)
    return undefined;
  const [first, last] = [domain[0], domain[domain.length - 1]];
  const ends = [
    { end: first, other: last, power: powerAt(operator, domain, 0) },
    { end: last, other: first, power: powerAt(operator, domain, 1) },
  ].filter(({ power }) => power > 0);
  if (ends.length === 0) return undefined;

  const x = symbol(VARIABLE);
  const weight = ends
    .map(({ end, other, power }) => pow(div(sub(x, end), other - end), power))
    .reduce((a, b) => mul(a, b));
  const logSlope = ends
    .map(({ end, power }) => div(power, sub(x, end)))
    .reduce((a, b) => add(a, b));
  /** The derivative of the weight, over the weight. */
  const ratio = (order: number): Expression => {
    if (order === 0) return constant(1);
    const lower = ratio(order - 1);
    return add(differentiate(lower, VARIABLE), mul(lower, logSlope));
  };
  // Terms of one order stay apart: they cancel, and their sum alone would be rounding noise.
  const leibniz = <T extends Term>(term: T, adapt: (factor: Expression) => Expression): T[] =>
    range(term.order + 1).map((j) => ({
      ...term,
      order: term.order - j,
      coefficient: mul(term.coefficient, adapt(mul(binomial(term.order, j), ratio(j)))),
    }));
  return {
    weight,
    operator: {
      ...operator,
      rows: [{ ...row, terms: row.terms.flatMap((term) => leibniz(term, (factor) => factor)) }],
      conditions: conditions
        .filter((condition) => !ends.some(({ end }) => holdsAt(condition, domain, end)))
        .map((condition) => ({
          ...condition,
          points: condition.points.flatMap((term) =>
            leibniz(term, (factor) => frozenAt(mul(weight, factor), term.at)),
          ),
        })),
    },
  };
}
