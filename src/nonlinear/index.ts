export type { ContourOptions, ContourResult, ContourStats } from './contour/result.js';
export { type DeterminantOptions, type DeterminantResult, determinant } from './determinant.js';
export type { MatrixFunction, MatrixTerm } from './matrix-function.js';
export type { NonlinearEigOptions, NonlinearEigResult } from './matrix-resolvent.js';
export { nonlinearEig } from './nonlinear-eig.js';
export { type OperatorEigOptions, type OperatorEigResult, operatorEig } from './operator-eig.js';
export { type PolyeigOptions, type PolyeigResult, polyeig } from './polyeig.js';
export type { InfiniteMatrix } from './pseudospectra/infinite.js';
export {
  type PseudospectraOptions,
  type PseudospectraProblem,
  type PseudospectraResult,
  pseudospectra,
} from './pseudospectra/pseudospectra.js';
export {
  type RefineEigenvalueOptions,
  type RefineEigenvalueResult,
  type ResidueOptions,
  refineEigenvalue,
  residue,
} from './refine.js';
