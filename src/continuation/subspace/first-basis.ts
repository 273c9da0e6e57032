// A real orthonormal basis for the eigenvalues that the user chose.
import * as complex from '../../core/complex.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { normalizeColumns, orthogonalize } from '../../linalg/columns.js';
import { reorderSchur, schur } from '../../linalg/dense/schur.js';
import { eigs } from '../../linalg/krylov/eigs.js';
import { type Rule, mostWanted, nearnessTo, priorityOf } from '../../linalg/krylov/selection.js';
import { scaled } from '../../linalg/sums.js';

export interface Choice {
  k?: number;
  sigma?: Complex;
  which?: Rule;
  near?: Complex[];
  basis?: Matrix;
  seed?: number;
}

/** Up to this order, a Schur form is quick, and it also takes defective eigenvalues. */
const DENSE_ORDER = 300;

/** Adds what is new in the real and imaginary parts of some unit vectors. */
function extend(basis: Matrix, vectors: Matrix): Matrix {
  const parts = Matrix.joinColumns([vectors.realPart(), vectors.imaginaryPart()]);
  let extended = basis;
  for (let j = 0; j < parts.cols; j++) {
    const part = parts.selectColumns([j]);
    orthogonalize(part, extended);
    const length = part.normFrobenius();
    if (length > 1e-7) extended = Matrix.joinColumns([extended, scaled(1 / length, part)]);
  }
  return extended;
}

/** A conjugate pair is followed whole, so one of its targets is enough. */
const withoutConjugates = (targets: Complex[]) =>
  targets.filter(
    (z) =>
      z.im >= 0 ||
      !targets.some((other) => complex.distance(other, complex.conj(z)) < 1e-3 * -z.im),
  );

function bySchurForm(a: Matrix, { k = 1, sigma, which = 'LR', near }: Choice): Matrix {
  const form = schur(a);
  const { values } = form;
  const chosen = near
    ? []
    : mostWanted(values, sigma ? nearnessTo(sigma) : priorityOf(which, true), k, true);
  for (const target of withoutConjugates(near ?? [])) {
    const ranked = mostWanted(values, nearnessTo(target), values.length, true);
    const next = ranked.find((index) => !chosen.includes(index));
    if (next !== undefined) chosen.push(next, ...(values[next].im > 0 ? [next + 1] : []));
  }
  const { Q, selected } = reorderSchur(form, (_, index) => chosen.includes(index));
  return Q.block(0, 0, Q.rows, selected);
}

function byKrylov(a: AnyMatrix, { k = 1, sigma, which = 'LR', near, seed }: Choice): Matrix {
  let basis: Matrix = new Matrix(a.rows, 0);
  if (!near) return extend(basis, eigs(a, sigma ? { k, sigma, seed } : { k, which, seed }).vectors);
  for (const target of withoutConjugates(near)) {
    const known = basis.cols;
    for (let count = 1; count <= known + 1 && basis.cols === known; count++) {
      basis = extend(basis, eigs(a, { k: count, sigma: target, seed }).vectors);
    }
  }
  return basis;
}

export function firstBasis(a: AnyMatrix, choice: Choice): Matrix {
  const { k, sigma, which, near, basis } = choice;
  if (
    [k, near, basis].filter(Boolean).length !== 1 ||
    [sigma, which].filter(Boolean).length > (k ? 1 : 0)
  ) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'Choose the subspace in one way: by k, with sigma or which; by a list of eigenvalues in near; or by a basis.',
    );
  }
  const count = k ?? near?.length ?? basis?.cols ?? 0;
  if (count < 1 || count > a.rows)
    throw invalidArgument('The dimension of the subspace', `from 1 to ${a.rows}`, count);
  if (!basis) return a.rows <= DENSE_ORDER ? bySchurForm(a.toDense(), choice) : byKrylov(a, choice);
  requireRows(basis, 'basis', a.rows, 'the matrix');
  const spanned = extend(new Matrix(a.rows, 0), normalizeColumns(basis.clone()));
  if (spanned.cols >= count) return spanned;
  throw invalidArgument('The rank of basis', `${count}, its number of columns`, spanned.cols);
}
