// The one solver for a matrix with a few dense rows and columns added.
import { commonField } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex } from '../core/types.js';
import type { Op } from '../native/kernels.js';
import { DenseLU } from './dense/triangular.js';
import { Factorization } from './factorization.js';
import { denseProduct, times } from './products.js';
import type { Factorizer } from './solve.js';
import { combine } from './sums.js';

/** The matrix [[a, right], [bottom, corner]]. */
export interface Bordered {
  a: AnyMatrix;
  right: Matrix;
  bottom: Matrix;
  corner: Matrix;
}

function transposed({ a, right, bottom, corner }: Bordered, op: Op): Bordered {
  if (op === 'N') return { a, right, bottom, corner };
  const flip = <M extends AnyMatrix>(part: M) =>
    (op === 'T' ? part.transpose() : part.adjoint()) as M;
  return { a: flip(a), right: flip(bottom), bottom: flip(right), corner: flip(corner) };
}

/**
 * Dense borders would ruin the sparse ordering, so only `a` is factored. Block elimination alone is
 * unstable when `a` is nearly singular, as it usually is here. So `a` is perturbed slightly, and
 * iterative refinement on the whole matrix removes both errors.
 */
class SparseBordered extends Factorization {
  readonly singular: boolean;
  readonly #matrix: Bordered;
  readonly #inner: Factorization;
  readonly #sides = new Map<Op, { matrix: Bordered; solved: Matrix; complement: DenseLU }>();

  constructor(matrix: Bordered, factorizer: Factorizer) {
    const { a, right, bottom, corner } = matrix;
    const field = commonField(a, right, bottom, corner);
    super(
      a.rows + corner.rows,
      field,
      Math.max(a.norm1() + bottom.norm1(), right.norm1() + corner.norm1()),
    );
    const random = new Random();
    const noise = new Float64Array(a.rows).map(() => 0.5 + random.uniform());
    this.#matrix = matrix;
    this.#inner = factorizer.lu(
      combine([1, 16 * Number.EPSILON * (a.norm1() || 1)], [a, SparseMatrix.diagonal(noise)]),
    );
    this.singular = this.#inner.singular || this.#side('N').complement.singular;
  }

  #side(op: Op) {
    let side = this.#sides.get(op);
    if (!side) {
      const matrix = transposed(this.#matrix, op);
      const solved = this.#inner.applyInverse(matrix.right, op);
      side = {
        matrix,
        solved,
        complement: new DenseLU(
          combine([1, -1], [matrix.corner, denseProduct(matrix.bottom, solved)]),
        ),
      };
      this.#sides.set(op, side);
    }
    return side;
  }

  protected substitute(b: Matrix, op: Op): Matrix {
    const { matrix, solved, complement } = this.#side(op);
    const n = matrix.a.rows;
    const [f, g] = [b.block(0, 0, n, b.cols), b.block(n, 0, b.rows - n, b.cols)];
    let [x, y]: Matrix[] = [new Matrix(n, b.cols), new Matrix(g.rows, b.cols)];
    for (let step = 0, previous = Infinity; step < 8; step++) {
      const top = combine([1, -1, -1], [f, times(matrix.a, x), denseProduct(matrix.right, y)]);
      const rest = combine(
        [1, -1, -1],
        [g, denseProduct(matrix.bottom, x), denseProduct(matrix.corner, y)],
      );
      const error = Math.hypot(top.normFrobenius(), rest.normFrobenius());
      if (error <= Number.EPSILON * b.normFrobenius() || (step > 2 && !(error < previous / 4)))
        break;
      previous = error;
      const w = this.#inner.applyInverse(top, op);
      const dy = complement.applyInverse(combine([1, -1], [rest, denseProduct(matrix.bottom, w)]));
      x = combine([1, 1], [x, combine([1, -1], [w, denseProduct(solved, dy)])]);
      y = combine([1, 1], [y, dy]);
    }
    const result = new Matrix(b.rows, b.cols, this.field);
    result.setBlock(0, 0, x);
    result.setBlock(n, 0, y);
    return result;
  }

  logDeterminant(): Complex {
    const { re, im } = complex.add(
      this.#inner.logDeterminant(),
      this.#side('N').complement.logDeterminant(),
    );
    return complex.of(re, complex.arg(complex.polar(1, im)));
  }

  override release(): void {
    this.#inner.release();
  }
}

/** Factors a bordered matrix at the cost of one factorization of `a`, which may be singular. */
export function factorBordered(matrix: Bordered, factorizer: Factorizer): Factorization {
  const { a, right, bottom, corner } = matrix;
  if (a instanceof SparseMatrix) return new SparseBordered(matrix, factorizer);
  const whole = new Matrix(
    a.rows + corner.rows,
    a.rows + corner.rows,
    commonField(a, right, bottom, corner),
  );
  whole.setBlock(0, 0, a);
  whole.setBlock(0, a.rows, right);
  whole.setBlock(a.rows, 0, bottom);
  whole.setBlock(a.rows, a.rows, corner);
  return new DenseLU(whole);
}
