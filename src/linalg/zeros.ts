// Counts the zeros of an analytic function in a region by its winding, and locates them.
import { packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, hasCode } from '../core/errors.js';
import { largest, range, sum } from '../core/lists.js';
import { type Region, centerOf, depthIn } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { fftInPlace } from './fft.js';

export interface LogValue {
  /** The logarithm of the function, which cannot overflow. */
  log: Complex;
  /** The modulus relative to the terms that cancel at a zero. */
  residual: number;
}

/** The logarithm with its imaginary part in [−π, π]. */
export const principal = ({ re, im }: Complex): Complex =>
  complex.of(re, im - 2 * Math.PI * Math.round(im / (2 * Math.PI)));

export interface Sampled<S extends LogValue> {
  /** `near` is a sample close by, if there is one. */
  at(z: Complex, near?: S): S;
  /** Whether the function can be trusted to be analytic between two samples. */
  joins(a: S, b: S): boolean;
  /** The error for a point that cannot be passed. */
  obstacle(z: Complex): ResolventError;
  /** Values with a residual below this are rounding. */
  noise: number;
}

export interface Circle {
  center: Complex;
  radius: number;
}

export interface Zero {
  value: Complex;
  multiplicity: number;
  error: number;
  /** A circle round it that holds no other. */
  circle: Circle;
}

/** What the values on a circle say of the zeros inside. */
export interface Cluster {
  /** Their mean, and its error. */
  value: Complex;
  error: number;
  /** Σ ((zero − center)/radius)ᵏ for k from 1 to their count, or as far as the samples tell. */
  powerSums: Complex[];
  /** The size of the highest Fourier modes of the logarithm, which bounds the noise in the rest. */
  tail: number;
  /** The least on the circle. */
  residual: number;
}

/** A rectangle [u0, u1] × [v0, v1] of the region's own coordinates, which for a disc are polar. */
type Cell = readonly [number, number, number, number];

interface Winding {
  count: number;
  /** A rough mean of the zeros. */
  mean: Complex;
}

const CIRCLE_POINTS = 24;
/** Where a cell is cut: off its middle, where symmetry often puts a zero. */
const CUTS = [0.4871, 0.5613, 0.4127, 0.6529];

/** All radial cuts of a disc meet here, since its center is often a zero. */
const POLE = complex.of(0.0731, 0.0917);

/** The Möbius map of the unit disc that takes 0 to `a`. */
const shiftedInDisc = (z: Complex, a: Complex): Complex =>
  complex.div(complex.add(z, a), complex.add(1, complex.mul(complex.conj(a), z)));

const zeroOnContour = (z: Complex) =>
  new ResolventError(
    'ON_BOUNDARY',
    `An eigenvalue lies on the boundary of the region, or too near it to tell, at ${complex.format(z)}. Move the boundary; a multiple eigenvalue needs more room.`,
  );

export class ZeroFinder<S extends LogValue> {
  readonly #f: Sampled<S>;
  readonly #region: Region;
  readonly #cache = new Map<string, S>();

  constructor(f: Sampled<S>, region: Region) {
    this.#f = f;
    this.#region = region;
  }

  /** Appends the zeros to `found` as they are located. `most` limits the number of cells. */
  search(found: Zero[], most: number): void {
    const pending = [{ cell: this.#whole(), ...this.winding() }];
    for (let next; most-- > 0 && (next = pending.pop());) {
      if (next.count === 0) continue;
      const zero = this.#isolate(next.cell, next);
      if (zero) found.push(zero);
      else pending.push(...this.#divide(next.cell, next.count));
    }
  }

  winding(cell = this.#whole()): Winding {
    const [u0, u1, v0, v1] = cell;
    const isPolar = 'radius' in this.#region;
    const isRing = isPolar && v1 - v0 === 1;
    const edges: Cell[] = [
      ...(isRing
        ? []
        : ([
            [u0, u1, v0, v0],
            [u1, u0, v1, v1],
          ] as const)),
      [u1, u1, v0, v1],
      ...(isPolar && u0 === 0 ? [] : ([[u0, u0, v1, v0]] as const)),
    ];
    const total = { turn: 0, moment: complex.of(0) };
    const origin = this.#point((u0 + u1) / 2, (v0 + v1) / 2);
    for (const edge of edges) this.#march(edge, origin, total);
    const count = Math.round(total.turn / (2 * Math.PI));
    const mean = complex.add(origin, complex.div(total.moment, complex.of(0, total.turn)));
    return { count: count + 0, mean };
  }

  /** The mean of the zeros in a circle, if there are `count` and the function is smooth on it. */
  meanWithin({ center, radius }: Circle, count: number): Cluster | undefined {
    const angles = range(CIRCLE_POINTS).map((j) => (2 * Math.PI * j) / CIRCLE_POINTS);
    let last: S | undefined;
    const samples = angles.map(
      (angle) => (last = this.#f.at(complex.add(center, complex.polar(radius, angle)), last)),
    );
    // Without the factor z^count, the logarithm is periodic, and its mode −k holds the k-th power sum.
    const logs = [samples[0].log];
    const turn = complex.of(0, count * angles[1]);
    for (let j = 1; j <= CIRCLE_POINTS; j++) {
      const change = complex.sub(samples[j % CIRCLE_POINTS].log, samples[j - 1].log);
      logs.push(complex.add(logs[j - 1], principal(complex.sub(change, turn))));
    }
    if (!(complex.distance(logs[0], logs[CIRCLE_POINTS]) < 1)) return undefined;
    const modes = packComplex(logs.slice(0, CIRCLE_POINTS));
    fftInPlace(modes, [CIRCLE_POINTS], true);
    const tail = largest(modes.subarray(CIRCLE_POINTS - 2, CIRCLE_POINTS + 4).map(Math.abs));
    const offset = complex.div(complex.of(modes[2], modes[3]), -count);
    if (!(tail < 0.03 && complex.abs(offset) < 0.9)) return undefined;
    const residual = Math.min(...samples.map((sample) => sample.residual));
    const powerSums = range(Math.min(count, CIRCLE_POINTS / 2 - 2)).map((j) =>
      complex.mul(-(j + 1), complex.of(modes[2 * j + 2], modes[2 * j + 3])),
    );
    const value = complex.add(center, complex.mul(radius, offset));
    return { value, error: radius * tail, powerSums, tail, residual };
  }

  #whole(): Cell {
    const region = this.#region;
    return 're' in region ? [...region.re, ...region.im] : [0, 1, 0, 1];
  }

  #point(u: number, v: number): Complex {
    if ('re' in this.#region) return complex.of(u, v);
    const offset = shiftedInDisc(complex.polar(u, 2 * Math.PI * (v % 1)), POLE);
    return complex.add(this.#region.center, complex.mul(this.#region.radius, offset));
  }

  #contains([u0, u1, v0, v1]: Cell, z: Complex): boolean {
    let { re: u, im: v } = z;
    if ('radius' in this.#region) {
      const offset = complex.div(complex.sub(z, centerOf(this.#region)), this.#region.radius);
      const polar = shiftedInDisc(offset, complex.neg(POLE));
      [u, v] = [complex.abs(polar), (complex.arg(polar) / (2 * Math.PI) + 1) % 1];
    }
    return u >= u0 && u <= u1 && v >= v0 && v <= v1;
  }

  #sample(z: Complex, near?: S): S {
    const key = `${z.re} ${z.im}`;
    const sample = this.#cache.get(key) ?? this.#f.at(z, near);
    this.#cache.set(key, sample);
    if (sample.residual < this.#f.noise) throw zeroOnContour(z);
    return sample;
  }

  /** Adds the change of argument along an edge, in steps over which the logarithm is nearly linear. */
  #march([u0, u1, v0, v1]: Cell, origin: Complex, total: { turn: number; moment: Complex }): void {
    const pointAt = (t: number) => this.#point(u0 * (1 - t) + u1 * t, v0 * (1 - t) + v1 * t);
    const pending =
      'radius' in this.#region ? range(8).map((j) => 1 - j / 8) : [1, 0.75, 0.5, 0.25];
    for (let t = 0, a = this.#sample(pointAt(0)); pending.length > 0;) {
      const end = pending[pending.length - 1];
      const points = [t, (t + end) / 2, end].map(pointAt);
      const middle = this.#sample(points[1], a);
      const b = this.#sample(points[2], middle);
      const changes = [complex.sub(middle.log, a.log), complex.sub(b.log, middle.log)].map(
        principal,
      );
      const isJoined = this.#f.joins(a, middle) && this.#f.joins(middle, b);
      const isSmooth =
        largest(changes.map(complex.abs)) < 1 && complex.distance(changes[0], changes[1]) < 0.3;
      if (isJoined && isSmooth) {
        changes.forEach((change, j) => {
          const arm = complex.sub(complex.div(complex.add(points[j], points[j + 1]), 2), origin);
          total.moment = complex.add(total.moment, complex.mul(arm, change));
        });
        total.turn += sum(changes.map(complex.im));
        [t, a] = [end, b];
        pending.pop();
      } else if (
        end - t > 2 ** -48 &&
        complex.distance(points[0], points[2]) > 1e-13 * complex.abs(points[1])
      ) {
        pending.push((t + end) / 2);
      } else {
        throw isJoined ? zeroOnContour(points[1]) : this.#f.obstacle(points[1]);
      }
    }
  }

  #sides([u0, u1, v0, v1]: Cell): [number, number] {
    if ('re' in this.#region) return [u1 - u0, v1 - v0];
    return [this.#region.radius * (u1 - u0), this.#region.radius * u1 * 2 * Math.PI * (v1 - v0)];
  }

  /** Cuts across the longer side, away from any zero. Gives nothing if no cut works. */
  #divide(cell: Cell, count: number): (Winding & { cell: Cell })[] {
    const [u0, u1, v0, v1] = cell;
    const [width, height] = this.#sides(cell);
    for (const cut of CUTS) {
      const [u, v] = [u0 + cut * (u1 - u0), v0 + cut * (v1 - v0)];
      const parts: Cell[] =
        width >= height
          ? [
              [u0, u, v0, v1],
              [u, u1, v0, v1],
            ]
          : [
              [u0, u1, v0, v],
              [u0, u1, v, v1],
            ];
      try {
        const halves = parts.map((part) => ({ cell: part, ...this.winding(part) }));
        if (halves.every((half) => half.count >= 0) && halves[0].count + halves[1].count === count)
          return halves;
      } catch (error) {
        if (!hasCode(error, 'ON_BOUNDARY')) throw error;
      }
    }
    return [];
  }

  /**
   * Shrinks a circle about the mean of the zeros. Several count as one multiple zero if they stay
   * inside until the function is near its noise on the circle.
   */
  #isolate(cell: Cell, { count, mean }: Winding): Zero | undefined {
    if (!this.#contains(cell, mean)) return undefined;
    const radius = Math.min(0.7 * depthIn(this.#region, mean), Math.min(...this.#sides(cell)) / 3);
    let best: Zero | undefined;
    for (let circle = { center: mean, radius }, step = 0; step < 30; step++) {
      const found = this.meanWithin(circle, count);
      if (!found) return undefined;
      const { value, error, tail, residual } = found;
      const isBetter = !best || error < best.error / (count > 1 ? 2 : 1);
      if (isBetter) best = { value, error, multiplicity: count, circle };
      const isSharp = circle.radius < 1e-11 * complex.abs(value);
      const isDone =
        count === 1 ? tail < 1e-11 || !isBetter : residual < 100 * this.#f.noise && tail < 1e-2;
      if (isDone || isSharp) return best && this.#contains(cell, best.value) ? best : undefined;
      circle = {
        center: value,
        radius: circle.radius / (count === 1 ? 8 : Math.max(1.5, 30 ** (1 / count))),
      };
    }
    return undefined;
  }
}
