// How the coefficients of an equation behave on a piece: at its ends, and in how many terms.
import * as complex from '../core/complex.js';
import { indicesWhere, largest } from '../core/lists.js';
import {
  type Expression,
  VARIABLE,
  dependsOn,
  div,
  isConstant,
  mul,
  pow,
  sub,
  symbol,
} from '../equations/expression.js';
import type { DifferentialOperator, OperatorRow } from '../equations/operator.js';
import { coincide } from './breakpoints.js';
import { fromLocal } from './chebyshev-function.js';
import { type Evaluator, evaluatorOf } from './coefficient.js';
import { approximate } from './series.js';

const MAX_SPLIT_PIECES = 48;

/** A value of the eigenvalue at which no coefficient is likely to vanish or blow up by chance. */
const GENERIC = complex.of(0.7310585, 0.4142135);

/** The power of the distance from `end` that `f` behaves like, as it nears `end` from `other`. */
function exponentAt(f: Evaluator, end: number, other: number): number {
  const [far, near] = [1e-6, 1e-8].map((fraction) =>
    complex.abs(f(end + fraction * (other - end), GENERIC)),
  );
  return near === 0 && far === 0 ? 0 : Math.round(Math.log10(far / near) / 2);
}

/** The order of the worst pole at an end, and the exponent of each term once that is cleared. */
export function endBehaviour(row: OperatorRow, end: number, other: number) {
  const exponents = row.terms.map((term) => exponentAt(evaluatorOf(term.coefficient), end, other));
  const pole = Math.min(8, largest(exponents.filter(Number.isFinite).map((exponent) => -exponent)));
  return { pole, exponents: exponents.map((exponent) => exponent + pole) };
}

/** Multiplying an equation by `factor` clears its poles at the ends, such as the 1/x of a radial problem. */
export function clearPoles(row: OperatorRow, a: number, b: number) {
  const ends = [endBehaviour(row, a, b), endBehaviour(row, b, a)];
  const power = (end: number, other: number, pole: number) =>
    pow(div(sub(symbol(VARIABLE), end), other - end), pole);
  const factor: Expression = mul(power(a, b, ends[0].pole), power(b, a, ends[1].pole));
  // Near a pole away from the origin, the distance to it has lost digits.
  return {
    ends,
    factor,
    tolerance: (ends[0].pole && a) || (ends[1].pole && b) ? 1e-13 : undefined,
  };
}

function hasShortSeries(row: OperatorRow, a: number, b: number): boolean {
  const { factor, tolerance } = clearPoles(row, a, b);
  return row.terms.every(({ coefficient }) => {
    if (!dependsOn(coefficient, VARIABLE)) return true;
    const f = evaluatorOf(mul(coefficient, factor));
    return (
      approximate((t) => f(fromLocal(t, a, b), GENERIC), {
        last: 64,
        tolerance: tolerance ?? 1e-14,
      }) !== undefined
    );
  });
}

/** Cuts pieces until their coefficients are short series, since the work grows as the length squared. */
export function splitForSpeed(domain: readonly number[], rows: readonly OperatorRow[]): number[] {
  const points = [...domain];
  const pending = domain.slice(1).map((b, k) => [domain[k], b]);
  for (const [a, b] of pending) {
    if (points.length > MAX_SPLIT_PIECES || b - a < 1e-6 * (domain[domain.length - 1] - domain[0]))
      break;
    if (rows.every((row) => hasShortSeries(row, a, b))) continue;
    // Off the middle, where a singularity would pass for an end.
    const cut = fromLocal(0.0271828, a, b);
    points.push(cut);
    pending.push([a, cut], [cut, b]);
  }
  return points.sort((x, y) => x - y);
}

/**
 * Drops a condition such as u(0) = 0 where a homogeneous equation reduces to it at a singular end.
 * Every smooth solution meets it already, so it could not fix a coefficient.
 */
export function withoutImpliedConditions(
  operator: DifferentialOperator,
  domain: readonly number[],
): DifferentialOperator {
  const last = domain.length - 1;
  const implied = [
    [domain[0], domain[1]],
    [domain[last], domain[last - 1]],
  ].flatMap(([end, other]) =>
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
  const conditions = operator.conditions.filter(
    ({ points: [point, ...others], integrals, constant }) => {
      const isPlain = others.length === 0 && integrals.length === 0 && isConstant(constant, 0);
      return (
        !isPlain ||
        !implied.some(
          ({ unknown, order, end }) =>
            point.unknown === unknown && point.order === order && coincide(domain, point.at, end),
        )
      );
    },
  );
  return { ...operator, conditions };
}
