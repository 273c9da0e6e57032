// The corrector for n equations in n + 1 unknowns whose Jacobian is a dense or sparse matrix.
import { firstNonFinite, norm2 } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, entriesOf } from '../../core/sparse-matrix.js';
import { factorBordered } from '../bordered.js';
import { asColumn } from '../columns.js';
import { Factorizer } from '../solve.js';
import { type CorrectorSettings, type Discrete, type Solver, correctAcross } from './corrector.js';
import type { Corrected, CurveNode, Failure } from './types.js';

/** A square matrix, with further columns to its right, and further whole rows below both. */
export interface BorderedJacobian {
  a: AnyMatrix;
  right: Matrix;
  rows: Float64Array[];
}

/**
 * Scales the rows of `parts`, which lie side by side, so that pivoting does not depend on the units
 * of the equations. `sizes` has the size of the unknown of each column. Returns the factors.
 */
function equilibrate(parts: Matrix[], sizes: Float64Array): Float64Array {
  const { rows } = parts[0];
  const largest = new Float64Array(rows);
  let column = 0;
  for (const { data, cols } of parts)
    for (let j = 0; j < cols; j++, column++)
      for (let i = 0; i < rows; i++)
        largest[i] = Math.max(largest[i], Math.abs(data[i + j * rows]) * sizes[column]);
  const factors = largest.map((size) => (size > 1e-300 ? 2 ** -Math.round(Math.log2(size)) : 1));
  for (const { data } of parts)
    for (let at = 0; at < data.length; at++) data[at] *= factors[at % rows];
  return factors;
}

/** Returns nothing if the matrix is singular or not finite. With `sizes`, it overwrites its parts. */
export function borderedSolver(
  { a, right, rows }: BorderedJacobian,
  factorizer: Factorizer,
  sizes?: Float64Array,
): Solver | undefined {
  if ([entriesOf(a), right.data, ...rows].some((part) => firstNonFinite(part) >= 0))
    return undefined;
  const [n, order] = [a.rows, a.rows + rows.length];
  const below = new Matrix(rows.length, order);
  rows.forEach((row, i) => row.forEach((entry, j) => (below.data[i + j * rows.length] = entry)));
  const scaling = new Float64Array(order).fill(1);
  // The sparse factorization scales its own rows.
  if (sizes && a instanceof Matrix) {
    scaling.set(equilibrate([a, right], sizes));
    scaling.set(equilibrate([below], sizes), n);
  }
  const borders = { right, bottom: below.columnsView(0, n), corner: below.columnsView(n, order) };
  const factor = factorBordered({ a, ...borders }, factorizer);
  if (factor.singular) return void factor.release();
  return {
    solve: (b) => factor.applyInverse(asColumn(b.map((entry, i) => entry * scaling[i]))).data,
    sign: () => Math.sign(Math.cos(factor.logDeterminant().im)),
    release: () => factor.release(),
  };
}

export interface ImplicitCurve<Context = undefined> {
  /** F(x), one entry shorter than `x`. */
  residual(x: Float64Array, from: CurveNode<Context>): Float64Array;
  /** The real derivative of F: square in all entries of `x` but the last, and by the last. */
  jacobian(x: Float64Array, from: CurveNode<Context>): { matrix: AnyMatrix; column: Float64Array };
}

/** Release it when the branch is done. */
export class JacobianCorrector<Context = undefined> {
  readonly #system: ImplicitCurve<Context>;
  readonly #settings: CorrectorSettings;
  readonly #factorizer = new Factorizer();

  constructor(
    system: ImplicitCurve<Context>,
    { tolerance, maxIterations }: Pick<CorrectorSettings, 'tolerance' | 'maxIterations'> = {},
  ) {
    this.#system = system;
    this.#settings = { tolerance, maxIterations, lengthOf: norm2 };
  }

  correct(
    guess: Float64Array,
    row: Float64Array,
    from: CurveNode<Context>,
  ): Corrected<Context> | Failure {
    const equations: Discrete = {
      residual: (x) => {
        const whole = new Float64Array(x.length);
        whole.set(this.#system.residual(x, from));
        return whole;
      },
      factor: (x, border) => {
        const { matrix: a, column } = this.#system.jacobian(x, from);
        return borderedSolver({ a, right: asColumn(column), rows: [border] }, this.#factorizer);
      },
    };
    return correctAcross(equations, guess, row, from, this.#settings);
  }

  release(): void {
    this.#factorizer.release();
  }
}
