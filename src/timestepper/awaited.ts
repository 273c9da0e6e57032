// The shared iterations, driven by functions that have to be awaited.
import type { Matrix } from '../core/matrix.js';
import {
  type IterativeOutcome,
  type IterativeSettings,
  gmresSteps,
} from '../linalg/krylov/linear-solvers.js';
import { type NewtonOutcome, type NewtonSettings, newtonSteps } from '../linalg/newton.js';
import type { AsyncOperator } from './subspace.js';

/** GMRES without a preconditioner. */
export async function awaitedGmres(
  b: Matrix,
  settings: IterativeSettings,
  apply: AsyncOperator,
): Promise<IterativeOutcome> {
  const steps = gmresSteps(b, settings);
  let next = steps.next();
  while (!next.done) {
    const { of, x } = next.value;
    next = steps.next(of === 'matrix' ? await apply(x) : x);
  }
  return next.value;
}

/** Newton's method. `step` solves J(x)·step = residual. Either function may fail by returning nothing. */
export async function awaitedNewton(
  residualAt: (x: Float64Array) => Promise<Float64Array | undefined>,
  step: (x: Float64Array, residual: Float64Array) => Promise<Float64Array | undefined>,
  start: ArrayLike<number>,
  settings?: NewtonSettings,
): Promise<NewtonOutcome> {
  const steps = newtonSteps(start, settings);
  let next = steps.next();
  while (!next.done) {
    const { value } = next;
    next = steps.next(
      await (value.need === 'step' ? step(value.x, value.residual) : residualAt(value.x)),
    );
  }
  return next.value;
}
