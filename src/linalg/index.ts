export { type Vector, add, kron, multiply, scale, subtract } from './arithmetic.js';
export { type BandedLU, bandedLU } from './dense/banded.js';
export { type EigOptions, type EigResult, eig } from './dense/eig.js';
export { type EighOptions, type EighResult, eigh } from './dense/eigh.js';
export {
  type LeastSquaresResult,
  type QR,
  type SVD,
  leastSquares,
  qr,
  singularValues,
  svd,
} from './dense/orthogonal.js';
export {
  type QZ,
  type Schur,
  type SchurOptions,
  type SchurSelection,
  qz,
  reorderQZ,
  reorderSchur,
  schur,
  sylvester,
} from './dense/schur.js';
export type { DenseCholesky, DenseLU } from './dense/triangular.js';
export type { Factorization, SolveOptions } from './factorization.js';
export { type FftOptions, fft, ifft } from './fft.js';
export type { IterationStats } from './krylov/dominant.js';
export {
  type EigsOptions,
  type EigsResult,
  type EigshResult,
  type Which,
  eigs,
  eigsh,
} from './krylov/eigs.js';
export {
  type GmresOptions,
  type IterativeOptions,
  type IterativeResult,
  cg,
  gmres,
} from './krylov/linear-solvers.js';
export { type LobpcgOptions, type LobpcgResult, lobpcg } from './krylov/lobpcg.js';
export type { OperatorFunction, LinearOperator, OperatorLike } from './krylov/operator.js';
export { cholesky, condition, lu, solve } from './solve.js';
export type { SparseFactorization } from './sparse-factorization.js';
