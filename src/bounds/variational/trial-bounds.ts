// Bounds from a space of trial functions: Ritz, Lehmann–Goerisch, variance and Temple.
import { dot } from '../../core/arrays.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  integerFrom,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import { type Vector, toVector } from '../../linalg/arithmetic.js';
import { DenseCholesky } from '../../linalg/dense/triangular.js';
import { notPositiveDefinite } from '../../linalg/factorization.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaleRowsAndColumns } from '../../linalg/sums.js';
import type { Bounds, BoundsResult, Guarantee } from '../guarantee.js';
import { definitePairs, goerischPoints, lehmannPoints, lowerBoundsFrom } from './pencils.js';
import { type TrialProblem, type TrialSpace, readTrialSpace } from './trial-space.js';

const DEPENDENT = 'The trial functions may be dependent: orthogonalize them.';
const SQUARE = 'the matrix (Lvᵢ, Lvⱼ), or trial functions with continuous slopes';

function dependenceWarnings(gram: Matrix): Warning[] {
  const scales = new Float64Array(gram.rows).map((_, i) => gram.block(i, i, 1, 1).data[0] ** -0.5);
  const condition = new DenseCholesky(scaleRowsAndColumns(gram, scales, scales)).condition();
  const message = `The trial functions are nearly dependent (condition number ${condition.toExponential(0)}), so rounding may break the bounds. Orthogonalize them.`;
  return condition < 1e9 ? [] : [{ code: 'ILL_CONDITIONED', message }];
}

/** The Ritz values. If N is indefinite, those of each sign count outwards from 0. */
function ritzValues({ stiffness, mass }: TrialSpace) {
  const direct = definitePairs(stiffness, mass);
  if (direct)
    return { upper: Array.from(direct.values), negative: [], warnings: dependenceWarnings(mass) };
  const inverse = definitePairs(mass, stiffness);
  if (!inverse) throw notPositiveDefinite('The stiffness matrix, like the mass matrix,', DEPENDENT);
  const reciprocals = Array.from(inverse.values, (kappa) => 1 / kappa).filter(Number.isFinite);
  return {
    upper: reciprocals.filter((value) => value > 0).reverse(),
    negative: reciprocals.filter((value) => value < 0),
    warnings: dependenceWarnings(stiffness),
  };
}

export interface RitzBoundsResult extends BoundsResult {
  /** With an indefinite mass, bounds of λ₋₁, λ₋₂, …, counted downwards from 0. */
  negative: Bounds[];
}

/** Upper bounds of the lowest eigenvalues, from trial functions. */
export function ritzBounds(problem: TrialProblem, options?: CommonOptions): RitzBoundsResult {
  readOptions('ritzBounds', options, COMMON_OPTIONS);
  const space = readTrialSpace(problem);
  const { upper, negative, warnings } = ritzValues(space);
  return {
    bounds: upper.map((value) => [-Infinity, value]),
    negative: negative.map((value) => [value, 0]),
    assumptions: space.assumptions,
    roundingCovered: false,
    warnings,
    stats: { basisSize: space.mass.rows },
  };
}

const invalidSeparator = (separator: number, cause: string) =>
  new ResolventError('INVALID_SEPARATOR', `separator = ${separator} cannot serve: ${cause}.`);

export interface LehmannBoundsOptions extends CommonOptions {
  /** A lower bound of eigenvalue `below + 1`. */
  separator: number;
  /** How many eigenvalues may lie below `separator`. */
  below: number;
}

/** Two-sided bounds of the first `below` eigenvalues, given that the next is at least `separator`. */
export function lehmannBounds(problem: TrialProblem, options: LehmannBoundsOptions): BoundsResult {
  const schema = { ...COMMON_OPTIONS, separator: finiteNumber, below: integerFrom(1, 1e6) };
  const settings = readOptions('lehmannBounds', options, schema);
  const given = required(
    settings.separator,
    'The option separator',
    'a lower bound of a higher eigenvalue',
  );
  const below = required(
    settings.below,
    'The option below',
    'how many eigenvalues may lie below separator',
  );
  const space = readTrialSpace(problem);
  const { goerisch } = space;
  const { upper, warnings } = ritzValues(space);
  // An eigenvalue whose eigenfunction is a trial function makes Lehmann's matrix singular. Any
  // lower separator is as valid.
  const isRitzValue = Math.abs(upper[below] - given) <= 1e-12 * Math.abs(given);
  const separator = isRitzValue ? given - 1e-5 * Math.abs(given) : given;
  if (upper[below] < separator)
    throw invalidSeparator(separator, `more than ${below} Ritz values lie below it`);
  if (goerisch && separator <= 0) throw invalidSeparator(separator, 'it must be positive');
  const points = goerisch
    ? goerischPoints({ ...space, goerisch }, separator)
    : lehmannPoints(
        { ...space, square: required(space.square, 'problem.square', `goerisch, ${SQUARE}`) },
        separator,
      );
  if (!points)
    throw notPositiveDefinite(
      "Lehmann's matrix",
      `separator may be an eigenvalue, or the matrices may not belong together. ${DEPENDENT}`,
    );
  if (points.length < below) {
    const message = `Only ${points.length} Ritz values lie below separator, not ${below}, so the lower bounds are weak. Add trial functions, or raise separator.`;
    warnings.push({ code: 'WEAK_BOUNDS', message });
  }
  const bounds = lowerBoundsFrom(points, below, goerisch ? 0 : -Infinity).map(
    (lower, j): Bounds => [lower, upper[j] ?? Infinity],
  );
  if (bounds.some(([lower, high]) => lower - high > 1e-9 * (Math.abs(separator) + Math.abs(high))))
    throw invalidSeparator(
      separator,
      'a lower bound exceeds its upper bound, so the matrices do not belong together',
    );
  return {
    bounds: bounds.map(([lower, high]) => [Math.min(lower, high), high]),
    assumptions: [
      ...space.assumptions,
      `At most ${below} ${goerisch ? 'positive ' : ''}eigenvalues, and no other spectrum, lie below ${separator}.`,
    ],
    roundingCovered: false,
    warnings,
    stats: { basisSize: space.mass.rows },
  };
}

export interface TempleBoundProblem {
  /** The Rayleigh quotient of a trial function v. */
  value: number;
  /** ‖Lv − value·v‖² / ‖v‖² */
  variance: number;
  /** A lower bound of the spectrum above the eigenvalue. With it, the lower bound is Temple's. */
  separator?: number;
}

export interface TempleBoundResult extends Guarantee {
  /** Holds some point of the spectrum. */
  bounds: Bounds;
  stats: { method: 'variance' | 'temple' };
}

/** Bounds an eigenvalue from a Rayleigh quotient and its variance. */
export function templeBound(
  problem: TempleBoundProblem,
  options?: CommonOptions,
): TempleBoundResult {
  readOptions('templeBound', options, COMMON_OPTIONS);
  const given = readFields('problem', problem, {
    value: finiteNumber,
    variance: finiteNumber,
    separator: finiteNumber,
  });
  const value = required(given.value, 'problem.value', 'the Rayleigh quotient');
  const variance = required(given.variance, 'problem.variance', '‖Lv − value·v‖² / ‖v‖²');
  const { separator } = given;
  if (variance < 0) throw new ResolventError('INVALID_ARGUMENT', 'problem.variance is negative.');
  const radius = Math.sqrt(variance);
  if (separator === undefined)
    return {
      bounds: [value - radius, value + radius],
      assumptions: [],
      roundingCovered: false,
      warnings: [],
      stats: { method: 'variance' },
    };
  if (separator <= value)
    throw invalidSeparator(separator, `it must exceed the Rayleigh quotient, ${value}`);
  return {
    bounds: [
      value - variance / (separator - value),
      value + radius < separator ? value + radius : separator,
    ],
    assumptions: [`At most one point of the spectrum lies in [${value - radius}, ${separator}).`],
    roundingCovered: false,
    warnings: [],
    stats: { method: 'temple' },
  };
}

export interface VarianceBoundsOptions extends CommonOptions {
  /** A guess of the eigenvalue. The default is the lowest Ritz value. */
  near?: number;
  /** A lower bound of the spectrum above that eigenvalue, which sharpens the lower bound. */
  separator?: number;
}

export interface VarianceBoundsResult
  extends Guarantee, Evidence<{ iterations: number; basisSize: number }> {
  /** Holds some point of the spectrum. */
  bounds: Bounds;
  /** The Rayleigh quotient of the best trial function v. */
  value: number;
  /** ‖Lv − value·v‖² / ‖v‖² */
  variance: number;
  /** The weight of each trial function in v. */
  coefficients: Vector;
}

/** Minimizes ‖Lv − λv‖ over v and λ from `near`, after Kleindienst and Emrich. */
export function varianceBounds(
  problem: TrialProblem,
  options?: VarianceBoundsOptions,
): VarianceBoundsResult {
  const schema = { ...COMMON_OPTIONS, near: finiteNumber, separator: finiteNumber };
  const {
    near,
    separator,
    tolerance = 1e-13,
    maxIterations = 500,
  } = readOptions('varianceBounds', options, schema);
  const space = readTrialSpace(problem);
  const { stiffness, mass } = space;
  const square = required(space.square, 'problem.square', SQUARE);
  const form = (a: Matrix, c: Matrix) => dot(c.data, denseProduct(a, c).data);
  for (
    let shift = near ?? ritzValues(space).upper[0], last = Infinity, iterations = 1;
    ;
    iterations++
  ) {
    const pairs = definitePairs(
      combine([1, -2 * shift, shift ** 2], [square, stiffness, mass]),
      mass,
    );
    if (!pairs) throw notPositiveDefinite('The mass matrix', DEPENDENT);
    const coefficients = pairs.vectors.block(0, 0, mass.rows, 1);
    const [value, second] = [form(stiffness, coefficients), form(square, coefficients)];
    if (value ** 2 > second * (1 + 1e-6))
      throw notPositiveDefinite('The variance', 'The matrices do not belong together.');
    // The subtraction cannot resolve a variance below its own rounding.
    const variance = Math.max(second - value ** 2, 8 * Number.EPSILON * second);
    const isDone = Math.abs(value - shift) <= tolerance * Math.abs(value) || variance >= last;
    [shift, last] = [value, variance];
    if (!isDone && iterations < maxIterations) continue;
    const temple = templeBound({ value, variance, separator });
    const assumptions = [...space.assumptions, ...temple.assumptions];
    const warnings = dependenceWarnings(mass);
    const result = {
      value,
      variance,
      coefficients: toVector(coefficients),
      ...temple,
      residuals: [Math.sqrt(variance / (second || 1))],
      assumptions,
      warnings,
      stats: { iterations, basisSize: mass.rows },
    };
    if (isDone) return result;
    throw new ConvergenceError(
      'The variance is still falling. Its bounds hold; raise maxIterations.',
      result,
    );
  }
}
