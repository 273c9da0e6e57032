// σ_min of A − zB and of matrix functions.
import { packComplex } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import { hasCode } from '../../core/errors.js';
import type { Complex } from '../../core/types.js';
import { normalizeColumns } from '../../linalg/columns.js';
import { singularValues } from '../../linalg/dense/orthogonal.js';
import { qz, schur } from '../../linalg/dense/schur.js';
import { releasing } from '../../linalg/factorization.js';
import { krylovSchur } from '../../linalg/krylov/krylov-schur.js';
import { Factorizer } from '../../linalg/solve.js';
import { scaled } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';

/** Computes σ_min at a batch of points. */
export type SigmaMin = (points: readonly Complex[]) => Float64Array;

/** Up to this order, all the singular values are quicker to find than the smallest alone. */
const SVD_ORDER = 60;

function smallestSingularValue(t: AnyMatrix, factorizer: Factorizer, random: Random): number {
  if (t.rows <= SVD_ORDER) return singularValues(t)[t.rows - 1];
  return releasing(factorizer.lu(t), (factor) => {
    if (factor.singular) return 0;
    const norm = t.norm1();
    const apply = (x: Matrix) =>
      scaled(norm, factor.applyInverse(scaled(norm, factor.applyInverse(x, 'C'))));
    const { size, field } = factor;
    const run = {
      rule: 'LM' as const,
      count: 1,
      basisSize: 12,
      tolerance: 1e-6,
      maxRestarts: 100,
      locked: new Matrix(size, 0, field),
      start: random.matrix(size, 1, field),
      random,
    };
    return norm / Math.sqrt(krylovSchur({ size, field, hermitian: true, apply }, run).values[0].re);
  });
}

/** NaN where the function is not finite. */
export function functionSigmaMin(at: (z: Complex) => AnyMatrix, random: Random): SigmaMin {
  const valueAt = (z: Complex, factorizer: Factorizer) => {
    let t: AnyMatrix | undefined;
    try {
      return smallestSingularValue((t = at(z)), factorizer, random);
    } catch (error) {
      // If the matrix is finite, then its inverse overflowed.
      if (hasCode(error, 'NOT_FINITE')) return t ? 0 : NaN;
      throw error;
    }
  };
  return (points) =>
    releasing(new Factorizer(), (factorizer) =>
      Float64Array.from(points, (z) => valueAt(z, factorizer)),
    );
}

/** One Schur form, and then O(n²) at each point, on all threads. */
export function schurSigmaMin(a: AnyMatrix, b: AnyMatrix | undefined, random: Random): SigmaMin {
  const pencil = b && qz(a, b, { field: 'complex' });
  const triangle = pencil?.S ?? schur(a, { field: 'complex' }).T;
  const start = normalizeColumns(random.matrix(a.rows, 1, 'complex')).data;
  return (points) => {
    const result = new Float64Array(points.length);
    native().triangularSigmaMin(triangle, pencil?.T, packComplex(points), start, result);
    return result;
  };
}
