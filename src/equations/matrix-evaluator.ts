// Evaluates a matrix that depends on the eigenvalue, on free parameters or on both, and its derivatives.
import * as complex from '../core/complex.js';
import { ResolventError, hasCode, invalidArgument } from '../core/errors.js';
import { sum } from '../core/lists.js';
import { asSquare, requireRows } from '../core/matrix-input.js';
import { Matrix, isScalar } from '../core/matrix.js';
import { anything, listOf, readFields, required } from '../core/options.js';
import { Random } from '../core/random.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { analyticDerivative, cauchyRule } from '../linalg/cauchy.js';
import { inner, times } from '../linalg/products.js';
import { combine, weightedSum } from '../linalg/sums.js';
import { Program } from './compile.js';
import { differentiate } from './differentiate.js';
import { EIGENVALUE } from './expression.js';
import { matrixSlope } from './matrix-slope.js';
import { type Scope, readParameter } from './scope.js';

/** Which derivative to take, and where. A family has no use for `lambda` and `order`. */
export interface FamilyRequest {
  /** The position in `free` of a parameter to differentiate in, once. */
  parameter?: number;
  lambda?: Complex;
  /** The order of the derivative in the eigenvalue. */
  order?: number;
}

/** `values` are those of the free parameters. */
type Evaluate<T> = (values: readonly Scalar[], request?: FamilyRequest) => T;

/** Σ factors[m]·matrices[m]. The factors are not checked to be finite. */
export interface FamilyTerms {
  matrices: readonly AnyMatrix[];
  factors: Evaluate<Complex[]>;
}

export interface MatrixEvaluator {
  /** The matrix, or a derivative. Sparse terms give one pattern. */
  at: Evaluate<AnyMatrix>;
  /** The 1-norm of the same, as if its terms did not cancel. */
  weight: Evaluate<number>;
  /** A few numbers that are analytic in the eigenvalue wherever the matrix is. They may be NaN. */
  scalars(values: readonly Scalar[], lambda: Complex): Complex[];
  /** Absent if the whole matrix is a function. */
  terms?: FamilyTerms;
}

/** What the matrix depends on. */
export interface FamilySetting {
  /** Whether the problem came as `terms`, and so depends on the eigenvalue. */
  hasEigenvalue: boolean;
  free: string[];
  /** The given values of the free parameters: a number if real, `{ re, im }` if complex. */
  start: Scalar[];
  /** All the parameters by name, with the free ones at these values. */
  parametersAt(values: readonly Scalar[]): Record<string, Scalar | string>;
}

export type UserFunction = (...args: unknown[]) => unknown;
type Variables = Pick<FamilySetting, 'hasEigenvalue' | 'free'>;

const ZERO = complex.of(0);
const fieldOf = ({ hasEigenvalue }: Variables) => (hasEigenvalue ? 'terms' : 'family');

/** Where the problem was evaluated, for messages. */
function placeOf({ hasEigenvalue, free }: Variables, values: readonly Scalar[], lambda = ZERO) {
  const parameters = free.map((name, j) => `${name} = ${complex.format(values[j])}`);
  return [...(hasEigenvalue ? [complex.format(lambda)] : []), ...parameters].join(', ');
}

/** The derivative of a user's function. A real parameter is never given a complex value. */
function numericalSlope(
  evaluate: (values: Scalar[]) => AnyMatrix,
  values: readonly Scalar[],
  index: number,
  { free, start }: FamilySetting,
): AnyMatrix {
  const slope = matrixSlope(
    (shift) =>
      evaluate(values.map((value, j) => (j === index ? complex.add(value, shift) : value))),
    Math.max(complex.abs(values[index]), complex.abs(start[index])) || 1,
  );
  if (slope) return slope;
  throw new ResolventError(
    'NOT_FINITE',
    `The problem has no finite derivative in ${free[index]} at ${complex.format(values[index])}.`,
  );
}

function callUser(
  f: UserFunction,
  setting: FamilySetting,
  values: readonly Scalar[],
  lambda: Complex,
) {
  const parameters = setting.parametersAt(values);
  return setting.hasEigenvalue ? f({ ...lambda }, parameters) : f(parameters);
}

function functionFactor(f: UserFunction, name: string, setting: FamilySetting): Evaluate<Complex> {
  const factor: Evaluate<Complex> = (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    if (parameter !== undefined) {
      const entry = (moved: Scalar[]) => Matrix.fromVector([factor(moved, { lambda, order })]);
      return complex.from(numericalSlope(entry, values, parameter, setting).get(0, 0));
    }
    if (order > 0) return analyticDerivative((z) => factor(values, { lambda: z }), lambda, order);
    const value = callUser(f, setting, values, lambda);
    if (isScalar(value)) return complex.from(value);
    throw invalidArgument(`The value of ${name}`, 'a number or { re, im }', value);
  };
  return factor;
}

function textFactor(f: unknown, name: string, scope: Scope, free: string[]): Evaluate<Complex> {
  const expression = scope.bind(scope.expressionOf(readParameter(f, name), name), free);
  const keys = [EIGENVALUE, ...free];
  const compile = (order: number, parameter?: number) => {
    const inLambda = differentiate(expression, EIGENVALUE, order);
    const slope = parameter === undefined ? inLambda : differentiate(inLambda, free[parameter]);
    return new Program([slope], keys);
  };
  const programs: Program[] = [];
  const [inputs, output] = [new Float64Array(2 * keys.length), new Float64Array(2)];
  return (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    const slot = order * keys.length + (parameter ?? free.length);
    inputs[0] = lambda.re;
    inputs[1] = lambda.im;
    values.forEach((value, j) => {
      inputs[2 * j + 2] = complex.re(value);
      inputs[2 * j + 3] = complex.im(value);
    });
    (programs[slot] ??= compile(order, parameter)).complex(inputs, output);
    return complex.of(output[0], output[1]);
  };
}

/** By default, the terms depend on the eigenvalue alone. */
export function termsEvaluator(
  terms: FamilyTerms,
  variables: Variables = { hasEigenvalue: true, free: [] },
): MatrixEvaluator {
  const { matrices, factors } = terms;
  const [total, norms] = [weightedSum(matrices), matrices.map((matrix) => matrix.norm1())];
  return {
    terms,
    at(values, request = {}) {
      const weights = factors(values, request);
      const bad = weights.findIndex((weight) => !complex.isFinite(weight));
      if (bad < 0) return total(weights);
      const isDerivative = request.order || request.parameter !== undefined;
      throw new ResolventError(
        'NOT_FINITE',
        `${isDerivative ? 'A derivative of ' : ''}${fieldOf(variables)}[${bad}].f is not finite at ${placeOf(variables, values, request.lambda)}.`,
      );
    },
    weight: (values, request) =>
      sum(factors(values, request).map((factor, m) => complex.abs(factor) * norms[m])),
    scalars: (values, lambda) => factors(values, { lambda }),
  };
}

/** Reads a list of `{ matrix, f }`. */
export function readTerms(list: unknown, scope: Scope, setting: FamilySetting): FamilyTerms {
  const field = fieldOf(setting);
  const terms = listOf(anything, 1)(list, `problem.${field}`).map((term, m) => {
    const name = `${field}[${m}]`;
    const { matrix, f = 1 } = readFields(name, term, { matrix: asSquare, f: anything });
    return {
      matrix: required(matrix, `${name}.matrix`, 'a square matrix'),
      factor:
        typeof f === 'function'
          ? functionFactor(f as UserFunction, `${name}.f`, setting)
          : textFactor(f, `${name}.f`, scope, setting.free),
    };
  });
  const matrices = terms.map((term) => term.matrix);
  matrices.forEach((matrix, m) =>
    requireRows(matrix, `${field}[${m}].matrix`, matrices[0].rows, `${field}[0].matrix`),
  );
  return {
    matrices,
    factors: (values, request) => terms.map((term) => term.factor(values, request)),
  };
}

/** The whole matrix as a user's function, which must be finite at the start and at `near`. */
export function functionEvaluator(
  f: UserFunction,
  setting: FamilySetting,
  near = ZERO,
): MatrixEvaluator {
  const call = (values: readonly Scalar[], lambda: Complex, size?: number) => {
    const name = `The matrix at ${placeOf(setting, values, lambda)}`;
    const matrix = asSquare(callUser(f, setting, values, lambda), name);
    requireRows(matrix, name, size ?? matrix.rows, 'the first one');
    return matrix;
  };
  const size = call(setting.start, near).rows;
  const probes = new Random().matrix(size, 2);
  const scalars = (values: readonly Scalar[], lambda: Complex) => {
    try {
      const image = times(call(values, lambda, size), probes.columnsView(1));
      return [inner(probes.columnsView(0), image)];
    } catch (error) {
      if (hasCode(error, 'NOT_FINITE')) return [complex.of(NaN)];
      throw error;
    }
  };
  const compute: Evaluate<AnyMatrix> = (values, { parameter, lambda = ZERO, order = 0 } = {}) => {
    if (parameter !== undefined) {
      const moved = (changed: Scalar[]) => compute(changed, { lambda, order });
      return numericalSlope(moved, values, parameter, setting);
    }
    const { nodes, weights } =
      order === 0
        ? { nodes: [lambda], weights: [1] }
        : cauchyRule((z) => scalars(values, z), lambda, order);
    // Even a plain value is copied, so the function may fill and return one matrix every time.
    let total = combine([weights[0]], [call(values, nodes[0], size)]);
    for (let j = 1; j < nodes.length; j++)
      total = combine([1, weights[j]], [total, call(values, nodes[j], size)]);
    return total;
  };
  // A derivative takes many calls, and its weight is usually asked for next.
  let last: { key: string; norm: number } | undefined;
  const keyOf: Evaluate<string> = (values, { parameter, lambda, order = 0 } = {}) =>
    JSON.stringify([values, parameter, lambda, order]);
  return {
    at(values, request) {
      const matrix = compute(values, request);
      if (request?.order || request?.parameter !== undefined)
        last = { key: keyOf(values, request), norm: matrix.norm1() };
      return matrix;
    },
    weight: (values, request) =>
      last?.key === keyOf(values, request) ? last.norm : compute(values, request).norm1(),
    scalars,
  };
}
