export type { RadialWaveProblem } from './equation.js';
export { type RadialModesOptions, type RadialModesResult, radialModes } from './modes.js';
export {
  type RadialStaticState,
  type RadialStaticStatesOptions,
  type RadialStaticStatesResult,
  radialStaticStates,
} from './static-states.js';
export {
  type BlowupThresholdOptions,
  type BlowupThresholdResult,
  blowupThreshold,
} from './threshold.js';
