// Matrices and functions behind one interface.
import { firstNonFinite, widthOf } from '../../core/arrays.js';
import { ResolventError, describe } from '../../core/errors.js';
import { type MatrixLike, asSquare, requireHermitian } from '../../core/matrix-input.js';
import { Matrix, isScalar } from '../../core/matrix.js';
import { MAX_INDEX } from '../../core/memory.js';
import { integerFrom, isList, isRecord, oneOf, required } from '../../core/options.js';
import type { Random } from '../../core/random.js';
import { isFloat64Array } from '../../core/realms.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Field, Scalar } from '../../core/types.js';
import { Factorization } from '../factorization.js';
import { applyByParts, denseProduct, times } from '../products.js';
import { combine } from '../sums.js';

/**
 * Returns A·x. Over the complex field, `x` interleaves real and imaginary parts, and the result
 * does too or is a list of `{ re, im }`.
 */
export type OperatorFunction = (x: Float64Array) => ArrayLike<Scalar>;

/** A matrix known only by its action. */
export interface LinearOperator {
  size: number;
  /** `'real'` by default. */
  field?: Field;
  apply: OperatorFunction;
}

/** A bare function takes its size and field from the options. */
export type OperatorLike = MatrixLike | LinearOperator | OperatorFunction;

export interface Operator {
  size: number;
  field: Field;
  /** Applies to each column, over either field. */
  apply(x: Matrix): Matrix;
  matrix?: AnyMatrix;
}

export const SHAPE_OPTIONS = { size: integerFrom(1, MAX_INDEX), field: oneOf('real', 'complex') };

export const matrixOperator = (matrix: AnyMatrix): Operator => ({
  size: matrix.rows,
  field: matrix.field,
  apply: (x) => times(matrix, x),
  matrix,
});

function readImage(image: unknown, size: number, field: Field, name: string): Float64Array {
  const length = size * widthOf(field);
  let data: Float64Array | undefined;
  if (image instanceof Matrix && image.cols === 1 && widthOf(image.field) <= widthOf(field)) {
    data = image.over(field).data;
  } else if (isList(image) && (isFloat64Array(image) || Array.from(image).every(isScalar))) {
    const vector = Matrix.fromVector(image as ArrayLike<Scalar>);
    if (widthOf(vector.field) <= widthOf(field)) data = vector.data;
  }
  if (data?.length !== length) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `${name} must return ${length} ${field === 'real' ? "real numbers (for complex ones, set field: 'complex')" : 'interleaved numbers'}, but returned ${describe(image)}.`,
    );
  }
  const bad = firstNonFinite(data);
  if (bad >= 0)
    throw new ResolventError('NOT_FINITE', `${name} returned ${data[bad]} at index ${bad}.`);
  return data;
}

function functionOperator(
  apply: OperatorFunction,
  size: number,
  field: Field,
  name: string,
): Operator {
  const applyOverField = (x: Matrix) => {
    const y = new Matrix(size, x.cols, field);
    for (let j = 0; j < x.cols; j++) {
      // The function gets a copy, which it may overwrite or keep.
      y.columnsView(j).data.set(readImage(apply(x.columnsView(j).data.slice()), size, field, name));
    }
    return y;
  };
  return {
    size,
    field,
    apply: (x) =>
      field === 'real' ? applyByParts(applyOverField, x) : applyOverField(x.over(field)),
  };
}

/** A factorization acts by its inverse. `shape` is what is known of the size and field. */
export function asOperator(
  value: unknown,
  name: string,
  shape: { size?: number; field?: Field },
): Operator {
  let operator: Operator;
  if (typeof value === 'function') {
    const size = required(
      shape.size,
      'The option size',
      `the order of ${name}, which is a function`,
    );
    operator = functionOperator(value as OperatorFunction, size, shape.field ?? 'real', name);
  } else if (value instanceof Factorization) {
    operator = { size: value.size, field: value.field, apply: (x) => value.applyInverse(x) };
  } else if (
    isRecord(value) &&
    typeof value.apply === 'function' &&
    typeof value.size !== 'function' &&
    !('columns' in value)
  ) {
    const size = SHAPE_OPTIONS.size(value.size, `${name}.size`);
    const field = SHAPE_OPTIONS.field(value.field ?? 'real', `${name}.field`);
    operator = functionOperator(value.apply.bind(value), size, field, name);
  } else {
    operator = matrixOperator(asSquare(value, name));
  }
  if (shape.size !== undefined && operator.size !== shape.size) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `${name} has order ${operator.size}, but the problem has order ${shape.size}.`,
    );
  }
  return operator;
}

export const denseOf = (operator: Operator): Matrix =>
  operator.matrix?.toDense() ?? operator.apply(Matrix.identity(operator.size, operator.field));

/** The 1-norm of a matrix. For a function, a lower bound from a few steps of the power method. */
export function normOf(operator: Operator, random: Random): number {
  if (operator.matrix) return operator.matrix.norm1();
  let x: Matrix = random.matrix(operator.size, 1, operator.field);
  let norm = 0;
  for (let step = 0; step < 8; step++) {
    const length = x.norm1();
    if (length === 0) break;
    x = operator.apply(
      new Matrix(
        x.rows,
        1,
        x.field,
        x.data.map((entry) => entry / length),
      ),
    );
    norm = Math.max(norm, x.norm1());
  }
  return norm;
}

/** Checks a matrix entry by entry, and a function on two random vectors. */
export function requireSelfAdjoint(operator: Operator, name: string, random: Random): void {
  if (operator.matrix) return requireHermitian(operator.matrix, name, 'Use eigs.');
  const x = random.matrix(operator.size, 2, operator.field);
  const image = operator.apply(x);
  const projected = denseProduct(x, image, 'C');
  if (combine([1, -1], [projected, projected.adjoint()]).norm1() <= 1e-6 * image.normFrobenius())
    return;
  throw new ResolventError(
    'NOT_HERMITIAN',
    `${name} must be symmetric or Hermitian, but xᴴ(${name}y) differs from (${name}x)ᴴy for random vectors. Use eigs.`,
  );
}
