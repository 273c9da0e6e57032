// Finds the greatest growth between the Floquet exponents of a grid.
import { range } from '../../core/lists.js';
import { maximize } from '../../linalg/maximize.js';
import type { PeriodicOperator, Request } from './periodic.js';
import { type Spectrum, greatestGrowthOf } from './spectrum.js';

/** How many bubbles, and how many peaks, are followed to their tops. */
const MOST_FOLLOWED = 3;
const LONG_WAVES = 6;

/** The strongest few, without the mirror images that equal them. */
function strongest(spectra: Spectrum[], strength: (spectrum: Spectrum) => number): Spectrum[] {
  const sorted = [...spectra].sort((a, b) => strength(b) - strength(a) || b.exponent - a.exponent);
  return sorted
    .filter((s, j) => j === 0 || strength(s) !== strength(sorted[j - 1]))
    .slice(0, MOST_FOLLOWED);
}

const predictedGrowth = (spectrum: Spectrum): number => spectrum.collision?.growth ?? -Infinity;
const isNear = (growth: number, best: number, share: number): boolean =>
  growth >= best - (1 - share) * Math.abs(best);

class PeakSearch {
  readonly found: Spectrum[] = [];
  readonly #operator: PeriodicOperator;
  readonly #request: Request;
  readonly #grid: Spectrum[];
  /** Those that are known to be at a peak already. */
  readonly #tops = new Set<Spectrum>();

  constructor(operator: PeriodicOperator, grid: Spectrum[], request: Request) {
    this.#operator = operator;
    this.#grid = grid;
    this.#request = { ...request, vectors: false };
  }

  get #all(): Spectrum[] {
    return [...this.#grid, ...this.found];
  }

  get #best(): number {
    return greatestGrowthOf(this.#all);
  }

  #solve(exponents: number[], radius = 0): Spectrum[] {
    const spectra = this.#operator.solve(exponents, { ...this.#request, radius });
    this.found.push(...spectra);
    return spectra;
  }

  /** A modulational instability may be confined to exponents far below the spacing. */
  probeLongWaves(spacing: number): void {
    const small = range(LONG_WAVES).map((j) => spacing / 2 / 3 ** j);
    this.#solve([...small, ...small.map((exponent) => -exponent)]);
  }

  followCollisions(): void {
    const isPromising = (s: Spectrum) => predictedGrowth(s) > Math.max(0, 0.5 * this.#best);
    for (let at of strongest(this.#grid.filter(isPromising), predictedGrowth)) {
      for (let step = 0; step < 6 && at.collision && isPromising(at); step++) {
        const { offset, growth } = at.collision;
        const radius = Math.max(Math.abs(offset), 1e-9 * this.#operator.wavenumber);
        [at] = this.#solve([at.exponent + offset], radius);
        if (Math.abs(at.growth - growth) > 1e-7 * growth) continue;
        this.#tops.add(at);
        break;
      }
    }
  }

  climbPeaks(): void {
    const { wavenumber, isReal } = this.#operator;
    const ring = [...new Map(this.#all.map((s) => [s.exponent, s])).values()];
    ring.sort((a, b) => a.exponent - b.exponent);
    const probeAt = (j: number) => {
      const { exponent, growth } = ring[(j + ring.length) % ring.length];
      return { x: exponent + wavenumber * Math.floor(j / ring.length), height: growth };
    };
    const peaks = ring.filter(
      ({ growth }, j) =>
        growth !== 0 && growth >= Math.max(probeAt(j - 1).height, probeAt(j + 1).height),
    );
    for (const peak of strongest(peaks, (spectrum) => spectrum.growth)) {
      if (this.#tops.has(peak) || !isNear(peak.growth, this.#best, 0.5)) continue;
      const j = ring.indexOf(peak);
      const tolerance = Math.max(1e-8 * Math.abs(peak.growth), peak.fastest?.error ?? 0);
      if (!isReal || peak.exponent !== 0)
        maximize((x) => this.#solve([x])[0].growth, [j - 1, j, j + 1].map(probeAt), tolerance);
    }
  }
}

/** The further spectra that the search solved for. `spacing` is that of the grid. */
export function searchBetween(
  operator: PeriodicOperator,
  grid: Spectrum[],
  request: Request,
  spacing: number,
): Spectrum[] {
  const search = new PeakSearch(operator, grid, request);
  search.probeLongWaves(spacing);
  search.followCollisions();
  search.climbPeaks();
  return search.found;
}
