// Lower bounds for L₀ + B from intermediate problems, as in Beattie and Greenlee. The spectrum of L₀
// is cut off by lowering it, not by projecting, so the result is still a lower bound.
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { type MatrixLike, asDense, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  isRecord,
  listOf,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import { hermitianEigenpairs, hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { singularValues } from '../../linalg/dense/orthogonal.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { combine, scaleColumns, scaleRowsAndColumns } from '../../linalg/sums.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import type { BoundsResult } from '../guarantee.js';
import { extremesOf } from './extremes.js';
import {
  SCHRODINGER_FIELDS,
  type SchrodingerProblem,
  endsOf,
  functionOn,
  readSymmetric,
} from './trial-space.js';

/** L₀ + B with B ≥ 0, by the matrices of some trial functions pᵢ. */
export interface IntermediateProblem {
  /** The first N + 1 eigenvalues of L₀, ascending. The last may be a lower bound of the rest. */
  baseValues: ArrayLike<number>;
  /** (uⱼ, Bpᵢ), with a row for each of the first N orthonormal eigenfunctions of L₀. */
  coupling: MatrixLike;
  /** (pᵢ, Bpⱼ) */
  gram: MatrixLike;
  /** (Bpᵢ, Bpⱼ) */
  square: MatrixLike;
}

export interface AronszajnBoundsOptions extends CommonOptions {
  /** On an interval, the number of sines that serve as trial functions. The default is 20. */
  basisSize?: number;
}

function lowerValues(base: number[], coupling: Matrix, gram: Matrix, square: Matrix): number[] {
  const [modes, next] = [coupling.rows, base[coupling.rows]];
  const rest = hermitianEigenpairs(
    combine([1, -1], [square, denseProduct(coupling, coupling, 'C')]),
  );
  if (rest.values[0] < -1e-9 * square.norm1())
    throw notPositiveDefinite(
      'square − couplingᴴ·coupling',
      'The matrices do not belong together.',
    );
  const tail = scaleColumns(
    rest.vectors,
    rest.values.map((value) => Math.sqrt(Math.max(0, value))),
  );
  const images = Matrix.joinColumns([coupling.adjoint(), tail]).adjoint();
  const metric = hermitianEigenpairs(gram);
  if (metric.values[0] < -1e-9 * gram.norm1())
    throw notPositiveDefinite('gram', 'B must not be negative.');
  // Leaving out a direction that B nearly annihilates only lowers the bounds.
  const scales = metric.values.map((value) => (value > 1e-7 * gram.norm1() ? value ** -0.5 : 0));
  const factor = denseProduct(images, scaleColumns(metric.vectors, scales));
  // Singular values keep the small eigenvalues accurate beside the large ones of L₀.
  const roots = range(images.rows).map((j) => Math.sqrt(base[Math.min(j, modes)] - base[0]));
  const values = singularValues(Matrix.joinColumns([Matrix.diagonal(roots), factor])).reverse();
  return Array.from(values, (value) => Math.min(next, base[0] + value ** 2)).slice(0, modes);
}

/** The base problem is −u″ plus the least value of the potential, and the trials are its sines. */
function onInterval(problem: unknown, trials: number): BoundsResult {
  const given = readFields('problem', problem, SCHRODINGER_FIELDS);
  const potential = functionOn(given, given.potential ?? 0, 'problem.potential');
  const [[a, b], [floor]] = [endsOf(potential), extremesOf(potential)];
  const modes = 100 + 2 * trials;
  const { nodes, weights } = gaussLegendre(2 * modes + (potential.degree >> 1) * 2 + 20);
  const samples = potential.domain.slice(1).flatMap((end, piece) =>
    Array.from(nodes, (node, q) => {
      const x = fromLocal(node, potential.domain[piece], end);
      const weight = (weights[q] * (end - potential.domain[piece])) / (b - a);
      return {
        phase: (Math.PI * (x - a)) / (b - a),
        root: Math.sqrt(weight),
        excess: Math.max(0, potential(x) - floor),
      };
    }),
  );
  const sines = Matrix.fromFunction(
    samples.length,
    modes,
    (q, j) => samples[q].root * Math.sin((j + 1) * samples[q].phase),
  );
  const images = scaleRowsAndColumns(
    sines.columnsView(0, trials),
    samples.map(({ excess }) => excess),
  );
  const coupling = denseProduct(sines, images, 'T');
  const gram = coupling.block(0, 0, trials, trials);
  const base = range(modes + 1).map((j) => floor + (((j + 1) * Math.PI) / (b - a)) ** 2);
  const lower = lowerValues(base, coupling, gram, denseProduct(images, images, 'T'));
  const upper = hermitianEigenvalues(
    combine([1, 1], [Matrix.diagonal(base.slice(0, trials)), gram]),
  );
  return {
    bounds: Array.from(upper, (high, j) => [Math.min(lower[j], high), high]),
    assumptions: [`The potential is nowhere below ${floor}, its least value found.`],
    roundingCovered: false,
    warnings: [],
    stats: { basisSize: trials },
  };
}

/** Lower bounds by Aronszajn's method. On an interval, Ritz's upper bounds come with them. */
export function aronszajnBounds(
  problem: IntermediateProblem | SchrodingerProblem,
  options?: AronszajnBoundsOptions,
): BoundsResult {
  const { basisSize = 20 } = readOptions('aronszajnBounds', options, {
    ...COMMON_OPTIONS,
    basisSize: integerFrom(1, 500),
  });
  if (isRecord(problem) && 'domain' in problem) return onInterval(problem, basisSize);
  const given = readFields('problem', problem, {
    baseValues: listOf(finiteNumber, 2),
    coupling: asDense,
    gram: readSymmetric,
    square: readSymmetric,
  });
  const base = required(given.baseValues, 'problem.baseValues', 'the eigenvalues of L₀');
  const [coupling, gram, square] = (['coupling', 'gram', 'square'] as const).map((name) =>
    required(given[name], `problem.${name}`, 'a matrix'),
  );
  if (base.length !== coupling.rows + 1 || base.some((value, j) => value < base[j - 1]))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'baseValues must ascend, and number one more than the rows of coupling.',
    );
  requireRows(gram, 'gram', coupling.cols, 'the transpose of coupling');
  requireRows(square, 'square', gram.rows, 'gram');
  return {
    bounds: lowerValues(base, coupling, gram, square).map((value) => [value, Infinity]),
    assumptions: [
      'B is positive semidefinite, the matrices are exact, and baseValues skips no eigenvalue of L₀.',
    ],
    roundingCovered: false,
    warnings: [],
    stats: { basisSize: gram.rows },
  };
}
