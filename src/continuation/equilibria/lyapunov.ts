// The critical eigenvector and the first Lyapunov coefficient of a Hopf point.
import { axpy, interleave, partOf } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { VectorField } from '../../equations/vector-field.js';
import { releasing } from '../../linalg/factorization.js';
import { inner } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import { nullSpaces, shifted } from './null-vectors.js';

/** The unit right and left eigenvectors of `a` for the eigenvalue i·frequency. */
export const hopfVectors = (a: AnyMatrix, frequency: number, factorizer: Factorizer) =>
  nullSpaces(shifted(a, frequency), 1, factorizer);

/** A multilinear form on complex columns, from its values on their real and imaginary parts. */
function complexForm(field: VectorField, z: Float64Array, ...columns: Matrix[]): Matrix {
  const parts = [new Float64Array(field.size), new Float64Array(field.size)];
  for (const choice of range(2 ** columns.length)) {
    const isImaginary = columns.map((_, k) => ((choice >> k) & 1) as 0 | 1);
    const power = isImaginary.filter(Boolean).length;
    const directions = columns.map((column, k) =>
      partOf(column.over('complex').data, isImaginary[k]),
    );
    axpy(power & 2 ? -1 : 1, field.form(z, ...directions), parts[power & 1]);
  }
  return new Matrix(field.size, 1, 'complex', interleave(parts[0], parts[1]));
}

/** Re c₁ / ω in w′ = iω·w + c₁·w·|w|², where the state moves by w·q + conj(w·q) and ‖q‖ = 1. */
export function lyapunovCoefficient(
  field: VectorField,
  z: Float64Array,
  frequency: number,
  factorizer: Factorizer,
): number {
  const a = field.jacobian(z).inState;
  const { right: q, left: p } = hopfVectors(a, frequency, factorizer);
  const form = (...columns: Matrix[]) => complexForm(field, z, ...columns);
  const solve = (matrix: AnyMatrix, b: Matrix) =>
    releasing(factorizer.lu(matrix), (factor) => factor.solveAccurately(b));
  const mirrored = q.conjugate();
  const mean = solve(a, form(q, mirrored));
  const harmonic = solve(shifted(a, 2 * frequency), form(q, q));
  const cubic = combine(
    [1, -2, -1],
    [form(q, q, mirrored), form(q, mean), form(mirrored, harmonic)],
  );
  return complex.div(inner(p, cubic), inner(p, q)).re / (2 * frequency);
}
