// What the tests and benchmarks reach as '#internal'. None of it is public.
export { Random } from './core/random.js';
export { native } from './native/addon.js';
export { factorBordered } from './linalg/bordered.js';
export { newton } from './linalg/newton.js';
export { gaussLegendre } from './linalg/quadrature.js';
export { findRoot } from './linalg/roots.js';
export { Factorizer } from './linalg/solve.js';
export * from './jordan/internal.js';
export * from './waves/pointwise/internal.js';
export * from './timestepper/internal.js';
export * from './continuation/internal.js';
export * from './jobs/internal.js';
export { RadialEquation } from './models/radial-waves/equation.js';
export { Evolution } from './models/radial-waves/evolution.js';
export * from './models/soliton-family/internal.js';
export * from './spectral/internal.js';
export { cgroupCpus, cgroupMemory } from './core/limits/cgroups.js';
