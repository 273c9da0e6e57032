// The derivative of a matrix that is known only by its values, in one real direction.
import { firstNonFinite } from '../core/arrays.js';
import { hasCode } from '../core/errors.js';
import { type AnyMatrix, entriesOf } from '../core/sparse-matrix.js';
import { combine } from '../linalg/sums.js';

function centralDifference(sample: (shift: number) => AnyMatrix, step: number) {
  try {
    const ends = [sample(step), sample(-step)];
    const slope = combine([0.5 / step, -0.5 / step], ends);
    const noise = (Number.EPSILON * ends[0].norm1()) / step;
    return firstNonFinite(entriesOf(slope)) < 0 ? { slope, noise } : undefined;
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE')) return undefined;
    throw error;
  }
}

/** Central differences of shrinking step, extrapolated to zero. */
function extrapolatedSlope(sample: (shift: number) => AnyMatrix, firstStep: number) {
  let best: { slope?: AnyMatrix; error: number } = { error: Infinity };
  let previous: AnyMatrix[] = [];
  for (let level = 0, step = firstStep; level < 20; level++, step /= 2) {
    const difference = centralDifference(sample, step);
    const row = difference ? [difference.slope] : [];
    for (let j = 0; difference && j < Math.min(previous.length, 4); j++) {
      const share = 1 / (4 ** (j + 1) - 1);
      row.push(combine([1 + share, -share], [row[j], previous[j]]));
      const error = combine([1, -1], [row[j + 1], previous[j]]).norm1() + difference.noise;
      if (error < best.error) best = { slope: row[j + 1], error };
    }
    if (difference && best.error <= 4 * difference.noise) break;
    previous = row;
  }
  return best;
}

/**
 * The slope of `sample` at a shift of zero, or nothing if it has no finite one. `size` is that of
 * the quantity that is shifted.
 */
export function matrixSlope(
  sample: (shift: number) => AnyMatrix,
  size: number,
): AnyMatrix | undefined {
  const near = extrapolatedSlope(sample, size / 16);
  if (size >= 0.1 || near.error <= 1e-11 * (near.slope?.norm1() ?? 0)) return near.slope;
  // The quantity may be small only because it happens to be near zero.
  const wide = extrapolatedSlope(sample, 1 / 16);
  return (wide.error < near.error ? wide : near).slope;
}
