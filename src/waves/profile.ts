// Turns samples of a wave into a coefficient function with derivatives.
import { maxAbs, packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import {
  complexNumber,
  finiteNumber,
  listOf,
  positiveNumber,
  readFields,
  required,
} from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { fftInPlace } from '../linalg/fft.js';
import { pieceAt } from '../spectral/chebyshev-function.js';

export interface ProfileSamples {
  /** Ascending. With `period`, evenly spaced from 0 by default. */
  x?: ArrayLike<number>;
  /** The profile at each point: at least four real or complex numbers. */
  values: ArrayLike<Scalar>;
  /** Without it the profile is on the line, and keeps its end values beyond the samples. */
  period?: number;
}

export interface SampledProfile {
  (x: number): Scalar;
  /** The derivative of the interpolant. */
  derivative(): SampledProfile;
}

type Interpolant = (x: number, order: number) => Complex;

const STENCIL = 12;

/** The trigonometric interpolant of evenly spaced samples, without its modes of mere rounding. */
function trigonometric(start: number, period: number, values: Complex[]): Interpolant {
  const count = values.length;
  const modes = packComplex(values);
  fftInPlace(modes, [count], false);
  const noise = 2 * Number.EPSILON * maxAbs(modes);
  const modeAt = (k: number) => {
    const [at, share] = [2 * ((k + count) % count), 2 * Math.abs(k) === count ? 2 : 1];
    return complex.div(complex.of(modes[at], modes[at + 1]), share * count);
  };
  const isSignal = (k: number) => count * complex.abs(modeAt(k)) > noise;
  const last = largest(range((count >> 1) + 1).filter((k) => isSignal(k) || isSignal(-k)));
  const wavenumber = (2 * Math.PI) / period;
  const series: Float64Array[] = [];
  return (x, order) => {
    const c = (series[order] ??= packComplex(
      range(2 * last + 1).map((j) =>
        complex.mul(
          modeAt(j - last),
          order ? complex.pow(complex.of(0, wavenumber * (j - last)), order) : 1,
        ),
      ),
    ));
    const angle = wavenumber * ((x - start) % period);
    const turn = complex.polar(1, angle);
    const halves = [1, -1].map((side) => {
      let [re, im] = [0, 0];
      for (let k = last; k > 0; k--) {
        const a = re + c[2 * (last + side * k)];
        const b = im + c[2 * (last + side * k) + 1];
        re = a * turn.re - side * b * turn.im;
        im = b * turn.re + side * a * turn.im;
      }
      return complex.of(re, im);
    });
    return complex.add(complex.add(halves[0], halves[1]), complex.of(c[2 * last], c[2 * last + 1]));
  };
}

/** A derivative at `x` of the polynomial through the given points, from Newton's form. */
function polynomialDerivative(nodes: number[], values: number[], x: number, order: number): number {
  for (let level = 1; level < nodes.length; level++)
    for (let i = nodes.length - 1; i >= level; i--)
      values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - level]);
  const jet = new Float64Array(order + 1);
  for (let i = nodes.length - 1; i >= 0; i--) {
    for (let k = order; k > 0; k--) jet[k] = jet[k] * (x - nodes[i]) + k * jet[k - 1];
    jet[0] = jet[0] * (x - nodes[i]) + values[i];
  }
  return jet[order];
}

/** The polynomial through the samples nearest to each point. */
function local(nodes: number[], values: Complex[]): Interpolant {
  const parts = [values.map(complex.re), values.map(complex.im)];
  return (x, order) => {
    const centered = pieceAt(nodes, x) + 1 - STENCIL / 2;
    const first = Math.max(0, Math.min(nodes.length - STENCIL, centered));
    const near = (list: number[]) => list.slice(first, first + STENCIL);
    const [re, im] = parts.map((part) => polynomialDerivative(near(nodes), near(part), x, order));
    return complex.of(re, im);
  };
}

const isEven = (nodes: number[], spacing: number): boolean =>
  nodes.every((x, j) => Math.abs(x - nodes[0] - j * spacing) <= 1e-9 * spacing);

function periodic(nodes: number[], values: Complex[], period: number): Interpolant {
  const overhang = (nodes[nodes.length - 1] - nodes[0]) / period - 1;
  if (overhang > 1e-9) throw invalidArgument('samples.x', `within one period, ${period}`, nodes);
  if (overhang > -1e-9) return periodic(nodes.slice(0, -1), values.slice(0, -1), period);
  if (isEven(nodes, period / nodes.length)) return trigonometric(nodes[0], period, values);
  const repeated = local(
    [-period, 0, period].flatMap((shift) => nodes.map((x) => x + shift)),
    [...values, ...values, ...values],
  );
  return (x, order) => repeated(x - period * Math.floor((x - nodes[0]) / period), order);
}

function onLine(nodes: number[], values: Complex[]): Interpolant {
  const last = nodes.length - 1;
  const spacing = (nodes[last] - nodes[0]) / last;
  const height = largest(values.map((value) => complex.distance(value, values[0])));
  const hasDecayed = [1, last - 1, last].every(
    (j) => complex.distance(values[j], values[0]) <= 1e-9 * height,
  );
  const inside =
    hasDecayed && isEven(nodes, spacing)
      ? trigonometric(nodes[0], spacing * nodes.length, values)
      : local(nodes, values);
  return (x, order) => {
    if (x >= nodes[0] && x <= nodes[last]) return inside(x, order);
    return order > 0 ? complex.of(0) : values[x < nodes[0] ? 0 : last];
  };
}

/** A function through the samples, for use as a parameter. Primes differentiate the interpolant. */
export function sampledProfile(samples: ProfileSamples): SampledProfile {
  const fields = readFields('samples', samples, {
    x: listOf(finiteNumber),
    values: listOf(complexNumber, 4),
    period: positiveNumber,
  });
  const { period } = fields;
  const values = required(fields.values, 'samples.values', 'the values of the profile');
  const even = period ? values.map((_, j) => (period * j) / values.length) : undefined;
  const nodes = required(fields.x ?? even, 'samples.x', 'the points, or a period');
  if (nodes.length !== values.length)
    throw new ResolventError(
      'SIZE_MISMATCH',
      `samples.x has ${nodes.length} points, but there are ${values.length} values.`,
    );
  if (nodes.some((x, j) => x <= nodes[j - 1]))
    throw invalidArgument('samples.x', 'in ascending order', nodes);
  const interpolant = period ? periodic(nodes, values, period) : onLine(nodes, values);
  const isReal = values.every((value) => value.im === 0);
  const derivativeOf = (order: number): SampledProfile =>
    Object.assign(
      (x: number) => {
        const value = interpolant(finiteNumber(x, 'x'), order);
        return isReal ? value.re : value;
      },
      { derivative: () => derivativeOf(order + 1) },
    );
  return derivativeOf(0);
}
