export type { RadialWaveProblem } from './equation.js';
export { type RadialStaticState, radialStaticStates } from './static-states.js';
export { type BlowupOptions, type BlowupThreshold, blowupThreshold } from './threshold.js';
export { type RadialModeOptions, type RadialModes, radialModes } from './modes.js';
