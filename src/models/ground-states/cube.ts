// A periodic cubic grid, and the band-limited Green function of −Δ on it.
import { interleave, partOf } from '../../core/arrays.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, integerFrom, positiveNumber } from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import type { SpatialFunction } from './potential.js';

/** Either of these puts a radial problem on a three-dimensional grid too. */
export interface CubicGridOptions extends CommonOptions {
  /** The side of the cube. */
  box?: number;
  /** The number of points along a side. */
  points?: number;
}

export const CUBE_OPTIONS = {
  ...COMMON_OPTIONS,
  box: positiveNumber,
  points: integerFrom(12, 1024),
};

export interface Cube {
  /** The length of a side. */
  box: number;
  /** The number of points along a side. */
  points: number;
}

/** Values at center + (i − ⌊points/2⌋)·step along each axis, with x varying fastest. */
export function sampleCube({ box, points }: Cube, f: SpatialFunction, center = [0, 0, 0]) {
  requireMemory(500 * points ** 3, `A grid of ${points}³ points`, 'Lower points.');
  const at = (index: number, axis: number) =>
    center[axis] + (((Math.floor(index) % points) - (points >> 1)) * box) / points;
  return new Float64Array(points ** 3).map((_, i) =>
    f(at(i, 0), at(i / points, 1), at(i / points ** 2, 2)),
  );
}

/** A function of the squared distance from index 0, in steps, the short way round. */
export function wrapped(points: number, f: (square: number) => number): Float64Array {
  const square = (index: number) => Math.min(index % points, points - (index % points)) ** 2;
  return new Float64Array(points ** 3).map((_, i) =>
    f(square(i) + square(Math.floor(i / points)) + square(Math.floor(i / points ** 2))),
  );
}

/** Multiplies the Fourier transform of real values by a real, even symbol. */
export function filterBy(symbol: Float64Array, shape: number[], x: Float64Array): Float64Array {
  const data = interleave(x);
  fftInPlace(data, shape, false);
  for (let i = 0; i < data.length; i++) data[i] *= symbol[i >> 1];
  fftInPlace(data, shape, true);
  return partOf(data, 0);
}

/** Si(π√m) for m = 0…last. */
function sineIntegrals(last: number): Float64Array {
  const { nodes, weights } = gaussLegendre(12);
  const table = new Float64Array(last + 1);
  for (let m = 1; m <= last; m++) {
    const [a, b] = [Math.PI * Math.sqrt(m - 1), Math.PI * Math.sqrt(m)];
    table[m] = nodes.reduce(
      (total, node, q) => {
        const x = (a + b + (b - a) * node) / 2;
        return total + (weights[q] * (b - a) * Math.sin(x)) / (2 * x);
      },
      table[m - 1],
    );
  }
  return table;
}

/** Applies (−Δ)⁻¹ in free space, exactly between points less than half a box apart on each axis. */
export function greenOperator({ box, points }: Cube): (x: Float64Array) => Float64Array {
  const shape = [points, points, points];
  const si = sineIntegrals(3 * (points >> 1) ** 2);
  const unit = (box / points) ** 2 / (2 * Math.PI ** 2);
  const kernel = interleave(wrapped(points, (m) => unit * (m ? si[m] / Math.sqrt(m) : Math.PI)));
  fftInPlace(kernel, shape, false);
  const symbol = partOf(kernel, 0);
  return (x) => filterBy(symbol, shape, x);
}
