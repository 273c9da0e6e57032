import { type Orbit, orbitFunction } from '../continuation/index.js';
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { largest, linspace, range } from '../core/lists.js';
import { integerFrom, interval, isList, listOf, oneOf, readOptions } from '../core/options.js';
import type { Complex, Pair, Scalar } from '../core/types.js';
import { fromJsonValue } from '../io/json.js';
import { type Interval, extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, scalar } from './input.js';
import { COLORS } from './svg.js';

export interface FunctionPlotOptions extends FigureOptions {
  /** Which functions to draw, counting from 0. The first four by default. */
  indices?: readonly number[];
  /** `'both'` by default, which dashes the imaginary part unless it is negligible. */
  part?: 're' | 'im' | 'abs' | 'both';
  /** Needed for a function that does not know its own. */
  domain?: Pair;
}

/** A function of one variable, with one value for each unknown of a system. */
export type PlottableFunction = (x: number) => Scalar | ArrayLike<Scalar>;

/** A result that holds functions, or the functions themselves. `values` label them. */
export type PlottableFunctions =
  | { functions?: readonly PlottableFunction[]; values?: ArrayLike<Scalar> }
  | { solution: PlottableFunction }
  | { profile?: PlottableFunction }
  | { states: readonly { profile: PlottableFunction }[] }
  | { orbit: Orbit }
  | readonly PlottableFunction[]
  | PlottableFunction;

interface Curve {
  label: string;
  x: number[];
  values: Complex[];
}

const [LEAST_SAMPLES, MOST_SAMPLES] = [300, 4000];

const OPTIONS = {
  ...FIGURE_OPTIONS,
  indices: listOf(integerFrom(0), 1),
  part: oneOf('re', 'im', 'abs', 'both'),
  domain: interval,
};

const ofOrbit = (orbit: Orbit) =>
  Object.assign(orbitFunction(orbit), {
    domain: Array.from(orbit.times),
    degree: orbit.times.length,
  });

/** The functions of a source that has them in place of eigenvalues. */
function ownFunctions(source: unknown): unknown[] | undefined {
  if (typeof source === 'function') return [source];
  const { solution, profile, orbit, states } = Object(source);
  if (solution ?? profile) return [solution ?? profile];
  if (orbit) return [ofOrbit(orbit)];
  return Array.isArray(states) ? states.map((state) => Object(state).profile) : undefined;
}

export const holdsFunctions = (source: unknown): boolean =>
  ownFunctions(source) !== undefined || (Array.isArray(source) && typeof source[0] === 'function');

const functionsOf = (source: unknown): unknown[] =>
  isList(source) ? Array.from(source) : (ownFunctions(source) ?? fieldOf(source, 'functions'));

/** One curve, or one for each unknown of a system. */
function curvesOf(f: unknown, label: string, domain: Interval | undefined): Curve[] {
  if (typeof f !== 'function') throw invalidArgument('Each thing to plot', 'a function', f);
  const { components, domain: own, degree = 0 } = Object(f);
  const named = (name: string) => [name, label].filter(Boolean).join(', ');
  if (components)
    return Object.entries(components).flatMap(([name, part]) =>
      curvesOf(part, named(name), domain),
    );
  const ends: unknown = domain ?? own;
  if (!Array.isArray(ends)) throw invalidArgument('domain', 'given, as [a, b]', ends);
  const x = linspace(
    ends[0],
    ends[ends.length - 1],
    Math.min(MOST_SAMPLES, LEAST_SAMPLES + 4 * degree),
  );
  const samples = x
    .map((at) => f(at))
    .map((value): unknown[] => (isList(value) ? Array.from(value) : [value]));
  return samples[0].map((_, j) => ({
    label: samples[0].length > 1 ? named(`[${j}]`) : label,
    x,
    values: samples.map((sample) =>
      complex.from(scalar(sample[j], 'The value of a function to plot')),
    ),
  }));
}

function labelOf(source: unknown, index: number, count: number): string {
  const value = Object(source).values?.[index];
  if (value === undefined) return count > 1 ? String(index) : '';
  const z = complex.from(scalar(fromJsonValue(value), `values[${index}]`));
  const cleaned = (x: number) => (Math.abs(x) < 1e-9 * complex.abs(z) ? 0 : x);
  return `λ = ${complex.format(complex.of(cleaned(z.re), cleaned(z.im)), 4)}`.replaceAll('-', '−');
}

/** Eigenfunctions, the solution of a boundary-value problem, or any functions, as SVG text. */
export function plotFunctions(source: PlottableFunctions, options?: FunctionPlotOptions): string {
  const {
    indices,
    part = 'both',
    domain,
    ...rest
  } = readOptions('plotFunctions', options, OPTIONS);
  const functions = functionsOf(source);
  const curves = (indices ?? range(Math.min(4, functions.length))).flatMap((index) => {
    const f = functions[integerFrom(0, functions.length - 1)(index, 'An entry of indices')];
    return curvesOf(fromJsonValue(f), labelOf(source, index, functions.length), domain);
  });
  const size = largest(curves.flatMap(({ values }) => values.map(complex.abs)).filter(isFinite));
  const lines = curves.flatMap(({ x, values }, j) => {
    const isComplex = values.some(({ im }) => Math.abs(im) > 1e-6 * size);
    const parts = part !== 'both' ? [part] : isComplex ? (['re', 'im'] as const) : ['re' as const];
    return parts.map((name, k) => ({
      points: values.map((z, i): Point => [x[i], complex[name](z)]),
      style: { color: COLORS[j % COLORS.length], dashed: k > 0 },
    }));
  });
  const legend = curves
    .map(({ label }, j): Key => ({ label, mark: 'line', color: COLORS[j % COLORS.length] }))
    .filter(({ label }) => label !== '');
  if (lines.some(({ style }) => style.dashed))
    legend.push({ label: 'imaginary part', mark: 'line', color: 'black', dashed: true });
  const ends = curves.flatMap(({ x }) => [x[0], x[x.length - 1]]);
  const layout = {
    xRange: ends.length ? ([Math.min(...ends), Math.max(...ends)] as const) : ([0, 1] as const),
    yRange: extentOf(lines.flatMap(({ points }) => points.map(([, y]) => y))),
    xLabel: 'x',
    yLabel: { re: 'Re u', im: 'Im u', abs: '|u|', both: 'u' }[part],
    legend,
  };
  const figure = new Figure(layout, rest);
  figure.guides('x');
  for (const { points, style } of lines) figure.line(points, style);
  return figure.toSvg();
}
