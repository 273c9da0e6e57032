import type { Matrix } from '../core/matrix.js';
import {
  type IterativeOutcome,
  type IterativeSettings,
  gmresSteps,
} from '../linalg/krylov/linear-solvers.js';
import type { AsyncOperator } from './subspace.js';

/** GMRES for an operator and a right preconditioner that have to be awaited. */
export async function awaitedGmres(
  b: Matrix,
  settings: IterativeSettings,
  apply: AsyncOperator,
  precondition: (x: Matrix) => Matrix | Promise<Matrix> = (x) => x,
): Promise<IterativeOutcome> {
  const steps = gmresSteps(b, settings);
  let next = steps.next();
  while (!next.done) {
    const { of, x } = next.value;
    next = steps.next(await (of === 'matrix' ? apply(x) : precondition(x)));
  }
  return next.value;
}
