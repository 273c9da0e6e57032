// From the multiplier of a call to the eigenvalue of the differential equation.
import * as complex from '../core/complex.js';
import type { Complex } from '../core/types.js';
import type { Stepper } from './problem.js';

/** Solves 1 + z + … + z^order/order! = factor by Newton's method, near log(factor). */
function invertTaylor(factor: Complex, order: number): Complex {
  let z = complex.log(factor);
  for (let iteration = 0; iteration < 50; iteration++) {
    let [value, slope, term] = [complex.of(1), complex.of(0), complex.of(1)];
    for (let power = 1; power <= order; power++) {
      term = complex.div(complex.mul(term, z), power);
      [value, slope] = [complex.add(value, term), value];
    }
    const step = complex.div(complex.sub(value, factor), slope);
    z = complex.sub(z, step);
    if (complex.abs(step) <= 1e-14 * (1 + complex.abs(z))) return z;
  }
  return complex.log(factor);
}

/** The factor of one step. That of a mode that `alternates` is the root nearest the negative axis. */
function stepFactor(multiplier: Complex, steps: number, alternates: boolean): Complex {
  if (!alternates) return complex.exp(complex.div(complex.log(multiplier), steps));
  const turned = steps % 2 ? complex.neg(multiplier) : multiplier;
  return complex.neg(stepFactor(turned, steps, false));
}

export function eigenvalueOf(multiplier: Complex, stepper: Stepper, isSpurious = false): Complex {
  const { horizon, scheme = 'exact', steps = 1 } = stepper;
  if (complex.abs(multiplier) === 0) return complex.of(-Infinity);
  if (scheme === 'exact') return complex.div(complex.log(multiplier), horizon);
  const isNegative = multiplier.im === 0 && multiplier.re < 0;
  const canAlternate = scheme === 'forward-euler' || scheme === 'crank-nicolson';
  const alternates = isNegative ? steps % 2 === 1 : isSpurious && canAlternate && steps % 2 === 0;
  const factor = stepFactor(multiplier, steps, alternates);
  const growth = complex.sub(factor, 1);
  const scaled = {
    'forward-euler': () => growth,
    'backward-euler': () => complex.div(growth, factor),
    'crank-nicolson': () => complex.div(complex.mul(2, growth), complex.add(factor, 1)),
    rk2: () => invertTaylor(factor, 2),
    rk4: () => invertTaylor(factor, 4),
  }[scheme]();
  return complex.mul(scaled, steps / horizon);
}
