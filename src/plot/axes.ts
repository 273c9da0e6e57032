// The range of an axis and the labels of its ticks. The ticks are those of d3-scale, which takes
// them from d3-array. The rest of it would add five packages for one linear map.
import { ticks } from 'd3-array';
import type { Pair } from '../core/types.js';
import type { Label } from './svg.js';

export type Interval = Pair;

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

/** In pixels: the least room for a tick, and what each further digit of its label adds. */
const [TICK_SPACING, DIGIT_WIDTH] = [65, 9];

interface Ticks<Text = Label> {
  at: number[];
  labels: Text[];
  /** The labels are to be multiplied by ten to this power. */
  power: number;
}

export function ticksOf([low, high]: Interval, pixels: number): Ticks<string> {
  const size = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const power = size > 4 || size < -2 ? size : 0;
  const digits = Math.max(0, size - Math.log10(high - low));
  const at = ticks(low, high, Math.max(2, pixels / (TICK_SPACING + DIGIT_WIDTH * digits)));
  const step = (at.length > 1 ? at[1] - at[0] : (high - low) / 10) / 10 ** power;
  const decimals = Math.min(16, Math.max(0, -Math.floor(Math.log10(step) + 0.01)));
  const labels = at.map((x) => (x / 10 ** power).toFixed(decimals).replace('-', '−'));
  return { at, labels, power };
}

/** For an axis that holds logarithms: powers of ten, or round numbers if too few are in view. */
export function logTicksOf([low, high]: Interval, pixels: number): Ticks {
  const at = ticks(low, high, Math.min(high - low, pixels / TICK_SPACING)).filter(Number.isInteger);
  if (at.length > 1) return { at, labels: at.map((power) => ({ power })), power: 0 };
  const round = ticksOf([10 ** low, 10 ** high], pixels / 2);
  return { ...round, at: round.at.map(Math.log10) };
}
