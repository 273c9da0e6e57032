// Samples the mass of the solitons, and finds where it turns.
import type { Code } from '../../core/codes.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import type { Warning } from '../../core/types.js';
import { findRoot } from '../../linalg/roots.js';
import { defectsOf } from './grid.js';
import type { Nonlinearity } from './nonlinearity.js';
import { type Resolution, type Soliton, solveSoliton } from './soliton.js';
import type { Stretch } from './stretches.js';

export interface MassSample {
  frequency: number;
  mass: number;
  slope: number;
  curvature: number;
}

/** The search for turning points leaves no wider gap, in the coordinate of a stretch. */
const MAX_GAP = 0.5;
/** How often the distance to a break may be divided by ten. */
const MAX_APPROACHES = 6;

export class MassCurve {
  readonly stats = { solves: 0, nodes: 0 };
  /** The first of each code. */
  readonly warnings = new Map<string, Warning>();
  readonly #g: Nonlinearity;
  readonly #resolution: Resolution;
  readonly #samples = new Map<number, MassSample | undefined>();

  constructor(g: Nonlinearity, resolution: Resolution) {
    this.#g = g;
    this.#resolution = resolution;
  }

  warn(code: Code, message: string): void {
    if (!this.warnings.has(code)) this.warnings.set(code, { code, message });
  }

  /** A failure becomes a warning. */
  attempt<T>(compute: () => T): T | undefined {
    try {
      return compute();
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND', 'UNRESOLVED', 'NO_CONVERGENCE')) throw error;
      this.warn(error.code, error.message);
      return undefined;
    }
  }

  solve(frequency: number): { soliton: Soliton; sample: MassSample } {
    const { grid, tolerance } = this.#resolution;
    this.#samples.set(frequency, undefined);
    const soliton = solveSoliton(this.#g, frequency, this.#resolution);
    this.stats.solves++;
    this.stats.nodes = Math.max(this.stats.nodes, soliton.values.length);
    const { tail, ripple } = defectsOf(soliton.values);
    // Only a fixed grid can end too soon.
    const defect = grid ? Math.max(tail, ripple) : ripple;
    const message = `The grid misses ${defect.toExponential(0)} of the soliton of frequency ${frequency}.`;
    if (!grid && defect > Math.max(1e-6, 100 * tolerance))
      throw new ResolventError('UNRESOLVED', message);
    if (defect > (grid ? 1e-6 : 100 * tolerance)) this.warn('INACCURATE', message);
    const sample = { frequency, ...soliton.massCurve() };
    this.#samples.set(frequency, sample);
    return { soliton, sample };
  }

  #sample(frequency: number): MassSample | undefined {
    if (!this.#samples.has(frequency)) this.attempt(() => this.solve(frequency));
    return this.#samples.get(frequency);
  }

  /** Where the mass is constant, as for the critical power, the sign of its slope is rounding. */
  isFlat({ frequency, mass, slope }: MassSample): boolean {
    return Math.abs(slope) * (frequency - this.#g.edge) <= 1e-8 * mass;
  }

  /** Frequencies from `end` towards a break, until the mass grows towards it, as in the end it must. */
  #approach(end: number, limit: number | undefined): number[] {
    const frequencies: number[] = [];
    for (let last = end; limit !== undefined && frequencies.length < MAX_APPROACHES;) {
      const sample = this.#sample(last);
      if (!sample || sample.slope * (limit - last) > 0) break;
      frequencies.push((last = limit + (last - limit) / 10));
    }
    return frequencies;
  }

  /** The zeros of the slope between neighbours. Two may hide on either side of an inflection. */
  #zerosBetween(a: MassSample, b: MassSample): number[] {
    const width = b.frequency - a.frequency;
    const root = (name: 'slope' | 'curvature', p: MassSample, q: MassSample, share: number) =>
      findRoot((x) => this.solve(x).sample[name], p.frequency, q.frequency, share * width, [
        p[name],
        q[name],
      ]);
    const between = (p: MassSample, q: MassSample) =>
      p.slope > 0 === q.slope > 0 ? [] : [root('slope', p, q, 1e-12)];
    const dips = a.slope * b.slope > 0 && a.slope * a.curvature < 0 && b.slope * b.curvature > 0;
    if (!dips) return between(a, b);
    const middle = this.solve(root('curvature', a, b, 1e-4)).sample;
    return [...between(a, middle), ...between(middle, b)];
  }

  /** Where the mass turns in a stretch, which has been sampled at the frequencies `known`. */
  turningFrequencies(stretch: Stretch, known: number[]): number[] {
    const approaches = stretch.ends.flatMap((end, side) =>
      this.#approach(end, stretch.breaks[side]),
    );
    const coarse = [...known, ...approaches].sort((a, b) => a - b);
    const samples = coarse
      .flatMap((to, j) => {
        if (j === 0) return [to];
        const gaps = Math.ceil(stretch.distance(coarse[j - 1], to) / MAX_GAP);
        return stretch.spaced(coarse[j - 1], to, Math.max(gaps, 1) + 1).slice(1);
      })
      .map((frequency) => this.#sample(frequency))
      .filter((sample) => sample !== undefined);
    return samples.slice(1).flatMap((b, j) => {
      if (this.isFlat(samples[j]) && this.isFlat(b)) return [];
      return this.attempt(() => this.#zerosBetween(samples[j], b)) ?? [];
    });
  }
}
