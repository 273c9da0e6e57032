// Any square pencil, regular or singular. Singular ones are solved by the method of Hochstenbach,
// Mehl and Plestenjak, "Solving singular generalized eigenvalue problems by a rank-completing
// perturbation".
import { commonField } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { indicesWhere, largest } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { columnNorms, normalizeColumns } from '../columns.js';
import { denseProduct } from '../products.js';
import {
  combine,
  equilibrate,
  nearestPowerOfTwo,
  scaleColumns,
  scaleRowsAndColumns,
  scaled,
} from '../sums.js';
import { type Eigensystem, measure, selectPairs } from './eigensystem.js';
import { qr, rankOf, singularValues } from './orthogonal.js';
import { regularEigensystem } from './regular-pencil.js';
import { DenseLU } from './triangular.js';

const COMPLETION_SIZE = 0.01;
/** A true eigenvector is orthogonal to the perturbation, to about the root of the rounding unit. */
const TRUE_VECTOR_OVERLAP = 1.5e-8;

export interface PencilEigensystem extends Eigensystem {
  /** The rank of A − λB at a generic λ. It is below the order for a singular pencil. */
  normalRank: number;
}

/** The largest rank of A − λB over a few random λ. Both matrices have norms near 1. */
export function normalRank(a: Matrix, b: Matrix, random: Random): number {
  let rank = 0;
  for (const size of [1, -7]) {
    const shifted = combine([1, size * (0.5 + random.uniform())], [a, b]);
    if (new DenseLU(shifted).condition() < 1e12) return a.rows;
    rank = Math.max(rank, rankOf(singularValues(shifted), (16 + a.rows) * Number.EPSILON));
    if (rank === a.rows) break;
  }
  return rank;
}

/** The true eigenpairs of a singular pencil. Both matrices have norms near 1. */
function completeRank(a: Matrix, b: Matrix, rank: number, random: Random): Eigensystem {
  const deficit = a.rows - rank;
  const [u, v] = [0, 1].map(() => qr(random.matrix(a.rows, deficit, a.field)).Q);
  const perturb = (matrix: Matrix) => {
    const diagonal = Array.from({ length: deficit }, () => 1 + random.uniform());
    return combine(
      [1, COMPLETION_SIZE],
      [matrix, denseProduct(scaleColumns(u, diagonal), v, 'N', 'C')],
    );
  };
  const system = regularEigensystem(perturb(a), perturb(b));
  const rightOverlap = columnNorms(denseProduct(v, system.right, 'C'));
  const leftOverlap = columnNorms(denseProduct(u, system.left, 'C'));
  const kept = indicesWhere(
    system.values,
    (_, j) => Math.max(rightOverlap[j], leftOverlap[j]) < TRUE_VECTOR_OVERLAP,
  );
  return measure(a, b, { ...selectPairs(system, kept), method: 'rank-completion' });
}

function solveBalanced(a: Matrix, b: Matrix, random: Random): PencilEigensystem {
  const factor = new DenseLU(b);
  const rank = factor.condition() < 1e12 ? a.rows : normalRank(a, b, random);
  if (rank === a.rows) return { ...regularEigensystem(a, b, factor), normalRank: rank };
  const [unitA, unitB] = [a, b].map((matrix) => nearestPowerOfTwo(matrix.norm1()));
  const system = completeRank(scaled(1 / unitA, a), scaled(1 / unitB, b), rank, random);
  return { ...system, values: rescale(system, unitA / unitB), normalRank: rank };
}

const rescale = ({ values }: Eigensystem, factor: number) =>
  values.map(({ re, im }) => complex.of(re * factor, im * factor));

/**
 * All eigenpairs of A − λB; for a singular pencil, only the true ones. `balance` evens out badly
 * scaled rows and columns first, which is wrong where tiny rows are only rounding noise.
 */
export function pencilEigensystem(
  A: Matrix,
  B: Matrix,
  random: Random,
  balance = true,
): PencilEigensystem {
  const field = commonField(A, B);
  const [unitA, unitB] = [A, B].map((matrix) => nearestPowerOfTwo(matrix.norm1()));
  const [a, b] = [scaled(1 / unitA, A).over(field), scaled(1 / unitB, B).over(field)];
  const { rows, columns } = equilibrate([a, b], [1, 1]);
  const spread = (scale: Float64Array) => largest(scale) * largest(scale.map((x) => 1 / x));
  let system: PencilEigensystem;
  if (balance && spread(rows) * spread(columns) > 1e4) {
    const balanced = solveBalanced(
      scaleRowsAndColumns(a, rows, columns),
      scaleRowsAndColumns(b, rows, columns),
      random,
    );
    const [right, left] = [
      scaleRowsAndColumns(balanced.right, columns),
      scaleRowsAndColumns(balanced.left, rows),
    ];
    [right, left].forEach(normalizeColumns);
    system = {
      ...balanced,
      right,
      left,
      residuals: measure(a, b, { ...balanced, right, left }).residuals,
    };
  } else {
    system = solveBalanced(a, b, random);
  }
  return { ...system, values: rescale(system, unitA / unitB) };
}
