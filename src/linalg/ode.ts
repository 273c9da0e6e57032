// The one integrator of initial-value problems: the explicit 5(4) pair of Dormand and Prince.
import { axpy, maxAbs } from '../core/arrays.js';

/** Writes the derivative of `state` into `slope`. A complex system interleaves its parts. */
export type RightSide = (time: number, state: Float64Array, slope: Float64Array) => void;

export interface OdeStep {
  from: number;
  to: number;
  /** The state at `to`. */
  state: Float64Array;
  /** The state within the step, to fourth order. It stays valid after the step. */
  at(time: number): Float64Array;
}

export interface OdeSettings {
  /** The error allowed in one step, relative to each entry… */
  tolerance?: number;
  /** …plus this. By default, `tolerance` times a thousandth of the largest entry. */
  absoluteTolerance?: number;
  maxSteps?: number;
  maxStep?: number;
  /** Sees each accepted step. Returning true stops the integration. */
  onStep?: (step: OdeStep) => boolean | undefined;
}

export interface OdeOutcome {
  /** `stalled` means that the step vanished, as at a blow-up. Stiff systems end `exhausted`. */
  status: 'finished' | 'stopped' | 'stalled' | 'exhausted';
  time: number;
  state: Float64Array;
  steps: number;
}

const NODES = [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
/** The quartic term that the dense output adds to the cubic Hermite interpolant. */
const QUARTIC = [
  -12715105075 / 11282082432,
  0,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
];

function addSlopes(sum: Float64Array, step: number, weights: number[], slopes: Float64Array[]) {
  for (let j = 0; j < weights.length; j++) if (weights[j]) axpy(step * weights[j], slopes[j], sum);
  return sum;
}

function interpolant(from: number, step: number, ends: Float64Array[], slopes: Float64Array[]) {
  const [before, after] = ends;
  const [first, last] = [slopes[0].slice(), slopes[6].slice()];
  const quartic = addSlopes(new Float64Array(before.length), step, QUARTIC, slopes);
  return (time: number) => {
    const s = (time - from) / step;
    return before.map((start, i) => {
      const rise = after[i] - start;
      const bend = step * first[i] - rise;
      const twist = rise - step * last[i] - bend;
      return start + s * (rise + (1 - s) * (bend + s * (twist + (1 - s) * quartic[i])));
    });
  };
}

/** Integrates from `from` to `to`, in either direction. It reports failure by its status. */
export function integrateOde(
  rightSide: RightSide,
  start: ArrayLike<number>,
  [from, to]: readonly [number, number],
  settings: OdeSettings = {},
): OdeOutcome {
  const { tolerance = 1e-10, maxSteps = 1e6, maxStep = Infinity, onStep } = settings;
  let state: Float64Array = Float64Array.from(start);
  let [time, steps] = [from, 0];
  const slopes = ERROR.map(() => new Float64Array(state.length));
  const errors = new Float64Array(state.length);
  rightSide(time, state, slopes[0]);
  let size = Math.min(
    Math.abs(to - from) / 100,
    (0.01 * maxAbs(state)) / maxAbs(slopes[0]) || Infinity,
  );
  for (let attempts = 0; time !== to; attempts++) {
    if (attempts >= maxSteps) return { status: 'exhausted', time, state, steps };
    size = Math.min(size, maxStep);
    const end = size >= Math.abs(to - time) ? to : time + Math.sign(to - from) * size;
    const step = end - time;
    if (!(Math.abs(step) > 1e-290)) return { status: 'stalled', time, state, steps };
    let next: Float64Array = state;
    for (let stage = 0; stage < 6; stage++) {
      next = addSlopes(state.slice(), step, STAGES[stage], slopes);
      rightSide(time + NODES[stage] * step, next, slopes[stage + 1]);
    }
    addSlopes(errors.fill(0), step, ERROR, slopes);
    const floor = settings.absoluteTolerance ?? (1e-3 * tolerance * maxAbs(next) || 1e-300);
    let error = 0;
    for (let i = 0; i < next.length; i++) {
      const allowed = floor + tolerance * Math.max(Math.abs(state[i]), Math.abs(next[i]));
      error = Math.max(error, Math.abs(errors[i]) / allowed);
    }
    size = Math.min(size, Math.abs(step)) * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2 || 0));
    if (!(error <= 1)) continue;
    const isStopped = onStep?.({
      from: time,
      to: end,
      state: next,
      at: interpolant(time, step, [state, next], slopes),
    });
    [time, state, steps] = [end, next, steps + 1];
    [slopes[0], slopes[6]] = [slopes[6], slopes[0]];
    if (isStopped) return { status: 'stopped', time, state, steps };
  }
  return { status: 'finished', time, state, steps };
}

/** The state at any time within consecutive steps. Beyond them, it is that at the nearer end. */
export function stateAlong(steps: readonly OdeStep[], time: number): Float64Array {
  const direction = Math.sign(steps[0].to - steps[0].from);
  let [low, high] = [0, steps.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (direction * (time - steps[middle].to) > 0) low = middle + 1;
    else high = middle;
  }
  const { from, to, at } = steps[low];
  return at(Math.min(Math.max(time, Math.min(from, to)), Math.max(from, to)));
}
