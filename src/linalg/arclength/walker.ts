// Walks one side of a branch, and chooses the lengths of its steps.
import { maxAbs } from '../../core/arrays.js';
import type { Warning } from '../../core/types.js';
import { type Origin, cutAtTarget, findClosure, stepAlong } from './advance.js';
import { type Survey, findSpecial, stepsToEvent } from './events.js';
import {
  Segment,
  type Station,
  correctFrom,
  FLAT,
  difference,
  lastOf,
  lengthOf,
  parameterUnit,
  scaledBy,
} from './segment.js';
import { type Steps, settled } from './steps.js';
import type { Analysis, BranchEnd, BranchSettings, Curve, CurveNode, Failure } from './types.js';

/** All that the next step depends on. */
export interface Front<Point, Context> {
  node: CurveNode<Context>;
  /** Missing at a singular start. */
  analysis?: Analysis<Point>;
  /** The parameter's share of the tangent, before any change of mesh. */
  slope: number;
  length: number;
  bend?: Float64Array;
  origin: Origin;
  /** Set until the first step of the whole branch: whether the other side is followed too. */
  opening?: 'one-sided' | 'two-sided';
}

export interface Advance<Point, Special, Context> {
  /** Missing if no step could be taken. */
  front?: Front<Point, Context>;
  point?: Point;
  special: Special[];
  warnings: Warning[];
  end?: BranchEnd;
  rejected: number;
  iterations: number;
}

/** Crossings that hide each other are told apart down to this share of the longest step. */
const FINEST = 1e-4;

const ending = (reason: string, message: string): BranchEnd => ({ reason, message });

export class Walker<Point, Special, C> {
  readonly #curve: Curve<Point, Special, C>;
  readonly #settings: BranchSettings;
  readonly #targets: number[];
  readonly #tolerance: number;
  readonly #turn: number;

  constructor(curve: Curve<Point, Special, C>, settings: BranchSettings) {
    this.#curve = curve;
    this.#settings = settings;
    this.#targets = [...settings.range, ...(settings.include ?? [])].filter(Number.isFinite);
    this.#tolerance = settings.eventTolerance ?? 1e-10;
    this.#turn = settings.turn ?? 0.15;
  }

  readonly #signature = (node: CurveNode<C>) =>
    this.#curve.signature ? Float64Array.from(this.#curve.signature(node)) : node.x;

  /** By default a step crosses at most a 25th of the range, and changes the state by a tenth. */
  #longest({ x, tangent, context }: CurveNode<C>): number {
    const { range, maxStep, maxMotion = Infinity } = this.#settings;
    if (maxStep !== undefined) return maxStep;
    const width = Number.isFinite(range[1] - range[0])
      ? range[1] - range[0]
      : Math.max(1, Math.abs(lastOf(x)));
    const [state, motion] = [x, tangent].map((v) =>
      lengthOf(this.#curve, v.slice().fill(0, -1), context),
    );
    return Math.min(
      Math.min(width / 25, this.#withinDecade(lastOf(x), width)) / Math.abs(lastOf(tangent)),
      Math.min(maxMotion, 0.1 * Math.max(1, state)) / motion,
    );
  }

  #withinDecade(parameter: number, width: number): number {
    const { range, keepsDecades } = this.#settings;
    const isOneSigned = Math.sign(range[0]) === Math.sign(range[1]);
    return keepsDecades && isOneSigned
      ? Math.max(Math.abs(parameter) / 2, 1e-12 * width)
      : Infinity;
  }

  begin(node: CurveNode<C>, analysis?: Analysis<Point>): Front<Point, C> {
    const length = this.#settings.step ?? this.#longest(node) / (analysis ? 4 : 10);
    const slope = analysis ? lastOf(node.tangent) : 0;
    return {
      node,
      analysis,
      slope,
      length,
      origin: { place: this.#signature(node), isFold: slope === 0 },
    };
  }

  *#adapted(front: Front<Point, C>): Steps<Front<Point, C>> {
    const curve = this.#curve;
    const moved = front.analysis && (yield* settled(curve.adapt?.(front.node)));
    if (!moved) return front;
    const isAtTarget = this.#targets.includes(lastOf(front.node.x));
    const node = yield* correctFrom(curve, moved, moved.x.slice(), isAtTarget);
    return 'failure' in node ? front : { ...front, node, bend: undefined };
  }

  /** Ends a side at a node that is about to leave the range. */
  rangeEnd({ x, tangent }: CurveNode<C>): BranchEnd | undefined {
    const [low, high] = this.#settings.range;
    const [p, slope] = [lastOf(x), lastOf(tangent)];
    if (!((p <= low && slope < 0) || (p >= high && slope > 0))) return undefined;
    return ending('range', `The branch reaches the end of the range at ${p}.`);
  }

  /** Takes the next step, halving it until it succeeds. */
  *advance(previous: Front<Point, C>): Steps<Advance<Point, Special, C>> {
    const nothing = { special: [], warnings: [], rejected: 0, iterations: 0 };
    const end = this.rangeEnd(previous.node);
    if (end) return { ...nothing, end };
    const front = yield* this.#adapted(previous);
    const longest = this.#longest(front.node);
    const least = this.#settings.minStep ?? 1e-8 * longest;
    let length = Math.min(front.length, longest);
    for (let rejected = 0; ; rejected++, length /= rejected > 2 ? 4 : 2) {
      const bend = rejected < 2 ? front.bend : undefined;
      const outcome = yield* this.#attempt({ ...front, length, bend }, rejected > 0);
      if (!('failure' in outcome)) return { ...outcome, rejected };
      if (length > least) continue;
      const message = `The branch stalls at the parameter value ${lastOf(front.node.x)}: ${outcome.failure}, even with a step of ${length.toExponential(1)}.`;
      return { ...nothing, rejected: rejected + 1, end: ending('stalled', message) };
    }
  }

  *#attempt(
    front: Front<Point, C>,
    isRetry: boolean,
  ): Steps<Omit<Advance<Point, Special, C>, 'rejected'> | Failure> {
    const [curve, targets] = [this.#curve, this.#targets];
    const tolerance = curve.eventTolerance?.(front.node.context) ?? this.#tolerance;
    const segment = new Segment(curve, front.node, tolerance);
    // The direction at a singular start is only a guess.
    const maxTurn = front.analysis ? 2.5 * this.#turn : 1.5;
    const { length, bend, origin } = front;
    const full = yield* stepAlong(curve, segment, { length, bend, maxTurn, targets });
    if ('failure' in full) return full;
    const closure = yield* findClosure(segment, full, origin, this.#signature);
    const cut = yield* cutAtTarget(curve, segment, closure ?? full, targets, front.slope);
    if ('failure' in cut) return cut;
    const { node, s } = cut.end;
    const isClosed = closure !== undefined && s >= closure.s * (1 - 1e-4);
    const [low, high] = this.#settings.range;
    if (lastOf(node.x) < low || lastOf(node.x) > high) {
      const end = ending('range', `The branch leaves the range at ${lastOf(front.node.x)}.`);
      return { special: [], warnings: [], iterations: 0, end };
    }
    const analysis = yield* settled(curve.analyse(node));
    const after = { station: cut.end, analysis };
    const survey = this.#survey(front, segment.first, after, cut.fold, isClosed && origin.isFold);
    const isHiding = curve.hidesCrossings?.(survey.before.analysis, analysis);
    if (isHiding && length > FINEST * this.#longest(front.node))
      return { failure: 'two crossings hide each other' };
    const found = yield* findSpecial(curve, segment, survey);
    if ('failure' in found) return found;
    const { special, warnings } = found;
    const { iterations } = full.node;
    if (isClosed) {
      const end = ending('closed', 'The branch returns to its start.');
      return { special, warnings, iterations, end };
    }
    const effort = iterations > 6 ? 0.7 : iterations > 4 || isRetry ? 1 : 2;
    const wanted = Math.min(effort * length, (this.#turn * full.s) / segment.turnTo(full));
    const end =
      curve.stop?.(analysis.point, node, special) ??
      this.#unbounded(node, origin.place) ??
      this.#asymptote(front.node, node);
    const next = this.#next(front, survey, wanted);
    return { special, warnings, iterations, front: next, point: analysis.point, end };
  }

  #survey(
    front: Front<Point, C>,
    first: Station<C>,
    after: Survey<Point, C>['after'],
    fold: Station<C> | undefined,
    returnsToFold: boolean,
  ): Survey<Point, C> {
    const { analysis, opening, slope, node, length } = front;
    const { resolution } = this.#settings;
    // No step arrives at the start, so the first one reports a fold there, unless all is flat.
    const leavesFold =
      opening &&
      slope === 0 &&
      Math.abs(lastOf(after.station.node.tangent)) > FLAT * parameterUnit(this.#curve, node);
    return {
      before: { station: first, analysis: analysis ?? after.analysis },
      after,
      fold: leavesFold ? first : returnsToFold ? undefined : fold,
      returnsToFold,
      isFirst: opening !== undefined,
      isOutermost: [opening === 'one-sided', this.rangeEnd(after.station.node) !== undefined],
      refusesJumps: resolution !== undefined && length > resolution * this.#longest(node),
    };
  }

  /** The front at the end of an accepted step. `wanted` is the length that the corrector allows. */
  #next(
    front: Front<Point, C>,
    { before, after }: Survey<Point, C>,
    wanted: number,
  ): Front<Point, C> {
    const {
      station: { node, s },
      analysis,
    } = after;
    // Slowing down before a sign changes keeps two nearby events out of one step.
    const cautious = 1.5 * s * stepsToEvent(before.analysis, analysis);
    const slowest = () => (this.#settings.resolution ?? 1 / 16) * this.#longest(node);
    const length = cautious >= wanted ? wanted : Math.min(wanted, Math.max(cautious, slowest()));
    const { place, isFold, chord = difference(this.#signature(node), place) } = front.origin;
    const isBendKnown = front.analysis && s > 0.1 * length;
    const bend = isBendKnown
      ? scaledBy(1 / s, difference(node.tangent, front.node.tangent))
      : undefined;
    const slope = lastOf(node.tangent);
    return { node, analysis, slope, length, bend, origin: { place, isFold, chord } };
  }

  /** Ends a side that runs beside an end of the range, ever closer, while its state goes on. */
  #asymptote(before: CurveNode<C>, node: CurveNode<C>): BranchEnd | undefined {
    const [low, high] = this.#settings.range;
    const edge = lastOf(node.tangent) < 0 ? low : high;
    const [gap, earlier] = [node, before].map(({ x }) => Math.abs(lastOf(x) - edge));
    if (!(gap > 0 && gap < earlier && gap < FLAT * (high - low) && Number.isFinite(high - low)))
      return undefined;
    if (Math.abs(lastOf(node.tangent)) > 100 * FLAT * parameterUnit(this.#curve, node))
      return undefined;
    return ending('asymptote', `The parameter tends to ${edge}, while the state keeps changing.`);
  }

  #unbounded(node: CurveNode<C>, place: Float64Array): BranchEnd | undefined {
    const scale = Math.max(1, maxAbs(place), maxAbs(this.#targets));
    if (maxAbs(this.#signature(node)) < 1e10 * scale) return undefined;
    const message = `The state grows without bound near the parameter value ${lastOf(node.x)}.`;
    return ending('unbounded', message);
  }
}
