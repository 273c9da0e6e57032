// The family A₀ + Σ cⱼ·Aⱼ of Hermitian matrices, and its entries in a basis of vectors.
import { commonField } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, SparseMatrix, entriesOf, forEachEntry } from '../../core/sparse-matrix.js';
import { times } from '../../linalg/products.js';
import { combine } from '../../linalg/sums.js';

export interface InverseProblem {
  constant: AnyMatrix;
  basis: AnyMatrix[];
  /** Ascending. Those of one group are exactly equal. */
  targets: Float64Array;
  /** What errors in eigenvalues are measured against. */
  scale: number;
}

/** The real (0) or imaginary (1) part of xᵢᴴ·A·xₖ. */
export type Position = readonly [i: number, k: number, part: 0 | 1];

/** Stores a mostly zero matrix as sparse, which makes its entries in a basis cheap. */
export function compact(a: AnyMatrix): AnyMatrix {
  if (a instanceof SparseMatrix) return a;
  const data = entriesOf(a);
  let count = 0;
  for (let p = 0; p < data.length; p++) if (data[p] !== 0) count++;
  return 16 * count < data.length ? SparseMatrix.fromDense(a) : a;
}

export function matrixAt({ constant, basis }: InverseProblem, coefficients: Float64Array): Matrix {
  const dense = new Matrix(constant.rows, constant.rows, commonField(constant, ...basis));
  return combine([1, 1, ...coefficients], [dense, constant, ...basis]).toDense();
}

/** xᵢᴴ·A·xᵢ for every i, at a cost of n for each entry of A. `rows` is the transpose of x. */
function sparseDiagonal(a: SparseMatrix, rows: Matrix, into: Float64Array): void {
  const { data, rows: n } = rows;
  forEachEntry(a, (r, s, re, im) => {
    if (r > s) return;
    const count = r === s ? 1 : 2;
    if (rows.field === 'real') {
      for (let i = 0; i < n; i++) into[i] += count * re * data[i + r * n] * data[i + s * n];
      return;
    }
    for (let i = 0, p = 2 * r * n, q = 2 * s * n; i < n; i++, p += 2, q += 2) {
      const along = data[p] * data[q] + data[p + 1] * data[q + 1];
      into[i] += count * (re * along - im * (data[p] * data[q + 1] - data[p + 1] * data[q]));
    }
  });
}

function partOfProduct(x: Matrix, y: Matrix, [i, k, part]: Position): number {
  const [u, v] = [x.columnsView(i).data, y.columnsView(k).data];
  let total = 0;
  if (part === 0) for (let p = 0; p < u.length; p++) total += u[p] * v[p];
  else for (let p = 0; p < u.length; p += 2) total += u[p] * v[p + 1] - u[p + 1] * v[p];
  return total;
}

/** A column for each matrix: the diagonal of xᴴ·A·x, then the entries at `extra`. */
export function entriesInBasis(matrices: AnyMatrix[], x: Matrix, extra: Position[] = []): Matrix {
  const n = x.rows;
  const result = new Matrix(n + extra.length, matrices.length);
  const rows = x.transpose();
  matrices.forEach((a, j) => {
    const { data } = result.columnsView(j);
    if (a instanceof SparseMatrix && extra.length === 0) return sparseDiagonal(a, rows, data);
    const image = times(a, x);
    for (let i = 0; i < n; i++) data[i] = partOfProduct(x, image, [i, i, 0]);
    extra.forEach((position, e) => (data[n + e] = partOfProduct(x, image, position)));
  });
  return result;
}
