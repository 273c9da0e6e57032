// Bifurcation diagrams.
import { invalidArgument } from '../core/errors.js';
import { type Reader, isList, oneOf, readOptions, satisfying, text } from '../core/options.js';
import { extentOf } from './axes.js';
import { FIGURE_OPTIONS, Figure, type FigureOptions, type Key, type Point } from './figure.js';
import { fieldOf, hasList } from './input.js';
import { COLORS } from './svg.js';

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
   * An index into the state; a parameter, a field such as `'period'`, or `'norm'`; or a function.
   * By default a second parameter that varies; else state 0, or the norm of a long state.
   */
  y?: number | string | ((point: Point) => number);
}

type Entry = PlottablePoint & Record<string, unknown>;
type Measure = NonNullable<BranchPlotOptions['y']>;

const ABBREVIATIONS: Record<string, string> = {
  fold: 'LP',
  branch: 'BP',
  hopf: 'H',
  'period-doubling': 'PD',
  torus: 'NS',
  'bogdanov-takens': 'BT',
  cusp: 'CP',
};
/** A longer state is taken for a discretized field. */
const LONGEST_SMALL_STATE = 12;

const measure: Reader<Measure> = satisfying('an index, a name or a function', (value) =>
  ['number', 'string', 'function'].includes(typeof value),
);

/** One value; or for an entry of an orbit's state, its greatest and least. */
function heightsOf(point: Entry, y: Measure): number[] {
  if (typeof y === 'function') return [y(point)];
  if (y === 'norm')
    return [Math.sqrt(Array.from(point.state ?? []).reduce((s, x) => s + x * x, 0))];
  const { maximum, minimum } = point;
  const lists = isList(maximum) && isList(minimum) ? [maximum, minimum] : [point.state ?? []];
  const heights =
    typeof y === 'number' ? lists.map((list) => list[y]) : [point.parameters[y] ?? point[y]];
  if (heights[0] !== undefined) return heights.map(Number);
  throw invalidArgument(
    'y',
    'an index into the state, a parameter, a field of a point or "norm"',
    y,
  );
}

/** The points in order along the curve, with the special ones in their places. */
function pathOf(branch: unknown): { path: Entry[]; special: Entry[] } {
  const points = fieldOf(branch, 'points') as Entry[];
  const special = (hasList(branch, 'special') ? fieldOf(branch, 'special') : []) as Entry[];
  const between = (j: number) =>
    special.filter(({ after }) => after === j).map((point) => ({ ...point, stable: undefined }));
  const path = points.flatMap((point, j) => [point, ...between(j)]);
  return { path: Object(branch).closed ? [...path, path[0]] : path, special };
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
  return entries.some(({ state = [] }) => state.length > LONGEST_SMALL_STATE) ? 'norm' : 0;
}

/** One branch or several: solid where stable, dashed where not, with special points named. */
export function plotBranch<Branch extends PlottableBranch>(
  branches: Branch | readonly Branch[],
  options?: BranchPlotOptions<Branch['points'][number]>,
): string {
  const schema = { ...FIGURE_OPTIONS, x: text, y: measure };
  const { x: across, y: up, ...rest } = readOptions('plotBranch', options, schema);
  const curves = [branches].flat().map(pathOf);
  const entries = curves.flatMap(({ path }) => path);
  if (!entries[0]?.parameters) throw invalidArgument('A branch', 'one with points', branches);
  const names = Object.keys(entries[0].parameters);
  const varying = names.filter((name) =>
    curves.some(({ path }) => path.some((at) => at.parameters[name] !== path[0].parameters[name])),
  );
  const x = oneOf(...names)(across ?? varying[0] ?? names[0], 'x');
  const y =
    up ??
    defaultMeasure(
      entries,
      varying.filter((name) => name !== x),
    );
  const pointsOf = (entry: Entry) =>
    heightsOf(entry, y).map((at): Point => [entry.parameters[x], at]);

  const all = entries.flatMap(pointsOf);
  const keys = [true, false].filter((stable) => entries.some((entry) => entry.stable === stable));
  const layout = {
    xRange: extentOf(all.map((point) => point[0])),
    yRange: extentOf(
      all.map((point) => point[1]),
      1e-12,
    ),
    xLabel: x,
    yLabel:
      typeof y === 'number'
        ? `state[${y}]`
        : y === 'norm'
          ? '‖state‖'
          : typeof y === 'string'
            ? y
            : '',
    legend: keys.map((stable): Key => {
      return {
        label: stable ? 'stable' : 'unstable',
        mark: 'line',
        color: 'black',
        dashed: !stable,
      };
    }),
  };
  const figure = new Figure(layout, rest);
  curves.forEach(({ path }, j) => {
    const color = COLORS[j % COLORS.length];
    if (path.length === 1) figure.dots(pointsOf(path[0]), { color });
    for (const { isUnstable, entries: run } of runsOf(path)) {
      const sides = run.map(pointsOf);
      const style = { color, dashed: isUnstable, size: isUnstable ? 1.3 : 2 };
      sides[0].forEach((_, side) =>
        figure.line(
          sides.map((pair) => pair[side]),
          style,
        ),
      );
    }
  });
  const special = curves.flatMap((curve) => curve.special);
  figure.dots(special.flatMap(pointsOf), { color: 'black', hollow: true });
  // A cycle's branch may end on a point that another branch has named.
  const named = new Map(
    special.map((at) => [`${at.type} ${pointsOf(at)[0].map((v) => v.toFixed(6))}`, at]),
  );
  for (const entry of named.values())
    figure.label(pointsOf(entry)[0], ABBREVIATIONS[String(entry.type)] ?? String(entry.type));
  return figure.toSvg();
}
