// The lengths over which a function varies, from which the steps of its differences are taken.

/** The step of a first difference, as a share of the scale. */
export const DIFFERENCE_SHARE = 4e-6;
/** Two quotients that are this close are accurate. */
const AGREEMENT = 1e-9;
/** The usual scale is kept unless two quotients are this far apart. */
const DISAGREEMENT = 1e-7;
const MAX_SHRINKS = 14;

/**
 * The scale of an entry of z is 1 + its size, unless f bends over a much shorter length: in small
 * units, or far from the origin. That is tested once for each entry, where it is first needed.
 */
export class DifferenceScales {
  readonly #f: (z: Float64Array) => Float64Array;
  readonly #measured: { at: number; scale: number }[] = [];

  constructor(f: (z: Float64Array) => Float64Array) {
    this.#f = f;
  }

  /** The scale of entry `j` at `z`. */
  of(z: Float64Array, j: number): number {
    const { at, scale } = (this.#measured[j] ??= { at: z[j], scale: this.#measure(z, j) });
    return Math.min(1 + Math.abs(z[j]), scale + Math.abs(z[j] - at));
  }

  #quotients(z: Float64Array, j: number, step: number): Float64Array {
    const [high, low] = [z[j] + step, z[j] - step];
    const [ahead, behind] = [this.#f(z.with(j, high)), this.#f(z.with(j, low))];
    return ahead.map((value, i) => (value - behind[i]) / (high - low));
  }

  /** How far each quotient moves with the step, or NaN where it vanishes or is undefined. */
  #doubts(z: Float64Array, j: number, scale: number): Float64Array {
    const coarse = this.#quotients(z, j, DIFFERENCE_SHARE * scale);
    // With an irrational ratio of steps, rounding errors cannot agree by chance.
    const fine = this.#quotients(z, j, DIFFERENCE_SHARE * scale * Math.SQRT1_2);
    return fine.map((value, i) => (Number.isFinite(value) ? Math.abs(coarse[i] / value - 1) : 1));
  }

  /** The longest scale at which most quotients are accurate, including all that were before. */
  #measure(z: Float64Array, j: number): number {
    const usual = 1 + Math.abs(z[j]);
    const first = this.#doubts(z, j, usual);
    if (!first.some((doubt) => doubt > DISAGREEMENT)) return Infinity;
    const accurateIn = (doubts: Float64Array) => doubts.filter((d) => d <= AGREEMENT).length;
    let best = { scale: Infinity, accurate: accurateIn(first) };
    for (let shrinks = 1; shrinks <= MAX_SHRINKS; shrinks++) {
      const scale = usual / 10 ** shrinks;
      const doubts = this.#doubts(z, j, scale);
      if (first.some((doubt, i) => doubt <= AGREEMENT && !(doubts[i] <= DISAGREEMENT))) break;
      if (accurateIn(doubts) > best.accurate) best = { scale, accurate: accurateIn(doubts) };
    }
    return best.scale;
  }
}
