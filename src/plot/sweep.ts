import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { isScalar } from '../core/matrix.js';
import { isList, oneOf, readOptions, text } from '../core/options.js';
import type { Complex } from '../core/types.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, valuesOf } from './input.js';
import { dotSize } from './spectrum.js';
import { BLUE, ramp } from './svg.js';

export interface SweepPlotOptions extends FigureOptions {
  /** The parameter along the horizontal axis. The first numeric one by default. */
  x?: string;
  /** The field of each result to draw: by default a growth rate, a speed or the values. */
  y?: string;
  /** Of complex values; `'re'` by default. */
  part?: 're' | 'im' | 'abs';
}

/** The JSON of a sweep, as `resolvent collect` prints it. */
export interface PlottableSweep {
  points: readonly { parameters: Record<string, unknown>; result: object }[];
}

const FIELDS = ['maxGrowth', 'reynolds', 'speed', 'distance', 'values', 'value', 'count'];
const OPTIONS = { ...FIGURE_OPTIONS, x: text, y: text, part: oneOf('re', 'im', 'abs') };
const MOST_KEYS = 12;

const listed = (value: unknown): Complex[] => valuesOf(isList(value) ? value : [value]);

/** What `resolvent collect` gathered against one parameter, coloured by the rest, as SVG text. */
export function plotSweep(sweep: PlottableSweep, options?: SweepPlotOptions): string {
  const { x: across, y: up, part = 're', ...rest } = readOptions('plotSweep', options, OPTIONS);
  const points = fieldOf(sweep, 'points').map(Object);
  const [parameters, result] = [Object(points[0]?.parameters), Object(points[0]?.result)];
  const numeric = Object.keys(parameters).filter((key) => typeof parameters[key] === 'number');
  const field = up ?? FIELDS.find((key) => key in result);
  if (numeric.length === 0 || field === undefined || !(field in result))
    throw invalidArgument(
      'A sweep to plot',
      `over a real parameter, with ${up ?? FIELDS.join(' or ')} in its results`,
      result,
    );
  const name = oneOf(...numeric)(across ?? numeric[0], 'x');
  const others = Object.keys(parameters).filter((key) => key !== name);
  const written = (value: unknown) => (isScalar(value) ? complex.format(value, 4) : String(value));
  const groups = new Map<string, Point[]>();
  let isComplex = false;
  for (const point of points) {
    const label = others.map((key) => written(point.parameters[key])).join(', ');
    const group = groups.get(label) ?? [];
    for (const z of listed(point.result[field])) {
      group.push([point.parameters[name], complex[part](z)]);
      isComplex ||= Math.abs(z.im) > 1e-9 * Math.abs(z.re);
    }
    groups.set(label, group);
  }
  const all = [...groups.values()].flat();
  const keys = [...groups.keys()].map((label, j): Key => {
    return { label, mark: 'dot', color: groups.size > 1 ? ramp(j / (groups.size - 1)) : BLUE };
  });
  const symbol = /^values?$/.test(field) ? 'λ' : field;
  const labels = {
    re: isComplex ? `Re ${symbol}` : symbol,
    im: `Im ${symbol}`,
    abs: `|${symbol}|`,
  };
  const layout = {
    xRange: extentOf(all.map(([x]) => x)),
    yRange: extentOf(all.map(([, y]) => y)),
    xLabel: name,
    yLabel: labels[part],
    legend: others.length
      ? keys.filter((_, j) => j % Math.ceil(keys.length / MOST_KEYS) === 0)
      : [],
    legendTitle: others.join(', '),
  };
  const figure = new Figure(layout, rest);
  figure.guides('x');
  [...groups.values()].forEach((group, j) =>
    figure.dots(group, { color: keys[j].color, size: dotSize(all.length) }),
  );
  return figure.toSvg();
}
