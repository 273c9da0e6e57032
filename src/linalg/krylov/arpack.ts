import { unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { native } from '../../native/addon.js';
import type { Handle } from '../../native/kernels.js';
import { orthogonalize } from '../columns.js';
import type { KrylovOperator, KrylovOutcome, KrylovRun } from './krylov-schur.js';

/** An operator factor⁻¹·matrix that native code can apply, with the matrix of its inner product. */
export interface NativeParts {
  matrix?: SparseMatrix;
  factor?: Handle;
  metric?: SparseMatrix;
}

/**
 * ARPACK drops an eigenvalue that is exactly zero, and locked vectors show up as zeros. So the
 * spectrum is moved until zero is at its unwanted end.
 */
function shiftAwayFromZero({ rule }: KrylovRun, isReal: boolean, radius: number): Complex {
  const distance = (rule[0] === 'L' ? 2 : -2) * radius;
  if (rule[1] === 'R') return complex.of(distance);
  return complex.of(0, rule[1] === 'I' && !isReal ? distance : 0);
}

/** Returns nothing if ARPACK cannot take the run or breaks down. `radius` bounds the spectrum. */
export function arpack(
  operator: KrylovOperator,
  parts: NativeParts,
  radius: number,
  run: KrylovRun,
): KrylovOutcome | undefined {
  const { size, field, hermitian, metric } = operator;
  const { locked, rule, count } = run;
  const isReal = field === 'real';
  const basisSize = Math.min(run.basisSize, size - locked.cols);
  if (rule === 'SM' || (rule === 'SI' && isReal) || basisSize < count + 3) return undefined;
  const shift = shiftAwayFromZero(run, isReal, radius);
  const start = run.start.over(field).clone();
  orthogonalize(start, locked, metric);
  const basis = new Matrix(size, basisSize, field);
  const values = new Float64Array(2 * basisSize);
  const counts = new Int32Array(3);
  const status = native()[field].arpackSolve(
    parts.matrix?.over(field),
    parts.factor,
    isReal ? shift.re : shift,
    parts.metric?.over(field),
    locked,
    metric ? metric(locked) : locked,
    hermitian,
    hermitian && isReal ? rule.replace('R', 'A') : rule,
    count,
    // The shift triples the size of the values against which ARPACK measures its residuals.
    complex.abs(shift) > 0 ? run.tolerance / 3 : run.tolerance,
    Math.min(run.maxRestarts, 1e9),
    start.data,
    basis,
    values,
    counts,
  );
  if (status !== 0 && status !== 1) return undefined;
  const [found, restarts, applications] = counts;
  return {
    basis: basis.block(0, 0, size, found),
    values: unpackComplex(values, found).map((value) => complex.sub(value, shift)),
    converged: found >= count,
    applications,
    restarts,
  };
}
