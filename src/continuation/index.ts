export type { DynamicalSystem, FunctionSystem, TextSystem } from '../equations/system.js';
export type { MeshOptions } from './collocation/meshing.js';
export { type Orbit, orbitFunction } from './collocation/orbit.js';
export { type CycleOptions, continueCycle, iterateCycle } from './cycles/continue-cycle.js';
export type { CyclePoint } from './cycles/curve.js';
export {
  type EquilibriumOptions,
  continueEquilibrium,
  iterateEquilibrium,
} from './equilibria/continue-equilibrium.js';
export type { EquilibriumPoint } from './equilibria/curves.js';
export type { BranchIterator } from './follow.js';
export type { ContinuationOptions } from './input.js';
export {
  type BoundaryValueOptions,
  type BoundaryValuePoint,
  type BoundaryValueSolution,
  continueBoundaryValue,
  iterateBoundaryValue,
  solveBoundaryValue,
} from './boundary-value/continue-boundary-value.js';
export type { BoundaryProblem } from './boundary-value/problem.js';
export {
  type BogdanovTakensOptions,
  type BogdanovTakensPoint,
  bogdanovTakens,
} from './connections/bogdanov-takens.js';
export {
  type ConnectingOrbit,
  connectingOrbit,
  continueConnectingOrbit,
  continueHomoclinic,
  iterateConnectingOrbit,
} from './connections/connecting-orbit.js';
export type { ConnectionPoint } from './connections/form.js';
export type { ConnectionOptions } from './connections/options.js';
