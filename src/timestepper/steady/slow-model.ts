// The model F′ ≈ W·Zᵀ, for a basis Z of the slow modes and its image W. Its Newton step is
// Newton's method within the basis and plain time stepping outside it.
import { axpy, dot, norm2 } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { asColumn } from '../../linalg/columns.js';
import { leastSquares, svd } from '../../linalg/dense/orthogonal.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import { combine } from '../../linalg/sums.js';
import { mix } from '../differences.js';
import type { AsyncOperator, Subspace } from '../subspace.js';

/** The constraint row·step = 0 on the steps of a continuation, and the derivative by its parameter. */
export interface Border {
  row: Float64Array;
  column: Float64Array;
}

/** Time stepping damps a mode with a smaller multiplier well enough. */
const SLOW = 0.5;
/** A rate below this many errors of the derivative cannot be told from zero. */
const NEUTRAL = 10;

/**
 * The left null vectors of `a`, whose entries have the given `error`, along which `b` vanishes too.
 * A conserved quantity gives one, and so does a symmetry.
 */
function conservedBy(a: Matrix, b: Matrix, error: number): Matrix {
  const { U, values } = svd(a);
  const parts = denseProduct(U, b, 'C').data;
  const negligible = Math.min(1e-2, 1e3 * error) * norm2(parts);
  return U.selectColumns(
    range(a.rows).filter((j) => values[j] < NEUTRAL * error && Math.abs(parts[j]) <= negligible),
  );
}

export class SlowModel {
  readonly space: Subspace;
  readonly maxBasisSize: number;
  border: Border | undefined;
  /** The most vectors that the basis has held. */
  peakDimension: number;
  /** The error of the images. */
  error = 0;
  #hasNeutralMode = false;

  constructor(space: Subspace, maxBasisSize = space.size > 2e5 ? 30 : 100, border?: Border) {
    this.space = space;
    this.peakDimension = space.dimension;
    this.maxBasisSize = Math.max(maxBasisSize, space.dimension);
    this.border = border;
  }

  /** Where `a` is singular, the solution keeps what the simulator conserves, or else is short. */
  #solveSmall(a: Matrix, b: Matrix): Matrix {
    if (a.rows === 0) return b;
    let factor = new DenseLU(a);
    if (!(a.norm1() > NEUTRAL * this.error * factor.condition())) {
      const conserved = conservedBy(a, b, this.error);
      this.#hasNeutralMode ||= conserved.cols > 0;
      const projector = denseProduct(conserved, conserved, 'N', 'C');
      factor = new DenseLU(combine([1, 1], [a, projector]));
      addProduct(b, -1, projector, b.clone());
    }
    if (factor.condition() < 1e8) return factor.applyInverse(b);
    return leastSquares(a, b, { tolerance: 1e-8 }).x;
  }

  /** The step that removes the residual `r` in the model, and has row·step = `offset`. */
  solve(r: Float64Array, offset = 0): Float64Array {
    const { basis, images, projected, dimension: m, size: n } = this.space;
    const reduced = (v: Float64Array) => denseProduct(basis, asColumn(v), 'C');
    const extra = this.border ? 1 : 0;
    const [a, b] = [new Matrix(m + extra, m + extra), new Matrix(m + extra, 1)];
    a.setBlock(0, 0, combine([1, -1], [Matrix.identity(m), projected]));
    b.setBlock(0, 0, reduced(r));
    const step = new Float64Array(n + extra);
    step.set(r);
    let unit = 1;
    if (this.border) {
      const { row, column } = this.border;
      const bottom = denseProduct(asColumn(row.subarray(0, n)), images, 'C').data;
      // The parameter and the constraint are scaled so that the size of a pivot means something.
      unit = 1 / (norm2(column) || Math.abs(row[n]) / norm2(row.subarray(0, n)) || 1);
      if (!(unit > 0)) unit = 1;
      const last = Float64Array.of(...bottom, unit * (row[n] + dot(column, row)));
      const weight = 1 / (norm2(last) || 1);
      a.setBlock(0, m, combine([-unit], [reduced(column)]));
      last.forEach((entry, j) => a.set(m, j, weight * entry));
      b.data[m] = weight * (offset - dot(r, row));
    }
    const { data } = this.#solveSmall(a, b);
    addProduct(asColumn(step.subarray(0, n)), 1, images, asColumn(data.subarray(0, m)));
    if (this.border) axpy((step[n] = unit * data[m]), this.border.column, step);
    return step;
  }

  /**
   * The same, but first the basis takes in what the step leaves to time stepping, until the error
   * that this causes is within `allowed(step)`. `met` says whether it got there.
   */
  async solveGrowing(
    r: Float64Array,
    offset: number,
    apply: AsyncOperator,
    allowed: (step: Float64Array) => number,
  ): Promise<{ step: Float64Array; met: boolean }> {
    const { space } = this;
    for (;;) {
      const step = this.solve(r, offset);
      if (space.dimension >= Math.min(this.maxBasisSize, space.size)) {
        return { step, met: space.dimension === space.size };
      }
      const [length] = await space.extend([asColumn(step.subarray(0, space.size))], apply);
      this.peakDimension = Math.max(this.peakDimension, space.dimension);
      if (length === 0) return { step, met: true };
      const error = length * space.images.columnsView(space.dimension - 1).normFrobenius();
      if (error <= allowed(step)) return { step: this.solve(r, offset), met: true };
    }
  }

  /** What a step leaves of the linear equation F′·step + column·δp = step, in the model. */
  misfit(step: Float64Array): Float64Array {
    const { basis, images, size } = this.space;
    const moved = step.subarray(0, size);
    const image = denseProduct(images, denseProduct(basis, asColumn(moved), 'C')).data;
    if (this.border) axpy(step[size], this.border.column, image);
    return mix(1, image, -1, moved);
  }

  /** Drops the modes that time stepping damps, but keeps `least`, and leaves room to grow. */
  shrink(least = 0): void {
    // A basis that is built from residuals alone moves no conserved quantity.
    if (this.#hasNeutralMode && least === 0) this.space.dimension = 0;
    this.#hasNeutralMode = false;
    const room = Math.ceil(this.maxBasisSize / 2);
    this.space.shrink((moduli) => {
      const above = (level: number) => moduli.filter((modulus) => modulus > level).length;
      return Math.max(least, above(1), Math.min(room, above(SLOW)));
    });
  }

  /** Broyden's update: makes the model agree with a step that was taken, at no cost in calls. */
  learn(step: Float64Array, change: Float64Array): void {
    const { basis, images, size } = this.space;
    const moved = step.subarray(0, size);
    const weights = denseProduct(basis, asColumn(moved), 'C');
    const error = asColumn(this.border ? mix(1, change, -step[size], this.border.column) : change);
    addProduct(error, -1, images, weights);
    const square = dot(moved, moved);
    if (square > 0) this.space.adjustImages(error, combine([1 / square], [weights]));
  }
}
