// Iterative solvers for A·x = b.
import { commonField, dot } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { asColumns, requireHermitian, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { COMMON_OPTIONS, anything, positiveInteger, readOptions } from '../../core/options.js';
import type {
  CommonOptions,
  Complex,
  Evidence,
  Field,
  Progress,
  Scalar,
} from '../../core/types.js';
import { type Vector, toVector } from '../arithmetic.js';
import { orthogonalize } from '../columns.js';
import { solveTriangular } from '../dense/triangular.js';
import { type Factorization, notPositiveDefinite } from '../factorization.js';
import { denseProduct } from '../products.js';
import { addScaled, combine, scaled } from '../sums.js';
import { type OperatorLike, SHAPE_OPTIONS, asOperator } from './operator.js';

export interface IterativeOptions extends CommonOptions {
  /** Applies an approximation of A⁻¹. A factorization of a nearby matrix will do. */
  preconditioner?: OperatorLike | Factorization;
  start?: ArrayLike<Scalar>;
  /** The field of an operator given as a function. By default, that of `b`. */
  field?: Field;
}

export interface GmresOptions extends IterativeOptions {
  /** The steps between restarts, 60 by default. */
  basisSize?: number;
}

/** The one residual is ‖b − A·x‖ / ‖b‖, computed afresh at the end. */
export interface IterativeResult extends Evidence<{ iterations: number }> {
  x: Vector;
}

/** A request for the product of the matrix, or of the preconditioner, with a column. */
export interface Product {
  of: 'matrix' | 'preconditioner';
  x: Matrix;
}

export interface IterativeSettings {
  tolerance: number;
  maxIterations: number;
  basisSize?: number;
  start?: Matrix;
  onProgress?: (progress: Progress) => void;
}

export interface IterativeOutcome {
  x: Matrix;
  residual: number;
  iterations: number;
}

type Steps<T> = Generator<Product, T, Matrix>;

/** Repeats `cycle` on the true residual until it is small or stops falling. */
function* restarted(
  b: Matrix,
  { tolerance, maxIterations, start, onProgress }: IterativeSettings,
  cycle: (
    residual: Matrix,
    target: number,
    budget: number,
  ) => Steps<{ step: Matrix; iterations: number }>,
): Steps<IterativeOutcome> {
  const size = b.normFrobenius();
  const x = start && size > 0 ? start.clone() : new Matrix(b.rows, 1, b.field);
  for (let iterations = 0, previous = Infinity; ;) {
    const r = x.normFrobenius() === 0 ? b : combine([1, -1], [b, yield { of: 'matrix', x }]);
    const residual = size === 0 ? 0 : r.normFrobenius() / size;
    if (residual <= tolerance || iterations >= maxIterations || !(residual < 0.9999 * previous)) {
      return { x, residual, iterations };
    }
    previous = residual;
    const outcome = yield* cycle(r, tolerance * size, maxIterations - iterations);
    addScaled(x, 1, outcome.step);
    iterations += outcome.iterations;
    onProgress?.({ stage: 'iterating', done: iterations });
  }
}

/**
 * Restarted GMRES, preconditioned on the right. It yields each product that it needs, so that a
 * caller may compute them asynchronously.
 */
export function gmresSteps(b: Matrix, settings: IterativeSettings): Steps<IterativeOutcome> {
  const length = Math.min(settings.basisSize ?? 60, b.rows, settings.maxIterations);
  const basis = new Matrix(b.rows, length + 1, b.field);
  return restarted(b, settings, function* (r, target, budget) {
    const triangle = new Matrix(length, length, b.field);
    const rotations: [Complex, Complex][] = [];
    const rotate = (column: Complex[], i: number) => {
      const [c, s] = rotations[i];
      const [top, bottom] = [column[i], column[i + 1]];
      column[i] = complex.add(
        complex.mul(complex.conj(c), top),
        complex.mul(complex.conj(s), bottom),
      );
      column[i + 1] = complex.sub(complex.mul(c, bottom), complex.mul(s, top));
    };
    const rhs = [complex.of(r.normFrobenius())];
    basis.setBlock(0, 0, scaled(1 / rhs[0].re, r));
    let j = 0;
    while (j < Math.min(length, budget) && complex.abs(rhs[j]) > target) {
      const w = (yield {
        of: 'matrix',
        x: yield { of: 'preconditioner', x: basis.columnsView(j) },
      }).clone();
      const column = orthogonalize(w, basis.columnsView(0, j + 1))
        .column(0)
        .map(complex.from);
      const norm = w.normFrobenius();
      column.push(complex.of(norm));
      for (let i = 0; i < j; i++) rotate(column, i);
      const pivot = Math.hypot(complex.abs(column[j]), norm);
      if (pivot === 0) break;
      rotations.push([complex.div(column[j], pivot), complex.of(norm / pivot)]);
      rhs.push(complex.of(0));
      rotate(column, j);
      rotate(rhs, j);
      for (let i = 0; i <= j; i++) triangle.set(i, j, column[i]);
      basis.setBlock(0, ++j, scaled(norm > 0 ? 1 / norm : 0, w));
    }
    const weights = solveTriangular(
      triangle.block(0, 0, j, j),
      'U',
      Matrix.fromFunction(j, 1, (i) => rhs[i], b.field),
    );
    return {
      step: yield { of: 'preconditioner', x: denseProduct(basis.columnsView(0, j), weights) },
      iterations: j,
    };
  });
}

/** Preconditioned conjugate gradients, in the same manner. */
export function cgSteps(b: Matrix, settings: IterativeSettings): Steps<IterativeOutcome> {
  return restarted(b, settings, function* (residual, target, budget) {
    const [r, step] = [residual.clone(), new Matrix(b.rows, 1, b.field)];
    let [direction, energy, iterations] = [step, 1, 0];
    for (; iterations < budget && r.normFrobenius() > target; iterations++) {
      const z = yield { of: 'preconditioner', x: r };
      const nextEnergy = dot(r.data, z.data);
      if (!(nextEnergy > 0)) throw notPositiveDefinite('The preconditioner', 'Use gmres.');
      direction = combine([1, nextEnergy / energy], [z, direction]);
      energy = nextEnergy;
      const image = yield { of: 'matrix', x: direction };
      const curvature = dot(direction.data, image.data);
      if (!(curvature > 0)) throw notPositiveDefinite('A', 'Use gmres.');
      addScaled(step, energy / curvature, direction);
      addScaled(r, -energy / curvature, image);
    }
    return { step, iterations };
  });
}

/** Answers the requests of an iteration synchronously. */
export function runSteps<T>(
  steps: Steps<T>,
  matrix: (x: Matrix) => Matrix,
  preconditioner = (x: Matrix) => x,
): T {
  let next = steps.next();
  while (!next.done)
    next = steps.next((next.value.of === 'matrix' ? matrix : preconditioner)(next.value.x));
  return next.value;
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  preconditioner: anything,
  start: asColumns,
  field: SHAPE_OPTIONS.field,
};

function solveIteratively(
  name: 'gmres' | 'cg',
  A: unknown,
  b: unknown,
  options: unknown,
): IterativeResult {
  const parsed = readOptions(name, options, {
    ...OPTIONS,
    ...(name === 'gmres' && { basisSize: positiveInteger }),
  } as typeof OPTIONS);
  const rhs = asColumns(b, 'b');
  if (rhs.cols !== 1) throw invalidArgument('b', 'one vector', b);
  const operator = asOperator(A, 'A', { size: rhs.rows, field: parsed.field ?? rhs.field });
  if (name === 'cg' && operator.matrix) requireHermitian(operator.matrix, 'A', 'Use gmres.');
  const shape = { size: rhs.rows, field: commonField(operator, rhs) };
  const preconditioner =
    parsed.preconditioner === undefined
      ? undefined
      : asOperator(parsed.preconditioner, 'preconditioner', shape);
  if (parsed.start) requireRows(parsed.start, 'start', rhs.rows, 'b');
  const field = commonField(shape, preconditioner, parsed.start);
  const { tolerance = 1e-10, maxIterations = Math.max(1000, 10 * rhs.rows) } = parsed;
  const steps = (name === 'gmres' ? gmresSteps : cgSteps)(rhs.over(field), {
    ...parsed,
    tolerance,
    maxIterations,
    start: parsed.start?.over(field),
  });
  const { x, residual, iterations } = runSteps(steps, operator.apply, preconditioner?.apply);
  const result = { x: toVector(x), residuals: [residual], warnings: [], stats: { iterations } };
  if (residual <= tolerance) return result;
  throw new ConvergenceError(
    `${name} reached a relative residual of ${residual.toExponential(1)} in ${iterations} iterations, short of ${tolerance}. Give a preconditioner, or raise ${name === 'gmres' ? 'basisSize or ' : ''}maxIterations.`,
    result,
  );
}

/** Solves A·x = b by restarted GMRES. */
export const gmres = (
  A: OperatorLike,
  b: ArrayLike<Scalar> | Matrix,
  options?: GmresOptions,
): IterativeResult => solveIteratively('gmres', A, b, options);

/** Solves A·x = b by conjugate gradients, for a Hermitian positive definite A. */
export const cg = (
  A: OperatorLike,
  b: ArrayLike<Scalar> | Matrix,
  options?: IterativeOptions,
): IterativeResult => solveIteratively('cg', A, b, options);
