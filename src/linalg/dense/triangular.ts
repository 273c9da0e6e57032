// Dense LU and Cholesky factorizations, and triangular solves.
import { commonField } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { native } from '../../native/addon.js';
import type { Op } from '../../native/kernels.js';
import { Factorization, logOfPivots } from '../factorization.js';

/** op(t)⁻¹·b, or b·op(t)⁻¹ on the right side. */
export function solveTriangular(
  t: Matrix,
  triangle: 'U' | 'L',
  b: Matrix,
  op: Op = 'N',
  side: 'L' | 'R' = 'L',
): Matrix {
  const field = commonField(t, b);
  const x = b.field === field ? b.clone() : b.over(field);
  native()[field].triangularSolve(side, triangle, op, t.over(field), x);
  return x;
}

/** Row `permutation[i]` of A is row `i` of L·U. */
export class DenseLU extends Factorization {
  readonly singular: boolean;
  readonly #factors: Matrix;
  readonly #pivots: Int32Array;

  /** @internal */
  constructor(a: Matrix) {
    super(a.rows, a.field, a.norm1());
    this.#factors = a.clone();
    this.#pivots = new Int32Array(a.rows);
    this.singular = native()[a.field].luFactor(this.#factors, this.#pivots) !== 0;
  }

  get L(): Matrix {
    const entry = (i: number, j: number) => (i > j ? this.#factors.get(i, j) : Number(i === j));
    return Matrix.fromFunction(this.size, this.size, entry, this.field);
  }

  get U(): Matrix {
    const entry = (i: number, j: number) => (i <= j ? this.#factors.get(i, j) : 0);
    return Matrix.fromFunction(this.size, this.size, entry, this.field);
  }

  get permutation(): number[] {
    const order = range(this.size);
    this.#pivots.forEach((row, i) => ([order[i], order[row - 1]] = [order[row - 1], order[i]]));
    return order;
  }

  protected substitute(b: Matrix, op: Op): Matrix {
    const x = b.clone();
    native()[this.field].luSolve(op, this.#factors, this.#pivots, x);
    return x;
  }

  logDeterminant(): Complex {
    return logOfPivots(this.#pivots, (i) => this.#factors.get(i, i));
  }

  override condition(): number {
    return this.singular
      ? Infinity
      : 1 / native()[this.field].luReciprocalCondition(this.#factors, this.norm);
  }
}

/** A = L·Lᴴ */
export class DenseCholesky extends Factorization {
  readonly singular: boolean;
  readonly L: Matrix;

  /** @internal The result is marked singular if `a` is not positive definite. */
  constructor(a: Matrix) {
    super(a.rows, a.field, a.norm1());
    this.L = a.clone();
    this.singular = native()[a.field].choleskyFactor(this.L) !== 0;
  }

  protected substitute(b: Matrix, op: Op): Matrix {
    if (op === 'T' && this.field === 'complex')
      return this.substitute(b.conjugate(), 'N').conjugate();
    return solveTriangular(this.L, 'L', solveTriangular(this.L, 'L', b), 'C');
  }

  logDeterminant(): Complex {
    return complex.of(2 * sum(range(this.size).map((i) => Math.log(complex.re(this.L.get(i, i))))));
  }

  override condition(): number {
    return 1 / native()[this.field].choleskyReciprocalCondition(this.L, this.norm);
  }
}
