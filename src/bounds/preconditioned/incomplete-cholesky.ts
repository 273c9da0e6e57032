import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { range, sum } from '../../core/lists.js';
import { type MatrixLike, asSquare, requireHermitian } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import { SparseMatrix, forEachEntry, toSparse } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { Factorization, notPositiveDefinite } from '../../linalg/factorization.js';

/** L·Lᵀ agrees with A + shift·diag(A) wherever A has an entry. */
export class IncompleteCholesky extends Factorization {
  readonly singular = false;
  readonly L: SparseMatrix;
  readonly shift: number;

  /** @internal */
  constructor(L: SparseMatrix, shift: number, norm: number) {
    super(L.rows, 'real', norm);
    this.L = L;
    this.shift = shift;
  }

  protected substitute(b: Matrix): Matrix {
    const { columnStart, rowIndex, values } = this.L;
    const result = b.clone();
    for (let column = 0; column < b.cols; column++) {
      const x = result.columnsView(column).data;
      for (let j = 0; j < this.size; j++) {
        x[j] /= values[columnStart[j]];
        for (let p = columnStart[j] + 1; p < columnStart[j + 1]; p++)
          x[rowIndex[p]] -= values[p] * x[j];
      }
      for (let j = this.size - 1; j >= 0; j--) {
        for (let p = columnStart[j] + 1; p < columnStart[j + 1]; p++)
          x[j] -= values[p] * x[rowIndex[p]];
        x[j] /= values[columnStart[j]];
      }
    }
    return result;
  }

  logDeterminant(): Complex {
    const { columnStart, values } = this.L;
    return complex.of(2 * sum(range(this.size).map((j) => Math.log(values[columnStart[j]]))));
  }
}

/** Returns nothing if a pivot collapses. */
function factorWithin(lower: SparseMatrix, shift: number): SparseMatrix | undefined {
  const { cols, columnStart, rowIndex } = lower;
  const values = lower.values.slice();
  for (let j = 0; j < cols; j++) values[columnStart[j]] *= 1 + shift;
  for (let k = 0; k < cols; k++) {
    const [start, end] = [columnStart[k], columnStart[k + 1]];
    if (!(values[start] > 1e-10 * lower.values[start])) return undefined;
    const pivot = Math.sqrt(values[start]);
    for (let p = start; p < end; p++) values[p] /= pivot;
    for (let p = start + 1; p < end; p++) {
      const j = rowIndex[p];
      for (let q = p, target = columnStart[j]; q < end && target < columnStart[j + 1];) {
        if (rowIndex[q] < rowIndex[target]) q++;
        else if (rowIndex[q] > rowIndex[target]) target++;
        else values[target++] -= values[p] * values[q++];
      }
    }
  }
  return lower.withValues('real', values);
}

/** A preconditioner with no fill, for a real positive definite A. The diagonal grows if it must. */
export function incompleteCholesky(A: MatrixLike): IncompleteCholesky {
  const a = toSparse(asSquare(A, 'A'));
  if (a.field !== 'real') throw invalidArgument('A', 'real', 'a complex matrix');
  requireHermitian(a, 'A');
  const [i, j, values]: number[][] = [[], [], []];
  let positive = 0;
  forEachEntry(a, (row, column, value) => {
    if (row === column && value > 0) positive++;
    if (row < column) return;
    i.push(row);
    j.push(column);
    values.push(value);
  });
  const lower = SparseMatrix.fromTriplets({ rows: a.rows, cols: a.cols, i, j, values });
  // With a shift of the order, a positive definite matrix is diagonally dominant.
  for (let shift = 0; positive === a.rows && shift <= 4 * a.rows; shift = 4 * shift || 1e-3) {
    const L = factorWithin(lower, shift);
    if (L) return new IncompleteCholesky(L, shift, a.norm1());
  }
  throw notPositiveDefinite('A', 'Add a multiple of the mass matrix to it.');
}
