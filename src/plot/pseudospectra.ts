import { ticks } from 'd3-array';
import { contours } from 'd3-contour';
import { invalidArgument } from '../core/errors.js';
import { isList, listOf, positiveNumber, readOptions } from '../core/options.js';
import type { PseudospectraResult } from '../nonlinear/index.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, valuesOf } from './input.js';
import { PLANE, type PlottableSpectrum, pointOf } from './spectrum.js';
import { ramp } from './svg.js';

export interface PseudospectraPlotOptions extends FigureOptions {
  /** The values of ε to draw. By default, powers of ten across the data. */
  levels?: readonly number[];
  /** Eigenvalues to mark. */
  values?: PlottableSpectrum;
}

/** Leaves out the lowest hundredth of the grid, where contours are too small to be resolved. */
function defaultLevels(logs: readonly number[]): number[] {
  const sorted = logs.filter((x) => Math.abs(x) < 300).sort((a, b) => a - b);
  const high = sorted[sorted.length - 1];
  const low = Math.max(high - 16, sorted[Math.floor(sorted.length / 100)]);
  if (!(low < high)) return [];
  if (high - low >= 3) return ticks(low, high, Math.min(8, high - low)).map((x) => 10 ** x);
  if (high - low < 1) return ticks(10 ** low, 10 ** high, 6);
  return ticks(Math.floor(low), Math.ceil(high), Math.ceil(high) - Math.floor(low))
    .flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)))
    .filter((level) => level > 10 ** low && level < 10 ** high);
}

function keysOf(levels: readonly number[]): Key[] {
  const powers = levels.map((level) => Math.round(Math.log10(level)));
  const arePowers = levels.every((level, j) => Math.abs(Math.log10(level) - powers[j]) < 1e-9);
  return levels.map((level, j) => ({
    label: arePowers ? { power: powers[j] } : String(Number(level.toPrecision(4))),
    mark: 'line',
    color: ramp(1 - j / (levels.length - 1 || 1)),
    size: 1.4,
  }));
}

/** The boundaries of the ε-pseudospectra, as SVG text. */
export function plotPseudospectra(
  result: Pick<PseudospectraResult, 're' | 'im' | 'sigmaMin'>,
  options?: PseudospectraPlotOptions,
): string {
  const schema = { ...FIGURE_OPTIONS, levels: listOf(positiveNumber, 1), values: valuesOf };
  const { levels: given, values = [], ...rest } = readOptions('plotPseudospectra', options, schema);
  const [re, im] = ['re', 'im'].map((key) => fieldOf(result, key).map(Number));
  // A pole, where the value is NaN, lies above every level.
  const logs = fieldOf(result, 'sigmaMin')
    .flatMap((row) => (isList(row) ? Array.from(row) : []))
    .map((sigma) => Math.log10(Number(sigma)))
    .map((log) => (log < 300 ? Math.max(-300, log) : 300));
  if (re.length < 2 || im.length < 2 || logs.length !== re.length * im.length)
    throw invalidArgument('sigmaMin', 'a full grid of at least 2 by 2', [re.length, im.length]);
  const levels = (given ?? defaultLevels(logs)).sort((a, b) => b - a);
  const [xRange, yRange] = [re, im].map((axis) => [axis[0], axis[axis.length - 1]] as const);
  const legend = keysOf(levels);
  const layout = { ...PLANE, xRange, yRange, legend, legendTitle: 'ε', equal: 'narrow' } as const;
  const figure = new Figure(layout, rest);

  // d3 puts sample j at j + ½, and closes its rings half a cell outside the grid.
  const along = (axis: number[], at: number) =>
    at < 0.5 || at > axis.length - 0.5 ? NaN : axis[0] + (at - 0.5) * (axis[1] - axis[0]);
  const tracer = contours().size([re.length, im.length]);
  levels.forEach((level, j) => {
    for (const ring of tracer.contour(logs, Math.log10(level)).coordinates.flat())
      figure.line(
        ring.map(([x, y]): Point => [along(re, x), along(im, y)]),
        legend[j],
      );
  });
  figure.dots(values.map(pointOf), { color: 'black', size: 2 });
  return figure.toSvg();
}
