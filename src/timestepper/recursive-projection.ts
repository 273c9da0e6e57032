import { ConvergenceError } from '../core/errors.js';
import { type MatrixLike, asDense, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import {
  type Parsed,
  integerFrom,
  positiveNumber,
  readOptions,
  required,
} from '../core/options.js';
import type { Evidence } from '../core/types.js';
import { asColumn, columnsOf } from '../linalg/columns.js';
import { denseProduct } from '../linalg/products.js';
import { Flow } from './flow.js';
import { type Timestepper, readTimestepper, stateVector } from './problem.js';
import { isMixed, poseBalanced } from './scaling.js';
import { SIMULATOR_OPTIONS, type SimulatorOptions } from './simulator/session.js';
import { type TimestepperModes, analyseStability, userVectors } from './stability.js';
import { stabilityWarnings } from './stability-warnings.js';
import type { Iterate, SteadyEquation } from './steady/equation.js';
import { type SteadyStateMethod, findSteadyState, steadyStateMethod } from './steady/methods.js';
import { SlowModel } from './steady/slow-model.js';
import { Subspace } from './subspace.js';

/** The options that `recursiveProjection` and `continueTimestepper` share. */
export interface SteadyStateOptions extends SimulatorOptions {
  /** A guess of the steady state. */
  start: ArrayLike<number>;
  /** The least number of multipliers. 0 skips the stability check. */
  k?: number;
  /** The iteration that finds a state. The default is `rpm`. */
  method?: SteadyStateMethod;
  /** The most vectors in the basis of slow modes. */
  maxBasisSize?: number;
}

export interface RecursiveProjectionOptions extends SteadyStateOptions {
  /** Columns that span slow modes known beforehand, such as the `vectors` of a nearby state. */
  basis?: MatrixLike;
}

export interface SimulatorStats {
  /** All calls of the simulator. */
  calls: number;
  seconds: number;
  /** The part of `seconds` during which the simulator was running. */
  simulatorSeconds: number;
}

export interface RecursiveProjectionStats extends SimulatorStats {
  method: SteadyStateMethod;
  iterations: number;
  /** The calls that found the state, and those that checked its stability. */
  solveCalls: number;
  stabilityCalls: number;
  /** The most vectors that the basis of slow modes held. */
  basisSize: number;
  /** The root-mean-square error of one entry of the output, if it was needed. */
  noise?: number;
}

export interface RecursiveProjectionResult
  extends Omit<TimestepperModes, 'unstable' | 'stable'>, Evidence<RecursiveProjectionStats> {
  state: Float64Array;
  /** ‖step(state) − state‖₂ */
  residual: number;
  /** The eigenvectors, as columns of unit length. */
  vectors: Matrix<'complex'>;
  /** The number of multipliers outside the unit circle. NaN with `k: 0`. */
  unstable: number;
  /** Missing with `k: 0`. */
  stable?: boolean;
}

export const STEADY_STATE_OPTIONS = {
  ...SIMULATOR_OPTIONS,
  tolerance: positiveNumber,
  start: stateVector,
  k: integerFrom(0),
  method: steadyStateMethod,
  maxBasisSize: integerFrom(2),
};

const OPTIONS = { ...STEADY_STATE_OPTIONS, basis: asDense };
type Settings = Parsed<typeof OPTIONS> & { start: Float64Array };

/** A subspace whose images are still to be computed. */
async function givenSubspace(flow: Flow, size: number, basis?: Matrix): Promise<Subspace> {
  const space = new Subspace(size);
  if (!basis) return space;
  requireRows(basis, 'basis', flow.template.length, 'start');
  const parts = basis.field === 'real' ? [basis] : [basis.realPart(), basis.imaginaryPart()];
  const directions = parts.flatMap(columnsOf).map(({ data }) => asColumn(flow.reduce(data)));
  await space.extend(directions, async (x) => x);
  return space;
}

/** Arnoldi starts from the slow modes that the iteration met, mixed with a random vector. */
async function startArnoldi(equation: SteadyEquation, at: Iterate, { space }: SlowModel) {
  const { random } = equation.settings;
  const start = denseProduct(space.basis, random.matrix(space.dimension, 1));
  const noise = random.vector(space.size);
  const weight = 1 / Math.sqrt(space.size);
  noise.forEach((entry, i) => (start.data[i] += weight * entry));
  space.dimension = 0;
  await space.extend([start], (await equation.linearize(at)).apply);
}

/** Finds the state, and again from there if it calls for another scale than the start did. */
async function settle(flow: Flow, settings: Settings) {
  const { basis, maxBasisSize, method, k, tolerance } = settings;
  const posed = await poseBalanced(flow, settings, tolerance === undefined);
  const { equation } = posed;
  const model = new SlowModel(await givenSubspace(flow, equation.size, basis), maxBasisSize);
  if (method === 'anderson' && basis)
    await model.space.renew((await equation.linearize(posed.first)).apply);
  const found = await findSteadyState(posed, model, settings);
  const state = await flow.settleAt(found.at.x, flow.stepper.parameters);
  const isFinal = !found.isFound || flow.stepper.scale || (k === 0 && tolerance !== undefined);
  if (isFinal || !(flow.scale || isMixed(found.at.x))) return { ...found, state, equation, model };
  const again = await poseBalanced(flow, settings);
  if (!flow.scale) return { ...found, at: again.first, state, equation: again.equation, model };
  model.space.dimension = 0;
  const refined = await findSteadyState(again, model, settings);
  return {
    ...refined,
    iterations: found.iterations + refined.iterations,
    state: await flow.settleAt(refined.at.x, flow.stepper.parameters),
    equation: again.equation,
    model,
  };
}

async function solve(flow: Flow, settings: Settings): Promise<RecursiveProjectionResult> {
  const { method = 'rpm', k, onProgress } = settings;
  const { isFound, at, iterations, state, equation, model } = await settle(flow, settings);
  const solveCalls = flow.calls;
  const stats = () => ({
    method,
    iterations,
    calls: flow.calls,
    solveCalls,
    stabilityCalls: flow.calls - solveCalls,
    basisSize: model.peakDimension,
    ...(equation.accuracy && { noise: equation.accuracy.noiseAtState / Math.sqrt(equation.size) }),
    ...flow.session.times(),
  });
  const bare: RecursiveProjectionResult = {
    state,
    residual: at.norm,
    multipliers: [],
    values: [],
    vectors: new Matrix(state.length, 0, 'complex'),
    spurious: [],
    unstable: NaN,
    residuals: [],
    warnings: isFound ? equation.noiseWarnings(at) : [],
    stats: stats(),
  };
  if (!isFound) {
    const message = `No steady state was found in ${solveCalls} calls: the least residual is ${at.norm.toExponential(1)}. Give a better start or a longer horizon, or raise maxIterations.`;
    throw new ConvergenceError(message, bare);
  }
  if (k === 0) return bare;
  onProgress?.({ stage: 'stability', done: flow.calls });
  await startArnoldi(equation, at, model);
  const stability = await analyseStability(equation, at, model.space, { k, isFinal: true });
  const result = {
    ...bare,
    ...stability.modes,
    vectors: userVectors(equation, stability.vectors),
    residuals: stability.residuals,
    warnings: [...bare.warnings, ...stabilityWarnings(stability)],
    stats: stats(),
  };
  if (stability.converged) return result;
  const message =
    'The steady state was found, but its multipliers did not converge. A longer horizon separates them; k: 0 skips them.';
  throw new ConvergenceError(message, result);
}

/** A steady state of a simulator, stable or not, and its leading multipliers and eigenvalues. */
export async function recursiveProjection(
  timestepper: Timestepper | string,
  options: RecursiveProjectionOptions,
): Promise<RecursiveProjectionResult> {
  const parsed = readOptions('recursiveProjection', options, OPTIONS);
  const start = required(parsed.start, 'start', 'a guess of the steady state');
  const flow = new Flow(await readTimestepper(timestepper), start, parsed);
  try {
    return await solve(flow, { ...parsed, start });
  } finally {
    await flow.close();
  }
}
