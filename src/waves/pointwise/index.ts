export {
  type PointwiseOptions,
  type PointwiseResult,
  pointwiseSpectrum,
} from './pointwise-spectrum.js';
export { type SpreadingOptions, type SpreadingResult, spreadingSpeed } from './spreading-speed.js';
