// One step along a curve: predict, correct, and cut it short at a required value or at the start.
import { axpy, dot, norm2 } from '../../core/arrays.js';
import { type Geometry, type Segment, type Station } from './segment.js';
import { FLAT, changesSign, difference, lastOf, lengthOf, parameterUnit } from './segment.js';
import type { Steps } from './steps.js';
import type { CurveNode, Failure } from './types.js';

export interface Stride {
  length: number;
  /** The rate of change of the tangent over the last step, for a second-order predictor. */
  bend?: Float64Array;
  /** The most that the tangent may turn. */
  maxTurn: number;
  /** The values of the parameter that must not be stepped over. */
  targets: number[];
}

/** The first target after `from`, up to and including `to`. */
function firstTarget(targets: number[], from: number, to: number): number | undefined {
  const passed = targets.filter((value) => changesSign(from - value, to - value));
  return passed.sort((a, b) => Math.abs(a - from) - Math.abs(b - from))[0];
}

/** Takes a step, and refuses one that may have jumped to another curve. */
export function* stepAlong<C>(
  curve: Geometry<C>,
  segment: Segment<C>,
  { length, bend, maxTurn, targets }: Stride,
): Steps<Station<C> | Failure> {
  const { x, tangent, context } = segment.first.node;
  function* attempt(s: number, target?: number): Steps<Station<C> | Failure> {
    const guess = x.slice();
    axpy(s, tangent, guess);
    if (bend) axpy((s * s) / 2, bend, guess);
    if (target !== undefined) guess[guess.length - 1] = target;
    const end = yield* segment.correct(guess.slice(), target !== undefined);
    if ('failure' in end) return end;
    const moved = lengthOf(curve, difference(end.node.x, guess), context);
    if (!(end.s > 0 && moved <= maxTurn * Math.max(s, 0.01 * length))) {
      return { failure: 'the corrector lands far from the prediction' };
    }
    return segment.turnTo(end) <= maxTurn ? end : { failure: 'the curve turns sharply' };
  }
  // Aiming at a target, even one a little beyond the step, keeps the problem inside its range.
  const target = firstTarget(targets, lastOf(x), lastOf(x) + 1.2 * length * lastOf(tangent));
  if (target !== undefined) {
    const end = yield* attempt((target - lastOf(x)) / lastOf(tangent), target);
    // A fold at the target is found only by a step across it.
    if (!('failure' in end) && Math.abs(lastOf(end.node.tangent) / lastOf(tangent)) > 1e-3)
      return end;
  }
  return yield* attempt(length);
}

/** A fold that touches a target, to within `slack` or rounding, is put exactly there. */
function snapped<C>(fold: Station<C>, targets: number[], slack: number): Station<C> {
  const { x, tangent } = fold.node;
  const allowed = slack + 8 * Number.EPSILON * Math.abs(lastOf(x));
  const target = targets.find((value) => Math.abs(value - lastOf(x)) <= allowed);
  if (target === undefined) return fold;
  return { s: fold.s, node: { ...fold.node, x: x.with(-1, target), tangent: tangent.with(-1, 0) } };
}

/** Locates a fold within the step, and ends the step at the first target that it passes. */
export function* cutAtTarget<C>(
  curve: Geometry<C>,
  segment: Segment<C>,
  end: Station<C>,
  targets: number[],
  slope: number,
): Steps<{ end: Station<C>; fold?: Station<C> } | Failure> {
  const slopeAt = ({ node }: Station<C>) => lastOf(node.tangent);
  const slopes: [number, number] = [slope, slopeAt(end)];
  // On a vertical branch the slope is rounding error, and its sign means nothing.
  const unit = changesSign(...slopes) ? parameterUnit(curve, end.node) : Infinity;
  const turns = Math.abs(slope - slopeAt(end)) > FLAT * unit;
  const located = turns ? yield* segment.locate(slopeAt, [segment.first, end], slopes) : undefined;
  if (located && !located.sharp) return { failure: 'the corrector fails near a fold' };
  const fold = located && snapped(located.station, targets, segment.tolerance * end.s * unit);
  const stations = fold ? [segment.first, fold, end] : [segment.first, end];
  for (let i = 1; i < stations.length; i++) {
    const [a, b] = [stations[i - 1], stations[i]];
    const target = firstTarget(targets, lastOf(a.node.x), lastOf(b.node.x));
    if (target === undefined) continue;
    const reached = yield* segment.reach(target, a, b);
    if ('failure' in reached) return reached;
    return { end: reached, fold: fold && fold.s <= reached.s ? fold : undefined };
  }
  return { end, fold };
}

/** Where the branch began, and the chord of its first step, in the coordinates of `signature`. */
export interface Origin {
  place: Float64Array;
  chord?: Float64Array;
  isFold: boolean;
}

/** The station at which the step passes through the origin as the first step did, if it does. */
export function* findClosure<C>(
  segment: Segment<C>,
  end: Station<C>,
  { place, chord: firstChord }: Origin,
  signature: (node: CurveNode<C>) => Float64Array,
): Steps<Station<C> | undefined> {
  const offset = ({ node }: Station<C>) => difference(signature(node), place);
  const [a, b] = [offset(segment.first), offset(end)];
  if (!firstChord || a.length !== place.length) return undefined;
  const chord = difference(b, a);
  const size = norm2(chord);
  const near = Math.max(1e-4, Math.sqrt(segment.tolerance)) * size;
  if (!(dot(chord, firstChord) > 0.5 * size * norm2(firstChord))) return undefined;
  if (norm2(b) <= near) return end;
  const values: [number, number] = [dot(a, chord), dot(b, chord)];
  if (!changesSign(...values) || norm2(a) + norm2(b) > 1.2 * size) return undefined;
  const along = (station: Station<C>) => dot(offset(station), chord);
  const { station } = yield* segment.locate(along, [segment.first, end], values);
  return norm2(offset(station)) <= near ? station : undefined;
}
