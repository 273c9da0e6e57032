import {
  COMMON_OPTIONS,
  type Parsed,
  type Reader,
  integerFrom,
  oneOf,
  positiveNumber,
} from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import type { BranchPoint } from '../../linalg/arclength/types.js';
import { MESH_OPTIONS, type MeshOptions } from '../collocation/meshing.js';
import { type Orbit, readOrbit } from '../collocation/orbit.js';
import {
  CONTINUATION_OPTIONS,
  type ContinuationOptions,
  SOLVE_OPTIONS,
  readEarlierPoint,
  readState,
} from '../input.js';
import type { ConnectingOrbitMethod } from './form.js';

export interface ConnectingOrbitOptions extends MeshOptions, CommonOptions {
  /** As many parameters as isolate the orbit: one for a homoclinic orbit. */
  free?: string | readonly string[];
  /** A guess of the equilibrium that the orbit leaves. */
  source?: ArrayLike<number>;
  /** A guess of the one that it reaches. Without it or a guess of the orbit, that is homoclinic. */
  target?: ArrayLike<number>;
  /** A guess of the orbit, as a function of time or sampled. By default it comes from shooting. */
  start?: ((time: number) => ArrayLike<number>) | Orbit;
  /** A Bogdanov–Takens point, a cycle of long period, a connecting orbit or an equilibrium. */
  from?: Pick<BranchPoint, 'state' | 'parameters'>;
  /** The default is `projection`. */
  method?: ConnectingOrbitMethod;
  /** For `projection`: the distance of the ends from the equilibria, over the amplitude. */
  endDistance?: number;
  /** For `spectral`: the number of nodes. */
  nodes?: number;
  /** For `spectral`: the factor by which time is scaled. */
  scale?: number;
}

export type ContinueConnectingOrbitOptions = ConnectingOrbitOptions &
  ContinuationOptions & {
    /** From a Bogdanov–Takens point: the size of the first orbit to try, along the eigenvector. */
    startAmplitude?: number;
  };

export type ContinueHomoclinicOptions = Omit<ContinueConnectingOrbitOptions, 'target'>;

const readGuess: Reader<Orbit | ((time: number) => unknown)> = (value, name) =>
  typeof value === 'function' ? (value as (time: number) => unknown) : readOrbit(value, name);

export const ORBIT_OPTIONS = {
  ...SOLVE_OPTIONS,
  ...MESH_OPTIONS,
  source: readState,
  target: readState,
  start: readGuess,
  from: readEarlierPoint,
  method: oneOf('projection', 'arclength', 'spectral'),
  endDistance: COMMON_OPTIONS.tolerance,
  nodes: integerFrom(5, 2000),
  scale: positiveNumber,
};

export const ORBIT_BRANCH_OPTIONS = {
  ...CONTINUATION_OPTIONS,
  ...ORBIT_OPTIONS,
  startAmplitude: positiveNumber,
};
export type ConnectionSettings = Parsed<typeof ORBIT_BRANCH_OPTIONS>;
