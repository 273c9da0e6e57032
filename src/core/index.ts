export type { Code } from './codes.js';
export * as complex from './complex.js';
export { ConvergenceError, ParseError, ResolventError } from './errors.js';
export type { DenseLike, ForeignMatrix, MatrixLike } from './matrix-input.js';
export { Matrix } from './matrix.js';
export type { Rectangle, Region, RegionLike } from './region.js';
export { SparseMatrix, type Triplets } from './sparse-matrix.js';
export type * from './types.js';
export { version } from './version.js';
