// Finds, locates and classifies what happens within one step.
import type { Warning } from '../../core/types.js';
import { type Segment, type Station, changesSign, lastOf } from './segment.js';
import { type Steps, settled } from './steps.js';
import type { Analysis, Curve, Failure } from './types.js';

export interface Examined<Point, Context> {
  station: Station<Context>;
  analysis: Analysis<Point>;
}

/** One step, and which zeros at its ends no other step will report. */
export interface Survey<Point, Context> {
  before: Examined<Point, Context>;
  after: Examined<Point, Context>;
  /** Where the parameter turns, if it does. */
  fold?: Station<Context>;
  /** Whether the step ends at a fold that was reported when the branch left it. */
  returnsToFold: boolean;
  /** Whether this is the first step of the whole branch. */
  isFirst: boolean;
  /** Whether the branch stops just before this step, and just after it. */
  isOutermost: [boolean, boolean];
  /** Whether a sign that changes with no zero in between fails the step. */
  refusesJumps: boolean;
}

interface Crossing<Point> {
  test: string;
  index: number;
  read: (analysis: Analysis<Point>) => number;
  /** The end of the step at which it lies, if it needs no locating. */
  end?: 'before' | 'after';
}

const changeOf = (a: number, b: number) =>
  (Number.isFinite(a) ? Math.abs(a) : 0) + (Number.isFinite(b) ? Math.abs(b) : 0);

function crossings<Point, C>(survey: Survey<Point, C>, tolerance: number): Crossing<Point>[] {
  const { before, after, isFirst, isOutermost } = survey;
  const found: Crossing<Point>[] = [];
  // At an end of the branch, a zero can be missed by the error of its own evaluation.
  const rounding = tolerance ** (2 / 3);
  const consider = (test: string, index: number, read: Crossing<Point>['read']) => {
    const [a, b] = [read(before.analysis), read(after.analysis)];
    const isZero = (value: number) => Math.abs(value) < rounding * changeOf(a, b);
    const isRate = index >= 0;
    if (isZero(a) && (isOutermost[0] || (isFirst && a === 0 && !isRate)))
      found.push({ test, index, read, end: 'before' });
    else if (isRate ? a > 0 !== b > 0 : changesSign(a, b)) found.push({ test, index, read });
    else if (isZero(b) && isOutermost[1]) found.push({ test, index, read, end: 'after' });
  };
  for (const test of Object.keys(after.analysis.tests ?? {}))
    consider(test, -1, (at) => at.tests?.[test] ?? NaN);
  const [early, late] = [before.analysis.growth, after.analysis.growth];
  // The k-th largest rate is continuous even where eigenvalues collide or change places.
  for (let k = 0; early && late && k < Math.max(early.length, late.length); k++)
    consider('stability', k, (at) => at.growth?.[k] ?? -Infinity);
  return found;
}

/** The special points of a step, in order. */
export function* findSpecial<Point, Special, C>(
  curve: Curve<Point, Special, C>,
  segment: Segment<C>,
  survey: Survey<Point, C>,
): Steps<{ special: Special[]; warnings: Warning[] } | Failure> {
  const { before, after, fold } = survey;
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
    const first = yield* settled(curve.classify(event));
    if (first === undefined) return false;
    for (const special of [first, ...(curve.coinciding?.(event, first) ?? [])])
      found.push({ s: station.s, analysis, special });
    return true;
  }
  function* locate({ test, read, end }: Crossing<Point>, values: [number, number]) {
    if (end) return { station: survey[end].station, sharp: true };
    // A neutral rate may stay at zero for a while, so the place where it leaves zero is bisected.
    const neutral = test === 'stability' && values.includes(0) ? -Infinity : 0;
    const lifted = (value: number) => (value === 0 ? neutral : value);
    const measure = function* (station: Station<C>): Steps<number> {
      return lifted(read(yield* analyse(station)));
    };
    const ends: [Station<C>, Station<C>] = [before.station, after.station];
    const located = yield* segment.locate(measure, ends, [lifted(values[0]), lifted(values[1])]);
    const zero = ends[values.indexOf(0)];
    const isAtZero =
      zero && Math.abs(located.station.s - zero.s) <= 2 * segment.tolerance * ends[1].s;
    return isAtZero ? { station: zero, sharp: true } : located;
  }
  const testsBefore = Object.values(before.analysis.tests ?? {});
  const leavesEvent = lastOf(before.station.node.tangent) === 0 || testsBefore.includes(0);
  // Other steps report these, and they account for a rate that vanishes there.
  const elsewhere = [...(leavesEvent ? [before] : []), ...(survey.returnsToFold ? [after] : [])];
  if (fold) yield* report('fold', -1, fold);
  for (const crossing of crossings(survey, segment.tolerance)) {
    const { test, index, read } = crossing;
    const values: [number, number] = [read(before.analysis), read(after.analysis)];
    const vanishesAt = (analysis: Analysis<Point>) =>
      Math.abs(read(analysis)) <=
      Math.max(1e-4, Math.sqrt(segment.tolerance)) * changeOf(...values);
    const isKnown = [...found, ...elsewhere].some(({ analysis }) => vanishesAt(analysis));
    if (test === 'stability' && isKnown) continue;
    const { station, sharp } = yield* locate(crossing, values);
    const isJump = !sharp || (test !== 'stability' && !vanishesAt(yield* analyse(station)));
    if (isJump && survey.refusesJumps) return { failure: 'the step jumps to another curve' };
    if ((yield* report(test, index, station)) && !sharp) {
      const message = `The special point near the parameter value ${lastOf(station.node.x)} is located only roughly, because the corrector fails close to it.`;
      warnings.push({ code: 'INACCURATE', message });
    }
  }
  return { special: found.sort((a, b) => a.s - b.s).map(({ special }) => special), warnings };
}

/** Tests and rates below this may be rounding errors, whose trend means nothing. */
const NOISE = 1e-9;

/** How many steps like the last one would bring the nearest test or growth rate to zero. */
export function stepsToEvent<Point>(before: Analysis<Point>, after: Analysis<Point>): number {
  let least = Infinity;
  const consider = (a = NaN, b = NaN) => {
    if (b / (a - b) > 0 && Math.abs(a) > NOISE) least = Math.min(least, b / (a - b));
  };
  for (const test in after.tests) consider(before.tests?.[test], after.tests[test]);
  after.growth?.forEach((rate, k) => consider(before.growth?.[k], rate));
  return least;
}
