export {
  type GinzburgLandauParameters,
  type GinzburgLandauPulseOptions,
  ginzburgLandau,
  ginzburgLandauPulse,
} from './ginzburg-landau.js';
