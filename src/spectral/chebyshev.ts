import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { readOptions } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { Program } from '../equations/compile.js';
import { VARIABLE } from '../equations/expression.js';
import { readDomain } from '../equations/operator.js';
import {
  type ParameterDefinitions,
  Scope,
  readName,
  readParameter,
  readParameters,
} from '../equations/scope.js';
import { withBreakpoints } from './breakpoints.js';
import { type ChebyshevFunction, chebyshevFunction, fromLocal } from './chebyshev-function.js';
import { MAX_LENGTH, type Sampling, type Series, approximate, chebyshevPoint } from './series.js';

/** The series of `f` on [a, b], or an error that calls it `name`. */
export function approximateOn(
  name: string,
  f: (x: number) => Complex,
  a: number,
  b: number,
  options?: Sampling,
): Series {
  let bad: number | undefined;
  const result = approximate((t) => {
    const value = f(fromLocal(t, a, b));
    if (!complex.isFinite(value)) bad = fromLocal(t, a, b);
    return value;
  }, options);
  if (result) return result;
  if (bad !== undefined) throw new ResolventError('NOT_FINITE', `${name} is not finite at ${bad}.`);
  throw new ResolventError(
    'UNRESOLVED',
    `${name} is not smooth on [${a}, ${b}]: ${options?.last ?? MAX_LENGTH} Chebyshev points do not resolve it. Add each jump or kink to domain, and remove a singularity by a change of variable.`,
  );
}

/** The size of `f` over the whole domain, beside which its rounding on any one piece is judged. */
export function typicalSize(f: (x: number) => Complex, domain: readonly number[]): number {
  const sizes = domain
    .slice(1)
    .flatMap((b, k) =>
      range(16).map((j) => complex.abs(f(fromLocal(chebyshevPoint(j, 16), domain[k], b)))),
    );
  return largest(sizes.filter(Number.isFinite));
}

export interface ChebyshevOptions {
  /** For text: the name of its variable, `'x'` by default, and its parameters. */
  variable?: string;
  parameters?: ParameterDefinitions;
}

/** Approximates a function, or text, to rounding accuracy on each piece of `domain`. */
export function chebyshev(
  f: (x: number) => number,
  domain?: readonly (number | string)[],
  options?: ChebyshevOptions,
): ChebyshevFunction<'real'>;
export function chebyshev(
  f: ((x: number) => Scalar) | string,
  domain?: readonly (number | string)[],
  options?: ChebyshevOptions,
): ChebyshevFunction;
export function chebyshev(
  f: unknown,
  domain: unknown = [-1, 1],
  options?: ChebyshevOptions,
): ChebyshevFunction {
  const { variable = 'x', parameters } = readOptions('chebyshev', options, {
    variable: readName,
    parameters: readParameters,
  });
  const scope = new Scope({ variable, parameters });
  const ends = readDomain(domain, scope);
  if (!Array.isArray(ends)) throw invalidArgument('domain', 'a bounded interval [a, …, b]', domain);
  const expression = scope.bind(scope.expressionOf(readParameter(f, 'f'), 'f'));
  const program = new Program([expression], [VARIABLE]);
  const evaluate = (x: number) => {
    const [re, im] = program.complex([x, 0]);
    return { re, im };
  };
  const points = withBreakpoints(ends, [expression]);
  const scale = typicalSize(evaluate, points);
  const pieces = points
    .slice(1)
    .map((b, k) => approximateOn('f', evaluate, points[k], b, { scale }));
  return chebyshevFunction({
    domain: points,
    field: pieces.some(hasImaginaryPart) ? 'complex' : 'real',
    pieces,
  });
}
