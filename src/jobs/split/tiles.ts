// Cuts a region into tiles that overlap a little. The seams are placed only when the results are
// in, where no eigenvalue is near, so each is counted once whichever way it was rounded.
import type { Code } from '../../core/codes.js';
import * as complex from '../../core/complex.js';
import { linspace, range } from '../../core/lists.js';
import { required } from '../../core/options.js';
import { type Region, boundingBox, depthIn, radiusOf, readRegion } from '../../core/region.js';
import type { Complex, Warning } from '../../core/types.js';
import { type Result, listAt } from '../result.js';
import { type Splitter, mergedStats, mergedWarnings } from './splitter.js';

/** How far a tile reaches into its neighbour, as a share of its side. */
const OVERLAP = 0.02;

type Interval = readonly [number, number];

const regionOf = ({ region }: Result) =>
  readRegion(required(region, 'The option region', 'a region to split'), 'region');

/** A single count becomes the pair of its factors whose tiles are nearest to square. */
function countsOf(region: Region, split: readonly number[]): readonly number[] {
  if (split.length === 2) return split;
  const [{ re, im }, [count]] = [boundingBox(region), split];
  const misfit = (across: number) =>
    Math.abs(Math.log(((re[1] - re[0]) / (im[1] - im[0])) * (count / across ** 2)));
  const across = range(count + 1)
    .filter((factor) => count % factor === 0)
    .reduce((best, factor) => (misfit(factor) <= misfit(best) ? factor : best));
  return [across, count / across];
}

function sideOf([low, high]: Interval, count: number) {
  const [cuts, reach] = [linspace(low, high, count + 1), (OVERLAP * (high - low)) / count];
  const span = (j: number): Interval => [
    Math.max(low, cuts[j] - reach),
    Math.min(high, cuts[j + 1] + reach),
  ];
  return { cuts, reach, span };
}

function tiling(region: Region, split: readonly number[]) {
  const [box, [columns, rows]] = [boundingBox(region), countsOf(region, split)];
  const sides = { re: sideOf(box.re, columns), im: sideOf(box.im, rows) };
  const clamp = (x: number, [low, high]: Interval) => Math.max(low, Math.min(high, x));
  const tiles = range(columns * rows)
    .map((j) => [Math.floor(j / rows), j % rows])
    .map(([column, row]) => ({ column, row, re: sides.re.span(column), im: sides.im.span(row) }))
    .filter(({ re, im }) => {
      if (!('center' in region)) return true;
      const center = complex.from(region.center);
      return depthIn(region, complex.of(clamp(center.re, re), clamp(center.im, im))) >= 0;
    });
  return { sides, tiles };
}

/** Moves each inner cut to the middle of the widest gap between coordinates in the overlap. */
function seamsOf({ cuts, reach }: ReturnType<typeof sideOf>, coordinates: number[]) {
  const inner = cuts.slice(1, -1).map((cut) => {
    const near = coordinates.filter((x) => Math.abs(x - cut) < reach);
    const stops = [cut - reach, cut + reach, ...near].sort((a, b) => a - b);
    const gap = (j: number) => stops[j + 1] - stops[j];
    const widest = range(stops.length - 1).reduce((best, j) => (gap(j) > gap(best) ? j : best));
    return stops[widest] + gap(widest) / 2;
  });
  return [-Infinity, ...inner, Infinity];
}

interface Found {
  tile: number;
  index: number;
  value: Complex;
  error: number;
}

/** By real part, and by imaginary part where the real parts agree to within their errors. */
const byPosition = (scale: number) => (a: Found, b: Found) =>
  Math.abs(a.value.re - b.value.re) > a.error + b.error + 1e-12 * scale
    ? a.value.re - b.value.re
    : a.value.im - b.value.im;

/** Gathers the fields that have an entry, or a column, for each value. */
function fieldsOf(results: readonly Result[], kept: readonly Found[]): Result {
  const hasEntries = (key: string) =>
    results.every(
      (result) =>
        Array.isArray(result[key]) && result[key].length === listAt(result, 'values').length,
    );
  const gathered = (key: string) => {
    if (key === 'count') return kept.length;
    if (key === 'vectors')
      return listAt(results[0], key).map((_, row) =>
        kept.map(({ tile, index }) => listAt<unknown[]>(results[tile], key)[row][index]),
      );
    if (hasEntries(key)) return kept.map(({ tile, index }) => listAt(results[tile], key)[index]);
    return undefined;
  };
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, gathered(key)]));
}

function merge(results: Result[], options: Result, split: readonly number[]): Result {
  const region = regionOf(options);
  const { sides, tiles } = tiling(region, split);
  const found = results.flatMap((result, tile) =>
    listAt<Complex>(result, 'values').map((value, index): Found => {
      return { tile, index, value, error: Number(listAt(result, 'errors')[index] ?? 0) };
    }),
  );
  const [re, im] = (['re', 'im'] as const).map((part) =>
    seamsOf(
      sides[part],
      found.map(({ value }) => value[part]),
    ),
  );
  const scale = radiusOf(region);
  const margin = ({ value, error }: Found) =>
    Math.min(1e-6 * scale, 4 * error) + 1e-13 * (scale + complex.abs(value));
  const owns = (seams: number[], j: number, x: number) => seams[j] <= x && x < seams[j + 1];
  const kept = found
    .filter(({ tile, value }) => owns(re, tiles[tile].column, value.re))
    .filter(({ tile, value }) => owns(im, tiles[tile].row, value.im))
    .filter((entry) => 're' in region || depthIn(region, entry.value) >= -margin(entry))
    .sort(byPosition(scale));

  const warnings: Warning[] = mergedWarnings(results).filter(({ code }) => code !== 'ON_BOUNDARY');
  const warn = (code: Code, entries: Found[], what: string) => {
    const values = entries.slice(0, 4).map(({ value }) => complex.format(value));
    if (values.length > 0) warnings.push({ code, message: `${values.join(', ')}: ${what}` });
  };
  const isNear = (seams: number[], x: number, error: number) =>
    seams.some((seam) => Math.abs(x - seam) <= error);
  warn(
    'ON_BOUNDARY',
    kept.filter((entry) => depthIn(region, entry.value) <= margin(entry)),
    'on the boundary of the region, to rounding, and included.',
  );
  warn(
    'ON_BOUNDARY',
    found.filter(({ value, error }) => isNear(re, value.re, error) || isNear(im, value.im, error)),
    'too uncertain to be given to one tile, and perhaps counted twice or not at all. Use other tiles.',
  );
  return { ...fieldsOf(results, kept), warnings, stats: mergedStats(results) };
}

export const TILES: Splitter = {
  pieces: (options, split) =>
    tiling(regionOf(options), split).tiles.map(({ re, im }) => ({ region: { re, im } })),
  merge,
};
