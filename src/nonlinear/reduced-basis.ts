// Projects a large Σ f(λ)·A onto a subspace that holds its eigenvectors in a region, with a single
// factorization. The subspace grows until it solves T(z)·y = probe at every node of the contour.
// The contour integrals of the small problem are then those of the large one.
import { largest } from '../core/lists.js';
import { findAsymmetry } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { type AnyMatrix, SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex, Field } from '../core/types.js';
import { columnNorms } from '../linalg/columns.js';
import { qr, svd } from '../linalg/dense/orthogonal.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { addProduct, denseProduct, times } from '../linalg/products.js';
import { addScaled, combine, scaled } from '../linalg/sums.js';

const SKETCH_ROWS = 256;
const BLOCK = 8;

export interface Reduction {
  /** Orthonormal columns. */
  basis: Matrix;
  /** basisᴴ·A·basis for each term. */
  matrices: Matrix[];
}

export interface ReductionTask {
  matrices: readonly AnyMatrix[];
  /** The factor of each term, at each node. Over the real field, conjugate nodes are implied. */
  factors: Complex[][];
  /** Applies the inverse of T at one point of the region. */
  precondition(x: Matrix): Matrix;
  probes: Matrix;
  maxSize: number;
  tolerance: number;
}

/** Adds each row, with a random sign, into one of a few. That nearly keeps the length of any vector. */
function sketchOf(size: number): SparseMatrix {
  const random = new Random(size);
  const rows = new Int32Array(size).map(() => SKETCH_ROWS * random.uniform());
  const signs = new Float64Array(size).map(() => (random.uniform() < 0.5 ? -1 : 1));
  return new SparseMatrix(
    SKETCH_ROWS,
    size,
    'real',
    new Int32Array(size + 1).map((_, j) => j),
    rows,
    signs,
  );
}

class GrowingBasis {
  size = 0;
  readonly #matrices: readonly AnyMatrix[];
  /** Missing for a Hermitian term. */
  readonly #adjoints: (AnyMatrix | undefined)[];
  readonly #sketch: SparseMatrix;
  readonly #store: Matrix;
  readonly #projected: Matrix[];
  readonly #sketched: Matrix[];

  constructor(
    matrices: readonly AnyMatrix[],
    sketch: SparseMatrix,
    capacity: number,
    field: Field,
  ) {
    this.#matrices = matrices;
    this.#adjoints = matrices.map((a) => findAsymmetry(a, 0) && a.adjoint());
    this.#sketch = sketch;
    this.#store = new Matrix(matrices[0].rows, capacity, field);
    this.#projected = matrices.map(() => new Matrix(capacity, capacity, field));
    this.#sketched = matrices.map(() => new Matrix(SKETCH_ROWS, capacity, field));
  }

  get reduction(): Reduction {
    const { size } = this;
    return {
      basis: this.#store.columnsView(0, size),
      matrices: this.#projected.map((a) => a.block(0, 0, size, size)),
    };
  }

  /** The sketch of A·basis for each term. */
  get sketches(): Matrix[] {
    return this.#sketched.map((a) => a.columnsView(0, this.size));
  }

  add(vectors: Matrix): void {
    const old = this.size;
    let block = vectors;
    // Normalizing magnifies what rounding left of the old directions, so they are removed again.
    for (let pass = 0; pass < 2; pass++) {
      const earlier = this.#store.columnsView(0, old);
      addProduct(block, -1, earlier, denseProduct(earlier, block, 'C'));
      block = qr(block).Q;
    }
    this.#store.setBlock(0, old, block);
    const basis = this.#store.columnsView(0, (this.size += block.cols));
    this.#matrices.forEach((a, m) => {
      const [image, adjoint] = [times(a, block), this.#adjoints[m]];
      const columns = denseProduct(basis, image, 'C');
      this.#projected[m].setBlock(
        old,
        0,
        (adjoint ? denseProduct(basis, times(adjoint, block), 'C') : columns).adjoint(),
      );
      this.#projected[m].setBlock(0, old, columns);
      this.#sketched[m].setBlock(0, old, times(this.#sketch, image));
    });
  }
}

/** Returns nothing if the subspace would pass `maxSize`. */
export function reduce({
  matrices,
  factors,
  precondition,
  probes,
  maxSize,
  tolerance,
}: ReductionTask): Reduction | undefined {
  const { field } = probes;
  const sketch = sketchOf(probes.rows);
  const space = new GrowingBasis(matrices, sketch, maxSize, field);
  const norms = matrices.map((a) => a.norm1());
  const sketchedProbes = times(sketch, probes);
  const allNodes = (part: (weights: Complex[], node: number) => Matrix) => {
    const joined = Matrix.joinColumns(factors.map(part));
    return field === 'real'
      ? Matrix.joinColumns([joined.realPart(), joined.imaginaryPart()])
      : joined;
  };
  const selector = allNodes(() => Matrix.identity(probes.cols));
  let projectedProbes: Matrix = new Matrix(0, probes.cols, field);

  for (let residuals = probes; space.size + BLOCK <= maxSize;) {
    const old = space.size;
    space.add(precondition(residuals));
    const reduction = space.reduction;
    const added = denseProduct(probes, reduction.basis.columnsView(old, space.size), 'C');
    projectedProbes = Matrix.joinColumns([projectedProbes.adjoint(), added]).adjoint();
    const systems = factors.map((weights) => new DenseLU(combine(weights, reduction.matrices)));
    if (systems.some((system) => system.singular)) return undefined;
    const solutions = systems.map((system) => system.applyInverse(projectedProbes));
    const shares = matrices.map((_, m) =>
      allNodes((weights, node) => scaled(weights[m], solutions[node])),
    );
    const misfit = space.sketches.reduce(
      (rest, images, m) => addScaled(rest, -1, denseProduct(images, shares[m])),
      denseProduct(sketchedProbes, selector),
    );
    const rounding =
      8 *
      Number.EPSILON *
      largest(shares.map((share, m) => norms[m] * largest(columnNorms(share))));
    const goal = tolerance * largest(columnNorms(probes));
    if (largest(columnNorms(misfit)) <= goal + Math.min(rounding, 1e4 * goal)) return reduction;

    // Only the combinations of nodes with the largest residuals are formed at full length.
    const worst = svd(misfit).V.columnsView(0, Math.min(BLOCK, misfit.cols));
    residuals = matrices.reduce(
      (rest: Matrix, a, m) =>
        addScaled(
          rest,
          -1,
          times(a, denseProduct(reduction.basis, denseProduct(shares[m], worst))),
        ),
      denseProduct(probes, denseProduct(selector, worst)),
    );
  }
  return undefined;
}
