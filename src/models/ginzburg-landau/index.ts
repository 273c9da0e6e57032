export {
  type GinzburgLandauParameters,
  ginzburgLandau,
  ginzburgLandauPulse,
} from './ginzburg-landau.js';
