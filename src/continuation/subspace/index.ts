export {
  type SubspaceBranch,
  type SubspaceOptions,
  continueSubspace,
  iterateSubspace,
} from './continue-subspace.js';
export type { SubspaceEvent, SubspacePoint } from './curve.js';
