// The bordered Bartels–Stewart method of Beyn, Kleß and Thümmler, "Continuation of low-dimensional
// invariant subspaces in dynamical systems of large dimension".
import * as complex from '../../core/complex.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { factorBordered } from '../../linalg/bordered.js';
import { type Schur, schur } from '../../linalg/dense/schur.js';
import type { Factorization } from '../../linalg/factorization.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { scaled, weightedSum } from '../../linalg/sums.js';

/** A·basis = basis·block */
export interface InvariantPair {
  basis: Matrix;
  block: Matrix;
}

/**
 * Solves A·H − H·Λ − Φ·Δ = B with referenceᵀ·H = C, for (Φ, Λ) = `pair`. It takes one sparse
 * factorization for each real eigenvalue of Λ, and one for each conjugate pair.
 */
export class BorderedSylvester {
  readonly #form: Schur;
  readonly #factors: { shift: Complex; factor: Factorization }[] = [];
  readonly #solvers: ((side: Matrix) => Matrix)[];

  constructor(a: AnyMatrix, pair: InvariantPair, reference: Matrix, factorizer: Factorizer) {
    const real = schur(pair.block);
    this.#form = real.values.some(({ im }) => im !== 0)
      ? schur(pair.block, { field: 'complex' })
      : real;
    const shifted = weightedSum([a, SparseMatrix.identity(a.rows)]);
    const k = pair.block.rows;
    const borders = {
      right: scaled(-1, pair.basis),
      bottom: reference.transpose(),
      corner: new Matrix(k, k),
    };
    const rounding = 64 * Number.EPSILON * pair.block.norm1();
    this.#solvers = this.#form.values.map(({ re, im }) => {
      const shift = complex.of(re, Math.abs(im) > rounding ? Math.abs(im) : 0);
      let factor = this.#factors.find(
        (known) => complex.distance(known.shift, shift) <= rounding,
      )?.factor;
      if (!factor) {
        factor = factorBordered({ a: shifted([1, complex.neg(shift)]), ...borders }, factorizer);
        this.#factors.push({ shift, factor });
      }
      const chosen = factor;
      return (side) =>
        im < 0 ? chosen.applyInverse(side.conjugate()).conjugate() : chosen.applyInverse(side);
    });
  }

  get singular(): boolean {
    return this.#factors.some(({ factor }) => factor.singular);
  }

  /** Returns H as `basis` and Δ as `block`. */
  solve(b: Matrix, c: Matrix): InvariantPair {
    const { Q, T } = this.#form;
    const [n, k] = [b.rows, b.cols];
    const [top, bottom] = [denseProduct(b, Q), denseProduct(c, Q)];
    this.#solvers.forEach((solve, j) => {
      if (j > 0) addProduct(top.columnsView(j), 1, top.columnsView(0, j), T.block(0, j, j, 1));
      const side = new Matrix(n + k, 1, Q.field);
      side.setBlock(0, 0, top.columnsView(j));
      side.setBlock(n, 0, bottom.columnsView(j));
      const solved = solve(side);
      top.setBlock(0, j, solved.block(0, 0, n, 1));
      bottom.setBlock(0, j, solved.block(n, 0, k, 1));
    });
    const [basis, block] = [top, bottom].map((part) => denseProduct(part, Q, 'N', 'C').realPart());
    return { basis, block };
  }

  release(): void {
    for (const { factor } of this.#factors) factor.release();
  }
}
