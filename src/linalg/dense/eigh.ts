import { commonField, maxAbs } from '../../core/arrays.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest } from '../../core/lists.js';
import {
  type MatrixLike,
  asSquare,
  requireHermitian,
  requireRows,
} from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  flag,
  integerFrom,
  interval,
  listOf,
  readOptions,
} from '../../core/options.js';
import type { CommonOptions, Evidence, Pair } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { native } from '../../native/addon.js';
import { backwardErrors, fixPhases } from '../columns.js';
import { notPositiveDefinite } from '../factorization.js';
import { denseProduct } from '../products.js';
import { stableResidual } from './eigensystem.js';
import { DenseCholesky, solveTriangular } from './triangular.js';

export interface EighOptions extends CommonOptions {
  /** Solves A·x = λ·B·x, for a positive definite B. */
  B?: MatrixLike;
  /** Whether to return the eigenvectors, which are the left ones too. True by default. */
  vectors?: boolean;
  /** Returns only these positions of the ascending order, counted from 0, ends included. */
  indices?: Pair;
  /** Returns only the eigenvalues in this interval, ends included. */
  interval?: Pair;
  /** With `vectors: false`, false skips the residuals too. */
  verify?: boolean;
}

export interface EighResult<
  Stats = { method: 'tridiagonal' | 'cholesky-reduction' },
> extends Evidence<Stats> {
  /** Ascending. */
  values: Float64Array;
  /** Orthonormal columns, in the inner product of B if there is one. */
  vectors: Matrix;
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  B: asSquare,
  vectors: flag,
  indices: listOf(integerFrom(0)),
  interval,
  verify: flag,
};

/** The ascending eigenvalues of a Hermitian matrix, from its lower triangle, with no evidence. */
export function hermitianEigenvalues(a: Matrix): Float64Array {
  const values = new Float64Array(a.rows);
  native()[a.field].hermitianEigen(a.clone(), false, values);
  return values;
}

type Pairs = Pick<EighResult, 'values' | 'vectors'>;

function sliceOf({ values, vectors }: Pairs, first: number, count: number): Pairs {
  if (count === values.length) return { values, vectors };
  return {
    values: values.slice(first, first + count),
    vectors: vectors.block(0, first, vectors.rows, count),
  };
}

/** `count` eigenpairs from position `first`, from the lower triangle, with no evidence. */
export function hermitianEigenpairs(a: Matrix, first = 0, count = a.rows): Pairs {
  if (count > a.rows / 8) {
    const [values, vectors] = [new Float64Array(a.rows), a.clone()];
    native()[a.field].hermitianEigen(vectors, true, values);
    return sliceOf({ values, vectors }, first, count);
  }
  const [values, vectors] = [new Float64Array(count), new Matrix(a.rows, count, a.field)];
  if (count > 0) native()[a.field].hermitianEigenSubset(a.clone(), first, values, vectors);
  return { values, vectors };
}

/**
 * The reduction of a pencil errs in proportion to its largest eigenvalue, which an ill-conditioned B
 * makes huge. The span of the smaller ones is right all the same, so Rayleigh–Ritz on ever smaller
 * ones restores their digits. The pairs must be all there are, and are changed in place.
 */
function refineSmallPairs(a: Matrix, pairs: Pairs): Pairs {
  const { values, vectors } = pairs;
  for (let limit = 1e-3 * maxAbs(values); ;) {
    const first = values.findIndex((value) => Math.abs(value) < limit);
    if (first < 0) return pairs;
    const basis = vectors.columnsView(
      first,
      values.findLastIndex((value) => Math.abs(value) < limit) + 1,
    );
    const ritz = hermitianEigenpairs(denseProduct(basis, denseProduct(a, basis), 'C'));
    values.set(ritz.values, first);
    vectors.setBlock(0, first, denseProduct(basis, ritz.vectors));
    limit = 1e-3 * Math.min(limit, maxAbs(ritz.values));
  }
}

/** The first position and the number of the wanted eigenvalues. */
function findSubset(a: Matrix, indices?: number[], ends?: [number, number]): [number, number] {
  if (indices && ends)
    throw new ResolventError('INVALID_ARGUMENT', 'Give indices or interval, not both.');
  if (indices) {
    if (indices.length !== 2 || indices[0] > indices[1] || indices[1] >= a.rows) {
      throw invalidArgument('indices', `[first, last] with first ≤ last ≤ ${a.rows - 1}`, indices);
    }
    return [indices[0], indices[1] - indices[0] + 1];
  }
  if (!ends) return [0, a.rows];
  const values = hermitianEigenvalues(a);
  const rounding = 8 * Number.EPSILON * a.norm1();
  const first = values.filter((value) => value < ends[0] - rounding).length;
  return [first, values.filter((value) => value <= ends[1] + rounding).length - first];
}

/** Eigenvalues and eigenvectors of a dense symmetric or Hermitian matrix, or of a definite pencil. */
export function eigh(
  A: MatrixLike,
  options: EighOptions & { vectors: false },
): Omit<EighResult, 'vectors'>;
export function eigh(A: MatrixLike, options?: EighOptions): EighResult;
export function eigh(A: MatrixLike, options?: EighOptions): Omit<EighResult, 'vectors'> {
  const {
    B,
    vectors: wantVectors = true,
    verify = true,
    tolerance = 1e-10,
    ...subset
  } = readOptions('eigh', options, OPTIONS);
  const input = asSquare(A, 'A');
  const n = input.rows;
  const field = commonField(input, B);
  requireMemory(
    (field === 'real' ? 48 : 96) * n * n,
    `eigh at order ${n}`,
    'Use eigsh for a few eigenvalues.',
  );
  requireHermitian(input, 'A', 'Use eig.');
  const a = input.toDense().over(field);
  let [standard, lower]: [Matrix, Matrix?] = [a];
  if (B) {
    requireRows(B, 'B', n, 'A');
    requireHermitian(B, 'B', 'Use eig.');
    const factor = new DenseCholesky(B.toDense().over(field));
    if (factor.singular) throw notPositiveDefinite('B', 'Use eig.');
    [standard, lower] = [a.clone(), factor.L];
    native()[field].reduceHermitianPencil(standard, lower);
  }

  const [first, count] = findSubset(standard, subset.indices, subset.interval);
  const stats = { method: B ? 'cholesky-reduction' : 'tridiagonal' } as const;
  if (!verify && !wantVectors) {
    return {
      values: hermitianEigenvalues(standard).slice(first, first + count),
      residuals: [],
      warnings: [],
      stats,
    };
  }
  const b = B?.toDense();
  const solve = (from: number, length: number): Pairs => {
    const { values, vectors } = hermitianEigenpairs(standard, from, length);
    return { values, vectors: lower ? solveTriangular(lower, 'L', vectors, 'C') : vectors };
  };
  const measured = (pairs: Pairs) => {
    const x = fixPhases(pairs.vectors);
    const [ax, bx] = [denseProduct(a, x), b ? denseProduct(b, x) : x];
    const residuals = backwardErrors(pairs.values, x, ax, bx, a.norm1(), b?.norm1() ?? 1);
    return { ...pairs, residuals };
  };
  let found = measured(solve(first, count));
  if (b && largest(found.residuals) > 1e3 * stableResidual(n)) {
    const refined = measured(sliceOf(refineSmallPairs(a, solve(0, n)), first, count));
    if (largest(refined.residuals) < largest(found.residuals)) found = refined;
  }
  const { values, vectors, residuals } = found;
  return {
    values,
    ...(wantVectors && { vectors }),
    residuals,
    warnings: residualWarnings(residuals, tolerance),
    stats,
  };
}
