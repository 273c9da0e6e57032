// The Fourier series of a function that is given on [−P/2, P/2] and repeated.
import { maxAbs, packComplex, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, linspace, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';

export interface FourierSeries {
  /** The coefficients of exp(2πikx/P), for k from −bandwidth to bandwidth. */
  modes: Complex[];
  bandwidth: number;
  /** The largest value of the function. */
  size: number;
  /** The uncertainty of the modes, relative to `size`. */
  noise: number;
  /** False if the modes do not die out, so that the series is merely cut off. */
  isSmooth: boolean;
}

export type Sampler = (x: number) => Complex;

const [FIRST_GRID, LAST_GRID] = [256, 16384];
const ROUGH_BANDWIDTH = 1024;
const [PANEL_NODES, WAVES_PER_PANEL, MOST_HALVINGS] = [32, 6, 600];
/** A share of a piece that no grid of a power of two meets. */
const OFF_GRID = 0.4816311;
const ROUNDING = 4 * Number.EPSILON;

/** Values from x = 0 round one period, with the mean of both sides at the seam. */
export function periodicSamples(f: Sampler, period: number, count: number): Complex[] {
  return range(count).map((j) =>
    2 * j === count
      ? complex.div(complex.add(f(period / 2), f(-period / 2)), 2)
      : f((period * (2 * j < count ? j : j - count)) / count),
  );
}

function byTransform(f: Sampler, period: number, count: number) {
  const data = packComplex(periodicSamples(f, period, count));
  const size = maxAbs(data);
  fftInPlace(data, [count], false);
  const modeAt = (k: number) => {
    const at = 2 * ((k + count) % count);
    return complex.of(data[at] / count, data[at + 1] / count);
  };
  const tail = maxAbs(data.subarray(count / 2, (3 * count) / 2)) / count / (size || 1);
  const floor = Math.max(2 * tail, Number.EPSILON) * size;
  const bandwidth = largest(
    range(count / 4).filter(
      (k) => complex.abs(modeAt(k)) > floor || complex.abs(modeAt(-k)) > floor,
    ),
  );
  const modes = range(2 * bandwidth + 1).map((j) => modeAt(j - bandwidth));
  return { modes, bandwidth, size, tail };
}

/** Aliasing can hide a high mode from a grid, and a thin layer can fall between its points. */
function agreesOffGrid(
  f: Sampler,
  period: number,
  { modes, size }: Pick<FourierSeries, 'modes' | 'size'>,
  breakpoints: readonly number[],
): boolean {
  const inner = breakpoints.slice(1).map((b, k) => b + OFF_GRID * (breakpoints[k] - b));
  return [0.0371937 * period, ...inner].every((x) => {
    const angle = (j: number) => ((2 * Math.PI * x) / period) * (j - (modes.length - 1) / 2);
    const value = modes.reduce(
      (total, mode, j) => complex.add(total, complex.mul(mode, complex.polar(1, angle(j)))),
      complex.of(0),
    );
    return complex.distance(value, f(x)) <= 1e-6 * size;
  });
}

/** The nodes of a Gauss rule, each with its weight times the function. */
function panelOn(f: Sampler, a: number, b: number) {
  const { nodes, weights } = gaussLegendre(PANEL_NODES);
  const points = Array.from(nodes, (node) => fromLocal(node, a, b));
  const parts = points.map((x, q) => complex.mul(f(x), ((b - a) / 2) * weights[q]));
  return { a, b, points, parts, integral: parts.reduce(complex.add) };
}

/** Panels between the breakpoints, short enough for the highest mode, and halved at any other jump. */
function panelsOf(f: Sampler, period: number, breakpoints: readonly number[], size: number) {
  const pending = breakpoints.slice(1).flatMap((b, k) => {
    const count = Math.ceil((((b - breakpoints[k]) / period) * ROUGH_BANDWIDTH) / WAVES_PER_PANEL);
    const edges = linspace(breakpoints[k], b, count + 1);
    return range(count).map((j) => panelOn(f, edges[j], edges[j + 1]));
  });
  const most = pending.length + 2 * MOST_HALVINGS;
  const panels: typeof pending = [];
  // The loop also visits the halves that it appends.
  for (const whole of pending) {
    const middle = (whole.a + whole.b) / 2;
    const halves = [panelOn(f, whole.a, middle), panelOn(f, middle, whole.b)];
    const error = complex.distance(
      whole.integral,
      complex.add(halves[0].integral, halves[1].integral),
    );
    if (error > 1e-12 * size * period && pending.length < most) pending.push(...halves);
    else panels.push(whole);
  }
  return panels;
}

function byQuadrature(f: Sampler, period: number, breakpoints: readonly number[], size: number) {
  const sums = new Float64Array(2 * (2 * ROUGH_BANDWIDTH + 1));
  for (const { points, parts } of panelsOf(f, period, breakpoints, size)) {
    points.forEach((x, q) => {
      const [a, b] = [parts[q].re / period, parts[q].im / period];
      const turn = complex.polar(1, (-2 * Math.PI * x) / period);
      for (let k = 0, re = 1, im = 0; k <= ROUGH_BANDWIDTH; k++) {
        for (let side = k > 0 ? -1 : 1; side <= 1; side += 2) {
          sums[2 * (ROUGH_BANDWIDTH + side * k)] += a * re - side * b * im;
          sums[2 * (ROUGH_BANDWIDTH + side * k) + 1] += b * re + side * a * im;
        }
        const next = re * turn.re - im * turn.im;
        im = re * turn.im + im * turn.re;
        re = next;
      }
    });
  }
  return unpackComplex(sums);
}

/** The series from ever finer grids, or nothing if the modes do not die out. */
export function smoothSeries(
  f: Sampler,
  period: number,
  breakpoints: readonly number[] = [-period / 2, period / 2],
): FourierSeries | undefined {
  for (let count = FIRST_GRID, previous = Infinity; count <= LAST_GRID; count *= 2) {
    const { tail, ...series } = byTransform(f, period, count);
    const isPlateau = tail < 1e-9 && (tail > previous / 2.5 || count === LAST_GRID);
    if ((tail <= ROUNDING || isPlateau) && agreesOffGrid(f, period, series, breakpoints))
      return { ...series, noise: tail <= ROUNDING ? 0 : tail * Math.sqrt(count), isSmooth: true };
    previous = tail;
  }
  return undefined;
}

/** `breakpoints` has the ends of the period, with any known jumps and narrow features between them. */
export function fourierSeries(
  f: Sampler,
  period: number,
  breakpoints: readonly number[],
): FourierSeries {
  const smooth = smoothSeries(f, period, breakpoints);
  if (smooth) return smooth;
  const inner = breakpoints.slice(1).map((b, k) => f((breakpoints[k] + b) / 2));
  const size = largest([...periodicSamples(f, period, LAST_GRID / 4), ...inner].map(complex.abs));
  const modes = byQuadrature(f, period, breakpoints, size);
  return { modes, bandwidth: ROUGH_BANDWIDTH, size, noise: 0, isSmooth: false };
}

/** Whether the modes fall only like 1/k. */
export function hasJump({ modes, bandwidth, isSmooth }: FourierSeries): boolean {
  const octaveFrom = (k: number) =>
    largest(modes.slice(bandwidth + k, bandwidth + 2 * k).map((mode) => k * complex.abs(mode)));
  return !isSmooth && octaveFrom(bandwidth / 2) > octaveFrom(bandwidth / 16) / 2;
}

/** The last mode above `level` times the largest one other than the mean. */
export function bandwidthAbove({ modes, bandwidth, size }: FourierSeries, level: number): number {
  const sizes = range(bandwidth + 1).map((k) =>
    k ? Math.max(complex.abs(modes[bandwidth + k]), complex.abs(modes[bandwidth - k])) : 0,
  );
  const floor = Math.max(level * largest(sizes), 1e-12 * size);
  return largest(range(bandwidth + 1).filter((k) => sizes[k] > floor));
}
