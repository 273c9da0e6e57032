import { firstNonFinite, maxAbs } from '../../core/arrays.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../../core/errors.js';
import { COMMON_OPTIONS, readOptions, required } from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { VARIABLE } from '../../equations/expression.js';
import {
  type ParameterDefinition,
  type ParameterDefinitions,
  Scope,
  readParameter,
} from '../../equations/scope.js';
import { findSwitch } from '../../linalg/switch.js';
import { RadialEquation, type RadialWaveProblem } from './equation.js';
import { Evolution, NEAR_INFINITY } from './evolution.js';
import { isZeroUnstable, shootInward, staticTail } from './static-states.js';

export interface BlowupThresholdOptions extends CommonOptions {
  /** r^((d−1)/2)·φ on the outgoing light cone, as text or a function in x = 1/r. It vanishes at x = 1. */
  shape: string | ((x: number) => number);
}

/** `evaluations` counts evolutions. The residual is the relative width of `bounds`. */
export interface BlowupThresholdResult extends Evidence<{ evaluations: number; degree: number }> {
  /** The multiple of `shape` that separates dispersal from blowup. */
  value: number;
  /** A multiple that disperses and one that blows up, at two successive resolutions. */
  bounds: [number, number];
}

const OPTIONS = { ...COMMON_OPTIONS, shape: readParameter };
const DEGREES = [64, 96, 140, 200, 280];
const DURATION = 2000;

/** Returns the values of the shape at any points. */
function readShape(
  shape: ParameterDefinition,
  parameters?: ParameterDefinitions,
): (points: number[]) => Float64Array {
  const scope = new Scope({ variable: 'x', parameters });
  const program = new Program([scope.bind(scope.expressionOf(shape, 'shape'))], [VARIABLE]);
  return (points) => {
    const data = Float64Array.from(points, (x) => program.real([x || NEAR_INFINITY])[0]);
    if (firstNonFinite(data) < 0 && Math.abs(program.real([1])[0]) < 1e-8 * maxAbs(data))
      return data;
    throw invalidArgument('shape', 'finite, not zero, and vanish at x = 1', shape);
  };
}

/** Widens an interval about `guess`, at first of relative size `reach`, until its ends differ in fate. */
function bracket(
  blowsUp: (multiple: number) => boolean,
  guess: number,
  reach: number,
): [number, number] {
  let [low, high] = [guess / (1 + reach), guess * (1 + reach)];
  for (let grow = 8 * reach; blowsUp(low); grow *= 8)
    [low, high] = [low / (1 + Math.min(grow, 1)), low];
  for (let grow = 8 * reach; high >= guess && !blowsUp(high); grow *= 8)
    [low, high] = [high, high * (1 + Math.min(grow, 1))];
  return [low, high];
}

/** Finds the threshold of blowup by bisection, to a relative `tolerance` of 1e-5 by default. */
export function blowupThreshold(
  problem: RadialWaveProblem,
  options: BlowupThresholdOptions,
): BlowupThresholdResult {
  const settings = readOptions('blowupThreshold', options, OPTIONS);
  const { tolerance = 1e-5, maxIterations = 400, onProgress } = settings;
  const equation = new RadialEquation(problem);
  const shape = required(settings.shape, 'The option shape', 'the initial data as text in x');
  const sampleShape = readShape(shape, problem.parameters);
  if (isZeroUnstable(equation))
    throw new ResolventError(
      'NOT_FOUND',
      'There is no threshold, since the well makes phi = 0 unstable.',
    );
  const ground = shootInward(equation, staticTail(equation, 1), 1e-10);
  let evaluations = 0;
  let result: BlowupThresholdResult | undefined;
  for (const degree of DEGREES) {
    const evolution = new Evolution(equation, degree, 1.5 / degree);
    const data = sampleShape(evolution.points);
    const groundState = Float64Array.from(
      evolution.points,
      (x) => ground.at(x) * x ** ((equation.dimension - 3) / 2),
    );
    const blowsUp = (multiple: number) => {
      onProgress?.({ stage: 'evolving', done: evaluations });
      if (evaluations++ >= maxIterations)
        throw new ConvergenceError(
          `No threshold was found in ${maxIterations} evolutions. Raise maxIterations.`,
          result,
        );
      const start = data.map((value) => multiple * value);
      const fate = evolution.blowsUp(start, groundState, DURATION);
      if (fate !== undefined) return fate;
      throw new ConvergenceError(
        `The shape times ${multiple} neither disperses nor blows up by the time ${DURATION}.`,
        result,
      );
    };
    // The last resolution's answer is tried first, and stands if its bracket holds here too.
    const guess = result?.value ?? maxAbs(groundState) / maxAbs(data);
    const [low, high] = bracket(blowsUp, guess, result ? tolerance : 1);
    const resultOf = (value: number, bounds: [number, number]) => ({
      value,
      bounds,
      residuals: [(bounds[1] - bounds[0]) / value],
      warnings: [],
      stats: { evaluations, degree },
    });
    if (result && low < guess && guess < high) return resultOf(guess, [low, high]);
    const bounds = findSwitch(blowsUp, low, high, 0.5 * tolerance * low);
    result = resultOf((bounds[0] + bounds[1]) / 2, bounds);
  }
  throw new ConvergenceError(
    `The threshold still moves at degree ${DEGREES.at(-1)}. Raise tolerance, or use smoother data.`,
    result,
  );
}
