// Chooses a scale for each unknown when the user gave none and one is plainly needed. No scale
// exceeds 1, so a scaled residual bounds the true one.
import { maxAbs, norm2 } from '../core/arrays.js';
import { Random } from '../core/random.js';
import { nearestPowerOfTwo } from '../linalg/sums.js';
import { mix } from './differences.js';
import type { Flow } from './flow.js';
import { type Iterate, SteadyEquation } from './steady/equation.js';

/** An equation, and its first iterate. */
export interface Posed {
  equation: SteadyEquation;
  first: Iterate;
}

/** Entries are in different units if no entry has a size between theirs, over this ratio. */
const GAP = 1e5;

/** Rounding hides a curvature far below the largest entry, so scales are found in rounds. */
const MAX_ROUNDS = 4;

function leastNonzero(entries: Float64Array): number {
  let least = Infinity;
  for (const entry of entries) if (entry !== 0) least = Math.min(least, Math.abs(entry));
  return least;
}

const sizesAt = ({ x, image }: Iterate) =>
  x.map((entry, i) => Math.max(Math.abs(entry), Math.abs(image[i])));

/** Whether the entries differ by orders of magnitude. */
export const isMixed = (state: Float64Array): boolean => maxAbs(state) > 300 * leastNonzero(state);

/**
 * Small entries may be the tail of a profile, and need nothing. They get a scale of their own if
 * the map is nonlinear over distances below this `share` of the size of the state.
 */
async function scalesOfCurvature({ equation, first: at }: Posed, share: number) {
  if (!isMixed(at.x)) return undefined;
  const { length, size } = await equation.measure(at);
  if (length > share * size) return undefined;
  const sizes = sizesAt(at);
  const [least, most] = [Math.max(length, leastNonzero(sizes)), maxAbs(sizes)];
  return sizes.map((entry) => nearestPowerOfTwo(Math.min(1, Math.max(entry, least) / most)));
}

/** One scale for each group of entries of like size, if each responds in proportion to its scale. */
async function scalesOfGroups({ equation, first: at }: Posed) {
  const sizes = sizesAt(at);
  if (maxAbs(sizes) < GAP * leastNonzero(sizes)) return undefined;
  const tops = sizes.toSorted().filter((size, i, all) => size > 0 && !(all[i + 1] < GAP * size));
  if (tops.length < 2) return undefined;
  const groupSizes = sizes.map((size) => tops.find((top) => size <= top) ?? size);
  const step = groupSizes.map((size) => 1e-6 * size * (0.5 + equation.settings.random.uniform()));
  const moved = await equation.attempt(mix(1, at.x, 1, step));
  const isInProportion = moved?.image.every(
    (entry, i) => Math.abs(entry - at.image[i]) < 1e3 * step[i],
  );
  if (!isInProportion) return undefined;
  return groupSizes.map((size) => nearestPowerOfTwo(size / tops[tops.length - 1]));
}

/**
 * Sets the scale of `flow` to suit its template, and poses the equation there. `byGroups` also
 * scales small entries that act linearly, which sharpens a state but would blur its eigenvectors.
 */
export async function poseBalanced(
  flow: Flow,
  { start, seed, tolerance }: { start: Float64Array; seed?: number; tolerance?: number },
  byGroups = false,
): Promise<Posed> {
  const pose = async (scale?: ArrayLike<number>) => {
    flow.scale = scale;
    const state = flow.reduce(flow.template);
    const settings = { random: new Random(seed), startSize: norm2(flow.reduce(start)), tolerance };
    const equation = new SteadyEquation(flow, state.length, settings);
    return { equation, first: await equation.evaluate(state) };
  };
  const ones = new Float64Array(start.length).fill(1);
  // `expand` multiplies by the scale so far.
  const rescale = (scales: Float64Array) => pose(flow.expand(scales, ones));
  let posed = await pose(flow.stepper.scale);
  if (flow.scale) return posed;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const scales = await scalesOfCurvature(posed, round === 0 ? 1e-3 : 1e-2);
    if (!scales) break;
    posed = await rescale(scales);
  }
  const scales = byGroups && (await scalesOfGroups(posed));
  return scales ? rescale(scales) : posed;
}
