export type { ChannelFlow } from './flow.js';
export {
  type CriticalReynoldsResult,
  type NeutralPoint,
  type OnsetOptions,
  criticalReynolds,
  neutralCurve,
} from './neutral-curve.js';
export {
  type OrrSommerfeldOptions,
  type OrrSommerfeldProblem,
  type OrrSommerfeldResult,
  orrSommerfeld,
} from './orr-sommerfeld.js';
export type { ChannelWavePoint } from './wave-curve.js';
export {
  type ChannelWaveBranch,
  type ChannelWaveOptions,
  type ChannelWaveProblem,
  channelWaves,
  steadyChannelStates,
} from './waves.js';
