// Newton's method on B(u) − u, for which the user's implicit solve is the preconditioner.
import { norm2 } from '../../core/arrays.js';
import { ConvergenceError, hasCode } from '../../core/errors.js';
import { COMMON_OPTIONS, type Parsed, readOptions, required } from '../../core/options.js';
import type { Evidence } from '../../core/types.js';
import { asColumn } from '../../linalg/columns.js';
import { awaitedGmres, awaitedNewton } from '../awaited.js';
import { stateVector } from '../problem.js';
import { SIMULATOR_OPTIONS, type SimulatorOptions } from '../simulator/session.js';
import { SemiImplicit, type SemiImplicitStepper } from './stepper.js';

export interface StokesNewtonOptions extends SimulatorOptions {
  /** A guess of the steady state. */
  start: ArrayLike<number>;
  /** The relative residual of each linear solve. The default is 1e-6. */
  innerTolerance?: number;
}

/** `applications` counts products with the Jacobian, and `calls` the implicit solves. */
export interface StokesNewtonResult extends Evidence<{
  iterations: number;
  applications: number;
  calls: number;
}> {
  state: Float64Array;
  /** ‖B(state) − state‖₂ */
  residual: number;
}

const OPTIONS = {
  ...SIMULATOR_OPTIONS,
  start: stateVector,
  innerTolerance: COMMON_OPTIONS.tolerance,
};

const times = (factor: number, v: Float64Array) => v.map((entry) => entry * factor);

async function solve(
  stepper: SemiImplicit,
  start: Float64Array,
  settings: Parsed<typeof OPTIONS>,
): Promise<StokesNewtonResult> {
  const { tolerance = 1e-9, innerTolerance = 1e-6, maxIterations = 40, onProgress } = settings;
  const firstChange = await stepper.change(start);
  // The iteration runs in units of the start, so that its tests are relative.
  const unit = norm2(start) || norm2(firstChange) || 1;
  const inner = {
    tolerance: innerTolerance,
    maxIterations: 2000,
    basisSize: start.length > 2e5 ? 40 : 100,
  };
  let applications = 0;
  /** Of the last linear solve: its relative residual, and how much it magnified its right side. */
  let last = { residual: 0, gain: 0 };
  // The start has been stepped from, so a later blow-up only means that a Newton step is too long.
  const change = (x: Float64Array) =>
    stepper.change(times(unit, x)).then(
      (moved) => times(1 / unit, moved),
      (error: unknown) => {
        if (hasCode(error, 'SIMULATOR_NOT_FINITE')) return undefined;
        throw error;
      },
    );
  const step = async (x: Float64Array, right: Float64Array) => {
    const u = times(unit, x);
    const outcome = await awaitedGmres(asColumn(right), inner, async (v) => {
      applications++;
      return asColumn(await stepper.preconditioned(u, v.data));
    });
    last = { residual: outcome.residual, gain: norm2(outcome.x.data) / norm2(right) };
    return outcome.x.data;
  };
  // B(u) − u shrinks with dt, so it is the Newton step that has to be small.
  const { status, x, residualNorm, iterations } = await awaitedNewton(
    change,
    step,
    times(1 / unit, start),
    {
      stepTolerance: tolerance,
      residualTolerance: 4 * Number.EPSILON,
      maxIterations,
      onIteration: (done) => onProgress?.({ stage: 'newton', done }),
    },
  );
  const relative = residualNorm / Math.max(1, norm2(x));
  const error = last.gain * Math.max(relative, Number.EPSILON);
  const doubt = `The state may be off by a share of ${error.toExponential(0)}, because one step hardly moves it. Take a larger dt.`;
  const result: StokesNewtonResult = {
    state: times(unit, x),
    residual: residualNorm * unit,
    residuals: [relative],
    warnings: error > Math.max(1e-6, tolerance) ? [{ code: 'INACCURATE', message: doubt }] : [],
    stats: { iterations, applications, calls: stepper.solves },
  };
  const isRounding = residualNorm <= 1e-12 * norm2(x);
  if ((status === 'converged' && last.residual < 0.5) || isRounding) return result;
  const message = `Newton's method did not converge: the residual is ${result.residual.toExponential(1)} after ${iterations} steps. Give a better start, or try another dt.`;
  throw new ConvergenceError(message, { ...result, warnings: [] });
}

/** A steady state, stable or not, from a semi-implicit stepper, with no matrix. */
export async function stokesNewton(
  problem: SemiImplicitStepper,
  options: StokesNewtonOptions,
): Promise<StokesNewtonResult> {
  const parsed = readOptions('stokesNewton', options, OPTIONS);
  const start = required(parsed.start, 'start', 'a guess of the steady state');
  const use = (stepper: SemiImplicit) => solve(stepper, start, parsed);
  return SemiImplicit.using(problem, { state: start, options: parsed, needs: [] }, use);
}
