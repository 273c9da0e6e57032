import { firstNonFinite, maxAbs } from '../../core/arrays.js';
import { ConvergenceError, invalidArgument } from '../../core/errors.js';
import { COMMON_OPTIONS, readOptions, required } from '../../core/options.js';
import type { CommonOptions, Warning } from '../../core/types.js';
import { Program } from '../../equations/compile.js';
import { VARIABLE } from '../../equations/expression.js';
import { Scope, readParameter } from '../../equations/scope.js';
import { RadialEquation, type RadialWaveProblem } from './equation.js';
import { Evolution } from './evolution.js';
import { noStaticState, shootInward, staticTails } from './static-states.js';

export interface BlowupOptions extends CommonOptions {
  /** r^((d−1)/2)·φ on the outgoing light cone, as text or a function in x = 1/r. It vanishes at x = 1. */
  shape: string | ((x: number) => number);
}

export interface BlowupThreshold {
  /** The multiple of `shape` that separates dispersal from blowup. */
  amplitude: number;
  /** An amplitude that disperses and one that blows up, at two successive resolutions. */
  bracket: [number, number];
  warnings: Warning[];
  stats: { evolutions: number; degree: number };
}

const DEGREES = [64, 96, 140, 200, 280];
const DURATION = 2000;

/** Finds the threshold of blowup by bisection, to a relative `tolerance` of 1e-5 by default. */
export function blowupThreshold(
  problem: RadialWaveProblem,
  options: BlowupOptions,
): BlowupThreshold {
  const {
    shape,
    tolerance = 1e-5,
    onProgress,
  } = readOptions('blowupThreshold', options, { ...COMMON_OPTIONS, shape: readParameter });
  const equation = new RadialEquation(problem);
  const scope = new Scope({ variable: 'x', parameters: problem.parameters });
  const program = new Program(
    [
      scope.bind(
        scope.expressionOf(
          required(shape, 'The option shape', 'the initial data as text in x'),
          'shape',
        ),
      ),
    ],
    [VARIABLE],
  );
  const [tail] = staticTails(equation, 1);
  if (tail === undefined) throw noStaticState(0, undefined);
  const ground = shootInward(equation, tail, 1e-10);

  let [evolutions, amplitude, reach] = [0, NaN, 1];
  let result: BlowupThreshold | undefined;
  for (const degree of DEGREES) {
    const evolution = new Evolution(equation, degree, 1.5 / degree);
    const data = Float64Array.from(evolution.points, (x) => program.real([x || 1e-12])[0]);
    if (firstNonFinite(data) >= 0 || !(Math.abs(program.real([1])[0]) < 1e-8 * maxAbs(data)))
      throw invalidArgument('shape', 'finite, not zero, and vanish at x = 1', shape);
    const groundState = Float64Array.from(
      evolution.points,
      (x) => ground.at(x) * x ** ((equation.dimension - 3) / 2),
    );
    const blowsUp = (a: number) => {
      onProgress?.({ stage: 'evolving', done: evolutions });
      const fate =
        evolutions++ < 400
          ? evolution.blowsUp(
              data.map((value) => a * value),
              groundState,
              DURATION,
            )
          : undefined;
      if (fate !== undefined) return fate;
      throw new ConvergenceError(
        `The data of amplitude ${a} neither disperse nor blow up by time ${DURATION}.`,
        result,
      );
    };

    // The last resolution's answer is tried first, and the bracket widens until it holds.
    const guess = amplitude || maxAbs(groundState) / maxAbs(data);
    let [low, high] = [guess / (1 + reach), guess * (1 + reach)];
    for (let grow = 8 * reach; blowsUp(low); grow *= 8)
      [low, high] = [low / (1 + Math.min(grow, 1)), low];
    for (let grow = 8 * reach; high >= guess && !blowsUp(high); grow *= 8)
      [low, high] = [high, high * (1 + Math.min(grow, 1))];
    const isConfirmed = amplitude > low && amplitude < high && reach <= tolerance;
    while (!isConfirmed && high - low > 0.5 * tolerance * low) {
      if (blowsUp((low + high) / 2)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    if (!isConfirmed) [amplitude, reach] = [(low + high) / 2, tolerance];
    result = { amplitude, bracket: [low, high], warnings: [], stats: { evolutions, degree } };
    if (isConfirmed) return result;
  }
  throw new ConvergenceError(
    `The threshold still moves at degree ${DEGREES.at(-1)}. Raise tolerance, or use smoother data.`,
    result,
  );
}
