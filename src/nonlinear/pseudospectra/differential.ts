// σ_min of a differential operator on the polynomials that satisfy its conditions. The image is
// not truncated, so the value falls to 1/‖T(z)⁻¹‖ from above as the degree grows.
import { complexAxpy } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { columnNorms } from '../../linalg/columns.js';
import { qr, singularValues } from '../../linalg/dense/orthogonal.js';
import { solveTriangular } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { addScaled, scaleRowsAndColumns } from '../../linalg/sums.js';
import { Grid, pointRow } from '../../spectral/grid.js';
import type { IntervalOperator } from '../../spectral/interval-operator.js';
import { evaluate, lengthOf } from '../../spectral/series.js';
import type { SigmaMin } from './matrices.js';

/** `length` is the number of coefficients of each unknown on each piece. */
export function differentialSigmaMin(
  operator: IntervalOperator,
  length: number,
  typical: Complex,
): SigmaMin {
  const grid = new Grid(
    operator,
    operator.pieces.map(() => length),
  );
  const width = operator.source.unknowns.length;
  // With this many Gauss points, the norms of a polynomial and of its image are both exact.
  const { nodes, weights } = gaussLegendre(
    length + largest(operator.allSeries(typical).map(lengthOf)),
  );
  const count = nodes.length;
  const orders = range(1 + largest(operator.pieces[0].rows.map((row) => row.basis)));
  const tables = orders.map((order) => Array.from(nodes, (t) => pointRow(t, order, length)));
  const rootWeight = (piece: number, q: number) =>
    Math.sqrt((weights[q] * (operator.pieces[piece].b - operator.pieces[piece].a)) / 2);

  const rowOf = (transposed: Matrix, piece: number, row: number, q: number) =>
    transposed.columnsView((piece * width + row) * count + q);
  /** Adds factor(q)·(the derivative of an unknown at point q) to a block of rows, stored transposed. */
  const addTerm = (
    target: Matrix,
    piece: number,
    row: number,
    unknown: number,
    order: number,
    factor: (q: number) => Complex,
  ) => {
    const line = new Float64Array(2 * length);
    for (let q = 0; q < count; q++) {
      complexAxpy(
        complex.mul(factor(q), rootWeight(piece, q)),
        tables[order][q],
        'real',
        line.fill(0),
      );
      grid.addSeries(rowOf(target, piece, row, q), piece, unknown, line);
    }
  };
  const emptyRows = () => new Matrix(grid.size, operator.pieces.length * width * count, 'complex');
  const values = emptyRows();
  operator.pieces.forEach((_, piece) =>
    range(width).forEach((unknown) =>
      addTerm(values, piece, unknown, unknown, 0, () => complex.of(1)),
    ),
  );
  const metric = qr(values.transpose()).R;

  const valueAt = (z: Complex) => {
    const transposed = emptyRows();
    const functionals = grid.functionals(z);
    operator.pieces.forEach(({ rows }, piece) =>
      rows.forEach(({ terms, nonlocal, multiplier }, row) => {
        for (const { index, coefficient } of nonlocal) {
          const series = coefficient(z, false);
          nodes.forEach((t, q) => {
            const factor = complex.mul(evaluate(series, t), rootWeight(piece, q) / multiplier(t));
            addScaled(rowOf(transposed, piece, row, q), factor, functionals.columnsView(index));
          });
        }
        for (const { unknown, order, coefficient } of terms) {
          const series = coefficient(z, false);
          addTerm(transposed, piece, row, unknown, order, (q) =>
            complex.div(evaluate(series, nodes[q]), multiplier(nodes[q])),
          );
        }
      }),
    );
    // High degrees have huge images. Scaling them down first keeps the small values accurate.
    const image = transposed.transpose();
    const norms = columnNorms(image);
    const floor =
      norms.toSorted((a, b) => a - b)[Math.min(orders.length * width, norms.length - 1)] || 1;
    const scale = norms.map((norm) => 1 / (norm + floor));
    const conditions = functionals.columnsView(0, operator.conditions.length);
    const { Q } = qr(scaleRowsAndColumns(conditions.conjugate(), scale), { full: true });
    const admissible = scaleRowsAndColumns(
      Q.columnsView(operator.conditions.length, Q.cols),
      scale,
    );
    const { R } = qr(denseProduct(image, admissible));
    const inverse = solveTriangular(R, 'U', denseProduct(metric, admissible), 'N', 'R');
    return inverse.data.every(Number.isFinite) ? 1 / singularValues(inverse)[0] : 0;
  };
  return (points) =>
    Float64Array.from(points, (z) => {
      try {
        return valueAt(z);
      } catch (error) {
        if (hasCode(error, 'NOT_FINITE')) return NaN;
        throw error;
      }
    });
}
