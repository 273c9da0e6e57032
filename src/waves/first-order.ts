// An operator on the line as a first-order system v′ = A(x, λ)·v, with its limits at both ends.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Scalar } from '../core/types.js';
import {
  type Expression,
  add,
  constant,
  div,
  isConstant,
  mul,
  neg,
  sub,
} from '../equations/expression.js';
import type { DifferentialOperator } from '../equations/operator.js';
import { GENERIC_EIGENVALUE, evaluatorOf } from '../spectral/coefficient.js';
import { type Limits, limitsOf, matrixEvaluator } from './far-field.js';

export interface FirstOrderSystem extends Limits {
  size: number;
  /** What each component of v is: a derivative of an unknown. */
  states: { unknown: number; order: number }[];
  /** The rows of A, as expressions in VARIABLE and EIGENVALUE. */
  entries: Expression[][];
  /** For each unknown, its highest derivative as a combination of the states. */
  highest: Expression[][];
  at(x: number, lambda: Scalar): Matrix<'complex'>;
}

const GENERIC_POINT = 0.3183098862;

/** Prefers a pivot that cannot vanish unless the determinant does: a lone entry, or a constant. */
function choosePivot(rows: Expression[][], free: number[], column: number): number {
  const sizeOf = (e: Expression): number => {
    const values = [GENERIC_POINT, -7 * GENERIC_POINT].map((x) =>
      complex.abs(evaluatorOf(e)(x, GENERIC_EIGENVALUE)),
    );
    return largest(values.filter(Number.isFinite));
  };
  const candidates = free.map((row) => {
    const leading = rows[row].slice(column, rows.length).map(sizeOf);
    const share = leading[0] / largest(leading) || 0;
    const isAlone = leading.filter((size) => size > 0).length === 1;
    const isSafe = isAlone || (rows[row][column].kind === 'number' && share > 1e-3);
    return { row, merit: share > 1e-13 ? share + Number(isSafe) : 0 };
  });
  const best = candidates.reduce((a, b) => (b.merit > a.merit ? b : a));
  if (best.merit > 0) return best.row;
  throw new ResolventError(
    'INVALID_EQUATION',
    'The equations cannot be solved for the highest derivative of each unknown. Use any constraint among them to eliminate an unknown or lower its order.',
  );
}

/** Gauss–Jordan elimination on the leading square block. Row j of the result belongs to column j. */
function eliminate(rows: Expression[][]): Expression[][] {
  let free = range(rows.length);
  const pivots = range(rows.length).map((column) => {
    const pivot = choosePivot(rows, free, column);
    free = free.filter((row) => row !== pivot);
    const scaled = rows[pivot].map((e, j) =>
      j === column ? constant(1) : div(e, rows[pivot][column]),
    );
    rows = rows.map((row, i) =>
      i === pivot ? scaled : row.map((e, j) => sub(e, mul(row[column], scaled[j]))),
    );
    return pivot;
  });
  return pivots.map((pivot) => rows[pivot].slice(rows.length));
}

/**
 * The states are each unknown and its derivatives below the highest, in the order of the unknowns.
 * An unknown that is never differentiated is eliminated. No parameter may be left free.
 */
export function firstOrderSystem(operator: DifferentialOperator): FirstOrderSystem {
  const terms = operator.rows.flatMap((row) => row.terms);
  const tops = operator.unknowns.map((_, unknown) => ({
    unknown,
    order: largest(
      terms
        .filter((term) => term.unknown === unknown && !isConstant(term.coefficient, 0))
        .map((term) => term.order),
    ),
  }));
  const states = tops.flatMap(({ unknown, order }) =>
    range(order).map((lower) => ({ unknown, order: lower })),
  );
  if (states.length === 0)
    throw new ResolventError('INVALID_EQUATION', 'The equations hold no derivative.');
  const highest = eliminate(
    operator.rows.map((row) =>
      [...tops, ...states].map(({ unknown, order }) =>
        row.terms
          .filter((term) => term.unknown === unknown && term.order === order)
          .reduce((total, term) => add(total, term.coefficient), constant(0)),
      ),
    ),
  ).map((row) => row.map((e) => neg(e)));
  const entries = states.map(({ unknown, order }, i) =>
    order + 1 === tops[unknown].order
      ? highest[unknown]
      : states.map((_, j) => constant(Number(j === i + 1))),
  );
  const at = matrixEvaluator(entries);
  return { size: states.length, states, entries, highest, at, ...limitsOf(entries) };
}
