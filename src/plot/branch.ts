// Bifurcation diagrams.
import { invalidArgument } from '../core/errors.js';
import { largest, range, sum } from '../core/lists.js';
import {
  type Reader,
  isList,
  isRecord,
  oneOf,
  readOptions,
  satisfying,
  text,
} from '../core/options.js';
import type { SolitonFamilyResult } from '../models/soliton-family/index.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, hasList, labelOf, valuesOf } from './input.js';
import { COLORS } from './svg.js';
import type { PlottableSweep } from './sweep.js';

/** What a bifurcation diagram needs of a point. */
export interface PlottablePoint {
  parameters: Readonly<Record<string, number>>;
  state?: ArrayLike<number>;
  stable?: boolean;
}

/** The result of any continuation, or a curve of your own. */
export interface PlottableBranch {
  points: readonly PlottablePoint[];
  /** `after` is the index of the point that a special one follows. */
  special?: readonly (PlottablePoint & { type: string; after?: number })[];
  /** Whether the last point joins the first. */
  closed?: boolean;
}

export interface BranchPlotOptions<Point = PlottablePoint> extends FigureOptions {
  /** The parameter along the horizontal axis. By default, the first that varies. */
  x?: string;
  /**
   * An index into the state; a parameter, a field such as `'period'` or `'values'`, or `'norm'`; or a function.
   * By default a second parameter that varies; else state 0, or the norm of a long state.
   */
  y?: number | string | ((point: Point) => number);
}

type Entry = PlottablePoint & Record<string, unknown>;
type Measure = NonNullable<BranchPlotOptions['y']>;

const ABBREVIATIONS = new Map([
  ['fold', 'LP'],
  ['branch', 'BP'],
  ['hopf', 'H'],
  ['period-doubling', 'PD'],
  ['torus', 'NS'],
  ['bogdanov-takens', 'BT'],
  ['cusp', 'CP'],
]);
/** A state that varies by less is taken for zero, as on a trivial branch. */
const STATE_NOISE = 1e-12;
/** A longer state is taken for a discretized field. */
const LONGEST_SMALL_STATE = 12;

const measure: Reader<Measure> = satisfying('an index, a name or a function', (value) =>
  ['number', 'string', 'function'].includes(typeof value),
);

/** One value; the greatest and least of an entry of an orbit; or the real parts of a list. */
function heightsOf(point: Entry, y: Measure): number[] {
  if (typeof y === 'function') return [y(point)];
  const { state = [], maximum, minimum } = point;
  if (y === 'norm') return [Math.sqrt(sum(Array.from(state, (entry) => entry * entry)))];
  const lists = isList(maximum) && isList(minimum) ? [maximum, minimum] : [state];
  const found =
    typeof y === 'number' ? lists.map((list) => list[y]) : [point.parameters[y] ?? point[y]];
  if (isList(found[0]))
    return valuesOf(found[0])
      .map(({ re }) => re)
      .sort((a, b) => b - a);
  if (found[0] !== undefined) return found.map(Number);
  throw invalidArgument(
    'y',
    'an index into the state, a parameter, a field of a point or "norm"',
    y,
  );
}

const isSweep = (value: unknown): value is PlottableSweep =>
  !hasList(value, 'special') &&
  hasList(value, 'points') &&
  fieldOf(value, 'points').every((point) => Object(point).result);

/** Whether this is a branch, or a sweep whose results are. */
export const holdsBranches = (value: unknown): boolean =>
  hasList(isSweep(value) ? value.points[0]?.result : value, 'points');

/** The turning points of a soliton family are the special points of a branch in its frequency. */
function familyBranch(family: unknown): PlottableBranch {
  const [points, turningPoints] = ['points', 'turningPoints'].map((key) =>
    fieldOf(family, key).map((member) => {
      const { frequency, mass, kind } = Object(member);
      return { ...Object(member), parameters: { frequency, mass }, type: kind };
    }),
  );
  const special = turningPoints.map((turn) => ({
    ...turn,
    after: points.findLastIndex(
      ({ parameters }) => parameters.frequency < turn.parameters.frequency,
    ),
  }));
  return { points, special };
}

function entriesOf(branch: unknown, key: string): Entry[] {
  return fieldOf(branch, key).map((point, j) => {
    if (isRecord(point) && isRecord(point.parameters)) return point as Entry;
    throw invalidArgument(`${key}[${j}]`, 'a point with parameters', point);
  });
}

/** The points in order along the curve, with the special ones in their places. */
function pathOf(given: unknown): { path: Entry[]; special: Entry[] } {
  const branch = hasList(given, 'turningPoints') ? familyBranch(given) : given;
  const points = entriesOf(branch, 'points');
  const special = hasList(branch, 'special') ? entriesOf(branch, 'special') : [];
  const between = (j: number) =>
    special.filter(({ after }) => after === j).map((point) => ({ ...point, stable: undefined }));
  const path = points.flatMap((point, j) => [point, ...between(j)]);
  return { path: Object(branch).closed ? [...path, ...path.slice(0, 1)] : path, special };
}

/** Cuts a path where its stability changes. A point without a verdict sides with its neighbour. */
function runsOf(path: readonly Entry[]): { isUnstable: boolean; entries: Entry[] }[] {
  const runs: ReturnType<typeof runsOf> = [];
  path.slice(1).forEach((entry, j) => {
    const isUnstable = path[j].stable === false || entry.stable === false;
    const last = runs.at(-1);
    if (last?.isUnstable === isUnstable) last.entries.push(entry);
    else runs.push({ isUnstable, entries: [path[j], entry] });
  });
  return runs;
}

function defaultMeasure(entries: readonly Entry[], others: readonly string[]): Measure {
  if (others.length > 0) return others[0];
  if (entries.every(({ amplitude }) => typeof amplitude === 'number')) return 'amplitude';
  if (entries.every(({ state = [], values }) => state.length === 0 && values)) return 'values';
  return entries.some(({ state = [] }) => state.length > LONGEST_SMALL_STATE) ? 'norm' : 0;
}

function axisLabel(y: Measure): string {
  if (typeof y === 'function') return '';
  if (typeof y === 'number') return `state[${y}]`;
  return y === 'norm' ? '‖state‖' : y === 'values' ? 'Re λ' : y;
}

/** The parameter along the horizontal axis, and what is drawn against it. */
function axesOf(paths: readonly Entry[][], across?: string, up?: Measure) {
  const entries = paths.flat();
  const names = Object.keys(entries[0].parameters);
  const varying = names.filter((name) =>
    paths.some((path) => path.some((at) => at.parameters[name] !== path[0].parameters[name])),
  );
  const x = oneOf(...names)(across ?? varying[0] ?? names[0], 'x');
  const others = varying.filter((name) => name !== x);
  return { x, y: up ?? defaultMeasure(entries, others) };
}

function drawPath(figure: Figure, path: Entry[], pointsOf: (at: Entry) => Point[], color: string) {
  if (path.length === 1) figure.dots(pointsOf(path[0]), { color });
  for (const { isUnstable, entries } of runsOf(path)) {
    const stations = entries.map(pointsOf);
    const style = { color, dashed: isUnstable, size: isUnstable ? 1.3 : 2 };
    for (const side of range(largest(stations.map((points) => points.length)))) {
      const line = stations.map((points): Point => points[side] ?? [NaN, NaN]);
      figure.line(line, style);
    }
  }
}

const stabilityKey = (stable: boolean): Key => ({
  label: stable ? 'stable' : 'unstable',
  mark: 'line',
  color: 'black',
  dashed: !stable,
});

/** Names each branch of a sweep, while every one has a colour of its own. */
function sweepKeys({ points }: PlottableSweep): Key[] {
  if (points.length > COLORS.length) return [];
  return points.map(({ parameters }, j) => {
    const entries = Object.entries(Object(parameters));
    const label = entries.map(([name, value]) => `${name} = ${labelOf([value])}`).join(', ');
    return { label, mark: 'line', color: COLORS[j] };
  });
}

/** A branch, a list or a sweep of them: solid where stable, dashed where not, with special points. */
export function plotBranch<Branch extends PlottableBranch | SolitonFamilyResult>(
  branches: Branch | readonly Branch[] | PlottableSweep,
  options?: BranchPlotOptions<Branch['points'][number]>,
): string {
  const schema = { ...FIGURE_OPTIONS, x: text, y: measure };
  const { x: across, y: up, ...rest } = readOptions('plotBranch', options, schema);
  const listed = isSweep(branches) ? branches.points.map(({ result }) => result) : [branches];
  const curves = listed.flat().map(pathOf);
  const paths = curves.map(({ path }) => path);
  const entries = paths.flat();
  if (entries.length === 0) throw invalidArgument('A branch', 'one with points', branches);
  const { x, y } = axesOf(paths, across, up);
  const pointsOf = (entry: Entry) =>
    heightsOf(entry, y).map((at): Point => [entry.parameters[x], at]);

  const all = entries.flatMap(pointsOf);
  const [places, heights] = [0, 1].map((axis) => all.map((point) => point[axis]));
  const verdicts = [true, false].filter((stable) => entries.some((at) => at.stable === stable));
  const layout = {
    xRange: extentOf(places),
    yRange: extentOf(heights, STATE_NOISE),
    xLabel: x,
    yLabel: axisLabel(y),
    legend: [...(isSweep(branches) ? sweepKeys(branches) : []), ...verdicts.map(stabilityKey)],
  };
  const figure = new Figure(layout, rest);
  paths.forEach((path, j) => drawPath(figure, path, pointsOf, COLORS[j % COLORS.length]));
  // Among several eigenvalues, a special point belongs to its own.
  const marksOf = (entry: Entry) =>
    pointsOf(
      y === 'values' && entry.value !== undefined ? { ...entry, values: [entry.value] } : entry,
    );
  const special = curves.flatMap((curve) => curve.special);
  figure.dots(special.flatMap(marksOf), { color: 'black', hollow: true });
  for (const entry of special) {
    const type = String(entry.type);
    for (const mark of marksOf(entry).slice(0, 1))
      figure.label(mark, ABBREVIATIONS.get(type) ?? type);
  }
  return figure.toSvg();
}
