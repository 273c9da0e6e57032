export {
  type LaplaceBeltramiOptions,
  type LaplaceBeltramiResult,
  laplaceBeltramiEig,
  laplaceBeltramiFunctions,
} from './laplace-beltrami.js';
export { type LevelSpacings, levelSpacings } from './level-spacings.js';
export type { HostSpace, LaplaceBeltramiProblem } from './problem.js';
