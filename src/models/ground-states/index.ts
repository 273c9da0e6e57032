export { type BoundStatesOptions, type BoundStatesResult, boundStates } from './bound-states.js';
export type { CubicGridOptions } from './cube.js';
export {
  type GapConditionResult,
  type GapThresholdOptions,
  gapCondition,
  gapThreshold,
} from './gap-condition.js';
export { type GroundStateProblem, type GroundStateResult, groundState } from './ground-state.js';
export type { BoundStatesProblem, BoundStatesStats } from './potential.js';
export {
  type BindingThresholdOptions,
  type BindingThresholdResult,
  bindingThreshold,
} from './threshold.js';
