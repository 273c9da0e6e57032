// One eigenvalue of a matrix function: refining it on the determinant, and the residue there.
import * as complex from '../core/complex.js';
import { ConvergenceError, ResolventError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { COMMON_OPTIONS, complexNumber, oneOf, readOptions, required } from '../core/options.js';
import type { CommonOptions, Complex, Evidence, Scalar } from '../core/types.js';
import { type Vector, toVector } from '../linalg/arithmetic.js';
import { normalizeColumns } from '../linalg/columns.js';
import { singularValues, svd } from '../linalg/dense/orthogonal.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { denseProduct, times } from '../linalg/products.js';
import { determinantJet } from './determinant.js';
import { type AnalyticMatrix, type MatrixFunction, readMatrixFunction } from './matrix-function.js';

export interface RefineEigenvalueOptions extends CommonOptions {
  /** A guess of the eigenvalue. */
  near: Scalar;
  /** Halley's by default. `quadratic` is cubic too, and can leave the real axis. */
  method?: 'halley' | 'newton' | 'quadratic';
}

export interface RefineEigenvalueResult extends Evidence<{
  method: 'halley' | 'newton' | 'quadratic';
  iterations: number;
}> {
  value: Complex;
  /** Of unit length. */
  vector: Vector;
  /** An estimate of the absolute error of `value`. */
  error: number;
  /** The value after each step. */
  iterates: Complex[];
}

export interface ResidueOptions extends CommonOptions {
  /** The eigenvalue. Its backward error may be `tolerance`, 1e-10 by default. */
  at: Scalar;
}

/** The step to subtract, from the determinant and its two derivatives. */
const STEPS = {
  newton: ([f, slope]: Complex[]) => complex.div(f, slope),
  halley: ([f, slope, curvature]: Complex[]) =>
    complex.div(
      f,
      complex.sub(slope, complex.div(complex.mul(f, curvature), complex.mul(2, slope))),
    ),
  quadratic: ([f, slope, curvature]: Complex[]) => {
    const root = complex.sqrt(
      complex.sub(complex.mul(slope, slope), complex.mul(2, complex.mul(f, curvature))),
    );
    const [plus, minus] = [complex.add(slope, root), complex.sub(slope, root)];
    return complex.div(complex.mul(2, f), complex.abs(plus) >= complex.abs(minus) ? plus : minus);
  },
};

/** The singular vectors of T(z), and each singular value as a backward error. */
function nearNullSpace(problem: AnalyticMatrix, z: Complex, reach: number) {
  const { U, values, V } = svd(problem.at(z));
  const weight = Math.max(problem.weight(z), reach * problem.weight(z, 1)) || 1;
  return { U, V, errors: values.map((value) => value / weight) };
}

/** Refines one eigenvalue as a root of the determinant, with cubic convergence if it is simple. */
export function refineEigenvalue(
  problem: MatrixFunction,
  options: RefineEigenvalueOptions,
): RefineEigenvalueResult {
  const parsed = readOptions('refineEigenvalue', options, {
    ...COMMON_OPTIONS,
    near: complexNumber,
    method: oneOf('halley', 'newton', 'quadratic'),
  });
  const { method = 'halley', tolerance = 1e-14, maxIterations = 100, onProgress } = parsed;
  const start = required(parsed.near, 'The option near', 'a first guess of the eigenvalue');
  const matrix = readMatrixFunction(problem, start);
  const iterates: Complex[] = [];
  let [value, isSettled, previous] = [start, false, Infinity];
  const size = () => complex.abs(value) + 1e-3 * complex.abs(start);
  while (!isSettled && iterates.length < maxIterations) {
    const { jet } = determinantJet(matrix, value);
    const step = complex.abs(jet[0]) === 0 ? complex.of(0) : STEPS[method](jet);
    if (!complex.isFinite(step)) break;
    const length = complex.abs(step);
    const isNoise = length >= previous && length < 1e-6 * size();
    if (!isNoise && length > 0) iterates.push((value = complex.sub(value, step)));
    isSettled = isNoise || length <= tolerance * size();
    previous = length;
    onProgress?.({ stage: 'refining', done: iterates.length });
  }
  const { V, errors } = nearNullSpace(matrix, value, size());
  const residual = errors[errors.length - 1];
  const vector = toVector(normalizeColumns(V.selectColumns([V.cols - 1])));
  const result = {
    value,
    vector,
    error: previous + Number.EPSILON * complex.abs(value),
    residuals: [residual],
    iterates,
    warnings: [],
    stats: { method, iterations: iterates.length },
  };
  if (isSettled && residual <= Math.max(1e-10, 100 * tolerance)) return result;
  throw new ConvergenceError(
    `The refinement stopped at ${complex.format(value)} after ${iterates.length} steps, with residual ${residual.toExponential(1)}. Start nearer, or use method "quadratic" to reach a complex root from a real start.`,
    result,
  );
}

/** The residue of T(λ)⁻¹ at a simple or semisimple eigenvalue. */
export function residue(problem: MatrixFunction, options: ResidueOptions): Matrix<'complex'> {
  const parsed = readOptions('residue', options, {
    ...COMMON_OPTIONS,
    at: complexNumber,
  });
  const at = required(parsed.at, 'The option at', 'the eigenvalue');
  const matrix = readMatrixFunction(problem, at);
  const { U, V, errors } = nearNullSpace(matrix, at, complex.abs(at));
  const rank = errors.filter((error) => error > (parsed.tolerance ?? 1e-10)).length;
  if (rank === matrix.size) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${complex.format(at)} is not an eigenvalue: its backward error is ${errors[rank - 1].toExponential(1)}. Refine it first with refineEigenvalue.`,
    );
  }
  const [x, y] = [V, U].map((vectors) => vectors.columnsView(rank, matrix.size));
  const coupling = denseProduct(y, times(matrix.at(at, 1), x), 'C');
  if (!(Math.min(...singularValues(coupling)) > 1e-12 * matrix.weight(at, 1))) {
    throw new ResolventError(
      'DEFECTIVE',
      `${complex.format(at)} is a defective eigenvalue, where the inverse has a pole of higher order.`,
    );
  }
  return denseProduct(x, new DenseLU(coupling).applyInverse(y.adjoint())).over('complex');
}
