// The growing modes, which are real, by Prüfer's angle. It counts them, so none is missed.
//
// With w = r^ν·ψ, ν = (d − 2)/2 and s = ln r, a mode has w″ = (κ² − r²·∂F/∂φ)·w, κ² = ν² + λ²r².
// The angle of (−w′, κw) starts at π/4 far away, and passes a multiple of π at each zero of w.
import { ConvergenceError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { integrateOde } from '../../linalg/ode.js';
import { findRoot } from '../../linalg/roots.js';
import type { RadialEquation } from './equation.js';
import { RUN_IN, coreRadius } from './outgoing.js';
import { shootInward } from './static-states.js';

/** A slower growth cannot be told from a neutral mode. */
const LEAST_RATE = 1e-9;

/** Returns the angle at the ball, in half turns, as a function of λ. */
function halfTurns(equation: RadialEquation, tail: number, onShot: () => void) {
  const { dimension } = equation;
  const core = coreRadius(equation, tail);
  const profile = tail === 0 ? () => 0 : shootInward(equation, tail, 1e-14).at;
  return (lambda: number, tolerance: number): number => {
    onShot();
    const { status, state } = integrateOde(
      (s, [angle], slope) => {
        const r = Math.exp(s);
        const square = ((dimension - 2) / 2) ** 2 + (lambda * r) ** 2;
        const well = r * r * equation.stiffness(r, profile(1 / r) * r ** (2 - dimension));
        const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
        slope[0] =
          ((square - well) * sin ** 2 - square * cos ** 2) / Math.sqrt(square) +
          ((lambda * r) ** 2 / square) * sin * cos;
      },
      [Math.PI / 4],
      [Math.log(core + RUN_IN / lambda), 0],
      { tolerance, maxStep: 0.02 },
    );
    if (status === 'finished') return state[0] / Math.PI;
    throw new ConvergenceError(
      `The solution that grows at the rate ${lambda} cannot be followed to the ball.`,
      undefined,
    );
  };
}

/** The rates between `from` and `to`, with the change of each under a looser tolerance. */
export function growingModes(
  equation: RadialEquation,
  tail: number,
  [from, to]: readonly [number, number],
  onShot: () => void,
) {
  const turns = halfTurns(equation, tail, onShot);
  // The margins let the caller decide about a mode on the edge of its region.
  const low = Math.max(LEAST_RATE, from * (1 - 1e-8));
  if (!(low < to)) return [];
  let high = Math.min(Math.max(1, low), to);
  // Beyond the fastest mode the equation only grows stiff.
  while (high < to && turns(high, 1e-8) > 1) high *= 2;
  high = Math.min(high, to) * (1 + 1e-8);
  const [most, least] = [low, high].map((lambda) => turns(lambda, 1e-11));
  return range(Math.floor(most) - Math.floor(least)).map((j) => {
    const n = Math.floor(most) - j;
    const [value, rough] = [1e-13, 1e-11].map((tolerance) =>
      findRoot((lambda) => turns(lambda, tolerance) - n, low, high, 1e-14 * high, [
        most - n,
        least - n,
      ]),
    );
    const error = Math.abs(value - rough) + 1e-14 * high;
    // Behind a barrier the angle turns too fast in λ for its own mismatch to be a measure.
    return { value, error, residual: Math.min(Math.abs(turns(value, 1e-13) - n), error / value) };
  });
}
