// Newton's method on B(u) − u, for which the user's implicit solve is the preconditioner.
import { norm2 } from '../../core/arrays.js';
import { ConvergenceError } from '../../core/errors.js';
import { COMMON_OPTIONS, readOptions, required } from '../../core/options.js';
import type { Evidence } from '../../core/types.js';
import { newtonSteps } from '../../linalg/newton.js';
import { awaitedGmres } from '../awaited-gmres.js';
import { stateVector } from '../problem.js';
import { SIMULATOR_OPTIONS, type SimulatorOptions } from '../simulator/session.js';
import { asColumn } from '../subspace.js';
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

/** A steady state, stable or not, from a semi-implicit stepper, with no matrix. */
export async function stokesNewton(
  problem: SemiImplicitStepper,
  options: StokesNewtonOptions,
): Promise<StokesNewtonResult> {
  const parsed = readOptions('stokesNewton', options, OPTIONS);
  const start = required(parsed.start, 'start', 'a guess of the steady state');
  const { tolerance = 1e-9, innerTolerance = 1e-6, maxIterations = 40, onProgress } = parsed;
  return SemiImplicit.using(
    problem,
    { state: start, options: parsed, needs: [] },
    async (stepper) => {
      // The iteration runs in units of the start, so that its tests are relative.
      const unit = norm2(start) || norm2(await stepper.change(start)) || 1;
      const inUnits = (v: Float64Array, factor: number) => v.map((entry) => entry * factor);
      let [applications, innerResidual] = [0, 0];
      const solve = async (x: Float64Array, residual: Float64Array) => {
        const u = inUnits(x, unit);
        const settings = {
          tolerance: innerTolerance,
          maxIterations: 2000,
          basisSize: x.length > 2e5 ? 40 : 100,
        };
        const outcome = await awaitedGmres(asColumn(residual), settings, async (v) => {
          applications++;
          return asColumn(await stepper.preconditioned(u, v.data));
        });
        innerResidual = outcome.residual;
        return outcome.x.data;
      };
      // B(u) − u shrinks with dt, so it is the Newton step that has to be small.
      const steps = newtonSteps(inUnits(start, 1 / unit), {
        stepTolerance: tolerance,
        residualTolerance: 4 * Number.EPSILON,
        maxIterations,
        onIteration: (done) => onProgress?.({ stage: 'newton', done }),
      });
      let next = steps.next();
      while (!next.done) {
        const { value } = next;
        next = steps.next(
          value.need === 'step'
            ? await solve(value.x, value.residual)
            : inUnits(await stepper.change(inUnits(value.x, unit)), 1 / unit),
        );
      }
      const { status, x, residualNorm, iterations } = next.value;
      const stats = { iterations, applications, calls: stepper.solves };
      const result = {
        state: inUnits(x, unit),
        residual: residualNorm * unit,
        residuals: [residualNorm / Math.max(1, norm2(x))],
        warnings: [],
        stats,
      };
      const isRounding = residualNorm <= 1e-12 * norm2(x);
      if ((status === 'converged' && innerResidual < 0.5) || isRounding) return result;
      const message = `Newton's method did not converge: the residual is ${result.residual.toExponential(1)} after ${iterations} steps. Give a better start, or try another dt.`;
      throw new ConvergenceError(message, result);
    },
  );
}
