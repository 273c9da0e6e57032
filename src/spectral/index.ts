export {
  type BvpData,
  type BvpResult,
  type BvpSolver,
  bvpSolver,
  solveBvp,
} from './boundary-value.js';
export type { ChebyshevFunction, Solution, SystemFunction } from './chebyshev-function.js';
export { type ChebyshevOptions, chebyshev } from './chebyshev.js';
