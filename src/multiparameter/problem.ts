// The data of a multiparameter problem Aᵢ₀vᵢ = Σⱼ λⱼAᵢⱼvᵢ: reading, and residuals.
import { commonField } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { sum } from '../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import type { Matrix } from '../core/matrix.js';
import { listOf } from '../core/options.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { denseProduct } from '../linalg/products.js';
import { combine } from '../linalg/sums.js';

/** `A[i]` is `[Ai0, …, Aim]`, for the equation Ai0·v = (λ1·Ai1 + … + λm·Aim)·v. */
export type MultiparameterEigProblem = readonly (readonly MatrixLike[])[];

/** Dense, over one field. */
export type Equations = Matrix[][];

export interface Eigentuple {
  tuple: Complex[];
  /** One column for each equation. */
  vectors: Matrix[];
}

export function readEquations(A: unknown): AnyMatrix[][] {
  const rows = listOf(listOf(asSquare), 1)(A, 'A');
  rows.forEach((row, i) => {
    if (row.length !== rows.length + 1 || row[0].rows === 0) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `A has ${rows.length} equations, so each needs ${rows.length + 1} matrices that are not empty, but A[${i}] has ${row.length} of order ${row[0]?.rows ?? 0}.`,
      );
    }
    row.forEach((matrix, j) => requireRows(matrix, `A[${i}][${j}]`, row[0].rows, `A[${i}][0]`));
  });
  return rows;
}

export function toDenseEquations(rows: AnyMatrix[][]): Equations {
  const field = commonField(...rows.flat());
  return rows.map((row) => row.map((matrix) => matrix.toDense().over(field)));
}

/** The order of the operator determinants. */
export const orderOf = (rows: AnyMatrix[][]): number =>
  rows.reduce((order, row) => order * row[0].rows, 1);

/** A₀ − Σ λⱼAⱼ */
export const equationAt = (row: Matrix[], tuple: readonly Scalar[]): Matrix =>
  combine([1, ...tuple.map(complex.neg)], row);

/** Returns a function that gives the relative backward error of each equation. */
export function residualMeasure(equations: Equations): (found: Eigentuple) => number[] {
  const norms = equations.map((row) => row.map((matrix) => matrix.norm1()));
  return ({ tuple, vectors }) =>
    equations.map((row, i) => {
      const error = equationAt(
        row.map((matrix) => denseProduct(matrix, vectors[i])),
        tuple,
      ).norm1();
      const size = norms[i][0] + sum(tuple.map((z, j) => complex.abs(z) * norms[i][j + 1]));
      return (error === 0 ? 0 : error / size) / vectors[i].norm1();
    });
}
