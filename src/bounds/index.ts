export type { Bracket, Guarantee } from './guarantee.js';
export {
  type StationaryOptions,
  type StationaryResult,
  stationaryDistribution,
} from './markov/stationary.js';
export { type MembraneOptions, type MembraneResult, membraneEig } from './membrane/membrane-eig.js';
export { type ToeplitzMinResult, toeplitzMin } from './toeplitz/toeplitz-min.js';
export { type CornerProblem, type CornerResult, cornerExponents } from './corner-exponents.js';
export {
  type IncompleteCholesky,
  incompleteCholesky,
} from './preconditioned/incomplete-cholesky.js';
export { type RayleighCgOptions, rayleighCg } from './preconditioned/rayleigh-cg.js';
export { type DeflationResult, deflateTridiagonal } from './tridiagonal-deflation.js';
export { type IntermediateProblem, aronszajnBounds } from './variational/aronszajn.js';
export {
  type ComparisonOptions,
  type QuotientResult,
  comparisonBounds,
  quotientBounds,
} from './variational/quotients.js';
export {
  type BoundsResult,
  type TempleResult,
  type VarianceResult,
  lehmannBounds,
  ritzBounds,
  templeBound,
  varianceBounds,
} from './variational/trial-bounds.js';
export type { SchrodingerProblem, TrialProblem } from './variational/trial-space.js';
export { type DiscsResult, type TruncatedMatrix, infiniteMatrixDiscs } from './verified/discs.js';
export {
  type VerifiedEigenpair,
  type VerifyOptions,
  verifyEigenpair,
} from './verified/eigenpair.js';
export { type UncertainPencil, ellipsoidBounds, uncertainEig } from './verified/uncertain.js';
