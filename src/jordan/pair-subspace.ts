// The invariant subspace of the two eigenvalues nearest a point. It is well conditioned even when
// their eigenvectors are parallel.
import { firstNonFinite } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import type { CommonOptions, Complex } from '../core/types.js';
import { qr } from '../linalg/dense/orthogonal.js';
import type { Factorization } from '../linalg/factorization.js';
import { gmresSteps, runSteps } from '../linalg/krylov/linear-solvers.js';
import type { Operator } from '../linalg/krylov/operator.js';
import { denseProduct } from '../linalg/products.js';
import type { Factorizer } from '../linalg/solve.js';
import { combine } from '../linalg/sums.js';
import { schurNearest } from './cluster.js';
import { trace } from './versal.js';

export interface PairSetting extends CommonOptions {
  norm: number;
  factorizer: Factorizer;
  preconditioner?: Operator;
  stats: { iterations: number; factorizations: number };
}

/** A·basis ≈ basis·block, with two orthonormal columns. */
export interface Pair {
  basis: Matrix;
  block: Matrix;
  /** The basis with the guard vectors, from which a nearby problem can start. */
  space: Matrix;
  /** The distance to the next Ritz value. */
  gap: number;
  residual: number;
}

/** Solves with A − σI, by a factorization of a matrix or by GMRES on a function. */
export class ShiftedSolver {
  shift: Complex;
  readonly #operator: Operator;
  readonly #setting: PairSetting;
  #factor: Factorization | undefined;

  constructor(operator: Operator, shift: Complex, setting: PairSetting) {
    this.#operator = operator;
    this.#setting = setting;
    this.shift = shift;
  }

  moveTo(shift: Complex): void {
    this.release();
    this.shift = shift;
  }

  solve(b: Matrix, op: 'N' | 'C'): Matrix {
    const { matrix } = this.#operator;
    if (!matrix)
      return Matrix.joinColumns(range(b.cols).map((j) => this.#iterate(b.columnsView(j))));
    if (!this.#factor) {
      const identity = SparseMatrix.identity(matrix.rows);
      this.#setting.stats.factorizations++;
      this.#factor = this.#setting.factorizer.lu(
        combine([1, complex.neg(this.shift)], [matrix, identity]),
      );
    }
    return this.#factor.applyInverse(b, op);
  }

  #iterate(b: Matrix): Matrix {
    const { preconditioner } = this.#setting;
    const isComplex = this.shift.im !== 0 || preconditioner?.field === 'complex';
    const side = isComplex ? b.over('complex') : b;
    return runSteps(
      gmresSteps(side, { tolerance: 1e-6, maxIterations: 1500, basisSize: 150 }),
      (x) => combine([1, complex.neg(this.shift)], [this.#operator.apply(x), x]),
      preconditioner?.apply,
    ).x;
  }

  release(): void {
    this.#factor?.release();
    this.#factor = undefined;
  }
}

function ritzPair(space: Matrix, image: Matrix, near: Complex, norm: number) {
  const projected = denseProduct(space, image, 'C');
  const { Q, T, values } = schurNearest(projected, near, 2);
  const defects = combine([1, -1], [image, denseProduct(space, projected)]);
  const [leading, block] = [Q.columnsView(0, 2), T.block(0, 0, 2, 2)];
  const mean = complex.div(trace(block), 2);
  const pair: Pair = {
    basis: denseProduct(space, leading),
    block,
    space,
    gap: Math.min(...values.slice(2).map((value) => complex.distance(value, mean))),
    residual: denseProduct(defects, leading).normFrobenius() / (norm || 1),
  };
  // In the Schur basis, the errors of inexact solves for a guard vector stay out of the pair.
  const turn = (x: Matrix) => (Q.field === x.field ? denseProduct(x, Q) : x);
  return { pair, mean, vectors: turn(space), defects: turn(defects) };
}

const MAX_SHIFTS = 6;

/**
 * Block inverse iteration, written as a correction so that inexact solves do not limit its
 * accuracy. `apply` and `op` are those of A, or of its adjoint. The shift moves only if progress
 * is slow, and then keeps clear of the pair, beside which the solves lose twice the usual digits.
 */
export function findPair(
  apply: (x: Matrix) => Matrix,
  solver: ShiftedSolver,
  op: 'N' | 'C',
  start: Matrix,
  near: Complex,
  setting: PairSetting,
): Pair {
  const { norm, stats, tolerance = 2 * Number.EPSILON, maxIterations = 100, onProgress } = setting;
  const mirrored = (z: Complex) => (op === 'C' ? complex.conj(z) : z);
  let space = qr(start).Q;
  let best: Pair | undefined;
  for (let step = 0, age = 0, shifts = 0, previous = Infinity; ; step++, age++) {
    const { pair, mean, vectors, defects } = ritzPair(space, apply(space), mirrored(near), norm);
    if (!best || pair.residual < best.residual) best = pair;
    const isSlow = !(pair.residual < 0.4 * previous);
    const isDone = pair.residual <= tolerance || (isSlow && best.residual <= 2e-15);
    if (isDone || step >= maxIterations) return best;
    stats.iterations++;
    onProgress?.({ stage: 'iterating', done: stats.iterations });
    if (isSlow && age >= 5) {
      if (shifts++ >= MAX_SHIFTS && best.residual <= 1e-13) return best;
      if (shifts <= MAX_SHIFTS) {
        const side = Math.sign(near.re - mean.re) || 1;
        solver.moveTo(complex.add(mirrored(mean), 0.05 * side * Math.min(pair.gap, norm)));
        age = 0;
      }
    }
    let correction = solver.solve(defects, op);
    for (let offset = 1e-6 * (norm || 1); !(correction.normFrobenius() < 1e12); offset *= 30) {
      if (offset > 100 * (norm || 1) || firstNonFinite(defects.data) >= 0) return best;
      solver.moveTo(complex.add(solver.shift, offset));
      correction = solver.solve(defects, op);
    }
    space = qr(combine([1, -1], [vectors, correction])).Q;
    previous = pair.residual;
  }
}
