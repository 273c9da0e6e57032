// Finds, locates and classifies what happens within one step.
import type { Warning } from '../../core/types.js';
import { type Segment, type Station, lastOf } from './segment.js';
import { type Steps, settled } from './steps.js';
import type { Analysis, Curve } from './types.js';

export interface Examined<Point, Context> {
  station: Station<Context>;
  analysis: Analysis<Point>;
}

interface Crossing<Point> {
  test: string;
  index: number;
  read: (analysis: Analysis<Point>) => number;
}

/** A zero counts in the step that arrives at it, not in the one that leaves it. */
export const changesSign = (a: number, b: number): boolean =>
  a !== 0 && Math.sign(a) * Math.sign(b) <= 0;

const countPositive = (rates: number[]) => rates.filter((rate) => rate > 0).length;

function crossings<Point>(before: Analysis<Point>, after: Analysis<Point>): Crossing<Point>[] {
  const found: Crossing<Point>[] = Object.keys(after.tests ?? {})
    .map((test) => ({ test, index: -1, read: (at: Analysis<Point>) => at.tests?.[test] ?? NaN }))
    .filter(({ read }) => changesSign(read(before), read(after)));
  if (!before.growth || !after.growth) return found;
  const counts = [countPositive(before.growth), countPositive(after.growth)];
  // The k-th largest rate is continuous even where eigenvalues collide or change places.
  for (let index = Math.min(...counts); index < Math.max(...counts); index++) {
    found.push({ test: 'stability', index, read: (at) => at.growth?.[index] ?? -Infinity });
  }
  return found;
}

/** The special points of a step, in order. `fold` is where the parameter turns, if it does. */
export function* findSpecial<Point, Special, C>(
  curve: Curve<Point, Special, C>,
  segment: Segment<C>,
  [before, after]: [Examined<Point, C>, Examined<Point, C>],
  fold: Station<C> | undefined,
  tolerance: number,
): Steps<{ special: Special[]; warnings: Warning[] }> {
  const analyses = new Map([before, after].map(({ station, analysis }) => [station, analysis]));
  const found: { s: number; analysis: Analysis<Point>; special: Special }[] = [];
  const warnings: Warning[] = [];
  function* analyse(station: Station<C>): Steps<Analysis<Point>> {
    const analysis = analyses.get(station) ?? (yield* settled(curve.analyse(station.node)));
    analyses.set(station, analysis);
    return analysis;
  }
  function* report(test: string, index: number, station: Station<C>): Steps<boolean> {
    const analysis = yield* analyse(station);
    const ends = { before: before.analysis, after: after.analysis };
    const event = { test, index, node: station.node, analysis, ...ends };
    const special = yield* settled(curve.classify(event));
    if (special !== undefined) found.push({ s: station.s, analysis, special });
    return special !== undefined;
  }
  const testsBefore = Object.values(before.analysis.tests ?? {});
  const leavesEvent = lastOf(before.station.node.tangent) === 0 || testsBefore.includes(0);
  if (fold) yield* report('fold', -1, fold);
  for (const { test, index, read } of crossings(before.analysis, after.analysis)) {
    const values: [number, number] = [read(before.analysis), read(after.analysis)];
    const change = values.reduce((sum, v) => sum + (Number.isFinite(v) ? Math.abs(v) : 0), 0);
    const isKnown = ({ analysis }: (typeof found)[number]) =>
      Math.abs(read(analysis)) <= Math.max(1e-4, Math.sqrt(tolerance)) * change;
    if (test === 'stability' && (found.some(isKnown) || (leavesEvent && values[0] === 0))) continue;
    const measure = function* (station: Station<C>): Steps<number> {
      return read(yield* analyse(station));
    };
    const ends: [Station<C>, Station<C>] = [before.station, after.station];
    const { station, sharp } = yield* segment.locate(measure, ends, values);
    if ((yield* report(test, index, station)) && !sharp) {
      const message = `The special point near the parameter value ${lastOf(station.node.x)} is located only roughly, because the corrector fails close to it.`;
      warnings.push({ code: 'INACCURATE', message });
    }
  }
  return { special: found.sort((a, b) => a.s - b.s).map(({ special }) => special), warnings };
}

/** How many steps like the last one would bring the nearest test or growth rate to zero. */
export function stepsToEvent<Point>(before: Analysis<Point>, after: Analysis<Point>): number {
  const pairs = [
    ...Object.entries(after.tests ?? {}).map(([test, b]) => [before.tests?.[test] ?? NaN, b]),
    ...(after.growth ?? []).map((b, index) => [before.growth?.[index] ?? NaN, b]),
  ];
  return pairs.reduce((least, [a, b]) => {
    const steps = b / (a - b);
    return steps > 0 && Math.abs(a) > 1e-9 ? Math.min(least, steps) : least;
  }, Infinity);
}
