export { type DeterminantOperator, operatorDeterminants } from './determinants.js';
export {
  type MultiparameterOptions,
  type MultiparameterResult,
  multiparameterEig,
} from './multiparameter-eig.js';
export { type NepvOptions, type NepvResult, nepv } from './nepv/nepv.js';
export type { NepvProblem } from './nepv/problem.js';
export type { MultiparameterProblem } from './problem.js';
export { type KktPoint, type QcqpOptions, type QcqpResult, qcqp } from './qcqp/qcqp.js';
export type { QcqpProblem, QuadraticTerm } from './qcqp/quadratic.js';
