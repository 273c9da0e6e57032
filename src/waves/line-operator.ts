// Reads the operator of a wave.
import { ResolventError } from '../core/errors.js';
import {
  type DifferentialOperator,
  readOperator,
  requireEigenproblem,
} from '../equations/operator.js';

/** Refuses boundary conditions, point values and integrals. */
export function requireLocal({ rows, conditions }: DifferentialOperator, solver: string): void {
  const culprit = conditions[0] ?? rows.find((row) => row.nonlocal.length > 0);
  if (!culprit) return;
  throw new ResolventError(
    'INVALID_EQUATION',
    `${solver} takes no boundary conditions, point values or integrals, but got ${culprit.label}.`,
  );
}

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
