// The method of successive linear problems, for an eigenvalue whose eigenfunction is continued by
// its exact tails.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { largest, orderBy, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { ritzOffsets, termRatio } from '../pointwise/estimates.js';
import { GreenSeries, type Probe, discretize } from '../pointwise/green-series.js';
import type { Mode } from '../pointwise/modes.js';
import type { LinePencil } from '../pointwise/pencil.js';
import { distanceTo, exponentsAt, physicalPoint } from '../pointwise/splitting.js';

const POWER_STEPS = 4;

/** The slowest rate at which a solution of the far field grows or decays. */
export const decayRate = (pencil: LinePencil, lambda: Complex): number =>
  Math.min(...pencil.ends.flatMap((end) => exponentsAt(end, lambda).map((nu) => Math.abs(nu.re))));

export class ExactTails {
  factorizations = 0;
  readonly #pencil: LinePencil;
  readonly #edges: readonly Complex[];
  readonly #probes = new Map<string, Probe>();

  /** `edges` are branch points at the ends of the essential spectrum. */
  constructor(pencil: LinePencil, edges: readonly Complex[]) {
    this.#pencil = pencil;
    this.#edges = edges;
  }

  /** The power method for the problem linearized in λ. */
  #linearized(lambda: Complex, quality: 'coarse' | 'fine') {
    const pencil = this.#pencil;
    const point = physicalPoint(pencil, lambda);
    if (!point) return undefined;
    const fastest = largest(exponentsAt(pencil.ends[0], lambda).map(complex.abs));
    const key = `${quality} ${Math.floor(2 * Math.log2(fastest))}`;
    const probe = this.#probes.get(key) ?? discretize(pencil, point, {}, quality);
    this.#probes.set(key, probe);
    this.factorizations++;
    return { grid: probe.grid, series: new GreenSeries(probe, point, pencil.unit, 1) };
  }

  /** Guesses at the eigenvalues around a known one. */
  neighbours(value: Complex): Complex[] {
    const { unit } = this.#pencil;
    const scale = Math.max(unit, complex.abs(value));
    const center = complex.add(value, 0.01 * scale);
    const series = this.#linearized(center, 'coarse')?.series;
    if (!series) return [];
    return ritzOffsets(range(10).map(() => series.next()))
      .map(({ offset }) => complex.add(center, complex.mul(unit, offset)))
      .filter((guess) => complex.distance(guess, value) > 1e-3 * scale)
      .sort((a, b) => complex.distance(a, value) - complex.distance(b, value))
      .slice(0, 2);
  }

  /** The eigenvalue nearest λ of the linearized problem, as a change, and its mode. */
  #correction(lambda: Complex, quality: 'coarse' | 'fine') {
    const linearized = this.#linearized(lambda, quality);
    if (!linearized) return undefined;
    const { grid, series } = linearized;
    let [previous, last] = [series.next(), series.next()];
    for (let step = 1; step < POWER_STEPS; step++) [previous, last] = [last, series.next()];
    const change = complex.mul(this.#pencil.unit, termRatio(previous, last).offset);
    return { change, grid, vector: series.terms[POWER_STEPS] };
  }

  /** Beside an edge the problem is smooth in the square root of the distance, so the step is made in that. */
  #moved(lambda: Complex, change: Complex): { lambda: Complex; leavesSheet: boolean } {
    const [nearest] = orderBy(this.#edges, (edge) => complex.distance(edge, lambda));
    if (nearest === undefined) return { lambda: complex.add(lambda, change), leavesSheet: false };
    const edge = this.#edges[nearest];
    const away = complex.sub(lambda, edge);
    const factor = complex.add(1, complex.div(change, complex.mul(2, away)));
    return {
      lambda: complex.add(edge, complex.mul(away, complex.mul(factor, factor))),
      leavesSheet: factor.re < 0,
    };
  }

  /** The eigenvalue to which `seed` leads, if it leads to one. */
  polish(seed: Complex, quality: 'coarse' | 'fine' = 'coarse'): Mode | undefined {
    const scale = Math.max(this.#pencil.unit, complex.abs(seed));
    // The displacement keeps the problem regular when the seed is exact.
    let lambda = complex.add(seed, complex.of(1e-12 * scale));
    try {
      for (let step = 0, setbacks = 0, previous = Infinity; step < 20 && setbacks < 3; step++) {
        const correction = this.#correction(lambda, quality);
        const size = correction ? complex.abs(correction.change) : NaN;
        if (!correction || !(size < 1e3 * scale)) return undefined;
        const moved = this.#moved(lambda, correction.change);
        lambda = moved.lambda;
        if (complex.distance(lambda, seed) > 4 * scale) return undefined;
        // A bounded mode at an edge, which integrable equations have, is no eigenvalue.
        if (distanceTo(lambda, this.#edges) < 1e-10 * scale) return undefined;
        if (size <= 1e-11 * scale && !moved.leavesSheet) return { ...correction, value: lambda };
        if (moved.leavesSheet || size > 0.8 * previous) setbacks++;
        previous = size;
      }
    } catch (error) {
      if (!hasCode(error, 'SINGULAR', 'ILL_CONDITIONED')) throw error;
    }
    return undefined;
  }
}
