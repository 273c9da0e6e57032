// What the three ways of discretizing a connecting orbit have in common.
import type { Complex } from '../../core/types.js';
import type {
  BranchPoint,
  Corrected,
  Curve,
  CurveNode,
  Failure,
} from '../../linalg/arclength/types.js';
import type { Meshing } from '../collocation/meshing.js';
import type { OrbitSummary } from '../collocation/orbit.js';
import type { Context } from '../corrector.js';
import type { Connection, Geometry } from './paths.js';

export type ConnectionMethod = 'projection' | 'arclength' | 'spectral';

export interface ConnectionPoint extends BranchPoint, OrbitSummary {
  /** The equilibria that the orbit leaves and reaches. `state` is the source. */
  source: Float64Array;
  target: Float64Array;
  /** The eigenvalues there, rightmost first. */
  sourceValues: Complex[];
  targetValues: Complex[];
  /** The arclength of the orbit in state space. */
  length: number;
  /** With `arclength`, the times of the orbit are arclengths. */
  method: ConnectionMethod;
}

export interface FormSetup extends Geometry {
  meshing: Meshing;
  /** The weights of the free parameters in the inner product. */
  weights: number[];
  settings: {
    tolerance?: number;
    maxIterations?: number;
    truncation?: number;
    nodes?: number;
    scale?: number;
  };
}

export type Shape = OrbitSummary & Pick<ConnectionPoint, 'source' | 'target' | 'length'>;

export interface Form<C extends Context> extends Pick<
  Curve<unknown, unknown, C>,
  'correct' | 'adapt'
> {
  /** Discretizes an approximate orbit, and solves with the last unknown fixed. */
  solve(connection: Connection): Corrected<C> | Failure;
  describe(node: CurveNode<C>): Shape;
}
