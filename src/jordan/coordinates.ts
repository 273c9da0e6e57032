// A family over real coordinates: one for each real parameter, and two for each complex one.
import * as complex from '../core/complex.js';
import { factorial, largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import type { Family } from '../equations/family.js';
import { denseProduct, times } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';
import { shiftedSeries } from './chain.js';
import type { SeriesFamily } from './implicit-determinant.js';
import { type DenseFamily, trace } from './versal.js';

const I = complex.of(0, 1);

export const toCoordinates = (values: readonly Scalar[]): Float64Array =>
  Float64Array.from(values.flatMap((z) => (typeof z === 'number' ? [z] : [z.re, z.im])));

export function fromCoordinates({ start }: Family, point: ArrayLike<number>): Scalar[] {
  let at = 0;
  return start.map((z) =>
    typeof z === 'number' ? point[at++] : complex.of(point[at++], point[at++]),
  );
}

/** The derivatives in each coordinate, from those in each parameter, in which they are analytic. */
function inCoordinates(family: Family, slopeIn: (parameter: number) => AnyMatrix[]) {
  return family.start.flatMap((z, parameter) => {
    const slope = slopeIn(parameter);
    return typeof z === 'number' ? [slope] : [slope, slope.map((part) => scaled(I, part))];
  });
}

/** Returns the size of A(p). A family may vanish at the solution, so the start sets a floor. */
function weigher(family: Family): (values: Scalar[]) => number {
  const floor = family.hasEigenvalue ? 0 : 1e-3 * family.weight(family.start);
  return (values) => Math.max(floor, family.weight(values));
}

export function asDenseFamily(family: Family): DenseFamily {
  const weigh = weigher(family);
  const hasRealParameters = family.start.every((z) => typeof z === 'number');
  return (point) => {
    const values = fromCoordinates(family, point);
    const project = (left: Matrix, right: Matrix) => {
      const blocks = inCoordinates(family, (parameter) => [
        denseProduct(left, times(family.at(values, { parameter }), right)),
      ]).map(([block]) => block.toDense());
      return {
        gradient: (weights: Matrix) =>
          Matrix.fromVector(blocks.map((b) => trace(denseProduct(weights, b)))).over('complex'),
        size: largest(blocks.map((block) => block.normFrobenius())),
        along: (step: Float64Array) => combine([...step], blocks),
      };
    };
    const matrix = family.at(values).toDense();
    const staysReal = hasRealParameters && matrix.field === 'real';
    return { matrix, weight: weigh(values), staysReal, project };
  };
}

export function asSeriesFamily(family: Family, near: Complex): SeriesFamily {
  // A term may cancel within itself, and so vanish at the solution. Its size is then taken from
  // the change that λ causes in it, or from the start.
  const atStart = [0, 1].map((order) =>
    family.hasEigenvalue ? family.weight(family.start, { lambda: near, order }) : 0,
  );
  const weigh = weigher(family);
  const coefficients = (values: Scalar[], lambda: Complex, count: number, parameter?: number) =>
    range(family.hasEigenvalue ? count : 1).map((order) => {
      const derivative = family.at(values, { lambda, order, parameter });
      return order < 2 ? derivative : scaled(1 / factorial(order), derivative);
    });
  return {
    series: (point, lambda, count) => {
      const values = fromCoordinates(family, point);
      if (!family.hasEigenvalue) return shiftedSeries(family.at(values), weigh(values), lambda);
      const weights = range(count + 1).map((order) => family.weight(values, { lambda, order }));
      return coefficients(values, lambda, count).map((matrix, k) => ({
        matrix,
        weight:
          Math.max(weights[k] + complex.abs(lambda) * weights[k + 1], atStart[k] ?? 0) /
          factorial(k),
      }));
    },
    slopes: (point, lambda, count) =>
      inCoordinates(family, (parameter) =>
        coefficients(fromCoordinates(family, point), lambda, count, parameter),
      ),
  };
}
