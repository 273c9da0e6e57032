export type {
  Branch,
  BranchEnd,
  BranchOptions,
  BranchPoint,
  BranchStats,
  BranchUpdate,
  SpecialPoint,
} from '../linalg/arclength/types.js';
