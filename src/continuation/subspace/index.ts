export {
  type SubspaceBranch,
  type SubspaceOptions,
  continueSubspace,
  iterateSubspace,
} from './continue-subspace.js';
export type { SubspaceSpecialPoint, SubspacePoint } from './curve.js';
