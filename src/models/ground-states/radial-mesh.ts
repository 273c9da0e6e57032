// Elements in t = log r on which W = r²V is smooth. The logarithm makes the search free of scale,
// and turns a singularity at the origin and a slow tail alike into exponential decay.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { fromLocal, toLocal } from '../../spectral/chebyshev-function.js';
import { chebyshevPoint, evaluate, seriesFromValues } from '../../spectral/series.js';
import { notFinite, slowDecay } from './potential.js';

export type Well = (t: number) => number;

const [REACH, STEP] = [70, 1 / 400];
const FIT_POINTS = 20;
const MAX_ELEMENTS = 2000;
/** An element narrower than this sits on a jump or a kink. */
const NARROW = 1e-6;

const positionOf = (index: number) => index * STEP - REACH;

/** The indices of the scan between which every solution lives. */
function support(scan: Float64Array, peak: number): number[] {
  const depth = scan[peak];
  const matters = (value: number) => Number.isFinite(value) && value > 1e-14 * depth;
  return [-1, 1].map((direction) => {
    const edge = direction < 0 ? scan.findIndex(matters) : scan.findLastIndex(matters);
    let end = edge;
    // Beyond the well a solution decays, and the faster inside a barrier.
    for (let decay = 0; decay < 18 && Number.isFinite(scan[end + direction]); end += direction)
      decay += STEP * Math.sqrt(0.25 + Math.max(0, -scan[end]));
    if (!Number.isFinite(scan[end + direction]) && scan[end - 4 * direction] > 1e-11 * depth) {
      if (end === 0)
        throw new ResolventError(
          'SINGULAR_POTENTIAL',
          'The well must be weaker than 1/r² at 0, by a power of r.',
        );
      if (end === scan.length - 1) throw slowDecay();
      throw notFinite(`r = ${Math.exp(positionOf(end + direction))}`);
    }
    while (end !== edge && Math.abs(scan[end]) <= 1e-14 * Math.min(1, depth)) end -= direction;
    return end + (Number.isFinite(scan[end + direction]) ? direction : 0);
  });
}

/** Bisects until each piece is smooth and short. It looks `inset` inside the ends of a piece. */
function partition(well: Well, scan: Float64Array, depth: number, ends: number[], inset: number) {
  const isFine = (a: number, b: number) => {
    const first = Math.ceil((a + inset + REACH) / STEP);
    const seen = scan.subarray(first, Math.max(first, Math.ceil((b - inset + REACH) / STEP)));
    const samples = new Float64Array(2 * FIT_POINTS).map((_, i) =>
      i % 2 ? 0 : well(fromLocal(chebyshevPoint(i / 2, FIT_POINTS), a, b)),
    );
    const size = maxAbs(samples);
    if ((b - a) * Math.sqrt(1 + size) > 6) return false;
    // The well and the barrier enter separately, so a change of sign is a kink.
    // The barrier rides along as the imaginary part.
    const series = seriesFromValues(
      samples.map((value, i) => Math.max(0, i % 2 ? -samples[i - 1] : value)),
    );
    const fits = (t: number, value: number) =>
      complex.distance(
        evaluate(series, toLocal(t, a, b)),
        complex.of(Math.max(0, value), Math.max(0, -value)),
      ) <=
      1e-11 * Math.max(depth, size);
    return (
      [a + inset, b - inset].every((t) => fits(t, well(t))) &&
      seen.every((value, i) => fits(positionOf(first + i), value))
    );
  };
  const points = [ends[0]];
  for (const pending = ends.slice(1).reverse(); pending.length > 0;) {
    const [a, b] = [points[points.length - 1], pending[pending.length - 1]];
    if (b - a < (inset ? NARROW : 1e-12) || isFine(a, b)) points.push(pending.pop() as number);
    else pending.push((a + b) / 2);
    if (points.length > MAX_ELEMENTS)
      throw new ResolventError(
        'UNRESOLVED',
        'The potential is too deep, rough or oscillatory to resolve.',
      );
  }
  return points;
}

/** The middle of the narrowest piece in each run of narrow ones. */
function breaksOf(points: number[]): number[] {
  const narrow = range(points.length - 1)
    .map((i) => ({ at: (points[i] + points[i + 1]) / 2, width: points[i + 1] - points[i] }))
    .filter(({ width }) => width < NARROW)
    .sort((a, b) => a.width - b.width);
  const taken = [points[0], points[points.length - 1]];
  for (const { at } of narrow)
    if (taken.every((t) => Math.abs(t - at) > 8 * NARROW)) taken.push(at);
  return taken.sort((a, b) => a - b);
}

/** The ends of the elements, and the depth of W. It returns nothing if V is nowhere positive. */
export function radialMesh(potential: (r: number) => number) {
  const unchecked: Well = (t) => Math.exp(2 * t) * potential(Math.exp(t));
  const well: Well = (t) => {
    const value = unchecked(t);
    if (Number.isFinite(value)) return value;
    throw notFinite(`r = ${Math.exp(t)}`);
  };
  // The scan avoids round radii, where a removable singularity may sit.
  const scan = new Float64Array((2 * REACH) / STEP + 1).map((_, i) => {
    const value = unchecked(positionOf(i));
    return Number.isNaN(value) ? unchecked(positionOf(i) + 1e-9) : value;
  });
  const finite = scan.filter(Number.isFinite);
  if (finite.length === 0) throw notFinite('any radius');
  const depth = largest(finite);
  if (depth === 0) return undefined;
  const ends = support(scan, scan.indexOf(depth)).map(positionOf);
  const breaks = breaksOf(partition(well, scan, depth, ends, 0));
  return { well, depth, points: partition(well, scan, depth, breaks, 1e-9) };
}
