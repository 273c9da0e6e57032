export {
  type DeterminantOperator,
  type OperatorDeterminantsOptions,
  operatorDeterminants,
} from './determinants.js';
export {
  type MultiparameterEigOptions,
  type MultiparameterEigResult,
  type MultiparameterEigStats,
  multiparameterEig,
} from './multiparameter-eig.js';
export { type NepvOptions, type NepvResult, nepv } from './nepv/nepv.js';
export type { NepvProblem } from './nepv/problem.js';
export type { MultiparameterEigProblem } from './problem.js';
export { type KktPoint, type QcqpOptions, type QcqpResult, qcqp } from './qcqp/qcqp.js';
export type { QcqpProblem, QuadraticTerm } from './qcqp/quadratic.js';
