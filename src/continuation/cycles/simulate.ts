// Finds an attracting cycle by integrating until the orbit repeats.
import { dot, norm2 } from '../../core/arrays.js';
import { ConvergenceError } from '../../core/errors.js';
import type { VectorField } from '../../equations/vector-field.js';
import { type OdeStep, type RightSide, integrateOde, stateAlong } from '../../linalg/ode.js';
import { findRoot } from '../../linalg/roots.js';
import { concatenate, mix } from '../vectors.js';

export interface Loop {
  period: number;
  /** The state at a fraction of the period. */
  shape(fraction: number): Float64Array;
}

export function rightSideOf(field: VectorField, free: ArrayLike<number>): RightSide {
  const z = concatenate(new Float64Array(field.size), free);
  return (_, state, slope) => {
    z.set(state);
    field.value(z, slope);
  };
}

/** The first time at which the steps return to their start, to within `gap` of their extent. */
function returnTime(steps: OdeStep[], gap: number): number | undefined {
  const origin = steps[0].at(steps[0].from);
  const heading = mix([1, steps[0].state], [-1, origin]);
  const offset = (state: Float64Array) => mix([1, state], [-1, origin]);
  let [extent, before] = [0, 0];
  for (const { from, to, state, at } of steps) {
    const height = dot(heading, offset(state));
    extent = Math.max(extent, norm2(offset(state)));
    if (before < 0 && height >= 0) {
      const time = findRoot((t) => dot(heading, offset(at(t))), from, to);
      if (norm2(offset(at(time))) < gap * extent && extent > 1e-6 * norm2(origin)) return time;
    }
    before = height;
  }
  return undefined;
}

/** Runs `count` steps from `state`. */
function run(rightSide: RightSide, state: Float64Array, count: number): OdeStep[] {
  const steps: OdeStep[] = [];
  const onStep = (step: OdeStep) => steps.push(step) >= count;
  const { status } = integrateOde(rightSide, state, [0, 1e200], { tolerance: 1e-8, onStep });
  return status === 'stopped' ? steps : [];
}

/** Whether the second half of the steps stays within the error of the integrator. */
function isAtRest(steps: OdeStep[], size: number): boolean {
  const last = steps[steps.length - 1].state;
  return steps
    .slice(steps.length / 2)
    .every(({ state }) => norm2(mix([1, state], [-1, last])) < 1e-6 * size);
}

/** One turn from `start`, of the given length. */
export function loopOfPeriod(rightSide: RightSide, start: Float64Array, period: number): Loop {
  const steps: OdeStep[] = [];
  const { status } = integrateOde(rightSide, start, [0, period], {
    maxSteps: 2e5,
    onStep: (step) => void steps.push(step),
  });
  if (status === 'finished') return { period, shape: (t) => stateAlong(steps, t * period) };
  throw new ConvergenceError(
    'The orbit from start blows up, or is too stiff to simulate for one period.',
    {
      points: [],
      special: [],
    },
  );
}

/** Loops that close ever better, as the simulation goes on. */
export function* simulatedLoops(rightSide: RightSide, start: Float64Array): Generator<Loop> {
  for (let count = 400, state = start, size = 0; count < 2e5; count *= 2) {
    const steps = run(rightSide, state, count);
    if (steps.length === 0 || isAtRest(steps, (size = Math.max(size, norm2(state))))) return;
    const period = returnTime(steps, 1e-4) ?? (count > 5e4 ? returnTime(steps, 1e-2) : undefined);
    if (period) yield { period, shape: (t) => stateAlong(steps, t * period) };
    state = steps[steps.length - 1].state;
  }
}
