// Aishima's iteration, which refines the coefficients and the eigenvectors together.
import { firstNonFinite, widthOf } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaleColumns } from '../../linalg/sums.js';
import { type InverseProblem, entriesInBasis, matrixAt } from './affine.js';

/** The F of X ← X − X·F, from the Gram matrix XᴴX and the projection XᴴAX. */
function vectorCorrection(targets: Float64Array, gram: Matrix, projected: Matrix): Matrix {
  const [n, width] = [gram.rows, widthOf(gram.field)];
  const correction = new Matrix(n, n, gram.field);
  for (let j = 0, p = 0; j < n; j++) {
    for (let i = 0; i < n; i++) {
      const gap = targets[j] - targets[i];
      for (let part = 0; part < width; part++, p++) {
        correction.data[p] =
          gap === 0
            ? (gram.data[p] - (i === j && part === 0 ? 1 : 0)) / 2
            : (targets[j] * gram.data[p] - projected.data[p]) / gap;
      }
    }
  }
  return correction;
}

/**
 * Yields each iterate, with ‖A·X − X·Λ‖ for the vectors that gave it. It ends if the equations for
 * the coefficients are singular, or the vectors are lost.
 */
export function* refinementSteps(problem: InverseProblem, eigenvectors: Matrix) {
  const { constant, basis, targets } = problem;
  for (let x = eigenvectors; ;) {
    const gram = denseProduct(x, x, 'C');
    const side = entriesInBasis([constant], x);
    const lengths = gram.realPart();
    targets.forEach((target, i) => (side.data[i] = target * lengths.get(i, i) - side.data[i]));
    const coefficients = new DenseLU(entriesInBasis(basis, x)).applyInverse(side).data;
    if (firstNonFinite(coefficients) >= 0) return;
    const image = denseProduct(matrixAt(problem, coefficients), x);
    const misfit = combine([1, -1], [image, scaleColumns(x, targets)]).normFrobenius();
    const correction = vectorCorrection(targets, gram, denseProduct(x, image, 'C'));
    yield { coefficients, misfit };
    if (!(correction.normFrobenius() < 2 * Math.sqrt(x.rows))) return;
    x = combine([1, -1], [x, denseProduct(x, correction)]);
  }
}
