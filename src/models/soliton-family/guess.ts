// The shape of a soliton by shooting from its peak, good to about eight digits.
import { type OdeStep, type RightSide, integrateOde, stateAlong } from '../../linalg/ode.js';
import type { Nonlinearity } from './nonlinearity.js';

export interface SolitonGuess {
  peak: number;
  /** φ/peak at x ≥ 0. */
  at(x: number): number;
  /** A distance at which it has begun to fall, and one at which it is negligible. */
  core: number;
  reach: number;
}

/** The share of the peak at which the first integral takes over. */
const SHOULDER = 0.95;

/** Integrates over `span` until the first entry is below `level`. Nothing if it never is. */
function descend(rightSide: RightSide, start: number[], span: [number, number], level: number) {
  const steps: OdeStep[] = [];
  const { status, time, state } = integrateOde(rightSide, start, span, {
    tolerance: 1e-10,
    maxSteps: 1e4,
    maxStep: span[1] / 2e4,
    onStep: (step) => steps.push(step) > 0 && step.state[0] < level,
  });
  return status === 'stopped'
    ? { end: time, last: state[0], at: (x: number) => stateAlong(steps, x)[0] }
    : undefined;
}

/** It goes on until φ is `negligible` beside its peak. Nothing if there is no soliton. */
export function guessSoliton(
  g: Nonlinearity,
  frequency: number,
  negligible: number,
): SolitonGuess | undefined {
  const intensity = g.peakIntensity(frequency);
  if (intensity === undefined) return undefined;
  const length = 1 / Math.sqrt(frequency - g.edge);
  const top = descend(
    (_, [height, slope], rate) =>
      rate.set([slope / length, length * (frequency - g.at(intensity * height ** 2)[0]) * height]),
    [1, 0],
    [0, 1e4 * length],
    SHOULDER,
  );
  if (!top) return undefined;
  // Shooting is unstable in the tail, but the first integral for log φ is not.
  const tail = descend(
    (_, [log], rate) => rate.set([-Math.sqrt(frequency - g.mean(intensity * Math.exp(2 * log)))]),
    [Math.log(top.last)],
    [top.end, top.end + 1e4 * length],
    Math.log(negligible),
  );
  if (!tail) return undefined;
  const at = (x: number) => (x < top.end ? top.at(x) : Math.exp(tail.at(x)));
  return { peak: Math.sqrt(intensity), at, core: top.end, reach: tail.end };
}
