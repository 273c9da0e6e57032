import { norm2 } from '../core/arrays.js';
import { ConvergenceError } from '../core/errors.js';
import { type MatrixLike, asDense, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { integerFrom, positiveNumber, readOptions, required } from '../core/options.js';
import { Random } from '../core/random.js';
import type { Evidence, Warning } from '../core/types.js';
import { denseProduct } from '../linalg/products.js';
import { Flow } from './flow.js';
import { type Timestepper, readTimestepper, stateVector } from './problem.js';
import { balance } from './scaling.js';
import { SIMULATOR_OPTIONS, type SimulatorOptions } from './simulator/session.js';
import {
  type TimestepperModes,
  analyseStability,
  stabilityWarnings,
  userVectors,
} from './stability.js';
import { type Iterate, SteadyEquation } from './steady/equation.js';
import { type SteadyStateMethod, convergeFromAfar, steadyStateMethod } from './steady/methods.js';
import { Search } from './steady/search.js';
import { SlowModel } from './steady/slow-model.js';
import { Subspace, asColumn, columnsOf } from './subspace.js';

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

export function noiseWarnings(equation: SteadyEquation, at: Iterate): Warning[] {
  const isExpected = equation.flow.stepper.noise && equation.settings.tolerance === undefined;
  if (isExpected || at.norm <= equation.tolerance(at)) return [];
  const message = `The simulator's own noise stops the residual at ${at.norm.toExponential(1)}, short of ${equation.tolerance(at).toExponential(1)}. Have it write more digits or integrate more accurately, or state timestepper.noise.`;
  return [{ code: 'NOISY_SIMULATOR', message }];
}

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

async function solve(
  flow: Flow,
  options: ReturnType<typeof readAll>,
): Promise<RecursiveProjectionResult> {
  const { method = 'rpm', k, tolerance, maxIterations = 5000, onProgress } = options;
  const start = flow.reduce(flow.template);
  const size = start.length;
  const settings = { random: new Random(options.seed), startSize: norm2(start), tolerance };
  const equation = new SteadyEquation(flow, size, settings);
  const model = new SlowModel(await givenSubspace(flow, size, options.basis), options.maxBasisSize);
  const first = await equation.evaluate(start);
  if (method === 'anderson' && options.basis) {
    await model.space.renew((await equation.linearize(first)).apply);
  }
  const search = new Search(equation, model, first, {
    maxCalls: maxIterations,
    maxHalvings: 6,
    maxRenewals: Infinity,
    onIterate: () => onProgress?.({ stage: 'steady state', done: flow.calls }),
  });
  const isFound = await convergeFromAfar(search, method);
  const at = isFound ? search.current : search.closest;
  const state = await flow.settleAt(at.x, flow.stepper.parameters);
  const solveCalls = flow.calls;
  const stats = () => ({
    method,
    iterations: search.iterations,
    calls: flow.calls,
    solveCalls,
    stabilityCalls: flow.calls - solveCalls,
    basisSize: Math.max(model.largestBasis, options.basis?.cols ?? 0),
    ...(equation.accuracy && { noise: equation.accuracy.noise / Math.sqrt(size) }),
    ...flow.session.times(),
  });
  const bare = {
    ...{ state, residual: at.norm, multipliers: [], values: [], spurious: [], residuals: [] },
    ...{ vectors: new Matrix(state.length, 0, 'complex'), unstable: NaN, stats: stats() },
    warnings: isFound ? noiseWarnings(equation, at) : [],
  };
  if (!isFound) {
    const message = `No steady state was found in ${solveCalls} calls: the least residual is ${at.norm.toExponential(1)}. Give a better start or a longer horizon, or raise maxIterations.`;
    throw new ConvergenceError(message, bare);
  }
  if (k === 0) return bare;
  onProgress?.({ stage: 'stability', done: flow.calls });
  await startArnoldi(equation, at, model);
  const stability = await analyseStability(equation, at, model.space, { k, isFinal: true });
  const { multipliers, values, spurious, unstable, stable, residuals } = stability;
  const result = {
    ...{ ...bare, multipliers, values, spurious, unstable, stable, residuals, stats: stats() },
    vectors: userVectors(equation, stability.vectors),
    warnings: [...bare.warnings, ...stabilityWarnings(stability)],
  };
  if (stability.converged) return result;
  const message =
    'The steady state was found, but its multipliers did not converge. A longer horizon separates them; k: 0 skips them.';
  throw new ConvergenceError(message, result);
}

const readAll = (options: unknown) =>
  readOptions('recursiveProjection', options, { ...STEADY_STATE_OPTIONS, basis: asDense });

/** A steady state of a simulator, stable or not, and its leading multipliers and eigenvalues. */
export async function recursiveProjection(
  timestepper: Timestepper | string,
  options: RecursiveProjectionOptions,
): Promise<RecursiveProjectionResult> {
  const parsed = readAll(options);
  const start = required(parsed.start, 'start', 'a guess of the steady state');
  const flow = new Flow(await readTimestepper(timestepper), start, parsed);
  try {
    await balance(flow);
    return await solve(flow, parsed);
  } finally {
    await flow.close();
  }
}
