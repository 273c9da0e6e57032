// One coefficient on one piece, as a Chebyshev series for any value of the eigenvalue.
import { complexAxpy } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { Program } from '../equations/compile.js';
import { differentiate } from '../equations/differentiate.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  constant,
  dependsOn,
  substitute,
} from '../equations/expression.js';
import { withSeriesDerivatives } from '../equations/external.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { type Sampler, approximateOn, secant } from './approximate.js';
import { chebyshevFunction } from './chebyshev-function.js';
import { type Span, isTip } from './partition.js';
import type { Series } from './series.js';

/** Longer series make the operator dense, and its factorization too slow. */
export const MAX_COEFFICIENT_LENGTH = 4096;

/** A value of the eigenvalue at which no coefficient is likely to vanish or blow up by chance. */
export const GENERIC_EIGENVALUE = complex.of(0.7310585786, 0.4142135624);

export type Evaluator = (x: number, lambda: Complex) => Complex;

export function evaluatorOf(e: Expression): Evaluator {
  if (e.kind === 'number') return () => e.value;
  const program = new Program([e], [VARIABLE, EIGENVALUE]);
  const [inputs, output] = [new Float64Array(4), new Float64Array(2)];
  return (x, lambda) => {
    inputs[0] = x;
    inputs[2] = lambda.re;
    inputs[3] = lambda.im;
    program.complex(inputs, output);
    return { re: output[0], im: output[1] };
  };
}

/** `e` as a function of the variable alone. If it holds the eigenvalue, that is a generic one. */
export function samplerOf(e: Expression): Sampler {
  const f = evaluatorOf(e);
  return (x) => f(x, GENERIC_EIGENVALUE);
}

export const frozenAt = (e: Expression, x: number): Expression =>
  substitute(e, (part) => (part.key === VARIABLE ? constant(x) : undefined));

/** Differentiates the user's functions through their series, which never samples beyond the span. */
export function withDerivativesOn(e: Expression, span: Span): Expression {
  const { a, b, samples } = span;
  return withSeriesDerivatives(e, (f, name) => {
    const series = isTip(span)
      ? secant(f, a, b)
      : approximateOn(name, f, a, b, { first: Math.max(64, samples) });
    return chebyshevFunction({ domain: [a, b], field: 'complex', pieces: [series] });
  });
}

/** The series at an eigenvalue, or with `slope`, its derivative in the eigenvalue. */
export type Coefficient = (lambda: Complex, slope: boolean) => Series;

/** A span, and how coefficients are taken on it. */
export interface Patch extends Span {
  /** On a tip, the point whose value stands for all. */
  frozen?: number;
  /** Above rounding, for coefficients with cancellation near an end. */
  tolerance?: number;
  /** A size beside which noise in the coefficient does no harm. */
  floor?: number;
}

export function coefficientOn(name: string, given: Expression, patch: Patch): Coefficient {
  const { a, b, samples, frozen, tolerance, floor } = patch;
  const smooth = withDerivativesOn(given, patch);
  const e = frozen === undefined ? smooth : frozenAt(smooth, frozen);
  const sampler = (part: Expression) => {
    const [f, varies] = [evaluatorOf(part), dependsOn(part, VARIABLE)];
    const sampling = {
      first: tolerance && samples <= 64 ? 32 : Math.max(64, samples),
      tolerance,
      // The span was chosen for this very part, unless it changes with the eigenvalue or is a derivative.
      ...(dependsOn(part, EIGENVALUE) || smooth !== given
        ? { last: MAX_COEFFICIENT_LENGTH }
        : { last: 2 * Math.max(64, samples), floor }),
    };
    return (lambda: Complex): Series => {
      if (varies) return approximateOn(name, (x) => f(x, lambda), a, b, sampling);
      const value = f(0, lambda);
      if (complex.isFinite(value)) return Float64Array.of(value.re, value.im);
      throw new ResolventError(
        'NOT_FINITE',
        `${name} is not finite${dependsOn(part, EIGENVALUE) ? ` when the eigenvalue is ${complex.format(lambda)}` : ''}.`,
      );
    };
  };
  // Expanding a polynomial costs accuracy near its roots, so it is done only to save sampling.
  const powers = dependsOn(e, VARIABLE)
    ? powersOfEigenvalue(e)?.map((part) => sampler(part)(complex.of(0)))
    : undefined;
  if (!powers) {
    const [value, derivative] = [e, differentiate(e, EIGENVALUE)].map(sampler);
    return (lambda, slope) => (slope ? derivative : value)(lambda);
  }
  const length = largest(powers.map((series) => series.length));
  return (lambda, slope) => {
    const sum = new Float64Array(length);
    powers.forEach((series, k) => {
      if (k > 0 || !slope)
        complexAxpy(
          slope ? complex.mul(k, complex.pow(lambda, k - 1)) : complex.pow(lambda, k),
          series,
          'complex',
          sum,
        );
    });
    return sum;
  };
}
