// Applies an operator to a solution, independently of any factorization.
import { axpy, complexAxpy, maxAbs, norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { denseProduct } from '../linalg/products.js';
import { native } from '../native/addon.js';
import { type Grid, toUltraspherical } from './grid.js';
import { lengthOf, resized } from './series.js';

/**
 * Applies each equation to `u` without truncation. `visit` gets its ultraspherical coefficients,
 * and the sums of the moduli of what makes each of them up.
 */
export function forEachImage(
  grid: Grid,
  lambda: Complex,
  slope: boolean,
  u: Matrix,
  values: Matrix,
  visit: (piece: number, row: number, image: Float64Array, bound: Float64Array) => void,
): void {
  grid.operator.pieces.forEach(({ rows }, piece) =>
    rows.forEach(({ terms, nonlocal, basis }, row) => {
      const series = [...terms, ...nonlocal].map((term) => term.coefficient(lambda, slope));
      const length = grid.lengths[piece] + Math.max(...series.map(lengthOf));
      const [image, bound] = [new Float64Array(2 * length), new Float64Array(length)];
      terms.forEach(({ unknown, order }, m) =>
        native().ultrasphericalApply(
          series[m],
          order,
          basis,
          grid.series(u, piece, unknown),
          image,
          bound,
        ),
      );
      nonlocal.forEach(({ index }, m) =>
        complexAxpy(
          complex.from(values.get(index, 0)),
          toUltraspherical(series[terms.length + m], basis),
          'complex',
          image,
        ),
      );
      visit(piece, row, image, bound);
    }),
  );
}

/** |re| + |im| of each entry of a complex matrix. */
export const moduliOf = ({ rows, cols, data }: Matrix) =>
  new Matrix(
    rows,
    cols,
    'real',
    new Float64Array(rows * cols).map((_, i) => Math.abs(data[2 * i]) + Math.abs(data[2 * i + 1])),
  );

export interface Forcing {
  /** Chebyshev series. */
  equation(piece: number, row: number): Float64Array;
  boundary: Matrix;
}

/**
 * The backward error of `u` in the equations and conditions, with no row truncated: the largest
 * ratio of what is left over to the size of the terms that should cancel. `reach` is a change of
 * the eigenvalue that counts towards that size, since at an eigenvalue the terms may all vanish.
 */
export function operatorResidual(
  grid: Grid,
  lambda: Complex,
  u: Matrix,
  reach: number,
  forcing?: Forcing,
): number {
  const { operator } = grid;
  const functionals = grid.functionals(lambda);
  const values = denseProduct(functionals, u, 'T');
  const [errors, sizes] = [0, 1].map(() => operator.source.rows.map(() => 0));
  const peak = maxAbs(u.data);
  // Derivatives on a short piece have huge coefficients, which must not hide errors on the others.
  const { domain, pieces } = operator;
  const shares = pieces.map(({ a, b, rows }) =>
    rows.map(({ basis }) => ((b - a) / (domain[domain.length - 1] - domain[0])) ** basis),
  );
  forEachImage(grid, lambda, false, u, values, (piece, row, image, bound) => {
    const { basis, terms } = operator.pieces[piece].rows[row];
    const given = forcing && toUltraspherical(forcing.equation(piece, row), basis);
    const rest = given ? resized(image, Math.max(lengthOf(image), lengthOf(given))) : image;
    if (given) axpy(-1, given, rest);
    // A constant solves u″ = 0 with no terms at all, so the size of the coefficients counts too.
    const floors = terms.map(
      (term) =>
        (1e-3 * peak * maxAbs(term.coefficient(lambda, false))) /
        grid.lengths[piece] ** (basis - term.order),
    );
    errors[row] = Math.max(errors[row], shares[piece][row] * norm2(rest));
    sizes[row] = Math.max(sizes[row], shares[piece][row] * largest(floors, norm2(bound)));
  });
  if (reach > 0) {
    forEachImage(grid, lambda, true, u, values, (piece, row, _, bound) => {
      sizes[row] = Math.max(sizes[row], shares[piece][row] * reach * norm2(bound));
    });
  }
  const bounds = denseProduct(moduliOf(functionals), moduliOf(u), 'T').data;
  const slopes = denseProduct(moduliOf(grid.functionals(lambda, true)), moduliOf(u), 'T').data;
  operator.conditions.forEach((_, j) => {
    errors.push(complex.distance(values.get(j, 0), forcing?.boundary.get(j, 0) ?? 0));
    sizes.push(
      bounds[j] +
        reach * slopes[j] +
        peak * sum(operator.functionals[j].map((term) => maxAbs(term.coefficient(lambda, false)))),
    );
  });
  return largest(errors.map((error, j) => (error === 0 ? 0 : error / sizes[j])));
}
