export type { DynamicalSystem, FunctionSystem, TextSystem } from '../equations/system.js';
export type { BranchIterator } from '../linalg/arclength/types.js';
export type { MeshOptions } from './collocation/meshing.js';
export { type Orbit, type OrbitSummary, orbitFunction } from './collocation/orbit.js';
export { type ContinueCycleOptions, continueCycle, iterateCycle } from './cycles/continue-cycle.js';
export type { CyclePoint, CycleSpecialPoint } from './cycles/curve.js';
export {
  type ContinueEquilibriumOptions,
  continueEquilibrium,
  iterateEquilibrium,
} from './equilibria/continue-equilibrium.js';
export type { EquilibriumPoint, EquilibriumSpecialPoint } from './equilibria/curves.js';
export type { EquilibriumStabilityOptions } from './equilibria/stability.js';
export type { ContinuationOptions } from './input.js';
export {
  type SolveBoundaryValueOptions,
  type BoundaryValuePoint,
  type BoundaryValueSpecialPoint,
  type ContinueBoundaryValueOptions,
  type SolveBoundaryValueResult,
  continueBoundaryValue,
  iterateBoundaryValue,
  solveBoundaryValue,
} from './boundary-value/continue-boundary-value.js';
export type {
  BoundaryValueProblem,
  FunctionBoundaryValueProblem,
  TextBoundaryValueProblem,
} from './boundary-value/problem.js';
export {
  type BogdanovTakensOptions,
  type BogdanovTakensResult,
  bogdanovTakens,
} from './connections/bogdanov-takens.js';
export {
  type ConnectingOrbitResult,
  connectingOrbit,
  continueConnectingOrbit,
  continueHomoclinic,
  iterateConnectingOrbit,
  iterateHomoclinic,
} from './connections/connecting-orbit.js';
export type {
  ConnectingOrbitMethod,
  ConnectingOrbitPoint,
  ConnectingOrbitSpecialPoint,
} from './connections/form.js';
export type {
  ConnectingOrbitOptions,
  ContinueConnectingOrbitOptions,
  ContinueHomoclinicOptions,
} from './connections/options.js';
