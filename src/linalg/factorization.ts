import { firstNonFinite, modulus } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { type MatrixLike, asColumns, isVector, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { flag, readOptions } from '../core/options.js';
import type { Complex, Field, Scalar } from '../core/types.js';
import type { Op } from '../native/kernels.js';
import { type Vector, toVector } from './arithmetic.js';
import { applyByParts } from './products.js';

export interface SolveOptions {
  /** Solve with the transpose. */
  transpose?: boolean;
  /** Solve with the conjugate transpose. */
  adjoint?: boolean;
}

/** A factored square matrix, ready for any number of solves. */
export abstract class Factorization {
  readonly size: number;
  readonly field: Field;
  /** Whether a pivot is exactly zero. See `condition` for near singularity. */
  abstract readonly singular: boolean;
  protected readonly norm: number;

  protected constructor(size: number, field: Field, norm: number) {
    this.size = size;
    this.field = field;
    this.norm = norm;
  }

  /** Solves for a `b` over this field, and leaves it unchanged. */
  protected abstract substitute(b: Matrix, op: Op): Matrix;

  /** The logarithm of the determinant, which cannot overflow. Its imaginary part is the phase. */
  abstract logDeterminant(): Complex;

  /** Frees native memory now, instead of at garbage collection. */
  release(): void {}

  /** @internal op(A)⁻¹·b with no checks and no refinement, for inner loops. */
  applyInverse(b: Matrix, op: Op = 'N'): Matrix {
    if (this.field === 'complex') return this.substitute(b.over('complex'), op);
    return applyByParts((parts) => this.substitute(parts, op), b);
  }

  /** @internal As `applyInverse`, but to full accuracy. */
  solveAccurately(b: Matrix, op: Op = 'N'): Matrix {
    return this.applyInverse(b, op);
  }

  /** Solves A·x = b for a vector, or for each column of a matrix. */
  solve(b: ArrayLike<Scalar>, options?: SolveOptions): Vector;
  solve(b: MatrixLike, options?: SolveOptions): Matrix;
  solve(b: MatrixLike | ArrayLike<Scalar>, options?: SolveOptions): Matrix | Vector {
    const { transpose, adjoint } = readOptions('solve', options, {
      transpose: flag,
      adjoint: flag,
    });
    const columns = asColumns(b, 'b');
    requireRows(columns, 'b', this.size, 'A');
    const x = this.singular
      ? undefined
      : this.solveAccurately(columns, adjoint ? 'C' : transpose ? 'T' : 'N');
    if (!x || firstNonFinite(x.data) >= 0) {
      throw new ResolventError(
        'SINGULAR',
        'A is singular, so the system has no unique solution. Use leastSquares.',
      );
    }
    return isVector(b) ? toVector(x) : x;
  }

  /** Estimates the condition number in the 1-norm from a few solves, by Hager's method. */
  condition(): number {
    const { size, field } = this;
    if (this.singular) return Infinity;
    const moduli = (x: Matrix) =>
      x.column(0).map((entry) => modulus(complex.re(entry), complex.im(entry)));
    // This vector catches the matrices that mislead the search below.
    const alternating = Matrix.fromFunction(size, 1, (i) => (-1) ** i * (1 + i / size), field);
    let estimate = size ? this.applyInverse(alternating).norm1() / alternating.norm1() : 0;
    let x = Matrix.fromFunction(size, 1, () => 1 / size, field);
    for (let step = 0, last = 0; step < 5 && size > 0; step++) {
      const y = this.applyInverse(x);
      if (y.norm1() <= last) break;
      last = y.norm1();
      if (!Number.isFinite(last)) return Infinity;
      estimate = Math.max(estimate, last);
      const sizes = moduli(y);
      const signs = Matrix.fromFunction(
        size,
        1,
        (i) => (sizes[i] ? complex.div(y.get(i, 0), sizes[i]) : 1),
        field,
      );
      const slopes = moduli(this.applyInverse(signs, 'C'));
      const steepest = slopes.reduce((best, slope, i) => (slope > slopes[best] ? i : best), 0);
      x = new Matrix(size, 1, field);
      x.set(steepest, 0, 1);
    }
    return estimate * this.norm;
  }
}

/** Runs `use`, then releases the factorization. */
export function releasing<F extends { release(): void }, T>(factor: F, use: (factor: F) => T): T {
  try {
    return use(factor);
  } finally {
    factor.release();
  }
}

/** The logarithm of the product of pivots, with a sign for each row exchange. */
export function logOfPivots(pivots: Int32Array, pivot: (i: number) => Scalar): Complex {
  let [size, phase] = [0, complex.of(1)];
  pivots.forEach((row, i) => {
    const modulus = complex.abs(pivot(i));
    size += Math.log(modulus);
    if (modulus > 0)
      phase = complex.mul(phase, complex.div(pivot(i), row === i + 1 ? modulus : -modulus));
  });
  return complex.of(size, complex.arg(phase));
}

export function notPositiveDefinite(name: string, remedy: string): ResolventError {
  return new ResolventError('NOT_POSITIVE_DEFINITE', `${name} is not positive definite. ${remedy}`);
}
