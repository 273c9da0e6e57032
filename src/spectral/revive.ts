// Rebuilds functions from their JSON, as a checkpoint holds them.
import { packComplex } from '../core/arrays.js';
import type { Scalar } from '../core/types.js';
import {
  type ChebyshevFunction,
  type SolutionFunction,
  chebyshevFunction,
  solutionOf,
} from './chebyshev-function.js';

type Stored =
  | { domain: number[]; coefficients: Scalar[][] }
  | { components: Record<string, ChebyshevFunction> };

/** The inverse of `toJSON`. The components of a system must be revived first. */
export function reviveSolution(json: unknown): SolutionFunction {
  const stored = json as Stored;
  if ('components' in stored)
    return solutionOf(Object.keys(stored.components), Object.values(stored.components));
  const { domain, coefficients } = stored;
  const field = typeof coefficients[0][0] === 'number' ? 'real' : 'complex';
  return chebyshevFunction({ domain, field, pieces: coefficients.map(packComplex) });
}
