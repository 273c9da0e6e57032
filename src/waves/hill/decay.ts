// How fast an eigenfunction on the line would have to decay.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import type { Complex } from '../../core/types.js';
import type { DifferentialOperator } from '../../equations/operator.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { firstOrderSystem } from '../first-order.js';

/** The slowest exponential rate: zero on the essential spectrum, and −1 in an area that it fills. */
export type DecayRate = (lambda: Complex) => number;

/** Gives NaN where the rate is not known. */
export function decayRateOf(operator: DifferentialOperator): DecayRate {
  try {
    const { left, right } = firstOrderSystem(operator);
    return (lambda) => {
      const limits = [left.at(lambda), right.at(lambda)];
      if (!limits.every(({ data }) => data.every(Number.isFinite))) return NaN;
      const rates = limits.map((limit) => eigenvalues(limit).map(complex.re));
      const slowest = Math.min(...rates.flat().map(Math.abs));
      if (slowest < 1e-10 * Math.max(...rates.flat().map(Math.abs))) return 0;
      const [before, after] = rates.map((list) => list.filter((rate) => rate < 0).length);
      return before === after ? slowest : -1;
    };
  } catch (error) {
    if (hasCode(error, 'NO_LIMIT', 'INVALID_EQUATION')) return () => NaN;
    throw error;
  }
}
