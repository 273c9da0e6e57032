import { ResolventError, describe, invalidArgument, suggestion } from '../core/errors.js';
import { type Solver, registered } from './promised.js';
import './solvers.js';

export type { Solver };

export const solverNames = (): string[] => [...registered.keys()];

const folded = (name: string) => name.normalize('NFKC').trim().toLowerCase();

/** Case does not matter, since no two solvers differ by it alone. */
export function solverNamed(name: unknown): Solver {
  if (typeof name !== 'string') throw invalidArgument('solver', 'a name, such as eigs', name);
  const found =
    registered.get(name) ??
    [...registered.values()].find((solver) => folded(solver.name) === folded(name));
  if (found) return found;
  const advice =
    suggestion(name, solverNames()) || ' "resolvent solvers" lists those that there are.';
  throw new ResolventError('UNKNOWN_NAME', `There is no solver ${describe(name)}.${advice}`);
}
