// Decides the pieces of a problem on an interval, and the conditions that close it.
import type { Warning } from '../core/types.js';
import { type Expression, constant, mul } from '../equations/expression.js';
import type { Condition, DifferentialOperator } from '../equations/operator.js';
import { coincide } from './breakpoints.js';
import { continuityConditions, omittedConditions } from './conditions.js';
import {
  awkwardLead,
  dividedRow,
  isSingularAt,
  singularOrder,
  withoutImpliedConditions,
} from './ends.js';
import { withoutFractionalPowers } from './frobenius.js';
import { jumpWarnings } from './jumps.js';
import { declaredDomain, meshOf, subdivided } from './mesh.js';
import { type Lead, leadingTerms } from './orders.js';
import { type Span, isTip } from './partition.js';

/** What is decided about an operator before any coefficient is expanded. */
export interface Layout {
  source: DifferentialOperator;
  mesh: Span[];
  leads: Lead[];
  conditions: Condition[];
  /** At the left and at the right end, how many conditions each equation goes without. */
  omitted: number[][];
  /** The unknown of `source` is the user's, divided by this. */
  weight?: Expression;
  /** Each equation of `source` is the user's, divided by one of these. */
  divisors: Expression[];
  warnings: Warning[];
}

export interface IntervalOptions {
  /** Whether right-hand sides will be given. */
  isForced?: boolean;
  /** False keeps the pieces few instead of their coefficients short, and the unknowns as they are. */
  split?: boolean;
  /** Cuts the domain into at least so many pieces. */
  pieces?: number;
}

export const domainOf = (mesh: readonly Span[]) => [
  ...mesh.map(({ a }) => a),
  mesh[mesh.length - 1].b,
];

export function layOut(
  given: DifferentialOperator,
  solver: string,
  options: IntervalOptions,
): Layout {
  const { isForced = false, split = true, pieces = 1 } = options;
  const declared = declaredDomain(given, solver);
  const leads = leadingTerms(given.rows);
  const isFree = split && !isForced;
  const divisors = given.rows.map((row, i) =>
    isFree ? awkwardLead(row, leads[i], declared) : constant(1),
  );
  const divided = { ...given, rows: given.rows.map((row, i) => dividedRow(row, divisors[i])) };
  const weighted = isFree ? withoutFractionalPowers(divided, declared) : undefined;
  const smoothed = weighted?.operator ?? divided;
  const mesh = subdivided(meshOf(smoothed, leads, declared, split), pieces);
  const domain = domainOf(mesh);
  // Each end, with a point toward which to look from it. A tip is too short for that.
  const ends = [mesh[0], mesh[mesh.length - 1]].map((span, side) => {
    const points = isTip(span) ? declared : domain;
    const [end, other] = side ? points.toReversed() : points;
    return { end, other, hasTip: isTip(span) };
  });
  const smoothEnds = ends.filter(({ hasTip }) => !hasTip).map(({ end, other }) => [end, other]);
  const source = isForced ? smoothed : withoutImpliedConditions(smoothed, domain, smoothEnds);
  const continuity = continuityConditions(domain, leads, source.conditions);
  const tipOrder = (row: number, side: number) =>
    singularOrder(source.rows[row], leads[row], ends[side].end, ends[side].other);
  const omitted = omittedConditions(
    leads,
    continuity.boundaryCount,
    (row, side) =>
      ends[side].hasTip
        ? tipOrder(row, side) !== undefined
        : isSingularAt(source.rows[row], leads[row], ends[side].end, ends[side].other),
    ends.map(
      ({ end }) =>
        source.conditions.filter(({ points }) => points.some(({ at }) => coincide(domain, at, end)))
          .length,
    ),
  );
  // A tip has constant coefficients, so what boundedness would imply must be said there.
  const boundedness = ends.flatMap(({ end, hasTip }, side) =>
    leads.flatMap(({ unknown }, row): Condition[] => {
      if (!hasTip || omitted[side][row] === 0) return [];
      const order = tipOrder(row, side) ?? 0;
      const points = [{ unknown, order, at: end, side: 0 as const, coefficient: constant(1) }];
      return [{ label: `boundedness at ${end}`, points, integrals: [], constant: constant(0) }];
    }),
  );
  return {
    source,
    mesh,
    leads,
    conditions: [...source.conditions, ...continuity.conditions, ...boundedness],
    omitted: omitted.map((counts, side) => (ends[side].hasTip ? counts.map(() => 0) : counts)),
    weight: weighted?.weight,
    divisors: divisors.map((divisor) => mul(divisor, weighted?.weight ?? 1)),
    warnings: jumpWarnings(given, leads, mesh),
  };
}
