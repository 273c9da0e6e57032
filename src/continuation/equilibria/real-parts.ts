// Tells a small real part from one that is zero but for rounding. The norm of the Jacobian cannot:
// it is far too large a bound in a stiff system, and too small where a conservative one resonates.
import * as complex from '../../core/complex.js';
import { largest } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { columnsOf } from '../../linalg/columns.js';
import { standardEigensystem } from '../../linalg/dense/eigensystem.js';
import { inner, times } from '../../linalg/products.js';
import { combine, moduli } from '../../linalg/sums.js';

/** The relative errors of the entries of a Jacobian that is exact, and of one from differences. */
const [EXACT, DIFFERENCED] = [1e-13, 1e-9];
/** A real part beyond this many such errors of the largest eigenvalue is taken as it is. */
const BEYOND_DOUBT = 1e3;
/** Above this order, eigenvectors cost too much. */
const EXAMINED_UP_TO = 100;

const neutralWithin = (error: number, z: Complex) =>
  Math.abs(z.re) <= error ? complex.of(0, z.im) : z;

/** Corrects each doubtful value by its Rayleigh quotient, and bounds its error entry by entry. */
function examined(a: Matrix, noise: number, radius: number): Complex[] {
  const { values, right, left } = standardEigensystem(a, true);
  const [xs, ys, sizes] = [columnsOf(right), columnsOf(left), moduli(a)];
  return values.map((z, j) => {
    if (Math.abs(z.re) > BEYOND_DOUBT * noise * radius) return z;
    const [x, y] = [xs[j], ys[j]];
    const overlap = inner(y, x);
    const shift = complex.div(
      inner(y, combine([1, complex.mul(-1, z)], [times(a, x), x])),
      overlap,
    );
    const gap = Math.min(...values.toSpliced(j, 1).map((other) => complex.distance(z, other)));
    const share = complex.abs(shift) / gap;
    const sensitivity = inner(moduli(y), times(sizes, moduli(x))).re / complex.abs(overlap);
    const error = noise * sensitivity + 4 * Math.min(1, share) * complex.abs(shift);
    // A defective value has no first-order bound.
    const most = Math.sqrt(noise) * complex.abs(z) + 8 * Number.EPSILON * radius;
    const corrected = share < 0.1 ? complex.of(z.re + shift.re, z.im && z.im + shift.im) : z;
    return neutralWithin(error < most ? error : most, corrected);
  });
}

/** These eigenvalues of `a`, in any order, with each real part that is within its error set to 0. */
export function withNeutralParts(a: AnyMatrix, values: Complex[], isExact: boolean): Complex[] {
  const [noise, radius] = [isExact ? EXACT : DIFFERENCED, largest(values.map(complex.abs))];
  if (values.every(({ re }) => Math.abs(re) > BEYOND_DOUBT * noise * radius)) return values;
  if (a.rows > EXAMINED_UP_TO) {
    const rounding = 8 * Math.sqrt(a.rows) * Number.EPSILON * radius;
    return values.map((z) => neutralWithin(rounding + noise * complex.abs(z), z));
  }
  const all = examined(a.toDense(), noise, radius);
  // Both of a pair must agree to the last digit.
  return all.flatMap((z) => (z.im > 0 ? [z, complex.conj(z)] : z.im === 0 ? [z] : []));
}
