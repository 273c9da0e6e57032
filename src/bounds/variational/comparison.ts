// Collatz's bounds from the quotient of two weights.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import {
  COMMON_OPTIONS,
  anything,
  finiteNumber,
  integerFrom,
  oneOf,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions } from '../../core/types.js';
import type { ParameterDefinitions } from '../../equations/scope.js';
import { chebyshev } from '../../spectral/chebyshev.js';
import type { Bounds, Guarantee } from '../guarantee.js';
import { extremesOf } from './extremes.js';
import { type FunctionOfX, endsOf, functionOn } from './trial-space.js';

/** −y″ = λ·weight·y on an interval, with y = 0 at both ends. */
export interface ComparisonBoundsProblem {
  domain: readonly (number | string)[];
  weight: FunctionOfX;
  parameters?: ParameterDefinitions;
}

export interface ComparisonBoundsOptions extends CommonOptions {
  /** How many of the lowest eigenvalues. The default is 1. */
  k?: number;
  /** The weight to compare with: 1, the default, (x + offset)⁻² or (x² + offset²)⁻². */
  referenceWeight?: 'constant' | 'inverse-square' | 'lorentzian';
  /** The constant in `referenceWeight`. */
  offset?: number;
}

export interface ComparisonBoundsResult extends Guarantee {
  /** `bounds[j]` holds eigenvalue j, counted upwards from 0. */
  bounds: Bounds[];
  /** The extremes of the weight over the reference weight. */
  quotient: Bounds;
  /** The degree of the polynomial that stands for that quotient. */
  stats: { degree: number };
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  k: integerFrom(1, 1e6),
  referenceWeight: oneOf('constant', 'inverse-square', 'lorentzian'),
  offset: finiteNumber,
};

/** The reciprocal of a weight whose Dirichlet eigenvalues on [a, b] are known, and those values. */
function solvable(
  { referenceWeight = 'constant', offset }: ComparisonBoundsOptions,
  a: number,
  b: number,
) {
  if (referenceWeight === 'constant')
    return { reciprocal: () => 1, value: (n: number) => ((n * Math.PI) / (b - a)) ** 2 };
  const c = required(offset, 'The option offset', `the constant of the ${referenceWeight} weight`);
  if (referenceWeight === 'lorentzian') {
    const angle = Math.atan2(positiveNumber(c, 'offset') * (b - a), c * c + a * b);
    return {
      reciprocal: (x: number) => (x * x + c * c) ** 2,
      value: (n: number) => ((c * n * Math.PI) / angle) ** 2 - c * c,
    };
  }
  if (!((a + c) * (b + c) > 0))
    throw invalidArgument('offset', 'such that x + offset has no zero on the domain', c);
  return {
    reciprocal: (x: number) => (x + c) ** 2,
    value: (n: number) => ((n * Math.PI) / Math.log1p((b - a) / (a + c))) ** 2 + 0.25,
  };
}

/** Bounds the eigenvalues of a string by those of a string whose weight is solvable. */
export function comparisonBounds(
  problem: ComparisonBoundsProblem,
  options?: ComparisonBoundsOptions,
): ComparisonBoundsResult {
  const given = readFields('problem', problem, {
    domain: anything,
    weight: anything,
    parameters: anything,
  });
  const settings = readOptions('comparisonBounds', options, OPTIONS);
  const source = required(given.weight, 'problem.weight', 'text in x');
  const weight = functionOn(given, source, 'problem.weight');
  const [a, b] = endsOf(weight);
  const { reciprocal, value } = solvable(settings, a, b);
  const ratio = chebyshev((x) => weight(x) * reciprocal(x), weight.domain);
  const [least, most] = extremesOf(ratio);
  if (!(most > 0 && least >= -1e-12 * most))
    throw new ResolventError('NOT_POSITIVE', 'problem.weight must be positive on the domain.');
  return {
    bounds: range(settings.k ?? 1).map((j) => [
      value(j + 1) / most,
      value(j + 1) / Math.max(0, least),
    ]),
    quotient: [least, most],
    assumptions: [
      `The quotient of the weights stays within [${least}, ${most}], its extremes found.`,
    ],
    roundingCovered: false,
    warnings: [],
    stats: { degree: ratio.degree },
  };
}
