// The eigenvalues of a pulse at and near zero. On its own grid the symmetries can be removed exactly.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { indicesWhere, orderBy, pick, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigs } from '../../linalg/krylov/eigs.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaled } from '../../linalg/sums.js';
import { type SolutionFunction, solutionOf } from '../../spectral/chebyshev-function.js';
import { sincFunctions } from '../../spectral/sinc.js';
import type { Pulse } from './discrete.js';
import { deflated } from './seeds.js';

export interface Eigenmode {
  value: Complex;
  residual: number;
  eigenfunction(): SolutionFunction;
}

/** The disc that counts as near zero, in units of the rates of the pulse. */
const [CENTER, RADIUS] = [1e-3, 5e-3];
/** How well the grid gives the linearization on localized modes, in the same units. */
const MATRIX_ERROR = 1e-10;

export const isCentral = (value: Complex, unit: number): boolean =>
  complex.distance(value, CENTER * unit) < RADIUS * unit;

/** The `count` eigenpairs nearest the center of the disc that pass `isDiscrete`. */
function centralPairs(
  matrix: Matrix,
  count: number,
  unit: number,
  isDiscrete: (value: Complex) => boolean,
) {
  const sigma = CENTER * unit;
  for (let k = count; ; k *= 2) {
    const { values, vectors } = eigs(matrix, { k: Math.min(k, matrix.rows), sigma });
    const kept = indicesWhere(values, isDiscrete).slice(0, count);
    const isPastDisc = values.some((value) => complex.distance(value, sigma) > 2 * RADIUS * unit);
    if (kept.length === count || isPastDisc || k >= matrix.rows)
      return { values: pick(values, kept), vectors: vectors.selectColumns(kept) };
  }
}

/**
 * How many of the `values`, ascending in modulus, are one multiple zero. An error δ splits a Jordan
 * block of size m by δ^(1/m), but moves the sums of their powers only by δ.
 */
function multiplicityOfZero(values: Complex[]): number {
  const isZero = (cluster: Complex[]) =>
    range(cluster.length).every((j) => {
      const total = cluster.reduce(
        (partial, z) => complex.add(partial, complex.pow(z, j + 1)),
        complex.of(0),
      );
      return complex.abs(total) <= MATRIX_ERROR;
    });
  return range(values.length + 1).findLastIndex((m) => isZero(values.slice(0, m)));
}

/** The zero eigenvalues of the symmetries, then the `count` others nearest zero. */
export function modesNearZero(
  pulse: Pulse,
  count: number,
  unit: number,
  isDiscrete: (value: Complex) => boolean,
): Eigenmode[] {
  const { grid, nodes, equations } = pulse.discrete;
  const { matrix, moved, generators, basis, shift } = deflated(pulse);
  const modeOf = (value: Complex, vector: Matrix): Eigenmode => {
    const error = combine([1, complex.neg(value)], [denseProduct(matrix, vector), vector]);
    const { field, data } = scaled(1 / maxAbs(vector.data), vector);
    const values = new Matrix(nodes.length, equations.components.length, field, data).over(
      'complex',
    );
    return {
      value,
      residual: error.norm1() / matrix.norm1() / vector.norm1(),
      eigenfunction: () => solutionOf(equations.components, sincFunctions(grid, values)),
    };
  };
  const neutral = generators.map((generator) => modeOf(complex.of(0), generator));
  if (count === 0) return neutral;
  const { values, vectors } = centralPairs(moved, count, unit, isDiscrete);
  const order = orderBy(values, complex.abs);
  const relative = pick(values, order).map((value) => complex.div(value, unit));
  // Without dissipation each symmetry has a second zero at least.
  const zeros = equations.conservative
    ? Math.max(generators.length, multiplicityOfZero(relative))
    : 0;
  // What moves those zeros moves their neighbours as far, which must not pass for growth.
  const blur = sum(pick(values, order.slice(0, zeros)).map(complex.abs));
  const others = order.map((j, rank) => {
    const { re, im } = values[j];
    const value = complex.of(Math.abs(re) <= blur && Math.abs(im) > blur ? 0 : re, im);
    const vector = vectors.columnsView(j);
    const isZero = rank < zeros || complex.abs(value) < 1e-7 * unit;
    if (!basis) return modeOf(isZero ? complex.of(0) : value, vector);
    const image = denseProduct(basis, denseProduct(basis, vector, 'C'));
    if (!isZero) return modeOf(value, combine([value, -shift], [vector, image]));
    // In a Jordan chain the eigenvector is the symmetry's own, and the vector only continues it.
    const own = modeOf(complex.of(0), vector);
    const chained = maxAbs(image.data) > 0 ? modeOf(complex.of(0), image) : own;
    return chained.residual < own.residual && own.residual > 1e-9 ? chained : own;
  });
  return [...neutral, ...others];
}
