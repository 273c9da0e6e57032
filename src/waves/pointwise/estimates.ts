// Where the singularities of a Taylor series lie, judged from its last coefficients.
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { standardEigensystem } from '../../linalg/dense/eigensystem.js';
import { rankOf, svd } from '../../linalg/dense/orthogonal.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct, inner } from '../../linalg/products.js';
import { combine, scaleColumns, scaled } from '../../linalg/sums.js';

const RITZ_SIZE = 5;
/** Singularities whose distances differ by less than this factor count as a tie. */
const TIE = 1.08;

/** The z for which `previous` is nearest to z·`last`, and the relative misfit, which a pole lacks. */
export function termRatio(previous: Matrix, last: Matrix): { offset: Complex; misfit: number } {
  const [a, b] = [previous, last].map((term) => scaled(1 / last.normFrobenius(), term));
  const offset = inner(b, a);
  const error = combine([1, complex.neg(offset)], [a, b]).normFrobenius();
  return { offset, misfit: error / a.normFrobenius() };
}

/** Ritz values of the shift from each term to the next, with their shares of the last terms. */
export function ritzOffsets(terms: readonly Matrix[]): { offset: Complex; share: number }[] {
  const recent = terms.slice(-2 * RITZ_SIZE);
  const norms = recent.map((term) => term.normFrobenius());
  const [early, late] = [largest(norms.slice(0, 2)), largest(norms.slice(-2))];
  const growth = (late / early) ** (1 / (recent.length - 2));
  if (!(growth > 0 && growth < Infinity)) return [];
  const { data, rows } = Matrix.joinColumns(
    recent.map((term, m) => scaled(1 / early / growth ** m, term)),
  );
  // Stacking successive terms gives even a short vector room for several singularities.
  const stacks = range(RITZ_SIZE + 1).map(
    (m) =>
      new Matrix(
        rows * RITZ_SIZE,
        1,
        'complex',
        data.subarray(2 * rows * m, 2 * rows * (m + RITZ_SIZE)),
      ),
  );
  const { U, values, V } = svd(Matrix.joinColumns(stacks.slice(0, -1)));
  const rank = rankOf(values, 1e-7);
  const images = denseProduct(U.columnsView(0, rank), Matrix.joinColumns(stacks.slice(1)), 'C');
  const inverses = values.subarray(0, rank).map((value) => 1 / value);
  const shift = scaleColumns(denseProduct(images, V.columnsView(0, rank)), inverses);
  const ritz = standardEigensystem(shift, false);
  const last = images.columnsView(RITZ_SIZE - 1);
  const shares = new DenseLU(ritz.right).applyInverse(last).column(0);
  return ritz.values.map((value, j) => ({
    offset: complex.div(1 / growth, value),
    share: complex.abs(shares[j]) / last.normFrobenius(),
  }));
}

/** The nearest singularity and those that tie with it, in distinct directions, nearest first. */
export function nearestOffsets(terms: readonly Matrix[]): Complex[] {
  const offsets = ritzOffsets(terms)
    .filter(({ offset, share }) => !(share < 1e-3) && complex.isFinite(offset))
    .map(({ offset }) => offset)
    .sort((a, b) => complex.abs(a) - complex.abs(b));
  return offsets.filter(
    (offset, j) =>
      complex.abs(offset) <= TIE * complex.abs(offsets[0]) &&
      offsets
        .slice(0, j)
        .every((other) => complex.distance(offset, other) > 0.1 * complex.abs(other)),
  );
}
