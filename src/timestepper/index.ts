export type {
  Branch,
  BranchEnd,
  BranchOptions,
  BranchPoint,
  BranchStats,
  BranchUpdate,
  SpecialPoint,
} from '../linalg/arclength/types.js';
export type { TimestepperPoint, TimestepperSpecialPoint } from './branch/point.js';
export {
  type ContinueTimestepperOptions,
  type TimestepperBranch,
  continueTimestepper,
  iterateTimestepper,
} from './branch/continuation.js';
export type { StateFunction, TimeScheme, Timestepper } from './problem.js';
export {
  type RecursiveProjectionOptions,
  type RecursiveProjectionResult,
  type RecursiveProjectionStats,
  type SimulatorStats,
  type SteadyStateOptions,
  recursiveProjection,
} from './recursive-projection.js';
export {
  type HamiltonianEigOptions,
  hamiltonianEig,
  inverseArnoldi,
} from './semi-implicit/eigenvalues.js';
export {
  type StokesNewtonOptions,
  type StokesNewtonResult,
  stokesNewton,
} from './semi-implicit/newton.js';
export type { InverseArnoldiOptions, InverseArnoldiResult } from './semi-implicit/shift-invert.js';
export type { LinearizedFunction, SemiImplicitStepper } from './semi-implicit/stepper.js';
export { SimulatorError } from './simulator/error.js';
export type { SimulatorOptions } from './simulator/session.js';
export type { TimestepperModes } from './stability.js';
export type { SteadyStateMethod } from './steady/methods.js';
