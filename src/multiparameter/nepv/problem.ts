// Av = λBv + μCv with μ = vᴴPv / vᴴQv: reading it, and its standard form.
import { commonField } from '../../core/arrays.js';
import { invalidArgument } from '../../core/errors.js';
import {
  type MatrixLike,
  asSquare,
  requireHermitian,
  requireRows,
} from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { readFields, required } from '../../core/options.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import { hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { DenseCholesky, solveTriangular } from '../../linalg/dense/triangular.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { denseProduct, inner } from '../../linalg/products.js';
import { combine, scaled } from '../../linalg/sums.js';

/** All Hermitian. `B` and `Q` are positive definite, and the identity by default. */
export interface NepvProblem {
  A: MatrixLike;
  B?: MatrixLike;
  C: MatrixLike;
  P: MatrixLike;
  Q?: MatrixLike;
}

export type NepvMatrices = Record<keyof NepvProblem, Matrix>;

export interface NepvSolution {
  lambda: number;
  mu: number;
  vector: Matrix;
}

export function readNepv(problem: unknown): NepvMatrices {
  const schema = { A: asSquare, B: asSquare, C: asSquare, P: asSquare, Q: asSquare };
  const given = readFields('problem', problem, schema);
  const needed = (name: 'A' | 'C' | 'P') =>
    required(given[name], `problem.${name}`, 'a Hermitian matrix');
  const n = needed('A').rows;
  if (n === 0) throw invalidArgument('The order of A', 'at least 1', n);
  const field = commonField(...Object.values(given));
  requireMemory(2000 * n * n, `nepv at order ${n}`);
  const read = (name: string, matrix: AnyMatrix = Matrix.identity(n)) => {
    requireRows(matrix, name, n, 'A');
    requireHermitian(matrix, name);
    return matrix.toDense().over(field);
  };
  return {
    A: read('A', given.A),
    B: read('B', given.B),
    C: read('C', needed('C')),
    P: read('P', needed('P')),
    Q: read('Q', given.Q),
  };
}

export const quadraticForm = (a: Matrix, v: Matrix): number => inner(v, denseProduct(a, v)).re;

export const quotientOf = ({ P, Q }: NepvMatrices, v: Matrix): number =>
  quadraticForm(P, v) / quadraticForm(Q, v);

/** A − λB − μC */
export const matrixAt = ({ A, B, C }: NepvMatrices, lambda: number, mu: number): Matrix =>
  combine([1, -lambda, -mu], [A, B, C]);

/** The relative backward error, with μ recomputed from the vector. */
export function nepvResidual(problem: NepvMatrices, { lambda, vector }: NepvSolution): number {
  const { A, B, C, P, Q } = problem;
  const mu = quotientOf(problem, vector);
  const error = denseProduct(matrixAt(problem, lambda, mu), vector).norm1();
  // Even where μ vanishes, it is only as certain as P.
  const muSize = (P.norm1() * vector.normFrobenius() ** 2) / quadraticForm(Q, vector);
  const size = A.norm1() + Math.abs(lambda) * B.norm1() + muSize * C.norm1();
  return error === 0 ? 0 : error / size / vector.norm1();
}

/** B = I, every solution has |μ| ≤ 1, and A and C have norms of at most 1. */
export interface StandardNepv extends NepvMatrices {
  /** What the standard form calls this λ. */
  levelOf(lambda: number): number;
  restore(solution: NepvSolution): NepvSolution;
}

function congruenceBy(definite: Matrix, name: string) {
  const { L, singular } = new DenseCholesky(definite);
  if (singular) throw notPositiveDefinite(name, 'nepv needs B and Q to be.');
  const apply = (a: Matrix) => {
    const image = solveTriangular(L, 'L', solveTriangular(L, 'L', a), 'C', 'R');
    return combine([0.5, 0.5], [image, image.adjoint()]);
  };
  return { L, apply };
}

export function standardize(problem: NepvMatrices): StandardNepv {
  const { L, apply } = congruenceBy(problem.B, 'B');
  const quotients = hermitianEigenvalues(congruenceBy(problem.Q, 'Q').apply(problem.P));
  const [low, high] = [quotients[0], quotients[quotients.length - 1]];
  const muOrigin = (low + high) / 2;
  // A range of μ that is only rounding must not be stretched.
  const muUnit = Math.max((high - low) / 2, 1e-8 * Math.abs(muOrigin)) || 1;
  const [uncentred, C, P, Q] = [
    matrixAt(problem, 0, muOrigin),
    problem.C,
    combine([1, -muOrigin], [problem.P, problem.Q]),
    problem.Q,
  ].map(apply);
  const B = Matrix.identity(C.rows, C.field);
  // The lowest value is the origin, since the others of a discretized operator are far above it.
  const origin = hermitianEigenvalues(uncentred)[0];
  const A = combine([1, -origin], [uncentred, B]);
  const unit = Math.max(A.norm1(), muUnit * C.norm1()) || 1;
  return {
    A: scaled(1 / unit, A),
    B,
    C: scaled(muUnit / unit, C),
    P: scaled(1 / muUnit / Q.norm1(), P),
    Q: scaled(1 / Q.norm1(), Q),
    levelOf: (lambda) => (lambda - origin) / unit,
    restore: ({ lambda, mu, vector }) => ({
      lambda: origin + lambda * unit,
      mu: muOrigin + mu * muUnit,
      vector: solveTriangular(L, 'L', vector, 'C'),
    }),
  };
}
