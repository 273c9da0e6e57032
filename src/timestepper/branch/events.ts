// Names the special points of a branch of a simulator, from its multipliers.
import * as complex from '../../core/complex.js';
import { pick } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import type { Steps } from '../../linalg/arclength/steps.js';
import type { Analysis, CurveEvent, CurveNode } from '../../linalg/arclength/types.js';
import { nearestValue } from '../../linalg/krylov/selection.js';
import {
  type Carried,
  type TimestepperPoint,
  type TimestepperSpecialPoint,
  activeModes,
  eventTolerance,
} from './point.js';
import { derivativeError } from '../differences.js';

export type Examined = Analysis<TimestepperPoint>;
export type SteadyEvent = CurveEvent<TimestepperPoint, Carried>;

export function analyse({ context: { point, neutral }, tangent }: CurveNode<Carried>): Examined {
  if (!point) throw new TypeError('A node is analysed before it is corrected.');
  const growth = activeModes(point, neutral).map((j) =>
    Math.log(complex.abs(point.multipliers[j])),
  );
  return { point, growth, ...{ slope: tangent[tangent.length - 1] } };
}

/** The rate at which the parameter changes along the branch. */
const slopeOf = (at: Examined) => ('slope' in at ? Number(at.slope) : 0);
const neutralCount = ({ point, growth = [] }: Examined) => point.multipliers.length - growth.length;
const growingCount = ({ growth = [] }: Examined) => growth.filter((rate) => rate > 0).length;

/** The point of an event, where a multiplier on the circle is no cause for a warning. */
const pointOf = ({ analysis: { point } }: SteadyEvent): TimestepperPoint => ({
  ...point,
  warnings: point.warnings.filter(({ code }) => code !== 'MARGINAL_STABILITY'),
});

/** At a fold one real multiplier crosses 1. A turn without that is the tip of a pitchfork. */
export function* turnAt(
  event: SteadyEvent,
  beyond: (far: TimestepperPoint) => Steps<Examined | undefined>,
): Steps<TimestepperSpecialPoint | undefined> {
  const point = pointOf(event);
  // With no multiplier near 1, the turn is an error of the tangent.
  if (point.multipliers.every((z) => complex.distance(z, 1) > 0.1)) return undefined;
  const steepness = (end: Examined) => Math.abs(slopeOf(end));
  const [near, far] = [event.before, event.after].sort((a, b) => steepness(a) - steepness(b));
  // An end of the step that lies at the turn is on neither side of it.
  const other = steepness(near) <= 0.01 * steepness(far) ? yield* beyond(far.point) : near;
  const isTip = other && (growingCount(other) - growingCount(far)) % 2 === 0;
  return { ...point, type: isTip ? 'branch' : 'fold', numerical: false };
}

/** The special point at which the growth rate of this rank passes zero, unless it is a fold. */
export function crossingAt(event: SteadyEvent, rank: number): TimestepperSpecialPoint | undefined {
  const { before, after, node } = event;
  const point = pointOf(event);
  // A multiplier that is on the circle at the start passes for neutral until a step has moved it.
  const neutral = Math.min(node.context.neutral, neutralCount(after));
  const mode = activeModes(point, neutral).at(rank);
  if (mode === undefined) return undefined;
  const { re, im } = point.multipliers[mode];
  const found = { ...point, numerical: point.spurious[mode] };
  // Noise splits a double real multiplier into a pair that is barely complex. One that meets a
  // neutral multiplier is defective, and splits by the square root.
  const error = node.context.accuracy ? derivativeError(node.context.accuracy) : 0;
  if (Math.abs(im) > (neutral > 0 ? Math.sqrt(error) : 10 * error))
    return { ...found, type: 'hopf', frequency: Math.abs(point.values[mode].im) };
  if (re < 0) return { ...found, type: 'period-doubling' };
  return slopeOf(before) * slopeOf(after) <= 0 ? undefined : { ...found, type: 'branch' };
}

/** The crossings of other modes that lie too near a located event to be told from it. */
export function coinciding(event: SteadyEvent, named: TimestepperSpecialPoint) {
  const [early, here, late] = [event.before, event.analysis, event.after].map(
    ({ growth = [] }) => growth,
  );
  const share = Math.sqrt(eventTolerance(event.node.context));
  const isAlike = (a: TimestepperSpecialPoint, b: TimestepperSpecialPoint) =>
    a.frequency && b.frequency
      ? Math.abs(a.frequency / b.frequency - 1) < share
      : a.type === b.type || (a.type === 'fold' && b.type === 'branch');
  const all = [named];
  here.forEach((rate, k) => {
    const crosses =
      early[k] * late[k] < 0 && Math.abs(rate) <= share * Math.abs(late[k] - early[k]);
    const found = crosses && crossingAt(event, k);
    if (found && !all.some((known) => isAlike(known, found))) all.push(found);
  });
  return all.slice(1);
}

/** Whether one mode seems to leave the unit circle within a step, and another to enter it. */
export function hidesCrossings(before: Examined, after: Examined): boolean {
  const [early, late] = [before, after].map(({ point }) =>
    pick(point.multipliers, activeModes(point, neutralCount(after))),
  );
  const enters = (from: Complex[], to: Complex[]) =>
    from.some((z) => complex.abs(z) > 1 && complex.abs(nearestValue(to, z)) < 1);
  return enters(early, late) && enters(late, early);
}
