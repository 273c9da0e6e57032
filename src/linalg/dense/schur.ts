// Schur and generalized Schur forms, their reordering, and Sylvester equations.
import { commonField, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { type MatrixLike, asDense, asSquare, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { type Reader, flag, isRecord, listOf, oneOf, readOptions } from '../../core/options.js';
import type { Complex, Field } from '../../core/types.js';
import { native } from '../../native/addon.js';
import { denseProduct } from '../products.js';

/** Chooses eigenvalues, by a test or by one flag for each. A conjugate pair moves together. */
export type SchurSelection = ((value: Complex, index: number) => boolean) | readonly boolean[];

export interface SchurOptions {
  /** `'complex'` gives triangular factors for real input too, instead of 2 × 2 blocks. */
  field?: Field;
  /** The eigenvalues to put first. */
  select?: SchurSelection;
}

/** A = Q·T·Qᴴ. `values` follows the diagonal, and its first `selected` were selected. */
export interface Schur {
  Q: Matrix;
  T: Matrix;
  values: Complex[];
  selected: number;
}

/** A = Q·S·Zᴴ and B = Q·T·Zᴴ. `values` is alpha / beta, infinite where beta is zero. */
export interface QZ extends Schur {
  S: Matrix;
  Z: Matrix;
  alpha: Complex[];
  beta: Complex[];
}

const selection: Reader<SchurSelection> = (value, name) =>
  typeof value === 'function' ? (value as SchurSelection) : listOf(flag)(value, name);
const OPTIONS = { field: oneOf('real', 'complex'), select: selection };

function selectionFlags(form: Schur, select: SchurSelection): Int32Array {
  if (!isRecord(form) || !Array.isArray(form.values))
    throw invalidArgument('form', 'a result of schur or qz', form);
  const chosen = selection(select, 'select');
  const flags = typeof chosen === 'function' ? form.values.map(chosen) : chosen;
  if (flags.length !== form.values.length)
    throw invalidArgument('select', `${form.values.length} flags`, select);
  return Int32Array.from(flags, (isChosen) => (isChosen ? 1 : 0));
}

function requireReordered(count: number): number {
  if (count >= 0) return count;
  throw new ResolventError(
    'ILL_CONDITIONED',
    'A selected eigenvalue is too close to an unselected one to be moved past it. Select the whole cluster.',
  );
}

const copyOf = (factor: unknown, name: string) => asSquare(factor, name).toDense().clone();

/** The Schur form of a dense matrix, which is real for real input unless `field` says otherwise. */
export function schur(A: MatrixLike, options?: SchurOptions): Schur {
  const { field, select } = readOptions('schur', options, OPTIONS);
  const copy = copyOf(A, 'A');
  const T = copy.over(field ?? copy.field);
  const Q = new Matrix(T.rows, T.rows, T.field);
  const values = new Float64Array(2 * T.rows);
  native()[T.field].schurFactor(T, Q, values);
  const form = { Q, T, values: unpackComplex(values), selected: 0 };
  return select ? reorderSchur(form, select) : form;
}

/** Moves the selected eigenvalues to the front, keeping their order. */
export function reorderSchur(form: Schur, select: SchurSelection): Schur {
  const flags = selectionFlags(form, select);
  const [Q, T] = [copyOf(form.Q, 'Q'), copyOf(form.T, 'T')];
  const values = new Float64Array(2 * T.rows);
  const selected = requireReordered(native()[T.field].schurReorder(T, Q, flags, values));
  return { Q, T, values: unpackComplex(values), selected };
}

function completeQZ(
  factors: Pick<QZ, 'S' | 'T' | 'Q' | 'Z'>,
  run: (alpha: Float64Array, beta: Float64Array) => number,
): QZ {
  const { rows, field } = factors.S;
  const [top, bottom] = [new Matrix(rows, 1, 'complex'), new Matrix(rows, 1, field)];
  const selected = requireReordered(run(top.data, bottom.data));
  const [alpha, beta] = [top.column(0), bottom.over('complex').column(0)];
  const values = alpha.map((z, j) =>
    complex.abs(beta[j]) === 0 ? complex.of(Infinity) : complex.div(z, beta[j]),
  );
  return { ...factors, alpha, beta, values, selected };
}

/** The generalized Schur form of the pencil (A, B). */
export function qz(A: MatrixLike, B: MatrixLike, options?: SchurOptions): QZ {
  const { field: wanted, select } = readOptions('qz', options, OPTIONS);
  const [a, b] = [copyOf(A, 'A'), copyOf(B, 'B')];
  requireRows(b, 'B', a.rows, 'A');
  const field = wanted ?? commonField(a, b);
  const [S, T] = [a.over(field), b.over(field)];
  const [Q, Z] = [new Matrix(a.rows, a.rows, field), new Matrix(a.rows, a.rows, field)];
  const form = completeQZ({ S, T, Q, Z }, (alpha, beta) => {
    native()[field].qzFactor(S, T, Q, Z, alpha, beta);
    return 0;
  });
  return select ? reorderQZ(form, select) : form;
}

/** Moves the selected eigenvalues to the front, keeping their order. */
export function reorderQZ(form: QZ, select: SchurSelection): QZ {
  const flags = selectionFlags(form, select);
  const [S, T, Q, Z] = (['S', 'T', 'Q', 'Z'] as const).map((name) => copyOf(form[name], name));
  return completeQZ({ S, T, Q, Z }, (alpha, beta) =>
    native()[S.field].qzReorder(S, T, Q, Z, flags, alpha, beta),
  );
}

/** Solves A·X + X·B = C by the method of Bartels and Stewart. */
export function sylvester(A: MatrixLike, B: MatrixLike, C: MatrixLike): Matrix {
  const [a, b, c] = [asSquare(A, 'A'), asSquare(B, 'B'), asDense(C, 'C')];
  if (c.rows !== a.rows || c.cols !== b.rows) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `C must be ${a.rows} × ${b.rows} to match A and B, but is ${c.rows} × ${c.cols}.`,
    );
  }
  const field = commonField(a, b, c);
  const [left, right] = [schur(a.over(field)), schur(b.over(field))];
  const x = denseProduct(denseProduct(left.Q, c, 'C'), right.Q);
  if (!native()[field].triangularSylvester(left.T, right.T, x)) {
    throw new ResolventError(
      'SINGULAR',
      'A and −B share an eigenvalue, so A·X + X·B = C has no unique solution.',
    );
  }
  return denseProduct(denseProduct(left.Q, x), right.Q, 'N', 'C');
}
