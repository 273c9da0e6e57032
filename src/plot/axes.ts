// The range of an axis and the labels of its ticks. The ticks are those of d3-scale, which takes
// them from d3-array. The rest of it would add five packages for one linear map.
import { ticks } from 'd3-array';

export type Interval = readonly [number, number];

/** The finite values with a margin. A spread below `noise` is rounding, and is not magnified. */
export function extentOf(values: Iterable<number>, noise = 0, fallback = 0): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const x of values)
    if (Number.isFinite(x)) [low, high] = [Math.min(low, x), Math.max(high, x)];
  if (low > high) return [-1, 1];
  const isFlat = high - low <= Math.max(noise, 1e-12 * Math.abs(high));
  const margin = isFlat ? fallback || Math.abs(high) / 10 || 1 : 0.06 * high - 0.06 * low;
  return [low - margin, high + margin];
}

export interface Ticks {
  at: number[];
  labels: string[];
  /** The labels are to be multiplied by ten to this power. */
  power: number;
}

export function ticksOf([low, high]: Interval, pixels: number): Ticks {
  const size = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const power = size > 4 || size < -2 ? size : 0;
  const digits = Math.max(0, size - Math.log10(high - low));
  const at = ticks(low, high, Math.max(2, pixels / (65 + 9 * digits)));
  const step = (at.length > 1 ? at[1] - at[0] : (high - low) / 10) / 10 ** power;
  const decimals = Math.min(16, Math.max(0, -Math.floor(Math.log10(step) + 0.01)));
  const labels = at.map((x) => (x / 10 ** power).toFixed(decimals).replace('-', '−'));
  return { at, labels, power };
}
