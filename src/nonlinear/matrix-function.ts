// A matrix that depends on the eigenvalue, as the user gives it and as solvers use it.
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import type { MatrixLike } from '../core/matrix-input.js';
import { isRecord } from '../core/options.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { type FamilyParameters, readFixedFamily } from '../equations/family.js';
import { type MatrixEvaluator, termsEvaluator } from '../equations/matrix-evaluator.js';

export interface MatrixTerm {
  matrix: MatrixLike;
  /** Text in the eigenvalue, a constant, or an analytic function. 1 by default. */
  f?: string | Scalar | ((lambda: Complex, parameters: FamilyParameters) => Scalar);
}

/** Σ f·matrix; or the whole matrix as a function; or the coefficients of a polynomial, ascending. */
export type MatrixFunction =
  | {
      terms:
        readonly MatrixTerm[] | ((lambda: Complex, parameters: FamilyParameters) => MatrixLike);
      parameters?: FamilyParameters;
      eigenvalue?: string;
    }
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

function withoutParameters(evaluator: MatrixEvaluator, size: number): AnalyticMatrix {
  const { terms } = evaluator;
  return {
    size,
    terms: terms && {
      matrices: terms.matrices,
      factors: (lambda, order) => terms.factors([], { lambda, order }),
    },
    at: (lambda, order) => evaluator.at([], { lambda, order }),
    weight: (lambda, order) => evaluator.weight([], { lambda, order }),
    scalars: (lambda) => evaluator.scalars([], lambda),
    isOtherwiseReal: terms?.matrices.every((matrix) => matrix.field === 'real') ?? true,
  };
}

export function sumOfTerms({ matrices, factors }: Terms): AnalyticMatrix {
  const evaluator = termsEvaluator({
    matrices,
    factors: (_, { lambda = complex.of(0), order } = {}) => factors(lambda, order),
  });
  return withoutParameters(evaluator, matrices[0].rows);
}

/** `near` is a point at which a function can be evaluated, to learn its size. */
export function readMatrixFunction(problem: unknown, near: Complex): AnalyticMatrix {
  const given = Array.isArray(problem)
    ? { terms: problem.map((matrix, k) => ({ matrix, f: `lambda^${k}` })) }
    : typeof problem === 'function'
      ? { terms: (lambda: Complex): unknown => problem(lambda) }
      : problem;
  if (!isMatrixFunction(given))
    throw invalidArgument(
      'problem',
      '{ terms: [{ matrix, f }] }, or a function that returns a matrix',
      problem,
    );
  const family = readFixedFamily(given, near);
  return withoutParameters(family, family.size);
}
