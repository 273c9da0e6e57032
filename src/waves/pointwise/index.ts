export {
  type PointwiseSpectrumOptions,
  type PointwiseSpectrumResult,
  pointwiseSpectrum,
} from './pointwise-spectrum.js';
export {
  type SpreadingSpeedOptions,
  type SpreadingSpeedResult,
  spreadingSpeed,
} from './spreading-speed.js';
