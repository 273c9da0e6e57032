// Finds an attracting cycle by integrating until the orbit repeats.
import { dot, firstNonFinite, norm2 } from '../../core/arrays.js';
import type { VectorField } from '../../equations/vector-field.js';
import { eig } from '../../linalg/dense/eig.js';
import { type OdeStep, type RightSide, integrateOde, stateAlong } from '../../linalg/ode.js';
import { findRoot } from '../../linalg/roots.js';
import { type StiffSystem, integrateStiff } from '../../linalg/stiff-ode.js';
import { noBranch } from '../follow.js';
import { concatenate, mix } from '../vectors.js';

export interface Loop {
  period: number;
  /** The state at a fraction of the period. */
  shape(fraction: number): Float64Array;
  /** The times of the steps of a stiff simulation, between which the shape is only linear. */
  stiffTimes?: number[];
}

/** Stiffness is worth the cost of implicit steps only if this many explicit ones do not suffice. */
const STIFF_AFTER = 3000;
const MAX_STEPS = 2e5;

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

/** Whether the second half of the steps stays within the error of the integrator. */
function isAtRest(steps: OdeStep[], size: number): boolean {
  const last = steps[steps.length - 1].state;
  return steps
    .slice(steps.length / 2)
    .every(({ state }) => norm2(mix([1, state], [-1, last])) < 1e-6 * size);
}

/** Integrates by an explicit method, until that proves to be held back by stiffness. */
export class Simulator {
  readonly #explicit: RightSide;
  readonly #implicit: StiffSystem;
  /** Set once the system is stiff. */
  #stiffStep?: number;

  constructor(field: VectorField, free: ArrayLike<number>) {
    this.#explicit = rightSideOf(field, free);
    this.#implicit = {
      slope: (state) => field.value(concatenate(state, free)),
      jacobian: (state) => field.jacobian(concatenate(state, free)).inState.toDense(),
    };
  }

  /** At most `count` steps, up to the time `to`. There are none after a blow-up. */
  #run(state: Float64Array, count: number, to = 1e200): OdeStep[] {
    const steps: OdeStep[] = [];
    const onStep = (step: OdeStep) => steps.push(step) >= count;
    const firstStep = this.#stiffStep;
    const { status } = firstStep
      ? integrateStiff(this.#implicit, state, to, { tolerance: 1e-7, firstStep, onStep })
      : integrateOde(this.#explicit, state, [0, to], { tolerance: 1e-8, onStep });
    return status === 'stopped' || steps.at(-1)?.to === to ? steps : [];
  }

  /** An explicit step that is as long as the fastest decay allows is limited by stability alone. */
  #watchStiffness(steps: OdeStep[]): void {
    if (this.#stiffStep) return;
    const isLimited = ({ from, to, state }: OdeStep) => {
      const jacobian = this.#implicit.jacobian(state);
      if (firstNonFinite(jacobian.data) >= 0) return false;
      return eig(jacobian, { vectors: false, verify: false }).values[0].re * (to - from) < -2;
    };
    const late = [0.7, 0.85, 1].map((share) => steps[Math.ceil(share * steps.length) - 1]);
    if (late.every(isLimited)) this.#stiffStep = late[0].to - late[0].from;
  }

  #loop(steps: OdeStep[], period: number): Loop {
    const shape = (t: number) => stateAlong(steps, t * period);
    if (!this.#stiffStep) return { period, shape };
    const times = steps.map(({ from }) => from).filter((time) => time < period);
    return { period, shape, stiffTimes: [...times, period] };
  }

  /** One turn from `start`, of the given length. */
  loopOfPeriod(start: Float64Array, period: number): Loop {
    for (const count of [STIFF_AFTER, MAX_STEPS]) {
      const steps = this.#run(start, count, period);
      if (steps.length === 0) break;
      if (steps[steps.length - 1].to === period) return this.#loop(steps, period);
      this.#watchStiffness(steps);
    }
    throw noBranch('The orbit from start blows up, or takes too many steps for one period.');
  }

  /** Loops that close ever better, as the simulation goes on. */
  *loops(start: Float64Array): Generator<Loop> {
    for (let count = 400, state = start, size = 0; count < MAX_STEPS; count *= 2) {
      const steps = this.#run(state, count);
      size = Math.max(size, norm2(state));
      if (steps.length < count || isAtRest(steps, size)) return;
      const period = returnTime(steps, 1e-4) ?? (count > 5e4 ? returnTime(steps, 1e-2) : undefined);
      if (period) yield this.#loop(steps, period);
      if (count >= STIFF_AFTER) this.#watchStiffness(steps);
      state = steps[steps.length - 1].state;
    }
  }
}
