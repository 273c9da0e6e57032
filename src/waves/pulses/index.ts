export {
  type ContinuePulseOptions,
  type PulseBranch,
  continuePulse,
  iteratePulse,
} from './branch.js';
export type { PulsePoint, PulseSpecialPoint } from './curve.js';
export type { PulseProblem } from './equations.js';
export {
  type PulseState,
  type StationaryPulseOptions,
  type StationaryPulseResult,
  stationaryPulse,
} from './solve.js';
export {
  type PulseSpectrumOptions,
  type PulseSpectrumResult,
  type PulseStability,
  pulseSpectrum,
} from './spectrum.js';
export type { PulseStart } from './start.js';
