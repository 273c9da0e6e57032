// The interval Newton method for systems of quadratic equations.
import { Matrix } from '../../core/matrix.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import {
  type Interval,
  eliminateIntervals,
  exactly,
  midpoint,
  minus,
  plus,
  times,
} from './interval.js';

/** A coefficient, then the indices of the unknowns that it multiplies. */
export type Term = readonly [number, ...number[]];
/** Each equation is a sum of terms that equals zero. */
export type System = Term[][];

const product = (coefficient: number, factors: number[], box: Interval[]) =>
  factors.reduce((total, i) => times(total, box[i]), exactly(coefficient));

/** Encloses every zero in the box. It returns nothing if the Jacobian may be singular there. */
function newtonImage(system: System, box: Interval[]): Interval[] | undefined {
  const n = box.length;
  const centre = box.map((side) => exactly(midpoint(side)));
  const rows = system.map((terms) => {
    const row = new Array<Interval>(n + 1).fill([0, 0]);
    for (const [coefficient, ...factors] of terms) {
      row[n] = plus(row[n], product(coefficient, factors, centre));
      factors.forEach(
        (i, at) => (row[i] = plus(row[i], product(coefficient, factors.toSpliced(at, 1), box))),
      );
    }
    return row;
  });
  const factor = new DenseLU(Matrix.fromFunction(n, n, (i, j) => midpoint(rows[i][j])));
  if (factor.singular) return undefined;
  // Any preconditioner is valid, so the rounding in this inverse does not matter.
  const inverse = factor.applyInverse(Matrix.identity(n)).data;
  const step = eliminateIntervals(
    rows.map((own, i) =>
      own.map((_, j) =>
        rows.reduce(
          (total, row, k) => plus(total, times(exactly(inverse[i + k * n]), row[j])),
          exactly(0),
        ),
      ),
    ),
  );
  return step?.map((side, i) => minus(centre[i], side));
}

export interface Proof {
  verdict: 'verified' | 'undecided' | 'none';
  box: Interval[];
  steps: number;
}

const isInside = (image: Interval[], box: Interval[]) =>
  image.every(([low, high], i) => low > box[i][0] && high < box[i][1]);
const widthOf = ([low, high]: Interval) => high - low;

/** Shrinks a box while keeping all its zeros, and notes whether there is exactly one, or none. */
export function contract(system: System, start: Interval[], maxSteps: number): Proof {
  const proof: Proof = { verdict: 'undecided', box: start, steps: 0 };
  for (let isShrinking = true; isShrinking && proof.steps < maxSteps; proof.steps++) {
    const { box } = proof;
    const image = newtonImage(system, box);
    if (!image) break;
    if (isInside(image, box)) proof.verdict = 'verified';
    proof.box = image.map(([low, high], i) => [
      Math.max(low, box[i][0]),
      Math.min(high, box[i][1]),
    ]);
    if (proof.box.some((side) => widthOf(side) < 0)) return { ...proof, verdict: 'none' };
    isShrinking = proof.box.some((side, i) => widthOf(side) < 0.7 * widthOf(box[i]));
  }
  return proof;
}

/** Grows a box around an approximate zero until it provably holds exactly one. */
export function inflate(system: System, guess: number[], maxSteps: number): Proof {
  let box = guess.map(exactly);
  for (let steps = 1; steps <= maxSteps; steps++) {
    const image = newtonImage(system, box);
    if (!image) return { verdict: 'undecided', box, steps };
    if (isInside(image, box)) return { verdict: 'verified', box: image, steps };
    box = image.map((side) => {
      const margin = widthOf(side) + 1e-280;
      return [side[0] - margin, side[1] + margin];
    });
  }
  return { verdict: 'undecided', box, steps: maxSteps };
}
