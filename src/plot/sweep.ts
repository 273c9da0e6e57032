import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { isList, oneOf, positiveNumber, readOptions, text } from '../core/options.js';
import type { Complex } from '../core/types.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, labelOf, valuesOf } from './input.js';
import { dotSize } from './spectrum.js';
import { BLUE, ramp } from './svg.js';

export interface SweepPlotOptions extends FigureOptions {
  /** The parameter along the horizontal axis. The first numeric one by default. */
  x?: string;
  /** The field of each result to draw: by default a growth rate, a speed or the values. */
  y?: string;
  /** Of complex values; `'re'` by default. */
  part?: 're' | 'im' | 'abs';
  /** By default logarithmic for values that grow by a constant factor over two decades or more. */
  xScale?: 'linear' | 'log';
}

/** The JSON of a sweep, as `resolvent collect` prints it. */
export interface PlottableSweep {
  points: readonly { parameters: Record<string, unknown>; result: object }[];
}

const FIELDS = ['maxGrowth', 'reynolds', 'speed', 'distance', 'values', 'value', 'count'];
const OPTIONS = {
  ...FIGURE_OPTIONS,
  x: text,
  y: text,
  part: oneOf('re', 'im', 'abs'),
  xScale: oneOf('linear', 'log'),
};
const MOST_KEYS = 12;

const listed = (value: unknown): Complex[] => valuesOf(isList(value) ? value : [value]);

type SweepPoint = { parameters: Record<string, unknown>; result: Record<string, unknown> };

function isGeometric(values: readonly number[]): boolean {
  const logs = [...new Set(values)].map(Math.log10).sort((a, b) => a - b);
  const step = (logs[logs.length - 1] - logs[0]) / (logs.length - 1);
  const isEven = logs.every((log, j) => Math.abs(log - logs[0] - j * step) < 1e-3 * step);
  return isEven && logs.length > 2 && step * (logs.length - 1) > 1.999;
}

/** The parameter along the horizontal axis, and the field of the results to draw against it. */
function axesOf([first]: readonly SweepPoint[], across?: string, up?: string) {
  if (!first) throw new ResolventError('INVALID_ARGUMENT', 'The sweep has no result to plot.');
  const { parameters, result } = first;
  const numeric = Object.keys(parameters).filter((key) => typeof parameters[key] === 'number');
  if (numeric.length === 0)
    throw invalidArgument('A sweep to plot', 'over a real parameter', parameters);
  const field = up ?? FIELDS.find((key) => key in result);
  if (field === undefined || !(field in result))
    throw invalidArgument('Each result to plot', `one with ${up ?? FIELDS.join(' or ')}`, result);
  const name = oneOf(...numeric)(across ?? numeric[0], 'x');
  return { name, field, others: Object.keys(parameters).filter((key) => key !== name) };
}

function heightLabel(field: string, part: 're' | 'im' | 'abs', values: readonly Complex[]): string {
  const symbol = /^values?$/.test(field) ? 'λ' : field;
  if (part !== 're') return part === 'im' ? `Im ${symbol}` : `|${symbol}|`;
  return values.some(({ re, im }) => Math.abs(im) > 1e-9 * Math.abs(re)) ? `Re ${symbol}` : symbol;
}

/** What `resolvent collect` gathered against one parameter, coloured by the rest, as SVG text. */
export function plotSweep(sweep: PlottableSweep, options?: SweepPlotOptions): string {
  const { x, y, part = 're', xScale, ...rest } = readOptions('plotSweep', options, OPTIONS);
  const points = fieldOf(sweep, 'points').map((point): SweepPoint => {
    return { parameters: Object(Object(point).parameters), result: Object(Object(point).result) };
  });
  const { name, field, others } = axesOf(points, x, y);
  const places = points.map(({ parameters }) => Number(parameters[name]));
  const isLogarithmic = xScale ? xScale === 'log' : isGeometric(places);
  const scaled = (at: number) =>
    isLogarithmic ? Math.log10(positiveNumber(at, `On a log scale, ${name}`)) : at;
  const values = points.map(({ result }) => listed(result[field] ?? []));

  const groups = new Map<string, Point[]>();
  points.forEach(({ parameters }, j) => {
    const label = labelOf(others.map((key) => parameters[key]));
    const group = groups.get(label) ?? [];
    for (const z of values[j]) group.push([scaled(places[j]), complex[part](z)]);
    groups.set(label, group);
  });
  const all = [...groups.values()].flat();
  const keys = [...groups.keys()].map((label, j): Key => {
    return { label, mark: 'dot', color: groups.size > 1 ? ramp(j / (groups.size - 1)) : BLUE };
  });
  const stride = Math.ceil(keys.length / MOST_KEYS);
  const layout = {
    xRange: extentOf(places.map(scaled)),
    yRange: extentOf(all.map(([, height]) => height)),
    xLabel: name,
    yLabel: heightLabel(field, part, values.flat()),
    legend: others.length ? keys.filter((_, j) => j % stride === 0) : [],
    legendTitle: others.join(', '),
    isLogarithmic,
  };
  if (rest.xRange) rest.xRange = [scaled(rest.xRange[0]), scaled(rest.xRange[1])];
  const figure = new Figure(layout, rest);
  figure.guides('x');
  [...groups.values()].forEach((group, j) =>
    figure.dots(group, { color: keys[j].color, size: dotSize(all.length) }),
  );
  return figure.toSvg();
}
