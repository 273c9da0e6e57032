import { ResolventError, describe, suggestion } from '../core/errors.js';
import { type Solver, registered } from './promised.js';
import './solvers.js';

export type { Solver };

export const solverNames = (): string[] => [...registered.keys()];

export function solverNamed(name: unknown): Solver {
  const found = registered.get(name as string);
  if (found) return found;
  const advice =
    suggestion(String(name), solverNames()) || ' "resolvent solvers" lists those that there are.';
  throw new ResolventError('UNKNOWN_SOLVER', `There is no solver ${describe(name)}.${advice}`);
}
