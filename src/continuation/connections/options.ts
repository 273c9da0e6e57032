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
import { CONTINUATION_OPTIONS, SOLVE_OPTIONS, readEarlierPoint, readState } from '../input.js';
import type { ConnectionMethod } from './form.js';

export interface ConnectionOptions extends MeshOptions, CommonOptions {
  free?: string | readonly string[];
  /** Guesses of the two equilibria. With no target and no guess of the orbit, it is homoclinic. */
  source?: ArrayLike<number>;
  target?: ArrayLike<number>;
  /** A guess of the orbit, as a function of time or sampled. By default it comes from shooting. */
  start?: ((time: number) => ArrayLike<number>) | Orbit;
  /** A Bogdanov–Takens point, a cycle of long period, a connecting orbit or an equilibrium. */
  from?: Pick<BranchPoint, 'state' | 'parameters'>;
  method?: ConnectionMethod;
  /** For `projection`: the distance of the ends from the equilibria, over the amplitude. */
  truncation?: number;
  /** For `spectral`: the number of nodes, and the factor by which time is scaled. */
  nodes?: number;
  scale?: number;
  /** The first value of ε to try at a Bogdanov–Takens point. The default is 0.1. */
  epsilon?: number;
}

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
  truncation: COMMON_OPTIONS.tolerance,
  nodes: integerFrom(5, 2000),
  scale: positiveNumber,
};

export const ORBIT_BRANCH_OPTIONS = {
  ...CONTINUATION_OPTIONS,
  ...ORBIT_OPTIONS,
  epsilon: positiveNumber,
};
export type ConnectionSettings = Parsed<typeof ORBIT_BRANCH_OPTIONS>;
