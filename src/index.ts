// The public interface. Each folder's index lists what it promises to keep.
export * from './core/index.js';
export { type Info, getThreads, info, setThreads } from './native/info.js';
export * from './linalg/index.js';
export * from './equations/index.js';
export * from './spectral/index.js';
export * from './nonlinear/index.js';
export * from './io/index.js';
