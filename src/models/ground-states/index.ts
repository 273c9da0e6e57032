export {
  type BoundStatesOptions,
  type BoundStatesResult,
  type CubeOptions,
  type ThresholdResult,
  bindingThreshold,
  boundStates,
} from './bound-states.js';
export { type GapConditionResult, gapCondition, gapThreshold } from './gap-condition.js';
export { type GroundStateResult, groundState } from './ground-state.js';
export type { PotentialProblem } from './potential.js';
