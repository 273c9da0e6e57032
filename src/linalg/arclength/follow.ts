// The one pseudo-arclength driver.
//
// A problem is a `Curve` (types.ts): a corrector that also gives the tangent, an analysis of each
// point, and the naming of located events; optionally an inner product and a change of mesh. Its
// unknowns are one vector, whose LAST entry is the parameter that `range` and `include` refer to.
// Whatever else a point needs (mesh, basis, borders) travels in its `context`, so that a checkpoint
// holds it. `correctAcross` (corrector.ts) corrects with any linear solver.
// For a plain F(x) = 0 with a dense or sparse Jacobian, `JacobianCorrector` is ready:
//
//   const corrector = new JacobianCorrector({ residual, jacobian });
//   const curve: Curve<BranchPoint, SpecialPoint> = {
//     correct: (guess, row, from) => corrector.correct(guess, row, from),
//     analyse: ({ x, residual }) => ({ point: { parameters, state, residual }, tests, growth }),
//     classify: ({ test, analysis }) => ({ ...analysis.point, type: test }),
//   };
//   const stream = followBranch(curve, { x, context: undefined }, { range, include, identity });
//   const branch = releasing(corrector, () => runSync(stream));
//
// `runSync` and `runAsync` (steps.ts) give the branch, and `iterateSync` and `iterateAsync` its
// points as they are found. A method that must wait is a generator that uses `yield* awaited(…)`.
// Spread `BRANCH_OPTIONS` (options.ts) into the solver's options.
//
// Three kinds of event are located and passed to `classify`: `fold`, where the parameter turns;
// each key of `tests` that changes sign; and `stability`, where a rate in `growth` crosses zero at
// a place that no special point of the step accounts for. A complex pair is one event.
import type { Code } from '../../core/codes.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import type { Warning } from '../../core/types.js';
import { Checkpoint, type Owner } from './checkpoint.js';
import { FLAT, correctFrom, lastOf, lengthOf, parameterAxis, parameterUnit } from './segment.js';
import { type Steps, type Stream, settled } from './steps.js';
import type { Branch, BranchEnd, BranchSettings, BranchStats, BranchUpdate } from './types.js';
import type { Curve, CurveNode, CurveStart } from './types.js';
import { type Front, Walker } from './walker.js';

type Measured = { residual: number };

/** A branch in the making, as a checkpoint stores it. */
interface Growth<Point, Special, C> {
  start: CurveNode<C>;
  /** In the order in which they were found. */
  updates: BranchUpdate<Point, Special>[];
  /** The forward side, then the backward one. */
  sides: { front?: Front<Point, C>; count: number; end?: BranchEnd }[];
  /** The values of `include` at which there is a point. */
  reached: number[];
  warnings: Warning[];
  stats: BranchStats;
}

const NOT_FOLLOWED = { reason: 'start', message: 'The branch is not followed this way.' };
const END_WARNINGS = new Map<string, Code>([
  ['stalled', 'BRANCH_STALLED'],
  ['max-points', 'MAX_POINTS'],
  ['unbounded', 'BRANCH_UNBOUNDED'],
]);

function requireInRange(parameter: number, { range, include = [] }: BranchSettings): void {
  const isInside = (value: number) => value >= range[0] && value <= range[1];
  if (!isInside(parameter)) {
    throw invalidArgument('range', `an interval that holds the starting value ${parameter}`, range);
  }
  const outside = include.find((value) => !isInside(value));
  if (outside !== undefined) {
    throw invalidArgument('Each value of include', `within [${range.join(', ')}]`, outside);
  }
}

function* firstNode<C>(
  curve: Curve<unknown, unknown, C>,
  { x, context, tangent, singular }: CurveStart<C>,
  { range }: BranchSettings,
): Steps<CurveNode<C>> {
  const heading = tangent ?? parameterAxis(x.length);
  const length = lengthOf(curve, heading, context);
  const guess = { x, context, tangent: heading.map((entry) => entry / length), residual: NaN };
  if (singular) return guess;
  let node = yield* correctFrom(curve, guess, x.slice(), !tangent);
  if (!('failure' in node) && (lastOf(node.x) < range[0] || lastOf(node.x) > range[1])) {
    node = yield* correctFrom(curve, guess, x.slice(), true);
  }
  if (!('failure' in node)) {
    const isAtFold = Math.abs(lastOf(node.tangent)) < 10 * FLAT * parameterUnit(curve, node);
    return isAtFold ? { ...node, tangent: node.tangent.with(-1, 0) } : node;
  }
  throw new ConvergenceError(
    `No solution was found near the start: ${node.failure}. Give a better start.`,
    { points: [], special: [] },
  );
}

const reversed = <C>(node: CurveNode<C>): CurveNode<C> => ({
  ...node,
  tangent: node.tangent.map((entry) => -entry),
});

function* plant<Point, Special, C>(
  curve: Curve<Point, Special, C>,
  walker: Walker<Point, Special, C>,
  from: CurveStart<C>,
  settings: BranchSettings,
): Steps<Growth<Point, Special, C>> {
  const start = yield* firstNode(curve, (yield* settled(from.refine?.())) ?? from, settings);
  const analysis = from.singular ? undefined : yield* settled(curve.analyse(start));
  const updates: BranchUpdate<Point, Special>[] = analysis
    ? [{ kind: 'point', direction: 1, point: analysis.point }]
    : [];
  const sides: Growth<Point, Special, C>['sides'] = [
    { count: 0, end: settings.direction === 'backward' ? NOT_FOLLOWED : walker.rangeEnd(start) },
    {
      count: 0,
      end: settings.direction === 'forward' ? NOT_FOLLOWED : walker.rangeEnd(reversed(start)),
    },
  ];
  const open = sides.filter(({ end }) => !end);
  const opening = open.length === 2 ? 'two-sided' : 'one-sided';
  if (analysis && open.length > 0) {
    const node = open[0] === sides[0] ? start : reversed(start);
    const first = node === start ? analysis : yield* settled(curve.analyse(node));
    open[0].front = { ...walker.begin(node, first), opening };
  }
  const stats = { steps: 0, rejectedSteps: 0, iterations: 0, resumedPoints: 0 };
  return { start, updates, sides, reached: [lastOf(start.x)], warnings: [], stats };
}

function assemble<Point extends Measured, Special>(
  { updates, sides, reached, warnings, stats }: Growth<Point, Special, unknown>,
  { maxPoints, include = [] }: BranchSettings,
): Branch<Point, Special> {
  const side = (direction: number) => updates.filter((update) => update.direction === direction);
  const points: Point[] = [];
  const special: Branch<Point, Special>['special'] = [];
  for (const update of [...side(-1).reverse(), ...side(1)]) {
    if (update.kind === 'point') points.push(update.point);
    else special.push({ ...update.point, after: points.length - 1 });
  }
  const message = `The branch is cut off after ${maxPoints} points on one side. Raise maxPoints to follow it further.`;
  const [last, first] = sides.map(({ end }) => end ?? { reason: 'max-points', message });
  const all = [...warnings];
  for (const { reason, message } of [first, last]) {
    const code = END_WARNINGS.get(reason);
    if (code) all.push({ code, message });
  }
  const missed = include.filter((value) => !reached.includes(value));
  if (missed.length > 0) {
    const message = `The branch does not reach ${missed.join(', ')}, listed in include.`;
    all.push({ code: 'NOT_REACHED', message });
  }
  const closed = last.reason === 'closed' || first.reason === 'closed';
  const residuals = points.map((point) => point.residual);
  return { points, special, closed, ends: [first, last], residuals, warnings: all, stats };
}

function ownerOf(start: { x: Float64Array }, settings: BranchSettings): Owner {
  const { identity, origin, range, include = [], direction = 'both' } = settings;
  return {
    problem: [origin ? origin.identity : identity, range, include, direction],
    start: origin?.place ?? start.x,
    whole: [identity, origin ? true : start.x, range, include, direction],
  };
}

/** Follows a curve both ways from `start`. Only a start that cannot be corrected is an error. */
export function* followBranch<Point extends Measured, Special, C = undefined>(
  curve: Curve<Point, Special, C>,
  start: CurveStart<C>,
  settings: BranchSettings,
): Stream<BranchUpdate<Point, Special>, Branch<Point, Special>> {
  requireInRange(lastOf(start.x), settings);
  const { include = [], maxPoints = 2000 } = settings;
  const walker = new Walker(curve, settings);
  const checkpoint =
    settings.checkpoint === undefined
      ? undefined
      : new Checkpoint<Growth<Point, Special, C>>(settings.checkpoint, ownerOf(start, settings));
  const resumed = checkpoint?.read(curve.revive);
  const growth = resumed ?? (yield* plant(curve, walker, start, settings));
  const { updates, sides, reached, stats } = growth;
  stats.resumedPoints = resumed ? updates.filter(({ kind }) => kind === 'point').length : 0;
  checkpoint?.write(growth);
  try {
    yield* updates.slice();
    for (const [index, side] of sides.entries()) {
      const direction = index === 0 ? 1 : -1;
      if (sides[0].end?.reason === 'closed') side.end = sides[0].end;
      while (!side.end && side.count < maxPoints) {
        if (!side.front) {
          const node = direction > 0 ? growth.start : reversed(growth.start);
          const analysis = start.singular ? undefined : yield* settled(curve.analyse(node));
          side.front = walker.begin(node, analysis);
        }
        const { front, point, special, end, ...cost } = yield* walker.advance(side.front);
        const known = updates.length;
        for (const point of special) updates.push({ kind: 'special', direction, point });
        if (front && point) {
          updates.push({ kind: 'point', direction, point });
          if (include.includes(lastOf(front.node.x))) reached.push(lastOf(front.node.x));
          side.count++;
          stats.steps++;
        }
        [side.front, side.end] = [end ? undefined : front, end];
        growth.warnings.push(...cost.warnings);
        stats.rejectedSteps += cost.rejected;
        stats.iterations += cost.iterations;
        checkpoint?.update(growth);
        settings.onProgress?.({ stage: 'continuation', done: stats.steps });
        yield* updates.slice(known);
      }
    }
  } finally {
    checkpoint?.write(growth);
  }
  return assemble(growth, { ...settings, maxPoints });
}
