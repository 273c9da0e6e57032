export type { ContourResult } from './contour/result.js';
export type { ContourOptions, ContourStats } from './contour/search.js';
export { type DeterminantResult, determinant } from './determinant.js';
export type { MatrixFunction, MatrixTerm, ParameterValues } from './matrix-function.js';
export type { NonlinearEigResult } from './matrix-resolvent.js';
export { nonlinearEig } from './nonlinear-eig.js';
export { type OperatorEigResult, operatorEig } from './operator-eig.js';
export { type PolyeigOptions, type PolyeigResult, polyeig } from './polyeig.js';
export type { InfiniteMatrix } from './pseudospectra/infinite.js';
export {
  type PseudospectraOptions,
  type PseudospectraResult,
  pseudospectra,
} from './pseudospectra/pseudospectra.js';
export {
  type RefineOptions,
  type RefinedEigenvalue,
  refineEigenvalue,
  residue,
} from './simple-roots.js';
