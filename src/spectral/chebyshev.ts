import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, invalidArgument } from '../core/errors.js';
import { flag, readOptions } from '../core/options.js';
import type { Scalar } from '../core/types.js';
import type { Expression } from '../equations/expression.js';
import { readDomain } from '../equations/operator.js';
import {
  type ParameterDefinitions,
  Scope,
  readName,
  readParameter,
  readParameters,
} from '../equations/scope.js';
import { MAX_SAMPLES, type Sampler, approximateOn, secant, typicalSize } from './approximate.js';
import { probePoints, requireFewPieces, withBreakpoints } from './breakpoints.js';
import { type ChebyshevFunction, chebyshevFunction } from './chebyshev-function.js';
import { samplerOf } from './coefficient.js';
import { type Span, growthToward, isTip, partition } from './partition.js';
import type { Series } from './series.js';

/** A line across a tip, which takes the values at its ends if they are finite. */
function chord(f: Sampler, { a, b }: Span): Series {
  const [left, right] = [f(a), f(b)];
  if (!complex.isFinite(left) || !complex.isFinite(right)) return secant(f, a, b);
  const parts = [complex.add(right, left), complex.sub(right, left)];
  return Float64Array.from(parts.flatMap(({ re, im }) => [re / 2, im / 2]));
}

/** An expression in the variable as a Chebyshev function. `name` is what errors call it. */
export function chebyshevOf(
  name: string,
  expression: Expression,
  ends: readonly number[],
  split = true,
): ChebyshevFunction {
  const f = samplerOf(expression);
  const declared = withBreakpoints(ends, [expression]);
  const [first, last] = [ends[0], ends[ends.length - 1]];
  const scale = typicalSize(f, declared);
  const options = {
    probes: probePoints(ends, [expression]),
    whole: split ? 4096 : MAX_SAMPLES,
    grids: split ? [128, 4096, MAX_SAMPLES] : [],
  };
  const spans = declared
    .slice(1)
    .flatMap((b, k) => partition([{ name, f }], declared[k], b, options));
  requireFewPieces(spans.length);
  const pieces = spans.map((span) => {
    const { a, b, samples } = span;
    if (!isTip(span))
      return approximateOn(name, f, a, b, {
        first: Math.max(64, samples),
        last: 4 * Math.max(64, samples),
        scale,
      });
    const isBounded =
      growthToward(f, span, first, last) < 0.005 || complex.abs(f((a + b) / 2)) <= scale;
    if (isBounded) return chord(f, span);
    throw new ResolventError('NOT_FINITE', `${name} is unbounded near ${complex.format(a)}.`);
  });
  return chebyshevFunction({
    domain: [...spans.map((span) => span.a), last],
    field: pieces.some(hasImaginaryPart) ? 'complex' : 'real',
    pieces,
  });
}

export interface ChebyshevOptions {
  /** The name of the variable in text, `'x'` by default. */
  variable?: string;
  parameters?: ParameterDefinitions;
  /** False refuses what is not smooth between the points of `domain` and the switches of text. */
  split?: boolean;
}

/** Approximates a function, or text, to rounding accuracy, cutting `domain` where it is not smooth. */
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
  const {
    variable = 'x',
    parameters,
    split,
  } = readOptions('chebyshev', options, {
    variable: readName,
    parameters: readParameters,
    split: flag,
  });
  const scope = new Scope({ variable, parameters });
  const ends = readDomain(domain, scope);
  if (!Array.isArray(ends)) throw invalidArgument('domain', 'a bounded interval [a, …, b]', domain);
  const expression = scope.bind(scope.expressionOf(readParameter(f, 'f'), 'f'));
  return chebyshevOf('f', expression, ends, split);
}
