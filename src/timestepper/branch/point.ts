// The points of a branch of a simulator, and what each passes on to the next.
import * as complex from '../../core/complex.js';
import { orderBy } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Warning } from '../../core/types.js';
import type { BranchPoint } from '../../linalg/arclength/types.js';
import { type Accuracy, derivativeError } from '../differences.js';
import type { TimestepperModes } from '../stability.js';

/** A steady state on a branch, with its stability. */
export interface TimestepperPoint
  extends Omit<BranchPoint, 'unstable' | 'stable'>, TimestepperModes {
  warnings: Warning[];
}

export interface TimestepperSpecialPoint extends TimestepperPoint {
  /** `hopf` is any complex pair that crosses the unit circle. */
  type: 'fold' | 'branch' | 'hopf' | 'period-doubling';
  /** At a Hopf point, the angular frequency. */
  frequency?: number;
  /** Whether the mode that crosses seems to come from the integrator. */
  numerical: boolean;
}

/** What is carried from each point to the next. */
export interface Carried {
  basis: Matrix;
  images: Matrix;
  /** The derivative by the parameter. */
  column: Float64Array;
  accuracy?: Accuracy;
  /** The number of multipliers that have been on the unit circle at every point, as a symmetry keeps them. */
  neutral: number;
  /** The size of an entry of the state that counts as much as the whole range. */
  unit: number;
  point?: TimestepperPoint;
}

/** The start of a branch, of which nothing is known yet but perhaps the accuracy of the simulator. */
export function nodeAt(state: Float64Array, parameter: number, accuracy?: Accuracy) {
  const x = new Float64Array(state.length + 1).fill(parameter);
  x.set(state);
  const none = new Matrix(state.length, 0);
  const column = new Float64Array(state.length);
  const context: Carried = {
    basis: none,
    images: none,
    column,
    accuracy,
    neutral: Infinity,
    unit: 1,
  };
  return { x, context };
}

/** The positions of the multipliers, less the `neutral` ones nearest the unit circle. */
export function activeModes({ multipliers }: TimestepperModes, neutral: number): number[] {
  const byDistance = orderBy(multipliers, (z) => Math.abs(complex.abs(z) - 1));
  return byDistance.slice(neutral).sort((a, b) => a - b);
}

/** Whether one of the `neutral` multipliers is 1, so that the steady states are not isolated. */
export function keepsUnitMultiplier(point: TimestepperModes, neutral: number): boolean {
  const active = activeModes(point, neutral);
  return point.multipliers.some(({ re, im }, j) => !active.includes(j) && re > 0 && im === 0);
}

/** The share of a step to which a special point is located. */
export const eventTolerance = ({ accuracy }: Carried): number =>
  Math.min(1e-2, Math.max(1e-6, accuracy ? 30 * derivativeError(accuracy) : 0));
