// The warnings that many solvers share.
import * as complex from './complex.js';
import type { Scalar, Warning } from './types.js';

/** Past this condition number, an eigenvalue may have fewer than ten correct digits. */
export const ILL_CONDITIONED = 1e6;

/** Counts the entries above `limit`, NaN included, and finds the worst. */
function exceeding(measures: ArrayLike<number>, limit: number) {
  let [count, worst] = [0, -1];
  for (let j = 0; j < measures.length; j++) {
    if (measures[j] <= limit) continue;
    count++;
    if (worst < 0 || measures[j] > measures[worst]) worst = j;
  }
  return { count, worst };
}

export function residualWarnings(residuals: ArrayLike<number>, limit: number): Warning[] {
  const { count, worst } = exceeding(residuals, limit);
  if (count === 0) return [];
  const message = `${count} of ${residuals.length} eigenpairs have a residual above ${limit.toExponential(0)}; the largest is ${residuals[worst].toExponential(1)}. The problem may be badly scaled or nearly singular.`;
  return [{ code: 'INACCURATE', message }];
}

export function conditionWarnings(
  values: ArrayLike<Scalar>,
  conditions: ArrayLike<number>,
): Warning[] {
  const { count, worst } = exceeding(conditions, ILL_CONDITIONED);
  if (count === 0) return [];
  const message = `${count} of ${values.length} eigenvalues are ill-conditioned, and cannot be trusted to the accuracy that their residuals suggest. The worst, ${complex.format(values[worst])}, has condition number ${conditions[worst].toExponential(1)}. The problem is defective or far from normal: see exceptionalPoint, nearestDefective, jordanChain and pseudospectra.`;
  return [{ code: 'ILL_CONDITIONED', message }];
}
