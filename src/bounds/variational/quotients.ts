// Collatz's bounds: from the quotient of two weights, and from that of two positive iterates.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, linspace, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  anything,
  finiteNumber,
  integerFrom,
  listOf,
  oneOf,
  positiveNumber,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import { entriesOf } from '../../core/sparse-matrix.js';
import type { CommonOptions } from '../../core/types.js';
import type { Parameters } from '../../equations/scope.js';
import { type OperatorLike, asOperator } from '../../linalg/krylov/operator.js';
import { chebyshev } from '../../spectral/chebyshev.js';
import type { Bracket, Guarantee } from '../guarantee.js';
import { extremesOf } from './extremes.js';
import type { BoundsResult } from './trial-bounds.js';
import { type RealFunction, endsOf, functionOn } from './trial-space.js';

type Family = 'constant' | 'inverse-square' | 'lorentzian';

/** The reciprocal of a weight whose Dirichlet eigenvalues on [a, b] are known, and those values. */
function solvable(family: Family, c: number, a: number, b: number) {
  if (family === 'constant')
    return { reciprocal: () => 1, value: (n: number) => ((n * Math.PI) / (b - a)) ** 2 };
  if (family === 'lorentzian') {
    const angle = Math.atan(b / positiveNumber(c, 'c')) - Math.atan(a / c);
    return {
      reciprocal: (x: number) => (x * x + c * c) ** 2,
      value: (n: number) => ((c * n * Math.PI) / angle) ** 2 - c * c,
    };
  }
  if (!((a + c) * (b + c) > 0))
    throw invalidArgument('c', 'such that x + c has no zero on the domain', c);
  return {
    reciprocal: (x: number) => (x + c) ** 2,
    value: (n: number) => ((n * Math.PI) / Math.log((b + c) / (a + c))) ** 2 + 0.25,
  };
}

export interface ComparisonOptions extends CommonOptions {
  k?: number;
  /** The weight to compare with: 1, (x + c)⁻² or (x² + c²)⁻². */
  family?: Family;
  c?: number;
}

/** Bounds every eigenvalue of −y″ = λ·weight·y, with y = 0 at both ends, by a solvable problem. */
export function comparisonBounds(
  problem: { domain: readonly (number | string)[]; weight: RealFunction; parameters?: Parameters },
  options?: ComparisonOptions,
): BoundsResult & { quotient: Bracket } {
  const given = readFields('problem', problem, {
    domain: anything,
    weight: anything,
    parameters: anything,
  });
  const {
    k = 1,
    family = 'constant',
    c,
  } = readOptions('comparisonBounds', options, {
    ...COMMON_OPTIONS,
    k: integerFrom(1, 1e6),
    family: oneOf<Family>('constant', 'inverse-square', 'lorentzian'),
    c: finiteNumber,
  });
  const weight = functionOn(
    given,
    required(given.weight, 'problem.weight', 'text in x'),
    'problem.weight',
  );
  const [a, b] = endsOf(weight);
  const constant =
    family === 'constant' ? 0 : required(c, 'The option c', `the constant of the ${family} weight`);
  const { reciprocal, value } = solvable(family, constant, a, b);
  const quotient = extremesOf(chebyshev((x) => weight(x) * reciprocal(x), weight.domain));
  if (!(quotient[1] > 0 && quotient[0] >= -1e-12 * quotient[1]))
    throw new ResolventError('NOT_POSITIVE', 'problem.weight must be positive on the domain.');
  return {
    bounds: range(k).map((j) => [
      value(j + 1) / quotient[1],
      value(j + 1) / Math.max(0, quotient[0]),
    ]),
    quotient,
    assumptions: [
      `The quotient of the weights stays within [${quotient.join(', ')}], its extremes found.`,
    ],
    roundingCovered: false,
    warnings: [],
  };
}

export interface QuotientResult extends Guarantee {
  /** Holds the least λ of u = λPu. */
  bounds: Bracket;
  /** Holds its reciprocal, the spectral radius of P. */
  radius: Bracket;
  /** The last iterate, with largest entry 1. */
  vector: Float64Array;
  stats: { iterations: number };
}

/** Iterates v ← Pv for a nonnegative P, until the extremes of the quotients agree or steps run out. */
export function quotientBounds(
  P: OperatorLike,
  options?: CommonOptions & { start?: ArrayLike<number>; size?: number },
): QuotientResult {
  const schema = { ...COMMON_OPTIONS, start: listOf(positiveNumber, 1), size: integerFrom(1) };
  const {
    start,
    size: order,
    tolerance = 1e-12,
    maxIterations = 1000,
  } = readOptions('quotientBounds', options, schema);
  const { apply, size, field, matrix } = asOperator(P, 'P', { size: start?.length ?? order });
  const notPositive = () =>
    new ResolventError('NOT_POSITIVE', 'P must be real, not empty, and have no negative entry.');
  if (field !== 'real' || size === 0 || (matrix && entriesOf(matrix).some((entry) => entry < 0)))
    throw notPositive();
  let vector = Float64Array.from(start ?? linspace(1, 1, size));
  const radius: Bracket = [0, Infinity];
  let iterations = 0;
  while (iterations < maxIterations && !(radius[0] >= (1 - tolerance) * radius[1])) {
    const image = apply(new Matrix(size, 1, 'real', vector)).data;
    if (image.some((entry) => entry < 0)) throw notPositive();
    const quotients = image.map((entry, i) => entry / vector[i]);
    radius[0] = Math.max(
      radius[0],
      quotients.reduce((a, b) => Math.min(a, b)),
    );
    radius[1] = Math.min(radius[1], largest(quotients));
    const peak = largest(image) || 1;
    // Any positive vector gives bounds, so zeros are raised.
    vector = image.map((entry) => Math.max(entry / peak, 1e-150));
    iterations++;
  }
  return {
    bounds: [1 / radius[1], 1 / radius[0]],
    radius,
    vector,
    assumptions: matrix ? [] : ['P is linear, and maps nonnegative vectors to nonnegative ones.'],
    roundingCovered: false,
    stats: { iterations },
  };
}
