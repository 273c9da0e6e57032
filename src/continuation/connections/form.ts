// What the three ways of discretizing a connecting orbit have in common.
import type { Complex } from '../../core/types.js';
import type {
  BranchPoint,
  Corrected,
  Curve,
  CurveNode,
  Failure,
  SpecialPoint,
} from '../../linalg/arclength/types.js';
import type { Meshing } from '../collocation/meshing.js';
import type { OrbitSummary } from '../collocation/orbit.js';
import type { Context } from '../model.js';
import type { Connection, Geometry } from './paths.js';

/** How a connecting orbit is discretized. */
export type ConnectingOrbitMethod = 'projection' | 'arclength' | 'spectral';

/** A homoclinic or heteroclinic orbit. */
export interface ConnectingOrbitPoint extends BranchPoint, OrbitSummary {
  /** The equilibrium that the orbit leaves, which is also `state`. */
  source: Float64Array;
  /** The equilibrium that it reaches. */
  target: Float64Array;
  /** The eigenvalues at the source, rightmost first. */
  sourceValues: Complex[];
  /** Those at the target. */
  targetValues: Complex[];
  /** The arclength of the orbit in state space. */
  length: number;
  /** With `arclength`, the times of the orbit are arclengths. */
  method: ConnectingOrbitMethod;
}

/** At a neutral saddle, the orbit leaves and arrives at equal rates. */
export type ConnectingOrbitSpecialPoint = SpecialPoint<
  ConnectingOrbitPoint,
  'fold' | 'neutral-saddle'
>;

export interface FormSetup extends Geometry {
  meshing: Meshing;
  /** The weights of the free parameters in the inner product. */
  weights: number[];
  settings: {
    tolerance?: number;
    maxIterations?: number;
    endDistance?: number;
    nodes?: number;
    scale?: number;
  };
}

export type Shape = OrbitSummary & Pick<ConnectingOrbitPoint, 'source' | 'target' | 'length'>;

export interface Form<C extends Context> extends Pick<
  Curve<unknown, unknown, C>,
  'correct' | 'adapt'
> {
  /** Discretizes an approximate orbit, and solves with the last unknown fixed. */
  solve(connection: Connection): Corrected<C> | Failure;
  describe(node: CurveNode<C>): Shape;
}
