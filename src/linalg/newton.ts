// The one damped Newton iteration for real systems.
import { axpy, norm2 } from '../core/arrays.js';
import { hasCode } from '../core/errors.js';

/** A request to the system: its residual at `x`, or the solution of J(x)·step = `residual`. */
export type NewtonRequest =
  { need: 'residual'; x: Float64Array } | { need: 'step'; x: Float64Array; residual: Float64Array };

export interface NewtonSettings {
  /** Converged when the norm of the residual is at most this… */
  residualTolerance?: number;
  /** …or when a full step is at most this, relative to 1 + ‖x‖. */
  stepTolerance?: number;
  maxIterations?: number;
  /** How often a step that does not lower the residual is halved before giving up. */
  maxHalvings?: number;
  onIteration?: (iteration: number, residualNorm: number) => void;
}

export interface NewtonOutcome {
  status: 'converged' | 'stalled' | 'singular' | 'exhausted';
  /** The best iterate, whatever the status. */
  x: Float64Array;
  residual: Float64Array;
  residualNorm: number;
  iterations: number;
}

/**
 * Yields each request, so that a caller may answer asynchronously. An answer that is missing or
 * not finite marks a singular Jacobian, or a point outside the domain of the system.
 */
export function* newtonSteps(
  start: ArrayLike<number>,
  settings: NewtonSettings = {},
): Generator<NewtonRequest, NewtonOutcome, Float64Array | undefined> {
  const {
    residualTolerance = 0,
    stepTolerance = 1e-12,
    maxIterations = 50,
    maxHalvings = 10,
  } = settings;
  function* evaluate(
    x: Float64Array,
  ): Generator<
    NewtonRequest,
    Pick<NewtonOutcome, 'x' | 'residual' | 'residualNorm'>,
    Float64Array | undefined
  > {
    const residual = (yield { need: 'residual', x }) ?? Float64Array.of(NaN);
    return { x, residual, residualNorm: norm2(residual) };
  }
  let current = yield* evaluate(Float64Array.from(start));
  for (let iterations = 0; ; iterations++) {
    const { x, residual, residualNorm } = current;
    settings.onIteration?.(iterations, residualNorm);
    if (residualNorm <= residualTolerance) return { status: 'converged', ...current, iterations };
    if (!Number.isFinite(residualNorm)) return { status: 'stalled', ...current, iterations };
    if (iterations >= maxIterations) return { status: 'exhausted', ...current, iterations };
    const step = yield { need: 'step', x, residual };
    if (!step || !Number.isFinite(norm2(step)))
      return { status: 'singular', ...current, iterations };
    const isLast = norm2(step) <= stepTolerance * (1 + norm2(x));
    for (let halvings = 0; current.x === x; halvings++) {
      if (halvings > maxHalvings) return { status: 'stalled', ...current, iterations };
      const moved = x.slice();
      axpy(-(0.5 ** halvings), step, moved);
      const trial = yield* evaluate(moved);
      if (trial.residualNorm < (1 - 1e-4 * 0.5 ** halvings) * residualNorm) current = trial;
      if (isLast) return { status: 'converged', ...current, iterations: iterations + 1 };
    }
  }
}

export interface NewtonSystem {
  residual(x: Float64Array): Float64Array | undefined;
  /** Solves J(x)·step = residual, in the least-squares sense if J is not square. */
  step(x: Float64Array, residual: Float64Array): Float64Array | undefined;
}

/** Runs `newtonSteps` on a synchronous system. It reports failure by its status. */
export function newton(
  system: NewtonSystem,
  start: ArrayLike<number>,
  settings?: NewtonSettings,
): NewtonOutcome {
  const answer = (request: NewtonRequest) => {
    if (request.need === 'residual') return system.residual(request.x);
    try {
      return system.step(request.x, request.residual);
    } catch (error) {
      if (hasCode(error, 'SINGULAR', 'NOT_FINITE')) return undefined;
      throw error;
    }
  };
  const steps = newtonSteps(start, settings);
  let next = steps.next();
  while (!next.done) next = steps.next(answer(next.value));
  return next.value;
}
