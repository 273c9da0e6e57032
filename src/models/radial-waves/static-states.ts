// Static solutions, by shooting inward from their far field.
import { ConvergenceError } from '../../core/errors.js';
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

/** A far field so faint that the nonlinearity barely acts on it. The states all have larger ones. */
function linearTail(equation: RadialEquation): number {
  const radii = range(40).map((j) => 1.4 ** j);
  const acts = (tail: number) =>
    radii.some((r) => Math.abs(equation.strength(r, tail) - equation.strength(r, 1e-100)) > 1e-4);
  let tail = 1e-60;
  while (tail < 1e60 && !acts(4 * tail)) tail *= 4;
  return tail;
}

/** The far fields of the states with 0, 1, … nodes, as far as `count` of them are found. */
function staticTails(equation: RadialEquation, count: number) {
  const tails: number[] = [];
  let evaluations = 0;
  const shoot = (tail: number, tolerance = 1e-13) => {
    evaluations++;
    return shootInward(equation, tail, tolerance);
  };
  const zerosAt = (tail: number) => shoot(tail, 1e-8).zeros;
  const least = linearTail(equation);
  const first = zerosAt(least);
  for (
    let low = least, ratio = 2;
    tails.length < count && low < 1e20 * least && ratio > 1.000001;
  ) {
    const gained = zerosAt(low * ratio) - first - tails.length;
    if (gained > 1) {
      ratio = Math.sqrt(ratio);
      continue;
    }
    if (gained === 1) tails.push(findRoot((tail) => shoot(tail).value, low, low * ratio));
    low *= ratio;
  }
  // Of ±φ, which both solve an odd equation, the one that rises from the ball is taken.
  const isOdd = equation.force(1.3, -0.7) === -equation.force(1.3, 0.7);
  const rising = tails.map((tail) => (isOdd && shoot(tail).rate < 0 ? -tail : tail));
  return { tails: rising, evaluations };
}

/** The far field of static state number `state`, from 1. */
export function staticTail(equation: RadialEquation, state: number): number {
  const { tails } = staticTails(equation, state);
  if (tails.length < state) throw noStaticState(tails.length, undefined);
  return tails[state - 1];
}

function noStaticState(found: number, partial: unknown): ConvergenceError {
  return new ConvergenceError(
    `Only ${found} static states were found. They need a focusing nonlinearity that grows faster than the critical power, (d + 2)/(d − 2).`,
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

function countNodes(at: (x: number) => number): number {
  const signs = range(4000).map((i) => Math.sign(at((1 - (i + 1) / 4001) ** 3)));
  return signs.filter((sign, i) => sign * signs[i - 1] < 0).length;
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
  const { tails, evaluations } = staticTails(equation, k);
  const shots = tails.map((tail) => shootInward(equation, tail, 1e-14));
  const states = shots.map(({ rate, at }, j) => ({
    nodes: countNodes(at),
    slope: rate,
    tail: tails[j],
    profile: profileOf(at, Math.abs(tails[j])),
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
