// All eigenvalues of a dense matrix with both sets of vectors, and the evidence for them.
import { packComplex, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, pick, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { native } from '../../native/addon.js';

export interface Eigensystem {
  values: Complex[];
  right: Matrix<'complex'>;
  /** Satisfy yᴴA = λ·yᴴB. */
  left: Matrix<'complex'>;
  residuals: number[];
  conditions: number[];
  method: 'qr' | 'qz' | 'reduction' | 'rank-completion';
}

/** The backward error that QR and QZ stay below at order n. */
export const stableResidual = (n: number): number => (8 + Math.sqrt(n)) * Number.EPSILON;

/** Left vectors are returned only if `wantLeft`. */
export function standardEigensystem(a: Matrix, wantLeft: boolean, balance = true): Eigensystem {
  const n = a.rows;
  // One buffer holds all the output, since small matrices feel each allocation.
  const buffer = new Matrix(n, n + 2, 'complex').data;
  const right = new Matrix(n, n, 'complex', buffer.subarray(0, 2 * n * n));
  const values = buffer.subarray(2 * n * n, 2 * n * (n + 1));
  const evidence = buffer.subarray(2 * n * (n + 1));
  const left = wantLeft ? new Matrix(n, n, 'complex') : undefined;
  native()[a.field].standardEigen(a, balance, values, right, left, evidence);
  const residuals: number[] = [];
  const conditions: number[] = [];
  for (let j = 0; j < n; j++) {
    residuals.push(evidence[j]);
    conditions.push(evidence[n + j]);
  }
  const system: Eigensystem = {
    values: unpackComplex(values),
    right,
    left: left ?? NO_VECTORS,
    residuals,
    conditions,
    method: 'qr',
  };
  if (!balance || largest(residuals) <= 1e3 * stableResidual(n)) return system;
  // Balancing usually helps, but can spoil the vectors of a nearly reducible matrix.
  const unbalanced = standardEigensystem(a, wantLeft, false);
  return largest(residuals) <= largest(unbalanced.residuals) ? system : unbalanced;
}

const NO_VECTORS = new Matrix(0, 0, 'complex');

/** Adds residuals and condition numbers to eigenpairs with unit vectors. */
export function measure(
  a: Matrix,
  b: Matrix,
  pairs: Omit<Eigensystem, 'residuals' | 'conditions'>,
): Eigensystem {
  const { values, right, left } = pairs;
  const [residuals, conditions] = [
    new Float64Array(values.length),
    new Float64Array(values.length),
  ];
  native()[a.field].measureEigenpairs(
    a,
    b,
    packComplex(values),
    right,
    left,
    residuals,
    conditions,
  );
  return { ...pairs, residuals: Array.from(residuals), conditions: Array.from(conditions) };
}

export function selectPairs(system: Eigensystem, indices: readonly number[]): Eigensystem {
  return {
    values: pick(system.values, indices),
    right: system.right.selectColumns(indices),
    left: system.left.cols ? system.left.selectColumns(indices) : system.left,
    residuals: pick(system.residuals, indices),
    conditions: pick(system.conditions, indices),
    method: system.method,
  };
}

export function sortPairs(system: Eigensystem): Eigensystem {
  const { values } = system;
  return selectPairs(
    system,
    range(values.length).sort((p, q) => complex.compare(values[p], values[q]) || p - q),
  );
}

/** The eigenvalues alone, sorted, with no evidence: for inner loops that check their own results. */
export function eigenvalues(a: Matrix, b?: Matrix): Complex[] {
  const values = new Float64Array(2 * a.rows);
  if (b) {
    const field = a.field === b.field ? a.field : 'complex';
    native()[field].generalizedEigen(a.over(field), b.over(field), false, values);
  } else {
    native()[a.field].standardEigen(a, true, values);
  }
  return unpackComplex(values);
}
