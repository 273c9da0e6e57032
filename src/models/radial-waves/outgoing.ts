// The outgoing solution of the equation linearized about a static state, at the ball.
//
// A perturbation is exp(λ(t − r))·r^((1−d)/2)·v(r), with v → 1 far away. For Re λ < 0 the ingoing
// solution is invisible on the real axis. So v and the static state are continued together: in
// along the ray on which λr is positive, round an arc, and then along the real axis.
import { packComplex, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import type { Complex } from '../../core/types.js';
import { integrateOde } from '../../linalg/ode.js';
import type { RadialEquation } from './equation.js';

const { add, sub, mul, div } = complex;

/** Along this much of λr, any admixture of the ingoing solution dies out. */
export const RUN_IN = 20;

/** The outermost radius at which the equation is far from the free one. Its singularities lie within. */
export function coreRadius(equation: RadialEquation, tail: number): number {
  let r = equation.horizon(tail);
  while (r > 1 && equation.strength(r, tail) < 7) r /= 1.02;
  return Math.max(1, r);
}

/** v and r·v′ at the ball, up to a factor that is continuous in λ, and real where λ is. */
export function outgoingAtBall(
  equation: RadialEquation,
  tail: number,
  lambda: Complex,
  arc: number,
  tolerance: number,
): [Complex, Complex] {
  const { dimension, barrier } = equation;
  // The static state is carried in units of its far field, so that one tolerance serves it and v.
  const unit = tail || 1;
  /** Follows a straight line in s = ln r. The state is g, its rate, and if present v and its rate. */
  const follow = (state: Complex[], from: Complex, to: Complex) => {
    const step = sub(to, from);
    if (complex.abs(step) === 0) return state;
    const slopes = (t: number, packed: Float64Array, result: Float64Array) => {
      const [g, gRate, v, vRate] = unpackComplex(packed);
      const s = add(from, mul(t, step));
      const r = complex.exp(s);
      const [square, decay] = [mul(r, r), mul(unit, complex.exp(mul(2 - dimension, s)))];
      const [force, stiffness] = equation.continued(r, mul(g, decay));
      const rates = [gRate, sub(mul(dimension - 2, gRate), div(mul(square, force), decay))];
      if (v)
        rates.push(
          vRate,
          add(
            mul(add(1, mul(2, mul(lambda, r))), vRate),
            mul(sub(barrier, mul(square, stiffness)), v),
          ),
        );
      result.set(packComplex(rates.map((rate) => mul(rate, step))));
    };
    const outcome = integrateOde(slopes, packComplex(state), [0, 1], {
      tolerance,
      absoluteTolerance: 1e-2 * tolerance,
      maxSteps: 5e4,
      maxStep: 0.5 / complex.abs(step),
    });
    if (outcome.status === 'finished') return unpackComplex(outcome.state);
    throw new ResolventError(
      'NOT_ANALYTIC',
      `The equation cannot be continued to complex r for λ = ${complex.format(lambda)}. Damped modes need a potential that is analytic and decays in every direction.`,
    );
  };
  const ray = (r: number) => complex.of(Math.log(r), -complex.arg(lambda));
  const start = arc + RUN_IN / complex.abs(lambda);
  const far = follow(
    [complex.of(tail / unit), complex.of(0)],
    ray(Math.max(start, equation.horizon(tail))),
    ray(start),
  );
  const corners = [ray(start), ray(arc), complex.of(Math.log(arc)), complex.of(0)];
  const [, , v, rate] = corners
    .slice(1)
    .reduce<Complex[]>(
      (state, corner, k) => follow(state, corners[k], corner),
      [...far, complex.of(1), complex.of(0)],
    );
  return [v, rate];
}
