// The critical eigenvector and the normal form of a Hopf point.
import { axpy, interleave, partOf } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import type { VectorField } from '../../equations/vector-field.js';
import { releasing } from '../../linalg/factorization.js';
import { inner } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import { nullSpaces, shifted } from './null-vectors.js';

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

/** The state moves by w·q + conj(w·q) + |w|²·mean + Re(w²·harmonic), where w′ = iω·w + c₁·w·|w|². */
export interface HopfNormalForm {
  /** Of unit length. */
  q: Matrix;
  mean: Matrix;
  harmonic: Matrix;
  /** c₁. The first Lyapunov coefficient is Re c₁ / ω. */
  cubic: Complex;
}

/** The unit right and left eigenvectors of `a` for the eigenvalue i·frequency. */
export const hopfVectors = (a: AnyMatrix, frequency: number, factorizer: Factorizer) =>
  nullSpaces(shifted(a, frequency), 1, factorizer);

export function hopfNormalForm(
  field: VectorField,
  z: Float64Array,
  frequency: number,
  factorizer: Factorizer,
): HopfNormalForm {
  const a = field.jacobian(z).inState;
  const { right: q, left: p } = hopfVectors(a, frequency, factorizer);
  const form = (...columns: Matrix[]) => complexForm(field, z, ...columns);
  const response = (matrix: AnyMatrix, b: Matrix) =>
    releasing(factorizer.lu(matrix), (factor) => factor.solveAccurately(combine([-1], [b])));
  const mirrored = q.conjugate();
  const mean = response(a, form(q, mirrored));
  const harmonic = response(shifted(a, 2 * frequency), form(q, q));
  const resonant = combine(
    [0.5, 1, 0.5],
    [form(q, q, mirrored), form(q, mean), form(mirrored, harmonic)],
  );
  return { q, mean, harmonic, cubic: complex.div(inner(p, resonant), inner(p, q)) };
}
