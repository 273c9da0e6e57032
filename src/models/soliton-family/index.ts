export {
  type SolitonDynamicsOptions,
  type SolitonDynamicsResult,
  solitonDynamics,
} from './dynamics.js';
export {
  type SolitonFamilyOptions,
  type SolitonFamilyResult,
  type SolitonPoint,
  type SolitonTurningPoint,
  solitonFamily,
} from './family.js';
export type { SolitonKernel } from './kernel.js';
export type { SolitonProblem } from './nonlinearity.js';
