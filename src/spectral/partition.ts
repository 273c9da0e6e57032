// Cuts an interval into spans on which some functions are short Chebyshev series. It halves what
// is not resolved, and then joins what it can. That leaves one cut at a jump or a kink, and spans
// that shrink geometrically toward any other singularity, ending in a tip too short to matter.
import * as complex from '../core/complex.js';
import { largest, linspace, range, sum } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { NOISE_LIMIT, type Sampler, approximate, typicalSize, unresolved } from './approximate.js';
import { MAX_PIECES, tidy } from './breakpoints.js';
import { fromLocal, pieceAt } from './chebyshev-function.js';

/** A function that the spans must resolve. */
export interface Curve {
  /** What errors call it. */
  name: string;
  f: Sampler;
  /** The orders of the poles at the two ends, which are multiplied away. */
  poles?: readonly number[];
  /** Errors count against the function's overall size, but near `x` against no more than this. */
  limit?(x: number): number;
}

export interface Span {
  a: number;
  b: number;
  /** The size of a grid that resolves every curve. A tip, which none does, has 0. */
  samples: number;
  /** Whether the left end is a jump, a kink or the end of the interval, and not a mere cut. */
  isEdge?: boolean;
}

export interface PartitionOptions {
  /** Ascending points at which to look for features that a grid may step over. */
  probes: readonly number[];
  /** The largest grid of a span. Each later one is tried if the last gave too many spans. */
  grids: readonly number[];
  /** The interval stays whole if a grid of this size resolves it. */
  whole?: number;
  /** Whether a tip at an end of the interval is short enough. By default the curves must be flat on it. */
  isSlight?(a: number, b: number): boolean;
}

/** More spans than this cost more than longer series do. */
const FEW_SPANS = 96;
/** The samples that one attempt may take of each curve. */
const BUDGET = 3e6;
/** A run of more tips than this is noise, not a singularity. */
const MAX_TIPS_IN_A_ROW = 6;
/** The ratio of sizes within one span beyond which the small values would lose too many digits. */
const MAX_UNEVENNESS = 1e4;
/** Keeps sizes clear of the subnormal numbers, which are noisy. */
const TINY = 1e-280;
/** Off the middle, where a singularity is likeliest to be. */
const CUT = 0.0271828;

export const isTip = (span: Span): boolean => span.samples === 0;

/** How far `f` moves within [a, b]. */
export function variation(f: Sampler, a: number, b: number): number {
  const [middle, ...outer] = [0, -0.999, 0.999].map((t) => f(fromLocal(t, a, b)));
  return largest(outer.map((value) => complex.distance(value, middle)));
}

/** The power α, if `f` grows like distance^−α toward a tip within [first, last]. */
export function growthToward(f: Sampler, { a, b }: Span, first: number, last: number): number {
  const ratio = 1e6;
  const away = [a - ratio * (b - a), b + ratio * (b - a)].filter((x) => x > first && x < last);
  const [near, far] = [[fromLocal(CUT, a, b)], away].map((points) =>
    largest(points.map((x) => complex.abs(f(x)))),
  );
  return far > 0 ? Math.log(near / far) / Math.log(ratio) : 0;
}

class Partitioner {
  /** The curve that was last found unresolved. */
  culprit: Curve;
  readonly #curves: readonly Curve[];
  readonly #first: number;
  readonly #last: number;
  readonly #options: PartitionOptions;
  /** The probes, between the two ends. */
  readonly #points: number[];
  readonly #probes: { x: number; value: Complex }[][];
  readonly #sizes: number[];
  #grid = 0;
  #budget = 0;
  /** How many more tips may be made. */
  #spareTips = 0;

  constructor(curves: readonly Curve[], first: number, last: number, options: PartitionOptions) {
    this.culprit = curves[0];
    this.#curves = curves;
    this.#first = first;
    this.#last = last;
    this.#options = options;
    const points = options.probes.filter((x) => x > first && x < last);
    this.#points = [first, ...points, last];
    this.#probes = curves.map(({ f }) => points.map((x) => ({ x, value: f(x) })));
    // A narrow peak counts by its area.
    const gaps = points.map((x, j) =>
      Math.min(x - (points[j - 1] ?? first), (points[j + 1] ?? last) - x),
    );
    this.#sizes = curves.map(({ f }, k) => {
      const areas = this.#probes[k].map(({ value }, j) => complex.abs(value) * gaps[j]);
      return Math.max(
        typicalSize(f, [first, last]),
        largest(areas.filter(Number.isFinite)) / (last - first),
      );
    });
  }

  /** The size that errors in curve `k` count against near `x`, unless its own there is larger. */
  #floor(k: number, x: number): number {
    return Math.max(TINY, Math.min(this.#sizes[k], this.#curves[k].limit?.(x) ?? Infinity));
  }

  /**
   * [a, b] as one span, if a grid of at most `grid` points resolves it. `cuts` are further probes.
   * With `isNoisy`, rounding errors well above the usual are put up with.
   */
  span(a: number, b: number, grid: number, cuts: number[] = [], isNoisy = false): Span | undefined {
    const nudge = (x: number) => Number.EPSILON * Math.max(4 * Math.abs(x), b - a);
    const inside = [a + nudge(a), b - nudge(b)];
    let samples = 1;
    for (const [k, curve] of this.#curves.entries()) {
      const { f, poles = [0, 0] } = curve;
      const [left, right] = [a === this.#first ? poles[0] : 0, b === this.#last ? poles[1] : 0];
      const hasPole = left > 0 || right > 0;
      const cleared = (x: number, value: Complex) =>
        hasPole
          ? complex.mul(value, ((x - a) / (b - a)) ** left * ((b - x) / (b - a)) ** right)
          : value;
      // No grid has a point near enough to an end to see a jump there.
      const ends = [...(left ? [] : [inside[0]]), ...(right ? [] : [inside[1]])];
      // Cancellation is worst at the ends, so noise is judged away from them.
      const margin = isNoisy || hasPole ? 1e-3 * (b - a) : 0;
      const [from, to] = [inside[0] + margin, inside[1] - margin].map((x) =>
        pieceAt(this.#points, x),
      );
      const probes = this.#probes[k].slice(from, to);
      if (!isNoisy) probes.push(...[...ends, ...cuts].map((x) => ({ x, value: f(x) })));
      const fit = approximate((x) => cleared(x, f(x)), a, b, {
        first: isNoisy ? 16 : 64,
        last: grid,
        scale: this.#floor(k, (a + b) / 2),
        tolerance: isNoisy ? NOISE_LIMIT : toleranceNearPoles(a, b, [left, right]),
        probes: hasPole ? probes.map(({ x, value }) => ({ x, value: cleared(x, value) })) : probes,
      });
      if (!fit) {
        this.culprit = curve;
        this.#budget -= 2 * grid;
        return undefined;
      }
      samples = Math.max(samples, fit.samples);
    }
    this.#budget -= 2 * samples;
    return { a, b, samples };
  }

  /** The spans for one size of grid. */
  attempt(grid: number): Span[] | undefined {
    [this.#grid, this.#budget, this.#spareTips] = [grid, BUDGET, 4 * MAX_PIECES];
    const halves = this.#halve(this.#first, this.#last, false);
    return halves && this.#dissolveSlivers(this.#join(halves));
  }

  /** Whether a curve is so much larger on one part of [a, b] that its rounding swamps another. */
  #isUneven(a: number, b: number): boolean {
    if (b - a < (this.#last - this.#first) / 64) return false;
    const points = range(16).map((j) => fromLocal((j - 7.5) / 8, a, b));
    return this.#curves.some(({ f }, k) => {
      const sizes = points.map((x) => Math.max(complex.abs(f(x)), this.#floor(k, x)));
      const quarters = range(4).map((k) => largest(sizes.slice(4 * k, 4 * k + 4)));
      return largest(quarters) > MAX_UNEVENNESS * Math.min(...quarters);
    });
  }

  #even(a: number, b: number, cuts?: number[]): Span | undefined {
    return this.#isUneven(a, b) ? undefined : this.span(a, b, this.#grid, cuts);
  }

  #isMinute(a: number, b: number): boolean {
    return b - a < 1e-9 * (this.#last - this.#first);
  }

  #isShortEnough(a: number, b: number): boolean {
    const least = 256 * Number.EPSILON * Math.max(Math.abs(a), Math.abs(b));
    if (b - a <= Math.max(least, 1e-30 * (this.#last - this.#first))) return true;
    // Three samples say too little about a longer span.
    if (!this.#isMinute(a, b)) return false;
    const { isSlight } = this.#options;
    if (isSlight && (a === this.#first || b === this.#last)) return isSlight(a, b);
    return this.#curves.every(({ f }, k) => variation(f, a, b) <= Number.EPSILON * this.#sizes[k]);
  }

  /** `isExcused` tells that a wider span will pass as noisy if this one cannot be covered. */
  #halve(a: number, b: number, isExcused: boolean): Span[] | undefined {
    if (this.#budget < 0) return undefined;
    const whole = this.#even(a, b);
    if (whole) return [whole];
    if (this.#isShortEnough(a, b))
      return this.#spareTips-- > 0 ? [{ a, b, samples: 0 }] : undefined;
    const noisy =
      isExcused || this.#isMinute(a, b) || this.#isUneven(a, b)
        ? undefined
        : this.span(a, b, this.#grid, [], true);
    const spareTips = this.#spareTips;
    // Rounding makes a staircase of true jumps, which are not worth finding.
    if (noisy) this.#spareTips = 2 * MAX_TIPS_IN_A_ROW;
    const cut = fromLocal(CUT, a, b);
    const left = this.#halve(a, cut, isExcused || noisy !== undefined);
    const right = left && this.#halve(cut, b, isExcused || noisy !== undefined);
    if (noisy) this.#spareTips = spareTips;
    const tipsAtStart = (spans: Span[]) => [...spans.map(isTip), false].indexOf(false);
    if (left && right && tipsAtStart(left.toReversed()) + tipsAtStart(right) <= MAX_TIPS_IN_A_ROW)
      return [...left, ...right];
    return noisy && [noisy];
  }

  #join(spans: readonly Span[]): Span[] {
    const joined = [spans[0]];
    // What made halving go on may lie between all other probes, but it is near these.
    let cuts: number[] = [];
    for (const span of spans.slice(1)) {
      const last = joined[joined.length - 1];
      cuts.push(span.a);
      const union =
        isTip(last) || isTip(span)
          ? isTip(last) && isTip(span) && { ...last, b: span.b }
          : this.#even(last.a, span.b, cuts.slice(-8));
      if (union) joined[joined.length - 1] = union;
      else [joined[joined.length], cuts] = [span, []];
    }
    return joined;
  }

  /** Homes in on the largest second difference, which is at a jump or a kink. */
  #locateEdge(a: number, b: number): number {
    const bend = (points: number[]) =>
      sum(
        this.#curves.map(({ f }, k) => {
          const [left, middle, right] = points.map((x) => f(x));
          const size = this.#sizes[k] || 1;
          return complex.distance(complex.add(left, right), complex.mul(2, middle)) / size;
        }),
      );
    const resolution = Number.EPSILON * Math.max(Math.abs(a), Math.abs(b), 1e-3 * (b - a));
    while (b - a > 2 * resolution) {
      const points = linspace(a, b, 5);
      const bends = range(3).map((j) => bend(points.slice(j, j + 3)));
      const best = Math.max(0, bends.indexOf(largest(bends)));
      [a, b] = [points[best], points[best + 2]];
    }
    return tidy((a + b) / 2, this.#last - this.#first);
  }

  /** Replaces each run of slivers by one cut, where its neighbours can be stretched to meet. */
  #dissolveSlivers(spans: readonly Span[]): Span[] {
    const isSliver = (span: Span) =>
      isTip(span) || span.b - span.a < 1e-6 * (this.#last - this.#first);
    const result: Span[] = [];
    for (let k = 0; k < spans.length;) {
      let end = k + 1;
      while (isSliver(spans[k]) && end < spans.length && isSliver(spans[end])) end++;
      const [before, after] = [result.at(-1), spans.at(end)];
      const isBetween = before && after && isSliver(spans[k]);
      const reach = isBetween ? after.a - before.b : 0;
      const x = isBetween ? this.#locateEdge(before.b - reach, after.a + reach) : NaN;
      const left = isBetween && this.span(before.a, x, 2 * this.#grid);
      const right = left && this.span(x, after.b, 2 * this.#grid);
      if (right) result.splice(-1, 1, { ...before, ...left }, { ...right, isEdge: true });
      else result.push(...spans.slice(k, end));
      k = right ? end + 1 : end;
    }
    return result;
  }
}

/** Near a pole away from the origin, the distance to it has lost digits. */
export const toleranceNearPoles = (a: number, b: number, poles: readonly number[]) =>
  (poles[0] && a) || (poles[1] && b) ? 1e-13 : undefined;

/** [a, b] as one span, if a grid of at most `grid` points resolves the curves on it. */
export const wholeSpan = (
  curves: readonly Curve[],
  a: number,
  b: number,
  probes: readonly number[],
  grid: number,
): Span | undefined => new Partitioner(curves, a, b, { probes, grids: [] }).span(a, b, grid);

/** The spans of [a, b], in order. It throws if the curves cannot be resolved. */
export function partition(
  curves: readonly Curve[],
  a: number,
  b: number,
  options: PartitionOptions,
): Span[] {
  const partitioner = new Partitioner(curves, a, b, options);
  const whole = options.whole && partitioner.span(a, b, options.whole);
  let best = whole ? [whole] : undefined;
  for (const grid of options.grids) {
    if (best && best.length <= FEW_SPANS) break;
    const spans = partitioner.attempt(grid);
    if (spans && spans.length <= (best?.length ?? MAX_PIECES)) best = spans;
  }
  if (best) return best.with(0, { ...best[0], isEdge: true });
  throw unresolved(partitioner.culprit.name, partitioner.culprit.f, a, b);
}
