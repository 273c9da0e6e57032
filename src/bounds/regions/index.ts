export type { HostResolution } from './host.js';
export {
  type HostFunction,
  type LaplaceBeltramiEigOptions,
  type LaplaceBeltramiEigResult,
  laplaceBeltramiEig,
  laplaceBeltramiFunctions,
} from './laplace-beltrami.js';
export {
  type LevelSpacingsOptions,
  type LevelSpacingsResult,
  levelSpacings,
} from './level-spacings.js';
export type { HostSpace, LaplaceBeltramiEigProblem } from './problem.js';
