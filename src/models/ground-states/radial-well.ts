// A radial potential as W = r²V in t = log r. The logarithm makes the search free of scale, and
// turns a singularity at the origin and a slow tail alike into exponential decay.
import { firstNonFinite } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range, sum } from '../../core/lists.js';
import { type RadialPotential, notFinite, slowDecay } from './potential.js';

/** W, with samples of it over the interval of t in which every solution lives. */
export interface Well {
  at(t: number): number;
  positions: Float64Array;
  values: Float64Array;
  /** The largest W. */
  depth: number;
  /** The integrals of W₊ and of √W₊. */
  strength: number;
  phase: number;
  /** How much the well beyond the samples can add to a Birman–Schwinger eigenvalue. */
  tail: number;
}

const [REACH, PER_UNIT] = [70, 400];
/** The samples avoid round radii, where a removable singularity may sit. */
const OFFSET = 0.382;
/** Solutions enter a barrier this high by 1e-10, so it serves for any higher one. */
const HARD_WALL = 1e20;
/** A solution is dropped after this many e-foldings. */
const FOLDINGS = 18;
/** The largest `tail` that leaves the values any use. */
const MAX_TAIL = 0.05;

/** Evenly spaced, and crowding towards each landmark, where a thin shell may be. */
function scanPositions(landmarks: readonly number[]): Float64Array {
  const even = range(2 * REACH * PER_UNIT).map((i) => (i + OFFSET) / PER_UNIT - REACH);
  const offsets = range(56).flatMap((j) =>
    [-1, 1].map((sign) => (sign * 2 ** (-j / 2)) / PER_UNIT),
  );
  const crowded = landmarks
    .map(Math.log)
    .filter((t) => Math.abs(t) < REACH - 2)
    .flatMap((t) => offsets.map((offset) => t + offset));
  return Float64Array.from(even.concat(crowded)).sort();
}

const singular = () =>
  new ResolventError(
    'INVALID_EQUATION',
    'The well must be weaker than 1/r² at 0, by a power of r.',
  );

/** By Hardy's inequality, a well that stays below W adds at most 4W. `values` ends with the scan. */
function tailBeyond(values: Float64Array, negligible: number, refusal: () => Error): number {
  const [last, before] = [1, 2].map((units) =>
    largest(values.slice(-units * PER_UNIT).subarray(0, PER_UNIT)),
  );
  if (last > negligible && !(4 * last < MAX_TAIL && last <= 1.001 * before)) throw refusal();
  return 4 * last;
}

/** The index at which the samples end on one side, and what the well adds beyond it. */
function endOf(positions: Float64Array, values: Float64Array, depth: number, direction: -1 | 1) {
  const negligible = 1e-14 * Math.min(1, depth);
  const matters = (value: number) => Number.isFinite(value) && value > negligible;
  const edge = direction < 0 ? values.findIndex(matters) : values.findLastIndex(matters);
  const canPass = (index: number) => Number.isFinite(values[index + direction]);
  let [end, tail] = [edge, 0];
  // Beyond the well a solution decays, and the faster inside a barrier.
  for (let decay = 0; decay < FOLDINGS && canPass(end); end += direction)
    decay +=
      Math.abs(positions[end + direction] - positions[end]) *
      Math.sqrt(0.25 + Math.max(0, -values[end]));
  if (end === 0) tail = tailBeyond(values.toReversed(), negligible, singular);
  else if (end === values.length - 1) tail = tailBeyond(values, negligible, slowDecay);
  // A formula may overflow once the well has died away.
  else if (!canPass(end) && values[end - 4 * direction] > 1e-11 * depth)
    throw notFinite(`r = ${Math.exp(positions[end + direction])}`);
  while (end !== edge && Math.abs(values[end]) <= negligible) end -= direction;
  // A margin keeps a jump at the edge of the well clear of the end.
  const outermost = positions[end];
  while (canPass(end) && Math.abs(positions[end] - outermost) < 0.5 / PER_UNIT) end += direction;
  return { index: end, tail };
}

/** Nothing if V is nowhere positive. */
export function scanWell({ at: potential, landmarks }: RadialPotential): Well | undefined {
  const unchecked = (t: number) => Math.max(-HARD_WALL, Math.exp(2 * t) * potential(Math.exp(t)));
  const at = (t: number) => {
    const value = unchecked(t);
    if (Number.isFinite(value)) return value;
    throw notFinite(`r = ${Math.exp(t)}`);
  };
  const everywhere = scanPositions(landmarks);
  const scan = everywhere.map(unchecked);
  const finite = scan.filter(Number.isFinite);
  if (finite.length === 0) throw notFinite('any radius');
  const depth = largest(finite);
  if (depth === 0) return undefined;
  const [first, last] = ([-1, 1] as const).map((side) => endOf(everywhere, scan, depth, side));
  const [positions, values] = [everywhere, scan].map((all) =>
    all.subarray(first.index, last.index + 1),
  );
  const gap = firstNonFinite(values);
  if (gap >= 0) throw notFinite(`r = ${Math.exp(positions[gap])}`);
  const integral = (power: number) =>
    sum(positions.subarray(1).map((t, i) => (t - positions[i]) * Math.max(0, values[i]) ** power));
  const tail = Math.max(first.tail, last.tail);
  return { at, positions, values, depth, strength: integral(1), phase: integral(0.5), tail };
}
