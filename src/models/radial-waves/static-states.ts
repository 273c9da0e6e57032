// Static solutions, by shooting inward from their far field.
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { COMMON_OPTIONS, integerFrom, readOptions } from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { type OdeStep, integrateOde, stateAlong } from '../../linalg/ode.js';
import { findRoot } from '../../linalg/roots.js';
import { type ChebyshevFunction, chebyshevFunction } from '../../spectral/chebyshev-function.js';
import { approximateOn } from '../../spectral/approximate.js';
import { RadialEquation, type RadialWaveProblem } from './equation.js';

export interface RadialStaticState {
  /** The number of zeros in r > 1. */
  nodes: number;
  /** φ′(1), which is positive if the nonlinearity is odd. */
  slope: number;
  /** The limit of r^(d−2)·φ. */
  tail: number;
  /** r^(d−2)·φ as a function of x = 1/r, on [0, 1]. */
  profile: ChebyshevFunction<'real'>;
}

export interface RadialStaticStatesOptions extends CommonOptions {
  /** How many states, 1 by default. */
  k?: number;
}

export interface RadialStaticStatesResult extends Evidence<{ evaluations: number }> {
  /** By their number of nodes. */
  states: RadialStaticState[];
}

/** Integrates g = r^(d−2)·φ in s = ln r, down to the ball. */
export function shootInward(equation: RadialEquation, tail: number, tolerance: number) {
  const { dimension } = equation;
  const steps: OdeStep[] = [];
  let [zeros, previous] = [0, tail];
  const { state, status } = integrateOde(
    (s, [g, rate], slope) => {
      const r = Math.exp(s);
      slope[0] = rate;
      slope[1] =
        (dimension - 2) * rate - r ** dimension * equation.force(r, g * r ** (2 - dimension));
    },
    [tail, 0],
    [Math.log(equation.horizon(tail)), 0],
    {
      tolerance,
      maxStep: 0.25,
      maxSteps: 1e5,
      onStep: (step) => {
        if (step.state[0] * previous < 0) zeros++;
        previous = step.state[0] || previous;
        steps.push(step);
        return false;
      },
    },
  );
  const at = (x: number) => stateAlong(steps, -Math.log(x))[0];
  return { value: status === 'finished' ? state[0] : NaN, rate: state[1], zeros, at };
}

type Shooter = (tail: number, tolerance: number) => ReturnType<typeof shootInward>;

/** A far field so faint that the nonlinearity barely acts on it. The states all have larger ones. */
function linearTail(equation: RadialEquation, sign: number): number {
  const radii = range(40).map((j) => 1.4 ** j);
  const acts = (tail: number) =>
    radii.some((r) => Math.abs(equation.strength(r, tail) - equation.strength(r, 1e-100)) > 1e-4);
  let tail = sign * 1e-60;
  while (Math.abs(tail) < 1e60 && !acts(4 * tail)) tail *= 4;
  return tail;
}

/** Raises the far field from `least`. At each state, a zero enters or leaves through the ball. */
function scanTails(shoot: Shooter, least: number, count: number) {
  const found: { tail: number; nodes: number }[] = [];
  const first = shoot(least, 1e-8).zeros;
  let [low, ratio, zeros] = [least, 2, first];
  const isEnough = () => found.filter(({ nodes }) => nodes < zeros).length >= count;
  while (!isEnough() && low / least < 1e20 && ratio > 1 + 1e-10) {
    const high = low * ratio;
    const shot = shoot(high, Math.min(1e-8, 1e-3 * (ratio - 1)));
    if (Number.isNaN(shot.value) || Math.abs(shot.zeros - zeros) > 1) {
      ratio = Math.sqrt(ratio);
      continue;
    }
    if (shot.zeros !== zeros) {
      const tail = findRoot((trial) => shoot(trial, 1e-13).value, low, high);
      found.push({ tail, nodes: Math.min(zeros, shot.zeros) });
    }
    [low, zeros] = [high, shot.zeros];
  }
  // A defocusing equation sheds its zeros, ever faster, so the states of fewest nodes come last.
  if (zeros > 0 && zeros < first)
    throw new ResolventError(
      'UNRESOLVED',
      'The well is too deep for shooting to reach the state without nodes.',
    );
  return found;
}

/** The `count` states of fewest nodes, as far as they are found. */
function staticTails(equation: RadialEquation, count: number) {
  let evaluations = 0;
  const shoot: Shooter = (tail, tolerance) => {
    evaluations++;
    return shootInward(equation, tail, tolerance);
  };
  const isOdd = [1e-3, 0.7, 40].every(
    (phi) => equation.force(1.3, -phi) === -equation.force(1.3, phi),
  );
  const found = (isOdd ? [1] : [1, -1])
    .flatMap((sign) => scanTails(shoot, linearTail(equation, sign), count))
    .sort((a, b) => a.nodes - b.nodes || Math.abs(a.tail) - Math.abs(b.tail))
    .slice(0, count)
    // Of ±φ, which both solve an odd equation, the one that rises from the ball is taken.
    .map(({ tail, nodes }) => ({ tail: isOdd && nodes % 2 ? -tail : tail, nodes }));
  return { found, evaluations };
}

/** The far field of static state number `state`, from 1. */
export function staticTail(equation: RadialEquation, state: number): number {
  const { found } = staticTails(equation, state);
  if (found.length < state) throw noStaticState(found.length, undefined);
  return found[state - 1].tail;
}

/** By Sturm's theorem, whether φ = 0 has a growing mode. */
export const isZeroUnstable = (equation: RadialEquation): boolean =>
  shootInward(equation, linearTail(equation, 1), 1e-8).zeros > 0;

function noStaticState(found: number, partial: unknown): ConvergenceError {
  return new ConvergenceError(
    `Only ${found} static states were found. They need a focusing nonlinearity that grows faster than the critical power, (d + 2)/(d − 2), or a defocusing one in a deep well.`,
    partial,
  );
}

/** The profile steepens towards x = 0 as nodes are added, so the pieces shrink that way. */
function profileOf(at: (x: number) => number, scale: number): ChebyshevFunction<'real'> {
  const domain = [0, ...range(13).map((level) => 2 ** (level - 12))];
  const sampling = { first: 32, last: 1024, scale, tolerance: 1e-11 };
  const f = (x: number) => ({ re: at(x), im: 0 });
  const pieces = domain
    .slice(1)
    .map((b, piece) => approximateOn('The static state', f, domain[piece], b, sampling));
  return chebyshevFunction({ domain, field: 'real', pieces });
}

/** The first `k` nonzero static states of finite energy, by their number of nodes. */
export function radialStaticStates(
  problem: RadialWaveProblem,
  options?: RadialStaticStatesOptions,
): RadialStaticStatesResult {
  const { k = 1 } = readOptions('radialStaticStates', options, {
    ...COMMON_OPTIONS,
    k: integerFrom(1, 50),
  });
  const equation = new RadialEquation(problem);
  const { found, evaluations } = staticTails(equation, k);
  const shots = found.map(({ tail }) => shootInward(equation, tail, 1e-14));
  const states = shots.map(({ rate, at }, j) => ({
    ...found[j],
    slope: rate,
    profile: profileOf(at, Math.abs(found[j].tail)),
  }));
  const residuals = shots.map(({ value, rate }) => Math.abs(value / rate));
  const result = {
    states,
    residuals,
    warnings: residualWarnings(residuals, 1e-9),
    stats: { evaluations },
  };
  if (states.length < k) throw noStaticState(states.length, result);
  return result;
}
