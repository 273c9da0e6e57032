export {
  type CoalescenceOptions,
  type ExceptionalPointOptions,
  type ExceptionalPointResult,
  exceptionalPoint,
} from './exceptional-point.js';
export {
  type InverseEigOptions,
  type InverseEigProblem,
  type InverseEigResult,
  inverseEig,
} from './inverse/inverse-eig.js';
export { type JordanChainOptions, type JordanChainResult, jordanChain } from './jordan-chain.js';
export {
  type NearestDefectiveOptions,
  type NearestDefectiveResult,
  nearestDefective,
} from './nearest-defective.js';
export type { FamilyParameters, MatrixFamily, MatrixFunctionFamily } from '../equations/family.js';
