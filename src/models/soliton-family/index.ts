export {
  type SolitonDynamicsOptions,
  type SolitonDynamicsProblem,
  type SolitonDynamicsResult,
  solitonDynamics,
} from './dynamics.js';
export {
  type SolitonFamilyOptions,
  type SolitonFamilyResult,
  type SolitonPoint,
  type SolitonState,
  type SolitonTurningPoint,
  solitonFamily,
} from './family.js';
export type { SolitonKernel } from './kernel.js';
export type { SolitonFamilyProblem } from './nonlinearity.js';
