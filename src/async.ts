// Every solver as a function that returns a promise, and runs on a pool of worker threads.
export type { AsyncOptions, ModuleReference } from './jobs/promised.js';
export * from './jobs/solvers.js';
