// An orthonormal basis together with its image under an operator that is costly to apply.
import * as complex from '../core/complex.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Complex, Field } from '../core/types.js';
import { columnsOf, orthogonalize } from '../linalg/columns.js';
import { schur } from '../linalg/dense/schur.js';
import { withLeading } from '../linalg/krylov/leading-schur.js';
import { mostWanted } from '../linalg/krylov/selection.js';
import { addProduct, denseProduct } from '../linalg/products.js';

/** Maps one column. */
export type AsyncOperator = (x: Matrix) => Promise<Matrix>;

export interface Leading {
  /** The coordinates of the Schur vectors in the basis, and the operator on them. */
  Q: Matrix;
  T: Matrix;
  values: Complex[];
}

export class Subspace {
  readonly size: number;
  readonly field: Field;
  dimension = 0;
  #basis: Matrix;
  #images: Matrix;
  #projected: Matrix;

  constructor(size: number, field: Field = 'real') {
    this.size = size;
    this.field = field;
    this.#basis = this.#images = new Matrix(size, 0, field);
    this.#projected = new Matrix(0, 0, field);
  }

  get basis(): Matrix {
    return this.#basis.columnsView(0, this.dimension);
  }

  get images(): Matrix {
    return this.#images.columnsView(0, this.dimension);
  }

  /** basisᴴ·images */
  get projected(): Matrix {
    return this.#projected.block(0, 0, this.dimension, this.dimension);
  }

  #reserve(columns: number): void {
    if (columns <= this.#basis.cols) return;
    const capacity = Math.min(this.size, Math.max(8, columns, Math.ceil(1.5 * this.#basis.cols)));
    const bytes = (this.field === 'real' ? 16 : 32) * this.size * capacity;
    requireMemory(bytes, `A basis of ${capacity} vectors`, 'Lower k or maxBasisSize.');
    const grown = (part: Matrix, rows: number) => {
      const whole = new Matrix(rows, capacity, this.field);
      whole.setBlock(0, 0, part);
      return whole;
    };
    this.#basis = grown(this.basis, this.size);
    this.#images = grown(this.images, this.size);
    this.#projected = grown(this.projected, capacity);
  }

  /** Replaces everything. `basis` is orthonormal. */
  set(basis: Matrix, images: Matrix): this {
    this.dimension = 0;
    this.#reserve(basis.cols);
    this.dimension = basis.cols;
    this.#basis.data.set(basis.data);
    this.#images.data.set(images.data);
    this.#projected.setBlock(0, 0, denseProduct(basis, images, 'C'));
    return this;
  }

  /** Appends the unit part of `x` outside the basis, and returns the length of that part. */
  #appendDirection(x: Matrix): number {
    if (this.dimension === this.size) return 0;
    this.#reserve(this.dimension + 1);
    const direction = this.#basis.columnsView(this.dimension);
    direction.data.set(x.data);
    orthogonalize(direction, this.basis);
    const length = direction.normFrobenius();
    if (!(length > 1e-13 * x.normFrobenius())) return 0;
    for (let i = 0; i < direction.data.length; i++) direction.data[i] /= length;
    this.dimension++;
    return length;
  }

  /** Adds the directions that are new, applying the operator to them all at once. */
  async extend(directions: Matrix[], apply: AsyncOperator): Promise<number[]> {
    const known = this.dimension;
    const lengths = directions.map((x) => this.#appendDirection(x));
    await this.#applyFrom(known, apply);
    return lengths;
  }

  /** Computes the images afresh. */
  renew(apply: AsyncOperator): Promise<void> {
    return this.#applyFrom(0, apply);
  }

  async #applyFrom(first: number, apply: AsyncOperator): Promise<void> {
    const added = this.#basis.columnsView(first, this.dimension);
    await Promise.all(
      columnsOf(added).map(async (x, j) => this.#images.setBlock(0, first + j, await apply(x))),
    );
    const images = this.#images.columnsView(first, this.dimension);
    this.#projected.setBlock(0, first, denseProduct(this.basis, images, 'C'));
    this.#projected.setBlock(
      first,
      0,
      denseProduct(added, this.#images.columnsView(0, first), 'C'),
    );
  }

  /** images += error·weightsᴴ */
  adjustImages(error: Matrix, weights: Matrix): void {
    const [row, projected] = [weights.adjoint(), this.projected];
    addProduct(this.images, 1, error, row);
    addProduct(projected, 1, denseProduct(this.basis, error, 'C'), row);
    this.#projected.setBlock(0, 0, projected);
  }

  /** The Schur vectors for the values of largest modulus. `howMany` gets all the moduli, descending. */
  leading(howMany: (moduli: number[]) => number): Leading {
    const form = schur(this.projected);
    const moduli = form.values.map(complex.abs).sort((a, b) => b - a);
    const chosen = mostWanted(form.values, complex.abs, howMany(moduli), this.field === 'real');
    const { Q, T, values, selected } = withLeading(form, chosen);
    return {
      Q: Q.columnsView(0, selected),
      T: T.block(0, 0, selected, selected),
      values: values.slice(0, selected),
    };
  }

  /** Keeps only the Schur vectors of largest modulus. */
  shrink(howMany: (moduli: number[]) => number): void {
    if (this.dimension === 0) return;
    const { Q } = this.leading(howMany);
    this.set(denseProduct(this.basis, Q), denseProduct(this.images, Q));
  }

  /** How far each of these Schur vectors is from spanning an invariant subspace. */
  defects({ Q, T }: Leading): Matrix {
    const defects = denseProduct(this.images, Q);
    addProduct(defects, -1, this.basis, denseProduct(Q, T));
    return defects;
  }
}
