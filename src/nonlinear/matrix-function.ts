// A matrix that depends on the eigenvalue, as the user gives it and as solvers use it.
import { unpackComplex } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, hasCode, invalidArgument } from '../core/errors.js';
import { sum } from '../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import { isScalar } from '../core/matrix.js';
import { anything, isRecord, listOf, readFields, required } from '../core/options.js';
import { Random } from '../core/random.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import type { FamilyParameters } from '../equations/family.js';
import { Program } from '../equations/compile.js';
import { differentiate } from '../equations/differentiate.js';
import { EIGENVALUE } from '../equations/expression.js';
import { Scope, readName, readParameter, readParameters } from '../equations/scope.js';
import { analyticDerivative, cauchyRule } from '../linalg/cauchy.js';
import { inner, times } from '../linalg/products.js';
import { combine, weightedSum } from '../linalg/sums.js';

export interface MatrixTerm {
  matrix: MatrixLike;
  /** Text in the eigenvalue, a constant, or an analytic function. 1 by default. */
  f?: string | Scalar | ((lambda: Complex, parameters: FamilyParameters) => Scalar);
}

/** Σ f·matrix; or the whole matrix as a function; or the coefficients of a polynomial, ascending. */
export type MatrixFunction =
  | { terms: readonly MatrixTerm[]; parameters?: FamilyParameters; eigenvalue?: string }
  | ((lambda: Complex) => MatrixLike)
  | readonly MatrixLike[];

/** Σ factors(z)[m]·matrices[m] */
export interface Terms {
  matrices: readonly AnyMatrix[];
  factors(z: Complex, order?: number): Complex[];
}

export interface AnalyticMatrix {
  size: number;
  terms?: Terms;
  /** T(z), or its derivative of the given order. Sparse ones from terms share one pattern. */
  at(z: Complex, order?: number): AnyMatrix;
  /** The size of T(z) or of its derivative, as if its terms did not cancel. */
  weight(z: Complex, order?: number): number;
  /** Numbers that are analytic wherever T is. */
  scalars(z: Complex): Complex[];
  /** Whether T is real if those numbers are. */
  isOtherwiseReal: boolean;
}

export const isMatrixFunction = (value: unknown): boolean =>
  typeof value === 'function' || (isRecord(value) && 'terms' in value);

/** A function of the eigenvalue with all its derivatives. */
type ScalarFunction = (z: Complex, order: number) => Complex;

function scalarFunction(
  f: unknown,
  name: string,
  scope: Scope,
  parameters: object,
): ScalarFunction {
  if (typeof f === 'function') {
    const value = (z: Complex) => {
      const result: unknown = f({ ...z }, parameters);
      if (!isScalar(result))
        throw invalidArgument(`The value of ${name}`, 'a number or { re, im }', result);
      return complex.from(result);
    };
    return (z, order) => (order === 0 ? value(z) : analyticDerivative(value, z, order));
  }
  const expression = scope.bind(scope.expressionOf(readParameter(f, name), name));
  const programs: Program[] = [];
  return (z, order) => {
    programs[order] ??= new Program([differentiate(expression, EIGENVALUE, order)], [EIGENVALUE]);
    return unpackComplex(programs[order].complex([z.re, z.im]))[0];
  };
}

function fromTerms(problem: unknown): AnalyticMatrix {
  const fields = readFields('problem', problem, {
    terms: listOf(anything, 1),
    parameters: readParameters,
    eigenvalue: readName,
  });
  const { parameters = {}, eigenvalue = 'lambda' } = fields;
  const scope = new Scope({ eigenvalue, parameters });
  const terms = required(fields.terms, 'problem.terms', 'a list of { matrix, f }').map(
    (term, m) => {
      const { matrix, f = 1 } = readFields(`terms[${m}]`, term, { matrix: asSquare, f: anything });
      return {
        matrix: required(matrix, `terms[${m}].matrix`, 'a square matrix'),
        f: scalarFunction(f, `terms[${m}].f`, scope, parameters),
      };
    },
  );
  const matrices = terms.map((term) => term.matrix);
  matrices.forEach((matrix, m) =>
    requireRows(matrix, `terms[${m}].matrix`, matrices[0].rows, 'terms[0].matrix'),
  );
  return sumOfTerms({ matrices, factors: (z, order = 0) => terms.map((term) => term.f(z, order)) });
}

/**
 * What a residual at `z` is relative to. The terms may all vanish at an eigenvalue, so their change
 * over a short distance, `reach`, counts too.
 */
export const backwardWeight = (problem: AnalyticMatrix, z: Complex, reach: number): number =>
  Math.max(problem.weight(z), (complex.abs(z) + reach) * problem.weight(z, 1));

export function sumOfTerms(terms: Terms): AnalyticMatrix {
  const { matrices, factors } = terms;
  const [total, norms] = [weightedSum(matrices), matrices.map((matrix) => matrix.norm1())];
  return {
    size: matrices[0].rows,
    terms,
    at: (z, order) => {
      const weights = factors(z, order);
      const bad = weights.findIndex((weight) => !complex.isFinite(weight));
      if (bad < 0) return total(weights);
      throw new ResolventError(
        'NOT_FINITE',
        `${order ? 'A derivative of ' : ''}terms[${bad}].f is not finite at ${complex.format(z)}.`,
      );
    },
    weight: (z, order) => sum(factors(z, order).map((factor, m) => complex.abs(factor) * norms[m])),
    scalars: (z) => factors(z),
    isOtherwiseReal: matrices.every((matrix) => matrix.field === 'real'),
  };
}

function fromFunction(f: (lambda: Complex) => unknown, near: Complex): AnalyticMatrix {
  const evaluate = (z: Complex) => asSquare(f({ ...z }), `The matrix at ${complex.format(z)}`);
  const size = evaluate(near).rows;
  const value = (z: Complex) => {
    const matrix = evaluate(z);
    requireRows(matrix, `The matrix at ${complex.format(z)}`, size, 'the first one');
    return matrix;
  };
  const random = new Random();
  const [left, right] = [random.matrix(size, 1), random.matrix(size, 1)];
  const scalars = (z: Complex) => {
    try {
      return [inner(left, times(value(z), right))];
    } catch (error) {
      if (hasCode(error, 'NOT_FINITE')) return [complex.of(NaN)];
      throw error;
    }
  };
  let lastSlope: { z: Complex; order: number; matrix: AnyMatrix } | undefined;
  const at = (z: Complex, order = 0) => {
    if (order === 0) return value(z);
    if (lastSlope?.z !== z || lastSlope.order !== order) {
      const { nodes, weights } = cauchyRule(scalars, z, order);
      lastSlope = {
        z,
        order,
        matrix: nodes.reduce(
          (total, node, j) => combine([j ? 1 : 0, weights[j]], [total, value(node)]),
          value(nodes[0]),
        ),
      };
    }
    return lastSlope.matrix;
  };
  return { size, at, weight: (z, order) => at(z, order).norm1(), scalars, isOtherwiseReal: true };
}

/** `near` is a point at which a function can be evaluated, to learn its size. */
export function readMatrixFunction(problem: unknown, near: Complex): AnalyticMatrix {
  const terms = Array.isArray(problem)
    ? { terms: problem.map((matrix, k) => ({ matrix, f: `lambda^${k}` })) }
    : problem;
  if (!isMatrixFunction(terms))
    throw invalidArgument(
      'problem',
      '{ terms: [{ matrix, f }] }, or a function that returns a matrix',
      problem,
    );
  const result =
    typeof terms === 'function'
      ? fromFunction(terms as (lambda: Complex) => unknown, near)
      : fromTerms(terms);
  if (result.size === 0)
    throw new ResolventError('INVALID_ARGUMENT', 'The matrices of the problem must not be empty.');
  return result;
}
