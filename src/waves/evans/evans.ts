// The Evans function of an operator on the line, and its zeros.
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import {
  COMMON_OPTIONS,
  type Parsed,
  complexNumber,
  flag,
  interval,
  readOptions,
  required,
} from '../../core/options.js';
import { type Region, type RegionLike, centerOf, radiusOf, readRegion } from '../../core/region.js';
import type { CommonOptions, Complex, Evidence, Pair, Scalar, Warning } from '../../core/types.js';
import type { OperatorProblem } from '../../equations/operator.js';
import { type Sampled, type Zero, ZeroFinder } from '../../linalg/zeros.js';
import { windowWarnings } from '../far-field.js';
import { type FirstOrderSystem, firstOrderSystem } from '../first-order.js';
import { readLineOperator } from '../line-operator.js';
import { continues } from '../splitting.js';
import { requireAnalytic } from './analyticity.js';
import { defaultReference, requireClearInterior } from './background.js';
import { type Located, confirmed } from './confirm.js';
import { essentialSpectrumError } from './frames.js';
import { type Frames, Sheet } from './sheet.js';
import { type EvansValue, Shooter, windowFor } from './shooting.js';

export interface EvansFunctionOptions extends CommonOptions {
  /** The part of the line that is integrated over. By default the decay of the coefficients decides. */
  window?: Pair;
  /** Continues the function analytically across the essential spectrum, from `reference`. */
  analyticContinuation?: boolean;
  /** A point outside the essential spectrum. By default it is real, and to the right of it. */
  reference?: Scalar;
}

export interface EvansFunction {
  (lambda: Scalar): Complex;
  /** The order of the first-order system. */
  readonly order: number;
  /** The part of the line that is integrated over. */
  readonly window: readonly [number, number];
  readonly warnings: Warning[];
}

export interface EvansOptions extends EvansFunctionOptions {
  /** Where the zeros are sought: a disc or a rectangle. */
  region: RegionLike;
  /** With false, the zeros are only counted. */
  locate?: boolean;
}

export interface EvansResult extends Evidence<{
  evaluations: number;
  order: number;
  window: readonly [number, number];
}> {
  /** By real, then imaginary part. A multiple zero is repeated. */
  values: Complex[];
  /** The winding number round the region. */
  count: number;
  /** The multiplicity of each entry of `values`. */
  multiplicities: number[];
  /** Estimates of the absolute errors, from a second solve on a wider window. */
  errors: number[];
}

type Sample = EvansValue & { frames: Frames };

const OPTIONS = {
  ...COMMON_OPTIONS,
  window: interval,
  analyticContinuation: flag,
  reference: complexNumber,
};
const DEFAULT_TOLERANCE = 1e-12;

function shooterFor(system: FirstOrderSystem, options: Parsed<typeof OPTIONS>): Shooter {
  const { window, tolerance = DEFAULT_TOLERANCE } = options;
  return new Shooter(system, window ?? windowFor(system, Math.max(tolerance, 1e-14)), tolerance);
}

/**
 * A function that is analytic outside the essential spectrum, and vanishes at the eigenvalues. For
 * a pulse it is scaled so that constant coefficients would give 1.
 */
export function evansFunction(
  problem: OperatorProblem,
  options?: EvansFunctionOptions,
): EvansFunction {
  const parsed = readOptions('evansFunction', options, OPTIONS);
  const operator = readLineOperator(problem, 'evansFunction');
  const system = firstOrderSystem(operator);
  const shooter = shooterFor(system, parsed);
  const reference = () => parsed.reference ?? defaultReference(operator, system);
  const sheet = new Sheet(system, reference, parsed.analyticContinuation ?? false);
  const evaluate = (lambda: Scalar) => {
    const { log } = shooter.evaluate(...sheet.at(complexNumber(lambda, 'lambda')));
    const value = complex.exp(log);
    if (complex.isFinite(value)) return value;
    throw new ResolventError(
      'NOT_FINITE',
      `The Evans function overflows at ${complex.format(lambda)}.`,
    );
  };
  const warnings = [...windowWarnings(system, parsed.window), ...shooter.warnings];
  return Object.assign(evaluate, { order: system.size, window: shooter.window, warnings });
}

function sampled(sheet: Sheet, shooter: Shooter, onSample: () => void): Sampled<Sample> {
  return {
    at: (z, near) => {
      onSample();
      const frames = sheet.at(z, sheet.isContinued ? undefined : near?.frames);
      return { frames, ...shooter.evaluate(...frames) };
    },
    joins: (a, b) => a.frames.every((frame, end) => continues(frame, b.frames[end])),
    obstacle: (z) =>
      sheet.isContinued
        ? new ResolventError(
            'BRANCH_POINT',
            `The region holds a branch point of the Evans function, whose cut meets the boundary at ${complex.format(z)}. Choose a region that leaves it out.`,
          )
        : essentialSpectrumError(z, 'meets the boundary of the region at'),
    noise: 10 * Math.max(shooter.tolerance, 1e-13),
  };
}

function accuracyWarnings(zeros: Located[], region: Region, tolerance: number): Warning[] {
  const limit = Math.max(1e-6, 1e3 * tolerance);
  const floor = Math.min(1, radiusOf(region));
  return zeros
    .filter(({ value, error }) => !(error <= limit * Math.max(complex.abs(value), floor)))
    .slice(0, 1)
    .map(({ value, error }) => ({
      code: 'INACCURATE',
      message: `The zero at ${complex.format(value)} ${Number.isFinite(error) ? `moves by ${error.toExponential(1)}` : 'is lost'} on a wider window. The window is too narrow, or the function is continued further than the decay of the coefficients allows.`,
    }));
}

/** The eigenvalues of an operator on the line in a region, as the zeros of its Evans function. */
export function evans(problem: OperatorProblem, options: EvansOptions): EvansResult {
  const parsed = readOptions('evans', options, { ...OPTIONS, region: readRegion, locate: flag });
  const { analyticContinuation = false, locate = true, maxIterations = 2000, onProgress } = parsed;
  const region = required(parsed.region, 'The option region', 'a disc or a rectangle');
  const operator = readLineOperator(problem, 'evans');
  const system = firstOrderSystem(operator);
  const shooter = shooterFor(system, parsed);
  const center = centerOf(region);
  if (!analyticContinuation) requireClearInterior(operator, region);
  requireAnalytic(system, shooter.window, region);
  const reference = () =>
    analyticContinuation ? (parsed.reference ?? defaultReference(operator, system)) : center;
  const sheet = new Sheet(system, reference, analyticContinuation);
  sheet.moveTo(center);
  const stats = { evaluations: 0, order: system.size, window: shooter.window };
  const finderOn = (source: Shooter) =>
    new ZeroFinder(
      sampled(sheet, source, () => {
        if (++stats.evaluations % 100 === 0)
          onProgress?.({ stage: 'shooting', done: stats.evaluations });
      }),
      region,
    );
  const finder = finderOn(shooter);
  const { count } = finder.winding();
  const found: Zero[] = [];
  if (locate && count > 0) finder.search(found, maxIterations);
  const [from, to] = shooter.window;
  const margin = 0.1 * (to - from);
  const finer = found.length
    ? finderOn(new Shooter(system, [from - margin, to + margin], shooter.tolerance / 10))
    : finder;
  const zeros = found.flatMap((zero) => confirmed(zero, finder, finer));
  zeros.sort((a, b) => complex.compare(a.value, b.value));
  const repeated = zeros.flatMap((zero) => Array<Located>(zero.multiplicity).fill(zero));
  const result = {
    values: repeated.map((zero) => zero.value),
    count,
    multiplicities: repeated.map((zero) => zero.multiplicity),
    residuals: repeated.map((zero) => shooter.evaluate(...sheet.at(zero.value)).residual),
    errors: repeated.map((zero) => zero.error),
    warnings: [
      ...windowWarnings(system, parsed.window),
      ...shooter.warnings,
      ...accuracyWarnings(zeros, region, shooter.tolerance),
    ],
    stats,
  };
  if (count >= 0 && (!locate || repeated.length === count)) return result;
  throw new ConvergenceError(
    `The winding number is ${count}, but ${repeated.length} zeros were located. The coefficients may have a pole in ${operator.eigenvalue} inside the region; otherwise try a smaller one.`,
    result,
  );
}
