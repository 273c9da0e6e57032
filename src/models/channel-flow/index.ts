export type { ChannelFlow } from './flow.js';
export {
  type CriticalReynoldsOptions,
  type CriticalReynoldsResult,
  type NeutralCurveOptions,
  type NeutralCurvePoint,
  type NeutralCurveResult,
  criticalReynolds,
  neutralCurve,
} from './neutral-curve.js';
export {
  type OrrSommerfeldOptions,
  type OrrSommerfeldProblem,
  type OrrSommerfeldResult,
  orrSommerfeld,
} from './orr-sommerfeld.js';
export type { ChannelWavePoint, ChannelWaveSpecialPoint } from './wave-curve.js';
export {
  type ChannelWavesOptions,
  type ChannelWavesProblem,
  type ChannelWavesResult,
  channelWaves,
  steadyChannelStates,
} from './waves.js';
