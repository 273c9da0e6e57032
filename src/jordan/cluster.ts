// A cluster of eigenvalues near a point of parameter space, as both methods describe it.
import * as complex from '../core/complex.js';
import { largest, orderBy, range, sum } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { type Schur, reorderSchur, schur } from '../linalg/dense/schur.js';

/** A complex quantity and its gradient, a complex column with a row for each real coordinate. */
export interface Linearized {
  value: Complex;
  gradient: Matrix<'complex'>;
  /** The size that the gradient would have if nothing cancelled, where a symmetry might cancel it. */
  bound?: number;
}

/**
 * The d eigenvalues are center + z for the roots z of z^d − q₂·z^(d−2) − … − q_d. Unlike the
 * eigenvalues, the center and the q are smooth, and the q vanish where the cluster merges.
 */
export interface Cluster {
  center: Linearized;
  /** q₂ to q_d. */
  invariants: Linearized[];
  /** The eigenvalue to which `chain` belongs. */
  value: Complex;
  /** The relative change of the problem that would merge the cluster, to first order. */
  defect: number;
  /** The change of the center that a relative change of 1 in the problem can cause. */
  valueScale: number;
  /** Whether a second eigenvector cannot be ruled out. */
  isDerogatory: boolean;
  /** Roughly, the distance to the next eigenvalue. */
  separation: number;
  chain(): Matrix;
  /** How much a step changes the cluster's own block, relative to its size. */
  strain(step: Float64Array): number;
  /** A random step that changes the cluster's own block, and as little else as it can. */
  stir?(random: Random): Float64Array;
  /** The cluster nearest `near` at another point. */
  movedTo(point: Float64Array, near: Complex): Cluster;
}

/** Roughly, the radius of the cluster. */
export const spreadOf = ({ invariants }: Pick<Cluster, 'invariants'>): number =>
  largest(invariants.map((q, i) => complex.abs(q.value) ** (1 / (i + 2))));

/** Whether another eigenvalue is about as close as the cluster's own. */
export const isCrowded = (cluster: Cluster): boolean => cluster.separation <= 5 * spreadOf(cluster);

/** Whether a block with these singular values may have lost more than one rank. */
export function hasSecondNullVector(singular: Float64Array, norm: number): boolean {
  const last = singular.length - 1;
  return last > 0 && singular[last - 1] <= 100 * (singular[last] + Number.EPSILON * norm);
}

/**
 * The `count` values nearest a real point that split no conjugate pair. A real matrix cannot merge
 * half a pair with a real value. If there are no such values, the nearest serve.
 */
function nearestWholePairs(values: Complex[], order: number[], near: Complex, count: number) {
  const reals = order.filter((j) => values[j].im === 0);
  const pairs = order.filter((j) => values[j].im > 0).flatMap((j) => [j, j + 1]);
  const choices = range(Math.floor(count / 2) + 1)
    .map((k) => [...pairs.slice(0, 2 * k), ...reals.slice(0, count - 2 * k)])
    .filter((choice) => choice.length === count);
  const cost = (choice: number[]) => sum(choice.map((j) => complex.distance(values[j], near)));
  return choices[orderBy(choices, cost)[0]] ?? order.slice(0, count);
}

/** A Schur form that starts with the `count` values nearest `near`. It stays real if it can. */
export function schurNearest(a: Matrix, near: Complex, count: number, keepPairs = false): Schur {
  const select = (form: Schur) => {
    const order = orderBy(form.values, (value) => complex.distance(value, near));
    const chosen =
      keepPairs && form.T.field === 'real'
        ? nearestWholePairs(form.values, order, near, count)
        : order.slice(0, count);
    return reorderSchur(form, (_, index) => chosen.includes(index));
  };
  const form = select(schur(a));
  return form.selected === count ? form : select(schur(a, { field: 'complex' }));
}
