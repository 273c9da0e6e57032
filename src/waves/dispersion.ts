// The dispersion relation of an operator with constant coefficients, and the crests of its growth.
import { packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, linspace, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { maximize } from '../linalg/maximize.js';
import { native } from '../native/addon.js';
import type {} from '../native/wave-kernels.js';
import { type PowerTerm, termTable, valuesPerMode } from './power-terms.js';
import {
  REPORT_SIZE,
  SUMMARY_SIZE,
  growthBeyond,
  reportAt,
  roundingOf,
  summaryAt,
} from './reports.js';

export type Monomial = PowerTerm<Complex>;

/** A finite λ for which exp(λt + ikx) is a solution. */
export interface Root {
  value: Complex;
  residual: number;
  /** The real part, or zero if rounding can explain it. */
  growth: number;
}

/** The fastest growth at one wavenumber, with the imaginary part that goes with it. */
export interface Rate {
  wavenumber: number;
  rate: Complex;
}

/** With a `radius`, it also predicts the strongest bubble of instability within that distance. */
function solve(monomials: readonly Monomial[], wavenumbers: readonly number[], radius = 0) {
  const count = valuesPerMode(monomials);
  const reports = new Float64Array(REPORT_SIZE * count * wavenumbers.length);
  const summaries = new Float64Array(SUMMARY_SIZE * wavenumbers.length);
  const coefficients = packComplex(monomials.map((term) => term.coefficient));
  // This is Hill's method with a single mode.
  native().hillSpectra(
    termTable(monomials),
    new Matrix(1, monomials.length, 'complex', coefficients),
    0,
    0,
    0,
    Float64Array.from(wavenumbers),
    radius,
    reports,
    summaries,
  );
  return wavenumbers.map((_, j) => ({
    collision: summaryAt(summaries, j).collision,
    roots: range(count)
      .map((i) => reportAt(reports, j * count + i))
      .filter(({ value }) => complex.isFinite(value))
      .map(({ value, residual, noise, gap }) => {
        const growth = growthBeyond(value, roundingOf(noise, gap, complex.abs(value)));
        return { value, residual, growth };
      }),
  }));
}

export const rootsAt = (monomials: readonly Monomial[], wavenumbers: readonly number[]): Root[][] =>
  solve(monomials, wavenumbers).map(({ roots }) => roots);

export const ratesAt = (monomials: readonly Monomial[], wavenumbers: readonly number[]): Rate[] =>
  rootsAt(monomials, wavenumbers).map((roots, j) => ({
    wavenumber: wavenumbers[j],
    rate: roots.reduce(
      (best, { growth, value }) => (growth > best.re ? complex.of(growth, value.im) : best),
      complex.of(-Infinity),
    ),
  }));

/** The least and greatest wavenumber at which two terms of different order are of one size. */
export function crossovers(monomials: readonly Monomial[]): [number, number] {
  const found = monomials
    .flatMap((a) =>
      monomials
        .filter((b) => b.power === a.power && b.order > a.order)
        .map(
          (b) =>
            complex.abs(complex.div(a.coefficient, b.coefficient)) ** (1 / (b.order - a.order)),
        ),
    )
    .filter((k) => k > 0 && k < Infinity)
    .sort((a, b) => a - b);
  // One that is this far from the rest comes from a coefficient that is zero but for rounding.
  const kept = found.filter((k) => Math.abs(Math.log10(k / found[found.length >> 1])) < 12);
  return [kept[0] ?? 1, kept.at(-1) ?? 1];
}

export const geometric = (from: number, to: number, perOctave: number): number[] =>
  linspace(Math.log(from), Math.log(to), Math.ceil(perOctave * Math.log2(to / from)) + 1).map(
    Math.exp,
  );

/** Zero, and geometrically spaced wavenumbers of both signs, in ascending order. */
export function wavenumberGrid(from: number, to: number, perOctave: number): number[] {
  const positive = geometric(from, to, perOctave);
  return [...positive.map((k) => -k).reverse(), 0, ...positive];
}

/** Whether the growth is still rising, with no bound, at wavenumbers of this size. */
export const risesWithoutBound = (monomials: readonly Monomial[], wavenumber: number): boolean =>
  [wavenumber, -wavenumber].some((k) => {
    const [earlier, last] = ratesAt(monomials, [k / 16, k]).map(({ rate }) => rate.re);
    return earlier > 0 && last > 1.3 * earlier;
  });

/** How many neighbours of a grid share one radius in the search for bubbles. */
const GROUP = 4;

/** Wavenumbers between those of a grid at which two colliding roots are predicted to grow. */
function bubblesAmong(monomials: readonly Monomial[], grid: readonly number[]): number[] {
  if (valuesPerMode(monomials) < 2) return [];
  return range(Math.ceil(grid.length / GROUP)).flatMap((group) => {
    const points = grid.slice(GROUP * group, GROUP * (group + 1));
    const radius = (points[points.length - 1] - points[0]) / (GROUP - 1);
    return solve(monomials, points, radius).flatMap(({ collision }, j) => {
      if (collision.growth === -Infinity) return [];
      const offsets = [collision.offset];
      for (let step = 0; step < 4; step++) {
        const [next] = solve(monomials, [points[j] + sum(offsets)], radius);
        offsets.push(next.collision.offset);
      }
      const wavenumber = points[j] + sum(offsets);
      return wavenumber > grid[0] && wavenumber < grid[grid.length - 1] ? [wavenumber] : [];
    });
  });
}

/** The local maxima of the growth over the span of an ascending grid, highest first. */
export function crestsAmong(monomials: readonly Monomial[], grid: readonly number[]): Rate[] {
  const wavenumbers = [...new Set([...grid, ...bubblesAmong(monomials, grid)])];
  const rates = ratesAt(
    monomials,
    wavenumbers.sort((a, b) => a - b),
  );
  const rateAt = (k: number) => ratesAt(monomials, [k])[0];
  const crests = rates.flatMap((here, j) => {
    const bracket = [rates[j - 1] ?? here, here, rates[j + 1] ?? here].map(
      ({ wavenumber, rate }) => ({ x: wavenumber, height: rate.re }),
    );
    if (bracket.some(({ height }) => height > here.rate.re)) return [];
    const drop = largest(bracket.map(({ height }) => here.rate.re - height));
    const isLevel = !(drop > 1e-13 * Math.abs(here.rate.re));
    if (isLevel || j === 0 || j === rates.length - 1) return [here];
    const tolerance = 1e-11 * Math.min(drop, Math.abs(here.rate.re) || drop);
    return [rateAt(maximize((k) => rateAt(k).rate.re, bracket, tolerance).x)];
  });
  return crests.sort((a, b) => b.rate.re - a.rate.re);
}
