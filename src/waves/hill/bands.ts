// The spectral bands of an operator whose spectrum is real.
import { orderBy, range } from '../../core/lists.js';
import { maximize } from '../../linalg/maximize.js';
import type { PeriodicOperator, Request } from './periodic.js';
import { type Spectrum, hasRealValues } from './spectrum.js';

/** A coarser grid of exponents is filled in to this many. */
const LEAST_EXPONENTS = 16;
/** The search for edges inside the zone ends at this many solves times the square of their order. */
const MOST_WORK = 1e7;

/** The grid in ascending order, with what else is needed to bracket the edges. */
function ringOf(operator: PeriodicOperator, grid: Spectrum[], { modes, tolerance }: Request) {
  const half = operator.wavenumber / 2;
  const wanted = [0, half];
  if (tolerance !== undefined) {
    // These tell an edge at the middle or the end of the zone from one just beside it.
    const inner = [half / 1024, half - half / 1024];
    const steps = grid.length < LEAST_EXPONENTS ? LEAST_EXPONENTS / 2 : 1;
    inner.push(...range(steps - 1).map((j) => (half * (j + 1)) / steps));
    wanted.push(...inner, ...inner.map((x) => -x));
  }
  const missing = wanted.filter((x) =>
    grid.every(({ exponent }) => Math.abs(exponent - x) > 1e-12 * half),
  );
  const ring = [...grid, ...operator.solve(missing, { modes, tolerance })];
  return ring.sort((a, b) => a.exponent - b.exponent);
}

/**
 * The ranks whose values survive at every exponent. The artefacts of a matrix that is not Hermitian
 * can lie anywhere and shift the ranks, so there only an unbroken run from either end counts.
 */
function resolvedRanks(ring: readonly Spectrum[]): number[] {
  const count = ring[0].all.length;
  if (ring.some(({ all }) => all.length !== count)) return [];
  const ranks = range(count).filter((rank) => ring.every(({ all }) => all[rank].survives));
  if (ring.every(({ isHermitian }) => isHermitian)) return ranks;
  return ranks.filter((rank, j) => rank === j || count - rank === ranks.length - j);
}

/** The value at the bounded end of the spectrum, if it has one. */
function originOf({ all }: Spectrum): number | undefined {
  const [first, last] = [all[0], all[all.length - 1]];
  const smoother = first.roughness < last.roughness ? first : last;
  return smoother.roughness < 0.8 ? smoother.value.re : undefined;
}

/**
 * The greatest (`sign` 1) or least (−1) value of one rank. It lies at the middle or the end of the
 * zone for a scalar equation of second order, but may lie anywhere for others.
 */
function edgeOf(operator: PeriodicOperator, ring: Spectrum[], rank: number, sign: number): number {
  const half = operator.wavenumber / 2;
  const heights = ring.map(({ all }) => sign * all[rank].value.re);
  const top = heights.reduce((best, height, j) => (height > heights[best] ? j : best), 0);
  const { value, error } = ring[top].all[rank];
  const accuracy = Math.max(error, 1e-12 * Math.max(Math.abs(value.re), ring[top].unit));
  const isSymmetricTop = ({ exponent }: Spectrum, j: number) =>
    (exponent === 0 || exponent === half) && heights[j] >= heights[top] - accuracy;
  if (operator.isReal && ring.some(isSymmetricTop)) return value.re;
  const bracket = [top - 1, top, top + 1].map((j) => {
    const wrapped = (j + ring.length) % ring.length;
    const x = ring[wrapped].exponent + 2 * half * Math.floor(j / ring.length);
    return { x, height: heights[wrapped] };
  });
  // With no bounded end, the rank of a band may change from one zone to the next.
  const leavesZone = Math.max(-bracket[0].x, bracket[2].x) > half;
  if (leavesZone && originOf(ring[top]) === undefined) return value.re;
  const { modes } = ring[top];
  const f = (x: number) => sign * operator.solve([x], { modes })[0].all[rank].value.re;
  return sign * maximize(f, bracket, accuracy).height;
}

/** The least and greatest value of one rank at the given exponents alone. */
function spanOf(ring: Spectrum[], rank: number): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const { all } of ring) {
    low = Math.min(low, all[rank].value.re);
    high = Math.max(high, all[rank].value.re);
  }
  return [low, high];
}

/** The range of each eigenvalue that survives at every exponent, in ascending order. */
export function bandsOf(
  operator: PeriodicOperator,
  grid: Spectrum[],
  request: Request,
): [number, number][] | undefined {
  if (!grid.every(hasRealValues)) return undefined;
  const ring = ringOf(operator, grid, request);
  const ranks = ring.every(hasRealValues) ? resolvedRanks(ring) : [];
  if (ranks.length === 0) return undefined;
  if (request.tolerance === undefined) return ranks.map((rank) => spanOf(ring, rank));
  const [{ all }] = ring;
  const origin = originOf(ring[0]) ?? 0;
  const lastSolve = operator.solves + MOST_WORK / all.length ** 2;
  const bands: [number, number][] = [];
  for (const j of orderBy(ranks, (rank) => Math.abs(all[rank].value.re - origin))) {
    if (operator.solves > lastSolve) break;
    bands.push([edgeOf(operator, ring, ranks[j], -1), edgeOf(operator, ring, ranks[j], 1)]);
  }
  return bands.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}
