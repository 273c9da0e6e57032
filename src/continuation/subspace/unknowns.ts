// The unknowns of the curve as one vector: the state, the basis, the block, and the parameter.
import { Matrix } from '../../core/matrix.js';
import { lastOf } from '../../linalg/arclength/segment.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { denseProduct } from '../../linalg/products.js';
import { scaleColumns } from '../../linalg/sums.js';
import type { InvariantPair } from './bordered-sylvester.js';

export interface Unknowns extends InvariantPair {
  /** The state, then the parameter. */
  place: Float64Array;
}

export function pack({ place, basis, block }: Unknowns): Float64Array {
  const states = place.length - 1;
  const x = new Float64Array(place.length + basis.data.length + block.data.length);
  x.set(place.subarray(0, states));
  x.set(basis.data, states);
  x.set(block.data, states + basis.data.length);
  x[x.length - 1] = lastOf(place);
  return x;
}

/** For a subspace of dimension `k` in `n`. The matrices share the memory of `x`. */
export function unpack(x: Float64Array, n: number, k: number): Unknowns {
  const states = x.length - 1 - k * (n + k);
  const place = x.slice(0, states + 1);
  place[states] = lastOf(x);
  return {
    place,
    basis: new Matrix(n, k, 'real', x.subarray(states, states + n * k)),
    block: new Matrix(k, k, 'real', x.subarray(states + n * k, -1)),
  };
}

/** The change of coordinates to the nearest orthonormal basis, which is smooth in `basis`. */
export function orthonormalizer(basis: Matrix) {
  const { values, vectors } = hermitianEigenpairs(denseProduct(basis, basis, 'T'));
  const [shrink, grow] = [-0.5, 0.5].map((power) =>
    denseProduct(
      scaleColumns(
        vectors,
        values.map((value) => value ** power),
      ),
      vectors,
      'N',
      'T',
    ),
  );
  return {
    stretch: lastOf(values),
    apply: (unknowns: Unknowns): Unknowns => ({
      place: unknowns.place,
      basis: denseProduct(unknowns.basis, shrink),
      block: denseProduct(grow, denseProduct(unknowns.block, shrink)),
    }),
  };
}
