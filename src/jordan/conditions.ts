// The linearized conditions for a cluster to merge, as real equations.
import { norm2 } from '../core/arrays.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { asColumn, columnNorms } from '../linalg/columns.js';
import { qr, rankOf, svd } from '../linalg/dense/orthogonal.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaleColumns, scaleRowsAndColumns } from '../linalg/sums.js';
import type { Cluster } from './cluster.js';

/** Parts of the merged eigenvalue that are prescribed. */
export type Prescribed = Partial<Complex>;

export interface Conditions {
  /** An orthonormal basis of the directions that the conditions constrain. */
  normals: Matrix;
  /** Whether the linearized conditions can all be met. */
  isSolvable: boolean;
  /** The shortest step that best meets the conditions of `cluster`, by this Jacobian. */
  correction(cluster: Cluster): Float64Array;
  /** The part of a vector along the set on which the conditions hold. */
  tangential(vector: Float64Array): Float64Array;
}

const RANK_TOLERANCE = 1e-9;

function equationsOf({ invariants, center }: Cluster, prescribed: Prescribed) {
  const parts = ['re', 'im'] as const;
  return [
    ...invariants.flatMap((source) => parts.map((part) => ({ source, part, target: 0 }))),
    ...parts.flatMap((part) => {
      const target = prescribed[part];
      return target === undefined ? [] : [{ source: center, part, target }];
    }),
  ];
}

export function linearize(cluster: Cluster, prescribed: Prescribed): Conditions {
  const equations = equationsOf(cluster, prescribed);
  // Both parts of one condition share a scale, and no scale is far above the natural one, so that
  // a condition that holds by symmetry, and is only rounding, stays small.
  const scales = equations.map(
    ({ source }) =>
      1 / (Math.max(norm2(source.gradient.data), 0.01 * (source.bound ?? 0)) || Infinity),
  );
  const gradients = scaleColumns(
    Matrix.joinColumns(
      equations.map(({ source: { gradient }, part }) =>
        part === 'im' ? gradient.imaginaryPart() : gradient.realPart(),
      ),
    ),
    scales,
  );
  let { U: inverse, values, V } = svd(gradients);
  let rank = rankOf(values, RANK_TOLERANCE);
  let normals = inverse.columnsView(0, rank);
  if (rank < gradients.rows && gradients.rows <= gradients.cols) {
    // Parameters in very different units can hide that the conditions fix them all.
    const units = columnNorms(gradients.transpose()).map((norm) => 1 / (norm || 1));
    const balanced = svd(scaleRowsAndColumns(gradients, units));
    if (rankOf(balanced.values, 1e-4) === gradients.rows) {
      ({ values, V } = balanced);
      [inverse, rank] = [scaleRowsAndColumns(balanced.U, units), gradients.rows];
      normals = qr(inverse).Q;
    }
  }
  const solver = scaleColumns(
    inverse.columnsView(0, rank),
    range(rank).map((j) => -1 / values[j]),
  );
  const residualOf = (other: Cluster) =>
    asColumn(
      Float64Array.from(
        equationsOf(other, prescribed),
        ({ source, part, target }, i) => (source.value[part] - target) * scales[i],
      ),
    );
  const reachable = (other: Cluster) =>
    denseProduct(V.columnsView(0, rank), residualOf(other), 'T');
  return {
    normals,
    isSolvable: reachable(cluster).normFrobenius() > 0.99 * residualOf(cluster).normFrobenius(),
    correction: (other) => denseProduct(solver, reachable(other)).data,
    tangential: (vector) => {
      if (rank === vector.length) return new Float64Array(rank);
      const normal = denseProduct(normals, denseProduct(normals, asColumn(vector), 'T'));
      return combine([1, -1], [asColumn(vector), normal]).data;
    },
  };
}
