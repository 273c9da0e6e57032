// The parts of a range of frequencies over which the solitons change continuously.
import { linspace } from '../../core/lists.js';
import type { Nonlinearity } from './nonlinearity.js';

/** The samples stop short of a break by this share of the way to it. */
const CLEARANCE = 1e-2;

export class Stretch {
  /** The first and the last frequency to sample. */
  readonly ends: [number, number];
  /** For each end, the break that it stops short of, if it does. */
  readonly breaks: [number | undefined, number | undefined];
  readonly #limits: [number, number];

  /** The solitons exist strictly between the `limits`, which overlap the range. */
  constructor(g: Nonlinearity, limits: [number, number], [low, high]: [number, number]) {
    const [bottom, top] = limits;
    const [isOpenBelow, isOpenAbove] = [!isAbove(low, bottom), !isAbove(top, high)];
    const width = Math.min(high, top) - Math.max(low, bottom);
    const gap = () =>
      bottom === g.edge
        ? Math.min(1e-3 * width, g.powerLawRange())
        : CLEARANCE * Math.min(width, bottom - g.edge);
    this.ends = [isOpenBelow ? bottom + gap() : low, isOpenAbove ? top - CLEARANCE * width : high];
    this.breaks = [
      isOpenBelow && bottom > g.edge ? bottom : undefined,
      isOpenAbove ? top : undefined,
    ];
    this.#limits = limits;
  }

  holds(frequency: number): boolean {
    return isAbove(frequency, this.#limits[0]) && isAbove(this.#limits[1], frequency);
  }

  /** A coordinate that is logarithmic in the distance to either limit. */
  #coordinate(frequency: number): number {
    return Math.log((frequency - this.#limits[0]) / (this.#limits[1] - frequency));
  }

  distance(from: number, to: number): number {
    return this.#coordinate(to) - this.#coordinate(from);
  }

  /** `count` frequencies, evenly spaced in that coordinate, ends included. */
  spaced(from: number, to: number, count: number): number[] {
    const [bottom, top] = this.#limits;
    const inner = linspace(this.#coordinate(from), this.#coordinate(to), count).slice(1, -1);
    return [from, ...inner.map((u) => bottom + (top - bottom) / (1 + Math.exp(-u))), to];
  }
}

/** By more than the rounding of a break. */
export const isAbove = (a: number, b: number): boolean => a - b > 1e-12 * Math.abs(b) + 1e-90;

export function stretchesOf(g: Nonlinearity, range: [number, number]): Stretch[] {
  return g.breaks
    .map((top, j): [number, number] => [j ? g.breaks[j - 1] : g.edge, top])
    .filter(([bottom, top]) => isAbove(range[1], bottom) && isAbove(top, range[0]))
    .map((limits) => new Stretch(g, limits, range));
}
