// Klein's Gershgorin discs for an infinite symmetric matrix.
import { dot } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { invalidArgument } from '../../core/errors.js';
import { range, sum } from '../../core/lists.js';
import type { MatrixLike } from '../../core/matrix-input.js';
import type { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  listOf,
  readFields,
  readOptions,
  required,
  satisfying,
} from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { denseProduct } from '../../linalg/products.js';
import type { Guarantee } from '../guarantee.js';
import { readSymmetric } from '../variational/trial-space.js';

export interface InfiniteMatrixDiscsProblem {
  /** The leading N × N block. */
  block: MatrixLike;
  /** For each of its columns, a bound on the 2-norm of the entries below the block. */
  columnTails: ArrayLike<number>;
  /** A bound on the norm of the off-diagonal part of the remaining block. */
  tailCoupling: number;
  /** Bounds on the diagonal of the remaining block. Give one or both. */
  tailFrom?: number;
  tailTo?: number;
}

export interface InfiniteMatrixDiscsResult extends Guarantee {
  /** Ascending. An isolated disc holds exactly one eigenvalue. */
  discs: { center: number; radius: number; isolated: boolean }[];
  stats: { order: number };
}

export const nonnegative = satisfying<number>(
  'a finite number of at least 0',
  (value) => Number.isFinite(value) && (value as number) >= 0,
);

const moduli = (a: Matrix, j: number) => a.column(j).map(complex.abs);

/** Encloses the eigenvalues of an infinite matrix that lie apart from those of its tail. */
export function infiniteMatrixDiscs(
  problem: InfiniteMatrixDiscsProblem,
  options?: CommonOptions,
): InfiniteMatrixDiscsResult {
  readOptions('infiniteMatrixDiscs', options, COMMON_OPTIONS);
  const {
    tailFrom = -Infinity,
    tailTo = Infinity,
    ...given
  } = readFields('problem', problem, {
    block: readSymmetric,
    columnTails: listOf(nonnegative),
    tailCoupling: nonnegative,
    tailFrom: finiteNumber,
    tailTo: finiteNumber,
  });
  const block = required(given.block, 'problem.block', 'the leading block');
  const tails = required(given.columnTails, 'problem.columnTails', 'a bound for each column');
  const coupling = required(given.tailCoupling, 'problem.tailCoupling', 'a bound on the rest');
  required(
    problem.tailFrom ?? problem.tailTo,
    'problem.tailFrom',
    'a bound on the diagonal of the rest',
  );
  if (tails.length !== block.rows)
    throw invalidArgument('columnTails', `${block.rows} numbers`, tails);
  if (tailFrom > tailTo) throw invalidArgument('tailTo', 'at least tailFrom', tailTo);
  const { values, vectors } = hermitianEigenpairs(block);
  const rotated = denseProduct(vectors, denseProduct(block, vectors), 'C');
  const all = range(block.rows);
  const leaks = all.map((j) => dot(moduli(vectors, j), tails));
  const links = all.map((j) => moduli(rotated, j).with(j, 0));
  const radii = all.map((j) => leaks[j] + sum(links[j]));
  const tailRadius = coupling + sum(leaks);
  const discs = all.map((i) => {
    const center = values[i];
    const room = Math.max(tailFrom - center, center - tailTo) - tailRadius;
    // A large weight shrinks this disc, and swells the others and that of the tail.
    for (let weight = Math.min(1e16, (0.9 * room) / leaks[i]); room > 0; weight /= 2) {
      const extra = Math.max(0, weight - 1);
      const radius = radii[i] / (1 + extra);
      const isApart = (j: number) =>
        j === i || Math.abs(values[j] - center) > radius + radii[j] + extra * links[i][j];
      if (radius + extra * leaks[i] < room && all.every(isApart))
        return { center, radius, isolated: true };
      if (extra === 0) break;
    }
    return { center, radius: radii[i], isolated: false };
  });
  const message = 'No disc is isolated, so none need hold an eigenvalue. Take a larger block.';
  return {
    discs,
    assumptions: [
      'The matrix is self-adjoint with a discrete spectrum, and the bounds on its tail hold.',
    ],
    roundingCovered: false,
    warnings: discs.some(({ isolated }) => isolated) ? [] : [{ code: 'WEAK_BOUNDS', message }],
    stats: { order: block.rows },
  };
}
