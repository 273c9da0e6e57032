// Every solver as a function that returns a promise, and runs on a pool of worker threads.
export type * from './jobs/async-types.js';
export * from './jobs/solvers.js';
