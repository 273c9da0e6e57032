// Checks the conditions of a problem on an interval, and completes them at its interfaces.
import { ResolventError } from '../core/errors.js';
import { range, sum } from '../core/lists.js';
import { constant } from '../equations/expression.js';
import type { Condition, PointTerm } from '../equations/operator.js';
import { edgeAt } from './breakpoints.js';
import type { Lead } from './orders.js';

/**
 * The conditions that keep the unknowns smooth at the interfaces. Each one-sided condition of the
 * user's takes the place of one: that of the highest derivative which it mentions, if possible.
 */
export function continuityConditions(
  domain: readonly number[],
  leads: readonly Lead[],
  given: readonly Condition[],
) {
  const placed = new Set<Condition>();
  const conditions = domain.slice(1, -1).flatMap((at, k) => {
    const slots = leads
      .flatMap((lead) => range(lead.order).map((order) => ({ unknown: lead.unknown, order })))
      .sort((a, b) => b.order - a.order);
    const mentioned = (condition: Condition) =>
      condition.points.filter((term) => term.side !== 0 && edgeAt(domain, term.at) === k + 1);
    const here = given.filter(
      (condition) => !placed.has(condition) && mentioned(condition).length > 0,
    );
    if (here.length > slots.length) {
      throw new ResolventError(
        'BOUNDARY_COUNT',
        `The interface at ${at} has ${here.length} one-sided conditions, but a problem of order ${slots.length} takes at most ${slots.length} there.`,
      );
    }
    const holders = new Map<Lead, Condition>();
    const claim = (condition: Condition, tried: Set<Lead>): boolean => {
      const wanted = slots.filter((slot) =>
        mentioned(condition).some(
          (term) => term.unknown === slot.unknown && term.order === slot.order,
        ),
      );
      const slot =
        wanted.find((one) => !holders.has(one)) ??
        wanted.find(
          (one) => !tried.has(one) && claim(holders.get(one) as Condition, tried.add(one)),
        );
      if (slot) holders.set(slot, condition);
      return slot !== undefined;
    };
    const unmatched = here.filter((condition) => !claim(condition, new Set()));
    for (const condition of here) placed.add(condition);
    const limit = (slot: Lead, side: -1 | 1): PointTerm => ({
      ...slot,
      at,
      side,
      coefficient: constant(side),
    });
    return slots
      .filter((slot) => !holders.has(slot))
      .slice(unmatched.length)
      .map((slot): Condition => ({
        label: `continuity at ${at}`,
        points: [limit(slot, -1), limit(slot, 1)],
        integrals: [],
        constant: constant(0),
      }));
  });
  return { conditions, boundaryCount: given.length - placed.size };
}

/**
 * How many conditions each equation goes without, at the left end and at the right. Only where its
 * leading coefficient vanishes does boundedness stand in for a condition.
 */
export function omittedConditions(
  leads: readonly Lead[],
  boundaryCount: number,
  isSingular: (row: number, end: number) => boolean,
  conditionsAt: readonly number[],
): number[][] {
  const order = sum(leads.map((lead) => lead.order));
  const omitted = [0, 1].map(() => leads.map(() => 0));
  const present = [...conditionsAt];
  for (let missing = order - boundaryCount; missing !== 0; missing--) {
    const open = [0, 1]
      .flatMap((end) => leads.map((_, row) => ({ end, row })))
      .filter(
        ({ end, row }) =>
          omitted[end][row] < leads[row].order / 2 &&
          omitted[0][row] + omitted[1][row] < leads[row].order &&
          isSingular(row, end),
      )
      .sort((a, b) => present[a.end] - present[b.end]);
    if (missing < 0 || open.length === 0) {
      throw new ResolventError(
        'BOUNDARY_COUNT',
        `The problem has order ${order}, so it needs ${order} boundary condition${order === 1 ? '' : 's'}, but boundary has ${boundaryCount}. One-sided conditions at interfaces do not count, and only a singular endpoint may go without.`,
      );
    }
    omitted[open[0].end][open[0].row]++;
    present[open[0].end]++;
  }
  return omitted;
}
