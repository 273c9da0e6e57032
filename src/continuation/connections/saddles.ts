// The equilibria at the ends of a connecting orbit, and the subspaces along which it meets them.
import { firstNonFinite, norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { orderBy, range } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import type { VectorField } from '../../equations/vector-field.js';
import { asColumn } from '../../linalg/columns.js';
import { eig } from '../../linalg/dense/eig.js';
import { reorderSchur, schur } from '../../linalg/dense/schur.js';
import { solve } from '../../linalg/solve.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct } from '../../linalg/products.js';
import { sparseCondition } from '../collocation/equations.js';
import type { Condition } from '../model.js';
import { concatenate } from '../vectors.js';

/** 1 at the source, which the orbit leaves, and −1 at the target. */
export type Side = 1 | -1;

const jacobianAt = (field: VectorField, z: Float64Array): Matrix =>
  field.jacobian(z).inState.toDense();

export const eigenvaluesAt = (field: VectorField, z: Float64Array) =>
  eig(jacobianAt(field, z), { vectors: false, verify: false }).values.toReversed();

/** The dimension of the unstable subspace of the source, or of the stable one of the target. */
export const dimensionAt = (field: VectorField, z: Float64Array, side: Side) =>
  eigenvaluesAt(field, z).filter(({ re }) => side * re > 0).length;

/** The equilibrium near `guess`, if Newton's method finds one. */
export function equilibriumNear(field: VectorField, guess: Float64Array, free: ArrayLike<number>) {
  const system = {
    residual: (u: Float64Array) => field.value(concatenate(u, free)),
    step: (u: Float64Array, residual: Float64Array) =>
      solve(jacobianAt(field, concatenate(u, free)), asColumn(residual)).data,
  };
  const { status, x } = newton(system, guess);
  return status === 'converged' && firstNonFinite(x) < 0 ? x : undefined;
}

/** Orthonormal bases of that subspace and of its complement, and the Jacobian restricted to it. */
export function splitAt(field: VectorField, z: Float64Array, side: Side, dimension: number) {
  const form = schur(jacobianAt(field, z));
  const chosen = orderBy(form.values, ({ re }) => -side * re).slice(0, dimension);
  const { Q, T, selected, values } = reorderSchur(form, (_, index) => chosen.includes(index));
  if (selected !== dimension)
    throw new ResolventError('SINGULAR', 'The subspaces of an equilibrium collide.');
  return {
    along: Q.columnsView(0, dimension),
    across: Q.columnsView(dimension, Q.cols),
    restricted: T.block(0, 0, dimension, dimension),
    values: values.slice(0, dimension),
  };
}

/** Where an equilibrium and the free parameters, which come last, sit among the unknowns. */
function argumentAt(field: VectorField, x: Float64Array, at: number) {
  const count = field.width - field.size;
  const positions = range(field.width).map((j) =>
    j < field.size ? at + j : x.length - count + j - field.size,
  );
  return { positions, z: Float64Array.from(positions, (position) => x[position]) };
}

/** f = 0 at the state that starts at position `at`. */
export function equilibriumConditions(
  field: VectorField,
  x: Float64Array,
  at: number,
): Condition[] {
  const { positions, z } = argumentAt(field, x, at);
  const linear = field.linearize(z);
  return range(field.size).map((r) =>
    sparseCondition(x.length, linear[r], (row) =>
      positions.forEach((position, j) => (row[position] = linear[r + (j + 1) * field.size])),
    ),
  );
}

export interface SubspaceEnd {
  side: Side;
  dimension: number;
  /** The position of the equilibrium among the unknowns. */
  equilibrium: number;
  /** The vector that must lie in the subspace, as signed positions of the states that it adds up. */
  terms: { at: number; sign: number }[];
}

/**
 * The vector has no part across the subspace. That part is measured in the basis of `reference`,
 * since Schur vectors may jump but their projector is smooth.
 */
export function subspaceConditions(field: VectorField, end: SubspaceEnd, reference: Float64Array) {
  const { side, dimension, equilibrium, terms } = end;
  const n = field.size;
  if (dimension === n) return () => [];
  const complementAt = (z: Float64Array) => splitAt(field, z, side, dimension).across;
  const frame = complementAt(argumentAt(field, reference, equilibrium).z);
  const rowsAt = (z: Float64Array) => {
    const across = complementAt(z);
    return denseProduct(denseProduct(frame, across, 'T'), across, 'N', 'T');
  };
  return (x: Float64Array): Condition[] => {
    const { positions, z } = argumentAt(field, x, equilibrium);
    const vector = new Float64Array(n).map((_, c) =>
      terms.reduce((total, { at, sign }) => total + sign * x[at + c], 0),
    );
    const rows = rowsAt(z);
    const valuesOf = (matrix: Matrix) => denseProduct(matrix, asColumn(vector)).data;
    const values = valuesOf(rows);
    let slopes: Float64Array[] | undefined;
    const slopeIn = (j: number) => {
      const step =
        1e-7 * (Math.abs(z[j]) + (j < n ? norm2(z.subarray(0, n)) + norm2(vector) : 0)) + 1e-10;
      return valuesOf(rowsAt(z.with(j, z[j] + step))).map((value, r) => (value - values[r]) / step);
    };
    return range(n - dimension).map((r) =>
      sparseCondition(x.length, values[r], (row) => {
        slopes ??= range(z.length).map(slopeIn);
        slopes.forEach((slope, j) => (row[positions[j]] += slope[r]));
        for (const { at, sign } of terms)
          for (let c = 0; c < n; c++) row[at + c] += sign * rows.data[r + c * rows.rows];
      }),
    );
  };
}
