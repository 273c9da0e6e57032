// The small pencils behind Ritz's and Lehmann's bounds.
import { range } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { DenseCholesky, solveTriangular } from '../../linalg/dense/triangular.js';
import { combine } from '../../linalg/sums.js';

/** The ascending pairs of a·x = μ·b·x, or nothing if b is not positive definite. */
export function definitePairs(a: Matrix, b: Matrix) {
  const { singular, L } = new DenseCholesky(b);
  if (singular) return undefined;
  const reduced = solveTriangular(L, 'L', solveTriangular(L, 'L', a), 'C', 'R');
  const { values, vectors } = hermitianEigenpairs(reduced);
  return { values, vectors: solveTriangular(L, 'L', vectors, 'C') };
}

/**
 * Points, descending from separator, such that at least j + 1 eigenvalues lie between point j and separator.
 * It returns nothing if the matrices are not those of a definite problem.
 */
export function goerischPoints(
  { stiffness, mass, goerisch }: Record<'stiffness' | 'mass' | 'goerisch', Matrix>,
  separator: number,
): number[] | undefined {
  const pairs = definitePairs(
    combine([1, -separator], [stiffness, mass]),
    combine([1, -2 * separator, separator * separator], [stiffness, mass, goerisch]),
  );
  return pairs && negatives(pairs.values).map((mu) => (-separator * mu) / (1 - mu));
}

/** As `goerischPoints`, from the products (Lv, Lv) of an operator L. */
export function lehmannPoints(
  { stiffness, mass, square }: Record<'stiffness' | 'mass' | 'square', Matrix>,
  separator: number,
): number[] | undefined {
  const pairs = definitePairs(
    combine([1, -separator], [stiffness, mass]),
    combine([1, -2 * separator, separator * separator], [square, stiffness, mass]),
  );
  return pairs && negatives(pairs.values).map((mu) => separator + 1 / mu);
}

const negatives = (values: Float64Array) => Array.from(values).filter((value) => value < 0);

/** Lower bounds of the first `count` eigenvalues, if no more than `count` lie below separator. */
export const lowerBoundsFrom = (points: number[], count: number, floor: number): number[] =>
  range(count).map((j) => points[count - 1 - j] ?? floor);
