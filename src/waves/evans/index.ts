export {
  type DispersionCurve,
  type EssentialSpectrumOptions,
  type EssentialSpectrumResult,
  essentialSpectrum,
} from '../essential-spectrum.js';
export {
  type EvansFunction,
  type EvansFunctionOptions,
  type EvansOptions,
  type EvansResult,
  evans,
  evansFunction,
} from './evans.js';
