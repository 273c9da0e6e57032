// Projects a large Σ f(λ)·A onto a subspace, with a single factorization. The subspace grows until
// it solves T(z)·y = probe at given points z, for a few random probes.
import * as complex from '../core/complex.js';
import { indicesWhere, largest, sum } from '../core/lists.js';
import { findAsymmetry } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex, Field } from '../core/types.js';
import { columnNorms } from '../linalg/columns.js';
import { svd } from '../linalg/dense/orthogonal.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { addProduct, denseProduct, times } from '../linalg/products.js';
import { addScaled, combine, scaled } from '../linalg/sums.js';
import { native } from '../native/addon.js';

const SKETCH_ROWS = 256;
/** The most directions to add at once, unless more points than this are unsolved. */
const BLOCK = 8;
/** A direction of the residuals waits for a later step if it is this much weaker than the first. */
const WEAK = 0.05;

/** A residual may be `absolute`, plus `relative` times the size of the terms that cancel in it. */
interface Goal {
  absolute: number;
  relative: number;
}

/** Adds each row, with a random sign, into one of a few. That nearly keeps the length of any vector. */
function sketchOf(size: number): SparseMatrix {
  const random = new Random(size);
  const columnStart = new Int32Array(size + 1).map((_, j) => j);
  const rows = new Int32Array(size).map(() => SKETCH_ROWS * random.uniform());
  const signs = new Float64Array(size).map(() => (random.uniform() < 0.5 ? -1 : 1));
  return new SparseMatrix(SKETCH_ROWS, size, 'real', columnStart, rows, signs);
}

/** target = a·x, all over one field. */
function multiplyInto(target: Matrix, a: AnyMatrix, x: Matrix): Matrix {
  const kernels = native()[target.field];
  if (a instanceof Matrix) kernels.multiply('N', 'N', 1, a, x, 0, target);
  else kernels.sparseMultiply(a, x, target);
  return target;
}

export class ReducedBasis {
  readonly #terms: readonly AnyMatrix[];
  /** Of the terms that are not Hermitian, by their index. */
  readonly #adjoints = new Map<number, AnyMatrix>();
  readonly #norms: number[];
  readonly #precondition: (x: Matrix) => Matrix;
  readonly #sketch: SparseMatrix;
  readonly #store: Matrix;
  readonly #projected: Matrix[];
  /** The sketch of A·basis for each term. */
  readonly #sketched: Matrix[];
  #probes: Matrix;
  #workspace: Matrix;
  #size = 0;

  /** `precondition` applies the inverse of T at one point. */
  constructor(
    terms: readonly AnyMatrix[],
    precondition: (x: Matrix) => Matrix,
    field: Field,
    capacity: number,
  ) {
    const { rows } = terms[0];
    this.#terms = terms.map((a) => a.over(field));
    this.#terms.forEach((a, m) => findAsymmetry(a, 0) && this.#adjoints.set(m, a.adjoint()));
    this.#norms = terms.map((a) => a.norm1());
    this.#precondition = precondition;
    this.#sketch = sketchOf(rows).over(field);
    this.#store = new Matrix(rows, capacity, field);
    this.#projected = terms.map(() => new Matrix(capacity, capacity, field));
    this.#sketched = terms.map(() => new Matrix(SKETCH_ROWS, capacity, field));
    this.#probes = this.#workspace = new Matrix(rows, 0, field);
  }

  /** Orthonormal columns. */
  get basis(): Matrix {
    return this.#store.columnsView(0, this.#size);
  }

  /** basisᴴ·A·basis for each term. */
  get matrices(): Matrix[] {
    return this.#projected.map((a) => a.block(0, 0, this.#size, this.#size));
  }

  get hasHermitianTerms(): boolean {
    return this.#adjoints.size === 0;
  }

  get probeCount(): number {
    return this.#probes.cols;
  }

  /** Adds probes with standard normal entries. Returns false if there is no room. */
  addProbes(count: number, random: Random): boolean {
    const added = random.matrix(this.#store.rows, count, this.#store.field);
    this.#probes = Matrix.joinColumns([this.#probes, added]);
    return this.#add(added);
  }

  /**
   * Grows until the goal is met at each point, which is given by the factors of the terms there.
   * Over the real field, conjugate points are implied. Returns false if there is no room.
   */
  solveAt(points: readonly Complex[][], goal: Goal): boolean {
    const sketchedProbes = times(this.#sketch, this.#probes);
    let projectedProbes = denseProduct(this.basis, this.#probes, 'C');
    for (;;) {
      const combinations = this.#solutions(points, goal, projectedProbes);
      if (!combinations) return false;
      const [ofProbes, ...ofTerms] = combinations;
      const misfit = this.#sketched.reduce(
        (rest, images, m) =>
          addScaled(rest, -1, denseProduct(images.columnsView(0, this.#size), ofTerms[m])),
        denseProduct(sketchedProbes, ofProbes),
      );
      const unsolved = indicesWhere(columnNorms(misfit), (norm) => !(norm <= 1));
      if (unsolved.length === 0) return true;

      // Only the combinations of points with the largest residuals are formed at full length.
      const { values, V } = svd(misfit.selectColumns(unsolved));
      const strong = values.filter((value) => value >= WEAK * values[0]).length;
      const most = Math.max(BLOCK, Math.floor(unsolved.length / this.probeCount / 2));
      const worst = V.columnsView(0, Math.min(strong, most));
      const [old, mixed] = [
        this.#size,
        combinations.map((c) => denseProduct(c.selectColumns(unsolved), worst)),
      ];
      if (!this.#add(this.#residuals(mixed))) return false;
      const added = denseProduct(this.#probes, this.#store.columnsView(old, this.#size), 'C');
      projectedProbes = Matrix.joinColumns([projectedProbes.adjoint(), added]).adjoint();
    }
  }

  /**
   * The residual of each point and probe, in units of its goal, as coefficients: first of the
   * probes, then of A·basis for each term. Returns nothing if a projected system is singular.
   */
  #solutions(points: readonly Complex[][], goal: Goal, projectedProbes: Matrix) {
    const { matrices } = this;
    const identity = Matrix.identity(this.probeCount);
    const parts: Matrix[][] = [];
    for (const factors of points) {
      const system = new DenseLU(combine(factors, matrices));
      if (system.singular) return undefined;
      const y = system.applyInverse(projectedProbes);
      const weight = sum(factors.map((factor, m) => complex.abs(factor) * this.#norms[m]));
      const unit = goal.absolute + goal.relative * weight * largest(columnNorms(y));
      parts.push([
        scaled(1 / unit, identity),
        ...factors.map((factor) => scaled(complex.div(factor, unit), y)),
      ]);
    }
    return parts[0].map((_, m) => {
      const joined = Matrix.joinColumns(parts.map((part) => part[m]));
      return this.#store.field === 'real'
        ? Matrix.joinColumns([joined.realPart(), joined.imaginaryPart()])
        : joined.over('complex');
    });
  }

  /** Columns of a store that is kept, since collecting such arrays costs as much as filling them. */
  #scratch(count: number): Matrix {
    const { rows, field } = this.#store;
    if (count > this.#workspace.cols) this.#workspace = new Matrix(rows, 2 * count, field);
    return this.#workspace.columnsView(0, count);
  }

  /** The result lasts until the workspace is next used. */
  #residuals([ofProbes, ...ofTerms]: Matrix[]): Matrix {
    const [{ cols }, count] = [ofProbes, ofTerms.length];
    const scratch = this.#scratch((count + 2) * cols);
    const part = (m: number) => scratch.columnsView(m * cols, (m + 1) * cols);
    multiplyInto(scratch.columnsView(0, count * cols), this.basis, Matrix.joinColumns(ofTerms));
    const rest = multiplyInto(part(count), this.#probes, ofProbes);
    this.#terms.forEach((a, m) => addScaled(rest, -1, multiplyInto(part(count + 1), a, part(m))));
    return rest;
  }

  #add(residuals: Matrix): boolean {
    const [old, { cols }] = [this.basis, residuals];
    if (old.cols + cols > this.#store.cols) return false;
    const directions = this.#precondition(residuals);
    const block = this.#store.columnsView(old.cols, (this.#size += cols));
    addProduct(directions, -1, old, denseProduct(old, directions, 'C'));
    native()[block.field].qrFactor(directions, block, undefined);
    // Normalizing magnifies what rounding left of the old directions, so they are removed again.
    addProduct(block, -1, old, denseProduct(old, block, 'C'));

    // One product serves all the terms, so that the basis is read from memory once.
    const operators = [...this.#terms, ...this.#adjoints.values()];
    const images = this.#scratch(operators.length * cols);
    const part = (all: Matrix, m: number) => all.columnsView(m * cols, (m + 1) * cols);
    operators.forEach((a, m) => multiplyInto(part(images, m), a, block));
    const projections = denseProduct(this.basis, images, 'C');
    const sketches = times(this.#sketch, images.columnsView(0, this.#terms.length * cols));
    let nextAdjoint = this.#terms.length;
    this.#projected.forEach((projected, m) => {
      const rows = part(projections, this.#adjoints.has(m) ? nextAdjoint++ : m);
      projected.setBlock(old.cols, 0, rows.adjoint());
      projected.setBlock(0, old.cols, part(projections, m));
      this.#sketched[m].setBlock(0, old.cols, part(sketches, m));
    });
    return true;
  }
}
