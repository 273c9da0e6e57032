import type { Warning } from '../core/types.js';

/** What a bound rests on. Every result with bounds carries it. */
export interface Guarantee {
  /** What must hold for the bounds to be true, and was not checked. */
  assumptions: string[];
  /** Whether the bounds allow for every rounding error. If not, they hold in exact arithmetic. */
  roundingCovered: boolean;
  warnings: Warning[];
}

/** A lower and an upper bound. Either is infinite if nothing is known on that side. */
export type Bounds = [number, number];

/** Bounds of the lowest eigenvalues, from `basisSize` trial functions. */
export interface BoundsResult extends Guarantee {
  /** `bounds[j]` holds eigenvalue j, counted upwards from 0. */
  bounds: Bounds[];
  stats: { basisSize: number };
}
