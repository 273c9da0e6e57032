// The public interface. Each folder's index lists what it promises to keep.
export * from './core/index.js';
export { type LibraryInfo, getThreads, info, setThreads } from './native/info.js';
export * from './linalg/index.js';
export * from './equations/index.js';
export * from './spectral/index.js';
export * from './nonlinear/index.js';
export * from './multiparameter/index.js';
export * from './jordan/index.js';
export * from './waves/hill/index.js';
export * from './waves/evans/index.js';
export * from './waves/pointwise/index.js';
export * from './waves/pulses/index.js';
export * from './timestepper/index.js';
export * from './continuation/index.js';
export * from './continuation/subspace/index.js';
export * from './bounds/index.js';
export * from './bounds/regions/index.js';
export * from './io/index.js';
