/** What a bound rests on. Every result with bounds carries it. */
export interface Guarantee {
  /** What must hold for the bounds to be true, and was not checked. */
  assumptions: string[];
  /** Whether the bounds allow for every rounding error. If not, they hold in exact arithmetic. */
  roundingCovered: boolean;
}

/** A lower and an upper bound. Either is infinite if nothing is known on that side. */
export type Bracket = [number, number];
