// The piece of a curve that one step covers, and how to find things on it.
import { axpy, dot, firstNonFinite } from '../../core/arrays.js';
import { findRoot } from '../roots.js';
import { type Steps, settled } from './steps.js';
import type { Corrected, Curve, CurveNode, Failure } from './types.js';

export type Geometry<Context> = Pick<Curve<unknown, unknown, Context>, 'correct' | 'weigh'>;

/** A node, and its distance along the tangent at the start of the step. */
export interface Station<Context> {
  s: number;
  node: Corrected<Context>;
}

export const lastOf = (v: Float64Array): number => v[v.length - 1];

/** A zero counts in the step that arrives at it, not in the one that leaves it. */
export const changesSign = (a: number, b: number): boolean =>
  a !== 0 && Math.sign(a) * Math.sign(b) <= 0;

// Plain loops, since a typed array's `map` is several times slower and these run at every step.
export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = a.slice();
  for (let i = 0; i < a.length; i++) result[i] -= b[i];
  return result;
}

export function scaledBy(factor: number, v: Float64Array): Float64Array {
  const result = v.slice();
  for (let i = 0; i < v.length; i++) result[i] *= factor;
  return result;
}

const weighed = <C>(curve: Geometry<C>, v: Float64Array, context: C): Float64Array =>
  curve.weigh?.(v, context) ?? v;

export const lengthOf = <C>(curve: Geometry<C>, v: Float64Array, context: C): number =>
  Math.sqrt(dot(v, weighed(curve, v, context)));

export function parameterAxis(length: number): Float64Array {
  const axis = new Float64Array(length);
  axis[length - 1] = 1;
  return axis;
}

/** The change of the parameter in a unit step along its own axis. */
export const parameterUnit = <C>(curve: Geometry<C>, { x, context }: CurveNode<C>): number =>
  1 / lengthOf(curve, parameterAxis(x.length), context);

/** A slope below this, in units of `parameterUnit`, may be the error of the corrector. */
export const FLAT = 1e-8;

/** Corrects across the tangent of `from`, or at the parameter of `guess`, and orients the result. */
export function* correctFrom<C>(
  curve: Geometry<C>,
  from: CurveNode<C>,
  guess: Float64Array,
  fixParameter = false,
): Steps<Corrected<C> | Failure> {
  const heading = weighed(curve, from.tangent, from.context);
  const parameter = lastOf(guess);
  const row = fixParameter ? parameterAxis(guess.length) : heading;
  const node = yield* settled(curve.correct(guess, row, from));
  if ('failure' in node) return node;
  const sign = dot(heading, node.tangent) < 0 ? -1 : 1;
  const scale = sign / lengthOf(curve, node.tangent, node.context);
  const tangent = scaledBy(scale, node.tangent);
  if (firstNonFinite(tangent) >= 0 || firstNonFinite(node.x) >= 0) {
    return { failure: 'the curve has no tangent there' };
  }
  if (fixParameter) node.x[node.x.length - 1] = parameter;
  return { ...node, tangent };
}

/** How far a tangent may stray from those on both sides of it, in radians, on the same curve. */
const STRAY = 0.05;
/** After each failure in a row, the next trial moves this far from the secant's toward the middle. */
const SIDESTEPS = [0, 1e-3, 0.03, 0.5];

export class Segment<C> {
  readonly first: Station<C>;
  /** Events are located to this fraction of the step. */
  readonly tolerance: number;
  readonly #curve: Geometry<C>;
  readonly #heading: Float64Array;

  constructor(curve: Geometry<C>, from: CurveNode<C>, tolerance: number) {
    this.first = { s: 0, node: { ...from, iterations: 0 } };
    this.#curve = curve;
    this.#heading = weighed(curve, from.tangent, from.context);
    this.tolerance = tolerance;
  }

  /** The angle between the tangents at the start and at a station. */
  turnTo({ node }: Station<C>): number {
    return Math.acos(Math.min(1, dot(this.#heading, node.tangent)));
  }

  /** The tangent between two stations, if that of `inner` is not near it: so at a branch point. */
  #strayedFrom(a: Station<C>, b: Station<C>, inner: Station<C>): Float64Array | undefined {
    const { context } = this.first.node;
    const turn = difference(b.node.tangent, a.node.tangent);
    const expected = a.node.tangent.slice();
    axpy((inner.s - a.s) / (b.s - a.s), turn, expected);
    const gap = lengthOf(this.#curve, difference(inner.node.tangent, expected), context);
    if (!(gap > STRAY + lengthOf(this.#curve, turn, context))) return undefined;
    return scaledBy(1 / lengthOf(this.#curve, expected, context), expected);
  }

  *correct(guess: Float64Array, fixParameter = false): Steps<Station<C> | Failure> {
    const from = this.first.node;
    const node = yield* correctFrom(this.#curve, from, guess, fixParameter);
    return 'failure' in node ? node : { s: dot(this.#heading, difference(node.x, from.x)), node };
  }

  /** The cubic through two stations with their tangents, at the fraction `t` of the way. */
  #hermite(a: Station<C>, b: Station<C>, t: number) {
    const slope = ({ node }: Station<C>) => (b.s - a.s) / dot(this.#heading, node.tangent);
    return {
      chord: t * t * (3 - 2 * t),
      left: t * (1 - t) ** 2 * slope(a),
      right: t * t * (t - 1) * slope(b),
    };
  }

  interpolate(a: Station<C>, b: Station<C>, t: number): Float64Array {
    const { chord, left, right } = this.#hermite(a, b, t);
    const x = a.node.x.slice();
    axpy(chord, difference(b.node.x, a.node.x), x);
    axpy(left, a.node.tangent, x);
    axpy(right, b.node.tangent, x);
    return x;
  }

  /**
   * The station where `measure` changes sign, by regula falsi with the Anderson–Björck weights.
   * `sharp` is false if the corrector failed while the bracket was still wide.
   */
  *locate(
    measure: (station: Station<C>) => Steps<number> | number,
    [a, b]: [Station<C>, Station<C>],
    [fa, fb]: [number, number],
  ): Steps<{ station: Station<C>; sharp: boolean }> {
    const [nearer, further] = [Math.abs(fa), Math.abs(fb)].sort((p, q) => p - q);
    // An end that is all but a zero needs no improving.
    const isAtEnd = Number.isFinite(further) && nearer <= this.tolerance * further;
    const [span, scale] = [Math.abs(b.s - a.s), isAtEnd ? further : nearer];
    let best = { at: Math.abs(fa) < Math.abs(fb) ? a : b, size: nearer };
    let width = span;
    for (let step = 1, failures = 0, earlier = span; step < 100; step++) {
      if (failures === SIDESTEPS.length) break;
      if (width <= this.tolerance * span || best.size <= this.tolerance * scale) break;
      const isSlow = step % 4 === 0 && width > earlier / 2 && best.size > 1e-3 * scale;
      if (step % 4 === 0) earlier = width;
      const secant = isSlow || !Number.isFinite(fa - fb) ? 0.5 : fa / (fa - fb);
      // The corrector may be singular exactly at the root, so after a failure it aims beside it.
      const t = secant + (0.5 - secant) * SIDESTEPS[failures];
      const station = yield* this.correct(this.interpolate(a, b, t));
      const isLost = 'failure' in station || this.#strayedFrom(a, b, station);
      const f = isLost ? NaN : yield* settled(measure(station));
      if ('failure' in station || Number.isNaN(f)) {
        failures++;
        continue;
      }
      failures = 0;
      if (Math.sign(f) === Math.sign(fb)) fa *= f / fb < 1 ? 1 - f / fb : 0.5;
      else [a, fa] = [b, fb];
      [b, fb, width] = [station, f, Math.abs(station.s - a.s)];
      if (Math.abs(f) <= best.size || width <= this.tolerance * span) {
        best = { at: station, size: Math.abs(f) };
      }
    }
    const enough = Math.sqrt(this.tolerance);
    return { station: best.at, sharp: width <= enough * span || best.size <= enough * scale };
  }

  /** The station between two others, with no fold between them, at which the parameter is `value`. */
  *reach(value: number, a: Station<C>, b: Station<C>): Steps<Station<C> | Failure> {
    const offset = ({ node }: Station<C>) => lastOf(node.x) - value;
    if (offset(b) === 0) return b;
    const cubic = (t: number) => {
      const { chord, left, right } = this.#hermite(a, b, t);
      const bulge = left * lastOf(a.node.tangent) + right * lastOf(b.node.tangent);
      return (1 - chord) * offset(a) + chord * offset(b) + bulge;
    };
    const guess = this.interpolate(a, b, findRoot(cubic, 0, 1));
    guess[guess.length - 1] = value;
    const direct = yield* this.correct(guess, true);
    if (!('failure' in direct) && direct.s > a.s && direct.s <= b.s) {
      const tangent = this.#strayedFrom(a, b, direct) ?? direct.node.tangent;
      return { s: direct.s, node: { ...direct.node, tangent } };
    }
    const { station, sharp } = yield* this.locate(offset, [a, b], [offset(a), offset(b)]);
    if (!sharp) return { failure: `the corrector failed at the parameter value ${value}` };
    const x = station.node.x.slice();
    x[x.length - 1] = value;
    return { s: station.s, node: { ...station.node, x } };
  }
}
