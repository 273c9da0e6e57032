// Newton's method for a pulse, on a grid that adapts to it.
import { interleave, maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { orderBy, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  anything,
  positiveNumber,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence, Scalar } from '../../core/types.js';
import { asColumn } from '../../linalg/columns.js';
import { qr } from '../../linalg/dense/orthogonal.js';
import { DenseLU, solveTriangular } from '../../linalg/dense/triangular.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import {
  type ChebyshevFunction,
  type SolutionFunction,
  solutionOf,
} from '../../spectral/chebyshev-function.js';
import { betterSincGrid, sincDefects, sincFunctions } from '../../spectral/sinc.js';
import { climb } from '../pointwise/envelope.js';
import {
  type Pulse,
  inUnits,
  jacobianInUnits,
  onGrid,
  parameterOf,
  timesUnits,
} from './discrete.js';
import { type PulseEquations, type PulseProblem, readPulseEquations } from './equations.js';
import { type PulseStart, evolve, sampleStart } from './start.js';

export interface StationaryPulseOptions extends CommonOptions {
  /** A guess at the pulse. */
  start: PulseStart;
  /** A time for which to evolve the start first, which brings it near a stable pulse. */
  evolve?: number;
}

/** The solution is profile(x − speed·t)·exp(i·frequency·t). */
export interface PulseState {
  profile: SolutionFunction;
  frequency: number;
  speed: number;
  /** The largest modulus of any unknown. */
  amplitude: number;
  /** The integral of the squared moduli. */
  mass: number;
  /** The error in the equations, relative to their largest term. */
  residual: number;
}

/** `stats` has the number of nodes of the grid, and the distance between them. */
export interface StationaryPulseResult
  extends PulseState, Evidence<{ nodes: number; spacing: number }> {}

export const PULSE_OPTIONS = { ...COMMON_OPTIONS, start: anything, evolve: positiveNumber };
export const RESOLUTION = 1e-9;

export function stateOf({ discrete, state }: Pulse): PulseState {
  const { unknowns, isComplex } = discrete.equations;
  const real = discrete.profile(state);
  const column = (j: number) => real.columnsView(j).data;
  const joined = (j: number) =>
    new Matrix(real.rows, 1, 'complex', interleave(column(2 * j), column(2 * j + 1)));
  const values = isComplex ? Matrix.joinColumns(range(unknowns.length).map(joined)) : real;
  const parts = sincFunctions(discrete.grid, values);
  return {
    profile: discrete.placed(solutionOf(unknowns, parts)),
    ...discrete.frame(state),
    amplitude: Math.max(...parts.map((part, j) => peakOf(part, values.column(j), discrete.nodes))),
    mass: discrete.mass(state),
    residual: discrete.backwardError(state),
  };
}

/** The largest modulus, which lies beside the node where the values are largest. */
function peakOf(f: ChebyshevFunction, values: readonly Scalar[], nodes: readonly number[]): number {
  const [k] = orderBy(values, (value) => -complex.abs(value));
  return climb((x) => complex.abs(f(x)), nodes, k).height;
}

function noPulse(pulse: Pulse, cause: string): ConvergenceError {
  const hint = pulse.discrete.equations.conservative
    ? ''
    : ' If pulses exist for every frequency or speed, set problem.conservative.';
  return new ConvergenceError(
    `No pulse was found: ${cause}. Give a better start, or evolve it.${hint}`,
    { ...pulse.discrete.frame(pulse.state), state: pulse.state, nodes: pulse.discrete.nodes },
  );
}

/** The step of Levenberg and Marquardt, which converges fast even to a family of solutions. */
function regularizedStep(jacobian: Matrix<'real'>, residual: Float64Array): Float64Array {
  const size = residual.length;
  const [stacked, side] = [new Matrix(2 * size, size), new Matrix(2 * size, 1)];
  stacked.setBlock(0, 0, jacobian);
  stacked.setBlock(size, 0, scaled(Math.max(0.1 * maxAbs(residual), 1e-4), Matrix.identity(size)));
  side.data.set(residual);
  const { Q, R } = qr(stacked);
  return solveTriangular(R, 'U', denseProduct(Q, side, 'T')).data;
}

/** Solves on the present grid, at the present value of the parameter. */
export function correct({ discrete, state }: Pulse, maxIterations = 60): Pulse {
  const peak = maxAbs(discrete.profile(state).data);
  const { unknowns, rows } = discrete.units(state);
  const whole = (x: Float64Array) =>
    Float64Array.from([...timesUnits(x, unknowns), parameterOf(state)]);
  const run = (solve: typeof regularizedStep) =>
    newton(
      {
        residual: (x) => inUnits(discrete.residual(whole(x), state), rows),
        step: (x, residual) =>
          solve(jacobianInUnits(discrete.jacobian(whole(x), state), { unknowns, rows }), residual),
      },
      inUnits(state.subarray(0, -1), unknowns),
      { stepTolerance: 1e-8, maxIterations },
    );
  let outcome = run(
    (jacobian, residual) => new DenseLU(jacobian).applyInverse(asColumn(residual)).data,
  );
  // Coupled fields can have symmetries besides the common phase, which make the Jacobian singular.
  const { conservative, unknowns: names } = discrete.equations;
  if (outcome.status !== 'converged' && conservative && names.length > 1)
    outcome = run(regularizedStep);
  const pulse = { discrete, state: whole(outcome.x) };
  if (!(maxAbs(discrete.profile(pulse.state).data) > 1e-6 * peak))
    throw noPulse(pulse, 'the iteration falls to zero');
  if (outcome.status !== 'converged')
    throw noPulse(pulse, `Newton’s method does not converge (${outcome.status})`);
  return pulse;
}

export function findPulse(
  equations: PulseEquations,
  settings: CommonOptions & { start?: unknown; evolve?: number },
): Pulse {
  const { tolerance = RESOLUTION, maxIterations, onProgress } = settings;
  let pulse = sampleStart(
    equations,
    required(settings.start, 'The option start', 'a guess at the pulse, such as "sech(x)"'),
  );
  if (settings.evolve) pulse = evolve(pulse, settings.evolve);
  for (let round = 0; round < 12; round++) {
    onProgress?.({ stage: 'refining', done: round });
    pulse = correct(pulse, maxIterations);
    const { discrete, state } = pulse;
    const defects = sincDefects(discrete.profile(state));
    const wanted = Math.max(tolerance, 1e-13);
    const grid = betterSincGrid(discrete.grid, defects, wanted);
    if (grid && (round === 0 || Math.max(defects.tail, defects.ripple) > wanted))
      pulse = onGrid(pulse, grid);
    else if (discrete.backwardError(state) <= Math.max(1e-7, 100 * tolerance)) return pulse;
    else
      throw noPulse(
        pulse,
        'the equations hold only with an added force, so they may not be conservative',
      );
  }
  throw new ResolventError(
    'UNRESOLVED',
    'The solution does not settle as the grid is refined, so it may be no pulse.',
  );
}

export function resultOf(pulse: Pulse): StationaryPulseResult {
  const [state, { nodes, grid }] = [stateOf(pulse), pulse.discrete];
  const stats = { nodes: nodes.length, spacing: grid.spacing };
  return { ...state, residuals: [state.residual], warnings: [], stats };
}

/** A localized solution of u_t = F(u) that keeps its shape, with its frequency and speed. */
export function stationaryPulse(
  problem: PulseProblem,
  options: StationaryPulseOptions,
): StationaryPulseResult {
  const settings = readOptions('stationaryPulse', options, PULSE_OPTIONS);
  return resultOf(findPulse(readPulseEquations(problem), settings));
}
