// The results of Hill's method.
import * as complex from '../core/complex.js';
import { largest, range } from '../core/lists.js';
import { positiveInteger, readOptions } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, hasList, valuesOf } from './input.js';
import { dotSize, planeAround, pointOf } from './spectrum.js';
import { BLUE, RED } from './svg.js';

/** The result of `hill`: one spectrum for each Floquet exponent. */
export interface PlottableFloquetSpectra {
  exponents: readonly number[];
  spectra: readonly ArrayLike<Scalar>[];
}

export interface BandPlotOptions extends FigureOptions {
  /** How many bands to draw, from the lowest. 5 by default. */
  k?: number;
}

/** Of each spectrum, this many values nearest the origin are in view by default. */
const NEAREST = 4;

const spectraOf = (result: unknown) => fieldOf(result, 'spectra').map(valuesOf);

/** The whole spectrum in the plane, with the unstable part in red, as SVG text. */
export function plotHillSpectrum(result: PlottableFloquetSpectra, options?: FigureOptions): string {
  const rest = readOptions('plotHillSpectrum', options, FIGURE_OPTIONS);
  const spectra = spectraOf(result);
  const values = spectra.flat();
  const errors = hasList(result, 'errors') ? fieldOf(result, 'errors').map(Number) : [];
  const growth = hasList(result, 'growth') ? fieldOf(result, 'growth').map(Number) : [];
  const mayGrow = spectra.flatMap((spectrum, j) => spectrum.map(() => !(growth[j] <= 0)));
  const isUnstable = (z: Complex, j: number) =>
    mayGrow[j] && z.re > Math.max(errors[j] ?? 0, 1e-10 * complex.abs(z));
  const unstable = values.filter(isUnstable);
  const bySize = (spectrum: Complex[]) =>
    spectrum.toSorted((a, b) => complex.abs(a) - complex.abs(b));
  const nearest = spectra.flatMap((spectrum) => bySize(spectrum).slice(0, NEAREST));
  // The spectrum is unbounded, so the view closes in on an instability if there is one.
  const reach = 1.3 * largest(unstable.map(complex.abs));
  const shown = unstable.length > 2 ? values.filter((z) => complex.abs(z) <= reach) : nearest;
  const legend: Key[] = [
    { label: 'unstable', mark: 'dot', color: RED },
    { label: 'not unstable', mark: 'dot', color: BLUE },
  ];
  const layout = {
    ...planeAround([...shown, ...unstable], 1e-6),
    legend: unstable.length ? legend : [],
  };
  const figure = new Figure(layout, rest);
  const size = Math.min(1.6, dotSize(shown.length)) * (spectra.length > 1 ? 1 : 2);
  figure.guides();
  figure.dots(values.filter((z, j) => !isUnstable(z, j)).map(pointOf), { color: BLUE, size });
  figure.dots(unstable.map(pointOf), { color: RED, size });
  return figure.toSvg();
}

/** The lowest eigenvalues against the Floquet exponent, with the bands shaded, as SVG text. */
export function plotBands(result: PlottableFloquetSpectra, options?: BandPlotOptions): string {
  const schema = { ...FIGURE_OPTIONS, k: positiveInteger };
  const { k = 5, ...rest } = readOptions('plotBands', options, schema);
  const exponents = fieldOf(result, 'exponents').map(Number);
  const levels = spectraOf(result).map((spectrum) =>
    spectrum.map((z) => z.re).sort((a, b) => a - b),
  );
  // For an operator such as u'' the spectrum ends above, and the bands count down from there.
  const all = levels.flat();
  if (largest(all.map((x) => -x)) > largest(all)) for (const list of levels) list.reverse();
  const order = range(levels.length).sort((a, b) => exponents[a] - exponents[b]);
  // Bands come from a grid over one zone, whose right end stands for the left one too.
  if (hasList(result, 'bands') && order.length > 2) {
    order.unshift(exponents.push(2 * exponents[order[0]] - exponents[order[1]]) - 1);
    levels.push(levels[order[order.length - 1]]);
  }
  const curves = range(Math.min(k, largest(levels.map((list) => list.length)))).map((band) =>
    order.map((j): Point => [exponents[j], levels[j][band] ?? NaN]),
  );
  const yRange = extentOf(curves.flat().map(([, y]) => y));
  const [first, last] = [exponents[order[0]], exponents[order[order.length - 1]]];
  const xRange = first < last ? ([first, last] as const) : extentOf(exponents);
  const figure = new Figure({ xRange, yRange, xLabel: 'Floquet exponent μ', yLabel: 'λ' }, rest);
  for (const band of hasList(result, 'bands') ? fieldOf(result, 'bands') : [])
    figure.band([Number(Object(band)[0]), Number(Object(band)[1])], BLUE);
  // With a swept parameter the exponents repeat, and lines would zigzag.
  const areDots = exponents.length < 3 || new Set(exponents).size < exponents.length;
  for (const curve of curves) figure[areDots ? 'dots' : 'line'](curve, { color: BLUE });
  return figure.toSvg();
}
