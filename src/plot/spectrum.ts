import * as complex from '../core/complex.js';
import { largest, linspace } from '../core/lists.js';
import { readOptions } from '../core/options.js';
import { type Region, type RegionLike, cornersOf, readRegion } from '../core/region.js';
import type { Complex, Scalar } from '../core/types.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Point } from './figure.js';
import { fieldOf, hasList, valuesOf } from './input.js';
import { BLUE, GREY, RED } from './svg.js';

export interface SpectrumPlotOptions extends FigureOptions {
  /** The region that was searched, drawn as a dashed outline. */
  region?: RegionLike;
}

/** A result with `values`, or a list of them. */
export type PlottableSpectrum = { values: ArrayLike<Scalar> } | ArrayLike<Scalar>;

export const pointOf = ({ re, im }: Complex): Point => [re, im];
export const PLANE = { xLabel: 'Re λ', yLabel: 'Im λ' };

/** Ranges that hold the values. One that is flat to rounding takes its size from the other. */
export function planeAround(values: readonly Complex[], noise = 1e-11) {
  const size = largest(values.map(complex.abs));
  const along = (part: 're' | 'im') =>
    extentOf(
      values.map((z) => z[part]),
      noise * size,
      size / 4,
    );
  return { ...PLANE, xRange: along('re'), yRange: along('im') };
}

function outlineOf(region: Region): Complex[] {
  if ('re' in region) return [...cornersOf(region), cornersOf(region)[0]];
  return linspace(0, 2 * Math.PI, 121).map((angle) =>
    complex.add(region.center, complex.polar(region.radius, angle)),
  );
}

export const dotSize = (count: number): number => (count > 1000 ? 1.2 : count > 150 ? 2 : 3);

/** Eigenvalues in the complex plane, and any curves of essential spectrum, as SVG text. */
export function plotSpectrum(
  result: PlottableSpectrum | { curves: readonly PlottableSpectrum[] },
  options?: SpectrumPlotOptions,
): string {
  const schema = { ...FIGURE_OPTIONS, region: readRegion };
  const { region, ...rest } = readOptions('plotSpectrum', options, schema);
  const curves = hasList(result, 'curves') ? fieldOf(result, 'curves').map(valuesOf) : undefined;
  const values = curves && !hasList(result, 'values') ? [] : valuesOf(result);
  const outline = region ? outlineOf(region) : [];
  const equal = region && 'center' in region ? 'widen' : undefined;
  const figure = new Figure(
    { ...planeAround([...values, ...(region ? outline : (curves?.flat() ?? []))]), equal },
    rest,
  );
  figure.guides();
  figure.line(outline.map(pointOf), { color: GREY, dashed: true, size: 1.2 });
  for (const curve of curves ?? []) figure.line(curve.map(pointOf), { color: RED });
  figure.dots(values.map(pointOf), { color: BLUE, size: dotSize(values.length) });
  return figure.toSvg();
}
