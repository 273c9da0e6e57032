// The Fourier series of a function that is given on [−P/2, P/2] and repeated.
import { maxAbs, packComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, linspace, range } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { fftInPlace } from '../linalg/fft.js';
import { gaussLegendre } from '../linalg/quadrature.js';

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

type Sampler = (x: number) => Complex;

const [FIRST_GRID, LAST_GRID] = [256, 16384];
const ROUGH_BANDWIDTH = 1024;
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
  const size = maxAbs(data) || 1;
  fftInPlace(data, [count], false);
  const modeAt = (k: number) => {
    const at = 2 * ((k + count) % count);
    return complex.of(data[at] / count, data[at + 1] / count);
  };
  const tail = maxAbs(data.subarray(count / 2, (3 * count) / 2)) / count / size;
  const floor = Math.max(2 * tail, Number.EPSILON) * size;
  const bandwidth = largest(
    range(count / 4).filter(
      (k) => complex.abs(modeAt(k)) > floor || complex.abs(modeAt(-k)) > floor,
    ),
  );
  const modes = range(2 * bandwidth + 1).map((j) => modeAt(j - bandwidth));
  return { modes, bandwidth, size, tail };
}

/** Aliasing can hide a high mode from a grid, but not from a point off it. */
function agreesOffGrid(
  f: Sampler,
  period: number,
  { modes, size }: Pick<FourierSeries, 'modes' | 'size'>,
) {
  return [0.0371937, -0.2816311].every((fraction) => {
    const angle = (j: number) => 2 * Math.PI * fraction * (j - (modes.length - 1) / 2);
    const value = modes.reduce(
      (total, mode, j) => complex.add(total, complex.mul(mode, complex.polar(1, angle(j)))),
      complex.of(0),
    );
    return complex.distance(value, f(fraction * period)) <= 1e-6 * size;
  });
}

/** Gauss rules between the breakpoints, which stay exact where the function jumps. */
function byQuadrature(f: Sampler, period: number, breakpoints: readonly number[]): Complex[] {
  const { nodes, weights } = gaussLegendre(32);
  const modes = range(2 * ROUGH_BANDWIDTH + 1).map(() => complex.of(0));
  const edges = breakpoints.slice(1).flatMap((b, k) => {
    const panels = Math.ceil((((b - breakpoints[k]) / period) * ROUGH_BANDWIDTH) / 6);
    return linspace(breakpoints[k], b, panels + 1).slice(k ? 1 : 0);
  });
  edges.slice(1).forEach((b, panel) => {
    const half = (b - edges[panel]) / 2;
    nodes.forEach((node, q) => {
      const x = b + half * (node - 1);
      const turn = complex.polar(1, (-2 * Math.PI * x) / period);
      let up = complex.mul(f(x), (half * weights[q]) / period);
      let down = up;
      for (let k = 0; k <= ROUGH_BANDWIDTH; k++) {
        modes[ROUGH_BANDWIDTH + k] = complex.add(modes[ROUGH_BANDWIDTH + k], up);
        if (k > 0) modes[ROUGH_BANDWIDTH - k] = complex.add(modes[ROUGH_BANDWIDTH - k], down);
        up = complex.mul(up, turn);
        down = complex.mul(down, complex.conj(turn));
      }
    });
  });
  return modes;
}

/** `breakpoints` returns the ends of the period, with any known jumps and kinks between them. */
export function fourierSeries(
  f: Sampler,
  period: number,
  breakpoints: () => number[],
): FourierSeries {
  for (let count = FIRST_GRID, previous = Infinity; ; count *= 2) {
    const { tail, ...series } = byTransform(f, period, count);
    const isPlateau = tail < 1e-9 && (tail > previous / 2.5 || count === LAST_GRID);
    if ((tail <= ROUNDING || isPlateau) && agreesOffGrid(f, period, series))
      return { ...series, noise: tail <= ROUNDING ? 0 : tail * Math.sqrt(count), isSmooth: true };
    previous = tail;
    if (count < LAST_GRID) continue;
    const modes = byQuadrature(f, period, breakpoints());
    return { modes, bandwidth: ROUGH_BANDWIDTH, size: series.size, noise: 0, isSmooth: false };
  }
}

/** The last mode above `level` times the largest one other than the mean. */
export function bandwidthAbove({ modes, bandwidth, size }: FourierSeries, level: number): number {
  const sizes = range(bandwidth + 1).map((k) =>
    k ? Math.max(complex.abs(modes[bandwidth + k]), complex.abs(modes[bandwidth - k])) : 0,
  );
  const floor = Math.max(level * largest(sizes), 1e-12 * size);
  return largest(range(bandwidth + 1).filter((k) => sizes[k] > floor));
}
