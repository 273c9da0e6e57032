// What the residual of a matrix function is measured against. `reach` is a change of the eigenvalue
// that is small for the task.
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { Cell } from './contour/cell.js';
import { roundingOf } from './contour/singularities.js';
import type { AnalyticMatrix } from './matrix-function.js';

/** The least of several directions, since an exponential soars in some. */
function weightAround(problem: AnalyticMatrix, z: Complex, distance: number): number {
  const points = range(4).map((k) =>
    complex.add(z, complex.polar(distance, 0.4 + (k * Math.PI) / 2)),
  );
  return Math.min(...points.map((point) => problem.weight(point))) || 0;
}

const isVanishing = (problem: AnalyticMatrix, z: Complex, reach: number) =>
  problem.weight(z) <= reach * problem.weight(z, 1);

/**
 * Where all the terms vanish, the size of what cancels within their functions, such as the 1 of
 * 1 − cos λ. It shows in their rounding errors nearby. Zero if there is none.
 */
export function cancelledWeight(problem: AnalyticMatrix, z: Complex, reach: number): number {
  if (!isVanishing(problem, z, reach)) return 0;
  for (const radius of [reach, 1e-2 * reach, 1e-4 * reach]) {
    const loss = roundingOf(problem.scalars, Cell.of({ center: z, radius })) / Number.EPSILON;
    if (loss > 100) return loss * weightAround(problem, z, radius);
  }
  return 0;
}

/** The terms may all vanish at an eigenvalue, even to a high order, so their change counts too. */
export function backwardWeight(problem: AnalyticMatrix, z: Complex, reach: number): number {
  const [weight, slope] = [problem.weight(z), problem.weight(z, 1)];
  const linear = Math.max(weight, (complex.abs(z) + reach) * slope);
  if (weight > reach * slope) return linear;
  const nearby = weightAround(problem, z, 1e-3 * reach + 1e-7 * complex.abs(z));
  return Math.max(linear, nearby, cancelledWeight(problem, z, reach));
}
