export {
  type LinearBoundaryValueData,
  type LinearBoundaryValueResult,
  type LinearBoundaryValueSolver,
  linearBoundaryValueSolver,
  solveLinearBoundaryValue,
} from './boundary-value.js';
export type {
  ChebyshevData,
  ChebyshevFunction,
  SolutionFunction,
  SystemFunction,
} from './chebyshev-function.js';
export { type ChebyshevOptions, chebyshev } from './chebyshev.js';
