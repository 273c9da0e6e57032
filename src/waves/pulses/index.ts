export {
  type PulseBranch,
  type PulseBranchOptions,
  type PulsePoint,
  type SpecialPulse,
  continuePulse,
} from './branch.js';
export type { PulseProblem } from './equations.js';
export { type PulseOptions, type PulseResult, stationaryPulse } from './solve.js';
export { type PulseSpectrumOptions, type PulseSpectrumResult, pulseSpectrum } from './spectrum.js';
