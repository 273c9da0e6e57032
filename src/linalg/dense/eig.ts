import * as complex from '../../core/complex.js';
import { indicesWhere } from '../../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { COMMON_OPTIONS, flag, readOptions } from '../../core/options.js';
import { Random } from '../../core/random.js';
import { type RegionLike, depthIn, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Evidence, Warning } from '../../core/types.js';
import { conditionWarnings, residualWarnings } from '../../core/warnings.js';
import { type Eigensystem, eigenvalues, selectPairs, standardEigensystem } from './eigensystem.js';
import { pencilEigensystem } from './pencil.js';

export interface EigOptions extends CommonOptions {
  /** Solves A·x = λ·B·x. */
  B?: MatrixLike;
  /** Whether to return the right eigenvectors. True by default. */
  vectors?: boolean;
  /** Also returns the left eigenvectors, for which yᴴA = λ·yᴴB. */
  left?: boolean;
  /** Returns only the eigenvalues in this region. */
  region?: RegionLike;
  /** With `vectors: false` and no `B`, false skips the residuals and condition numbers too. */
  verify?: boolean;
}

export interface EigResult extends Evidence<{
  method: 'qr' | 'qz' | 'reduction' | 'rank-completion';
  normalRank: number;
}> {
  /** By real, then imaginary part. An infinite value has `re: Infinity`. */
  values: Complex[];
  /** Unit columns. */
  vectors: Matrix<'complex'>;
  leftVectors?: Matrix<'complex'>;
  /** How much each value can magnify rounding errors, once rows and columns are balanced. */
  conditions: number[];
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  B: asSquare,
  vectors: flag,
  left: flag,
  region: readRegion,
  verify: flag,
};

export function singularPencilWarning(order: number, rank: number, count: number): Warning {
  return {
    code: 'SINGULAR_PENCIL',
    message: `The pencil is singular: its rank is ${rank} of ${order} for almost every λ. Only its ${count} true eigenvalues, where the rank drops further, are returned.`,
  };
}

/** Infinite values are often defective, which says nothing about the finite ones. */
export const finiteConditionWarnings = (values: Complex[], conditions: number[]): Warning[] =>
  conditionWarnings(
    values,
    conditions.map((condition, j) => (complex.isFinite(values[j]) ? condition : 1)),
  );

/** All eigenvalues and eigenvectors of a dense matrix or pencil. */
export function eig(
  A: MatrixLike,
  options: EigOptions & { vectors: false },
): Omit<EigResult, 'vectors'>;
export function eig(A: MatrixLike, options?: EigOptions): EigResult;
export function eig(A: MatrixLike, options?: EigOptions): Omit<EigResult, 'vectors'> {
  const {
    B,
    vectors = true,
    left = false,
    region,
    verify = true,
    seed,
    tolerance = 1e-10,
  } = readOptions('eig', options, OPTIONS);
  const input = asSquare(A, 'A');
  const n = input.rows;
  if (B) requireRows(B, 'B', n, 'A');
  if (n > 100) {
    requireMemory((B ? 260 : 80) * n * n, `eig at order ${n}`, 'Use eigs for a few eigenvalues.');
  }
  const a = input.toDense();
  const isWanted = (value: Complex) => !region || depthIn(region, value) >= 0;
  if (!verify && !vectors && !left && !B) {
    const values = eigenvalues(a).filter(isWanted);
    return {
      values,
      residuals: [],
      conditions: [],
      warnings: [],
      stats: { method: 'qr', normalRank: n },
    };
  }

  const pencil = B && pencilEigensystem(a, B.toDense(), new Random(seed));
  const normalRank = pencil ? pencil.normalRank : n;
  let system: Eigensystem = pencil ?? standardEigensystem(a, left);
  const warnings =
    normalRank < n ? [singularPencilWarning(n, normalRank, system.values.length)] : [];
  if (region) system = selectPairs(system, indicesWhere(system.values, isWanted));
  const { values, residuals, conditions, method } = system;
  warnings.push(
    ...finiteConditionWarnings(values, conditions),
    ...residualWarnings(residuals, tolerance),
  );
  const stats = { method, normalRank };
  const result: Omit<EigResult, 'vectors'> & Partial<EigResult> = vectors
    ? { values, vectors: system.right, residuals, conditions, warnings, stats }
    : { values, residuals, conditions, warnings, stats };
  if (left) result.leftVectors = system.left;
  return result;
}
