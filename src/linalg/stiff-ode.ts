// The one integrator of stiff autonomous systems: the Rosenbrock pair RODAS3 of Sandu and others.
import { axpy, firstNonFinite, maxAbs } from '../core/arrays.js';
import type { Matrix } from '../core/matrix.js';
import { asColumn } from './columns.js';
import { DenseLU } from './dense/triangular.js';
import type { OdeOutcome, OdeSettings } from './ode.js';

export interface StiffSystem {
  slope(state: Float64Array): Float64Array;
  jacobian(state: Float64Array): Matrix;
}

const GAMMA = 0.5;
/** The weights of the earlier stages in the argument of each stage, and in its right side. */
const ARGUMENTS = [[], [0], [2, 0], [2, 0, 1]];
const COUPLINGS = [[], [4], [1, -1], [1, -1, -8 / 3]];
const SOLUTION = [2, 0, 1, 1];

function withStages(base: Float64Array, weights: number[], stages: Float64Array[], factor = 1) {
  const total = base.slice();
  weights.forEach((weight, j) => axpy(factor * weight, stages[j], total));
  return total;
}

/** The next state and its error, unless the step is singular or not finite. */
function attempt(system: StiffSystem, state: Float64Array, step: number) {
  const shifted = system.jacobian(state).clone();
  for (let i = 0; i < state.length; i++) shifted.data[i * (state.length + 1)] -= 1 / (GAMMA * step);
  const lu = firstNonFinite(shifted.data) < 0 ? new DenseLU(shifted) : undefined;
  if (!lu || lu.singular) return undefined;
  const stages: Float64Array[] = [];
  for (const [i, weights] of ARGUMENTS.entries()) {
    const slope = system.slope(withStages(state, weights, stages));
    const right = withStages(slope, COUPLINGS[i], stages, 1 / step);
    stages.push(lu.applyInverse(asColumn(right)).data.map((entry) => -entry));
  }
  return { next: withStages(state, SOLUTION, stages), errors: stages[stages.length - 1] };
}

/**
 * Integrates forward from time 0, with a first step of `firstStep`. Within a step the state is only
 * linear, since stiffness magnifies the error of any slope.
 */
export function integrateStiff(
  system: StiffSystem,
  start: Float64Array,
  to: number,
  settings: Pick<OdeSettings, 'tolerance' | 'maxSteps' | 'onStep'> & { firstStep: number },
): OdeOutcome {
  const { tolerance = 1e-6, maxSteps = 1e6, onStep } = settings;
  // Each state is measured by its own size, down to a share of the largest that it has had.
  const peaks = start.map(Math.abs);
  let [time, state, steps, size] = [0, start, 0, settings.firstStep];
  for (let attempts = 0; time !== to; attempts++) {
    if (attempts >= maxSteps) return { status: 'exhausted', time, state, steps };
    const [from, before, end] = [time, state, Math.min(to, time + size)];
    if (!(end > from)) return { status: 'stalled', time, state, steps };
    const { next = before, errors } = attempt(system, before, end - from) ?? {};
    const allowed = (i: number) => tolerance * (Math.abs(next[i]) + 1e-3 * peaks[i]) || 1;
    const error = errors ? maxAbs(errors.map((entry, i) => entry / allowed(i))) : NaN;
    size = (end - from) * Math.min(5, Math.max(0.2, 0.9 * error ** (-1 / 3) || 0));
    if (!(error <= 1)) continue;
    next.forEach((entry, i) => (peaks[i] = Math.max(peaks[i], Math.abs(entry))));
    [time, state, steps] = [end, next, steps + 1];
    const at = (t: number) =>
      before.map((entry, i) => entry + ((next[i] - entry) * (t - from)) / (end - from));
    if (onStep?.({ from, to: end, state, at })) return { status: 'stopped', time, state, steps };
  }
  return { status: 'finished', time, state, steps };
}
