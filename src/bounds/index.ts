export {
  type CornerExponentsOptions,
  type CornerExponentsProblem,
  type CornerExponentsResult,
  cornerExponents,
} from './corner-exponents.js';
export type { Bounds, BoundsResult, Guarantee } from './guarantee.js';
export {
  type StationaryDistributionOptions,
  type StationaryDistributionResult,
  stationaryDistribution,
} from './markov/stationary.js';
export {
  type MembraneEigOptions,
  type MembraneEigProblem,
  type MembraneEigResult,
  membraneEig,
} from './membrane/membrane-eig.js';
export {
  type IncompleteCholesky,
  incompleteCholesky,
} from './preconditioned/incomplete-cholesky.js';
export { type RayleighCgOptions, rayleighCg } from './preconditioned/rayleigh-cg.js';
export { type ToeplitzMinResult, toeplitzMin } from './toeplitz/toeplitz-min.js';
export {
  type DeflateTridiagonalOptions,
  type DeflateTridiagonalProblem,
  type DeflateTridiagonalResult,
  deflateTridiagonal,
} from './tridiagonal-deflation.js';
export {
  type AronszajnBoundsOptions,
  type IntermediateProblem,
  aronszajnBounds,
} from './variational/aronszajn.js';
export {
  type ComparisonBoundsOptions,
  type ComparisonBoundsProblem,
  type ComparisonBoundsResult,
  comparisonBounds,
} from './variational/comparison.js';
export {
  type QuotientBoundsOptions,
  type QuotientBoundsResult,
  quotientBounds,
} from './variational/quotients.js';
export {
  type LehmannBoundsOptions,
  type RitzBoundsResult,
  type TempleBoundProblem,
  type TempleBoundResult,
  type VarianceBoundsOptions,
  type VarianceBoundsResult,
  lehmannBounds,
  ritzBounds,
  templeBound,
  varianceBounds,
} from './variational/trial-bounds.js';
export type { FunctionOfX, SchrodingerProblem, TrialProblem } from './variational/trial-space.js';
export {
  type InfiniteMatrixDiscsProblem,
  type InfiniteMatrixDiscsResult,
  infiniteMatrixDiscs,
} from './verified/discs.js';
export {
  type VerifyEigenpairOptions,
  type VerifyEigenpairResult,
  verifyEigenpair,
} from './verified/eigenpair.js';
export {
  type EllipsoidBoundsProblem,
  type EllipsoidBoundsResult,
  type UncertainEigProblem,
  type UncertainEigResult,
  ellipsoidBounds,
  uncertainEig,
} from './verified/uncertain.js';
