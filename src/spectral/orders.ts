// The order of a system of differential equations.
import { ResolventError } from '../core/errors.js';
import { range } from '../core/lists.js';
import type { OperatorRow } from '../equations/operator.js';

/** The unknown that an equation is solved for, and the derivative of it that the equation holds. */
export interface Lead {
  unknown: number;
  order: number;
}

/**
 * Pairs equations with unknowns so that the sum of their orders is greatest. That sum is Jacobi's
 * bound on the order of the system, and so the number of conditions that it needs.
 */
export function leadingTerms(rows: readonly Pick<OperatorRow, 'terms'>[]): Lead[] {
  const size = rows.length;
  const orders = rows.map(({ terms }) =>
    range(size).map((j) =>
      Math.max(-1e6, ...terms.filter((term) => term.unknown === j).map((term) => term.order)),
    ),
  );
  const owners: number[] = Array(size).fill(-1);
  // Each equation joins by the best chain of reassignments, found by relaxation.
  for (let row = 0; row < size; row++) {
    const gains = [...orders[row]];
    const via: number[] = Array(size).fill(-1);
    for (let changed = true; changed;) {
      changed = false;
      owners.forEach((owner, from) => {
        for (let to = 0; to < size && owner >= 0; to++) {
          const gain = gains[from] - orders[owner][from] + orders[owner][to];
          if (gain > gains[to]) [gains[to], via[to], changed] = [gain, from, true];
        }
      });
    }
    let column = range(size)
      .filter((j) => owners[j] < 0)
      .reduce((best, j) => (gains[j] > gains[best] ? j : best));
    for (; via[column] >= 0; column = via[column]) owners[column] = owners[via[column]];
    owners[column] = row;
  }
  const leads = range(size).map((row) => ({
    unknown: owners.indexOf(row),
    order: orders[row][owners.indexOf(row)],
  }));
  if (leads.every(({ order }) => order >= 0)) return leads;
  throw new ResolventError(
    'INVALID_EQUATION',
    'The equations do not determine every unknown: some set of them holds fewer unknowns than equations.',
  );
}
