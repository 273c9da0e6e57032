export type { Bracket, Guarantee } from './guarantee.js';
export {
  type StationaryOptions,
  type StationaryResult,
  stationaryDistribution,
} from './markov/stationary.js';
export { type MembraneOptions, type MembraneResult, membraneEig } from './membrane/membrane-eig.js';
export { type ToeplitzMinResult, toeplitzMin } from './toeplitz/toeplitz-min.js';
