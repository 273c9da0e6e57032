// What the contour method needs of a nonlinear eigenproblem T(λ)·x = 0.
import type { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import type { Scalars } from './singularities.js';

export interface ContourProblem<R extends Resolvent> {
  /** The functions through which the eigenvalue enters. */
  scalars: Scalars;
  /** Whether the problem is real if those functions are. */
  isOtherwiseReal: boolean;
  /** A discretization that is accurate near the given points, and more so with each `effort`. */
  discretize(points: readonly Complex[], effort: number): R;
  /** Called once if the region does not settle whole. It throws if splitting cannot help. */
  diagnose?(): void;
}

/** T(z), factored. */
export interface Linearization {
  /** T(z)⁻¹·T′(z)·x */
  newtonImage(x: Matrix): Matrix;
  /** The absolute condition number and error of a nearby eigenvalue, from a vector and its image. */
  assess(value: Complex, x: Matrix, image: Matrix): Pick<Eigenpair, 'condition' | 'error'>;
  release(): void;
}

export interface Resolvent {
  /** The length of a vector. */
  size: number;
  /**
   * T(z)⁻¹ applied to `probes` real random vectors, which are the same in every call. It yields
   * batches with one column for each node, in order. A column is NaN where T(z) is singular.
   */
  solve(nodes: readonly Complex[], probes: number): Iterable<Matrix>;
  /**
   * ‖T(z)⁻¹·T′(z)·x‖ for a random x with entries near 1. One well-conditioned eigenvalue adds about
   * the reciprocal of its distance to this.
   */
  amplification(z: Complex): number;
  /** Returns nothing if T(z) is exactly singular. */
  linearize(z: Complex): Linearization | undefined;
  /** The relative backward error of a pair. */
  residual(z: Complex, x: Matrix): number;
}

export interface Eigenpair {
  value: Complex;
  vector: Matrix;
  residual: number;
  condition: number;
  error: number;
  /** The algebraic multiplicity. The pair is listed that many times. */
  multiplicity: number;
}
