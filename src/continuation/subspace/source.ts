// Where the matrix comes from: a family A(s), or the Jacobian along a branch of equilibria.
import {
  ConvergenceError,
  ResolventError,
  hasCode,
  invalidArgument,
  suggestion,
} from '../../core/errors.js';
import { isRecord, required } from '../../core/options.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import { type Family, isFamily, readFamily } from '../../equations/family.js';
import { numbersAmong, readSystem } from '../../equations/system.js';
import { JacobianCorrector } from '../../linalg/arclength/jacobian-corrector.js';
import { lastOf, parameterAxis } from '../../linalg/arclength/segment.js';
import { releasing } from '../../linalg/factorization.js';
import { combine, scaled } from '../../linalg/sums.js';

/** A place z lists the state, which is empty for a family, and then the parameter. */
export interface MatrixSource {
  start: Float64Array;
  /** The right side of the system. */
  imbalance(z: Float64Array): Float64Array;
  /** The matrix, and the derivative of the right side in the parameter. */
  linearize(z: Float64Array): { matrix: AnyMatrix; column: Float64Array };
  /** The derivative of the matrix along a direction of z. */
  slope(z: Float64Array, direction: Float64Array): AnyMatrix;
  parametersAt(z: Float64Array): Record<string, number>;
}

const NO_STATE = new Float64Array(0);

/** Newton's method needs few digits of the derivative, so one difference of a function is enough. */
function roughSlope(family: Family, s: number, here: AnyMatrix, width: number): AnyMatrix {
  const step = 1e-7 * Math.min(width, Math.abs(s) + 0.01 * width) + 1e-12 * Math.abs(s);
  try {
    return combine([1 / step, -1 / step], [family.at([s + step]), here]);
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE')) return family.at([s], { parameter: 0 });
    throw error;
  }
}

function familySource(problem: unknown, free: string, width: number): MatrixSource {
  const family = readFamily(problem, free);
  const [start] = family.start;
  if (typeof start !== 'number') throw invalidArgument(`The free parameter ${free}`, 'real', start);
  const real = (matrix: AnyMatrix) => {
    if (matrix.field === 'real') return matrix;
    throw invalidArgument('The matrices of the family', 'real', 'complex');
  };
  const isOpaque = isRecord(problem) && typeof problem.family === 'function';
  // A residual, the step from it and the analysis of a point all ask for the same matrix.
  let last: { s: number; matrix: AnyMatrix } | undefined;
  const matrixAt = (s: number) => {
    if (last?.s !== s) last = { s, matrix: real(family.at([s])) };
    return last.matrix;
  };
  const slopeAt = (s: number) =>
    isOpaque ? roughSlope(family, s, matrixAt(s), width) : family.at([s], { parameter: 0 });
  return {
    start: Float64Array.of(start),
    imbalance: () => NO_STATE,
    linearize: ([s]) => ({ matrix: matrixAt(s), column: NO_STATE }),
    slope: ([s], [speed]) => scaled(speed, real(slopeAt(s))),
    parametersAt: ([s]) => numbersAmong(family.parametersAt([s]) as Record<string, number>),
  };
}

function branchSource(problem: unknown, free: string, state: number[]): MatrixSource {
  const system = readSystem(problem);
  const { parameters } = system;
  if (!Object.hasOwn(parameters, free)) {
    const hint = suggestion(free, Object.keys(parameters));
    throw new ResolventError(
      'UNKNOWN_NAME',
      `free names "${free.slice(0, 40)}", which is not a number in parameters.${hint}`,
    );
  }
  const field = system.field(state.length, [free], parameters);
  const imbalance = (z: Float64Array) => field.value(z).slice();
  const linearize = (z: Float64Array) => {
    const { inState, inParameters } = field.jacobian(z);
    return { matrix: inState, column: inParameters.data };
  };
  const x = Float64Array.from([...state, parameters[free]]);
  const tangent = parameterAxis(x.length);
  const equilibrium = releasing(
    new JacobianCorrector({ residual: imbalance, jacobian: linearize }, { maxIterations: 50 }),
    (corrector) => corrector.correct(x, tangent, { x, tangent, residual: NaN, context: undefined }),
  );
  if ('failure' in equilibrium) {
    throw new ConvergenceError(
      `No equilibrium was found near the start: ${equilibrium.failure}. Give a better start.`,
      { points: [], special: [] },
    );
  }
  return {
    start: equilibrium.x.with(-1, lastOf(x)),
    imbalance,
    linearize,
    slope: (z, direction) => field.jacobianAlong(z, direction).inState,
    parametersAt: (z) => ({ ...parameters, [free]: lastOf(z) }),
  };
}

export function readSource(
  problem: unknown,
  free: string,
  width: number,
  state?: number[],
): MatrixSource {
  if (!isFamily(problem))
    return branchSource(
      problem,
      free,
      required(state, 'start', 'a guess of an equilibrium, or else a matrix family'),
    );
  if (state) throw invalidArgument('start', 'left out for a matrix family', state);
  return familySource(problem, free, width);
}
