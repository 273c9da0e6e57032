// One coefficient on one piece, as a Chebyshev series for any value of the eigenvalue.
import { complexAxpy } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { Program } from '../equations/compile.js';
import { differentiate } from '../equations/differentiate.js';
import { EIGENVALUE, type Expression, VARIABLE, dependsOn } from '../equations/expression.js';
import { withSeriesDerivatives } from '../equations/external.js';
import { powersOfEigenvalue } from '../equations/polynomial.js';
import { chebyshevFunction } from './chebyshev-function.js';
import { approximateOn } from './chebyshev.js';
import type { Series } from './series.js';

/** Longer series make the operator dense, and its factorization too slow. */
const MAX_COEFFICIENT_LENGTH = 4096;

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

/** The series at an eigenvalue, or with `slope`, its derivative in the eigenvalue. */
export type Coefficient = (lambda: Complex, slope: boolean) => Series;

/** A `tolerance` above rounding is for coefficients with cancellation near an end. */
export function coefficientOn(
  name: string,
  given: Expression,
  a: number,
  b: number,
  tolerance?: number,
): Coefficient {
  // Unlike differences, a series never samples beyond [a, b].
  const e = withSeriesDerivatives(given, (f, label) =>
    chebyshevFunction({
      domain: [a, b],
      field: 'complex',
      pieces: [approximateOn(label, f, a, b)],
    }),
  );
  const sampler = (part: Expression, first: number) => {
    const [f, varies] = [evaluatorOf(part), dependsOn(part, VARIABLE)];
    return (lambda: Complex): Series => {
      if (varies)
        return approximateOn(name, (x) => f(x, lambda), a, b, {
          first: tolerance ? 32 : first,
          last: MAX_COEFFICIENT_LENGTH,
          tolerance,
        });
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
    ? powersOfEigenvalue(e)?.map((part) => sampler(part, 128)(complex.of(0)))
    : undefined;
  if (!powers) {
    const [value, derivative] = [e, differentiate(e, EIGENVALUE)].map((part) => sampler(part, 64));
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
