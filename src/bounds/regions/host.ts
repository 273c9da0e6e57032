// A host is a space whose Laplace–Beltrami eigenfunctions are known. Two coordinates (s, t) of
// period 1 cover it, and products of its eigenfunctions are trigonometric polynomials in them.
import type { Matrix } from '../../core/matrix.js';

/** ∬ W(s, t)·exp(−2πi(ps + qt)) ds dt over the host, for 0 ≤ p ≤ degrees[0] and |q| ≤ degrees[1]. */
export class FourierTable {
  readonly degrees: readonly [number, number];
  /** Interleaved, with p varying fastest. */
  readonly data: Float64Array;

  constructor(degrees: readonly [number, number]) {
    this.degrees = degrees;
    this.data = new Float64Array(2 * (degrees[0] + 1) * (2 * degrees[1] + 1));
  }

  #at(p: number, q: number): number {
    return 2 * (Math.abs(p) + (this.degrees[0] + 1) * (this.degrees[1] + (p < 0 ? -q : q)));
  }

  /** The integral against cos 2π(ps + qt). */
  cos(p: number, q: number): number {
    return this.data[this.#at(p, q)];
  }

  /** The integral against sin 2π(ps + qt). */
  sin(p: number, q: number): number {
    return (p < 0 ? 1 : -1) * this.data[this.#at(p, q) + 1];
  }
}

/** Some of the lowest eigenfunctions of a host: real, and orthonormal. */
export interface HostBasis {
  levels: number[];
  /** The square of the wavenumber at which the basis is cut off. */
  cutoff: number;
  /** The degrees of the table that `assemble` needs. */
  degrees: [number, number];
  /** The matrix of multiplication by W. */
  assemble(table: FourierTable): Matrix;
  /** Every function of the basis at a point, given by its Cartesian coordinates. */
  evaluate(point: readonly number[]): Float64Array;
}

/** About `size` functions, which resolve all directions alike, or a count for each direction. */
export type HostResolution = { size: number } | { modes: number[] };

export interface Host {
  dimension: 1 | 2;
  /** The names that text may use. The Cartesian coordinates come first. */
  variables: string[];
  /** The host is 0 ≤ s ≤ extent[0], 0 ≤ t ≤ extent[1]. */
  extent: [number, number];
  /** The values of `variables`. */
  pointAt(s: number, t: number): number[];
  /** The number of functions that `modes` stands for. */
  countOf(modes: number[]): number;
  basis(resolution: HostResolution): HostBasis;
}
