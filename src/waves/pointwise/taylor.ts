// Taylor series, in the eigenvalue, of a list of coefficients at a list of points.
import { complexAxpy, maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { binomial, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';

/** Σ terms[j]·((λ − center)/radius)ʲ, which holds for |λ − center| up to `trust`. */
export interface Taylor {
  terms: Float64Array[];
  trust: number;
}

export interface Analytic {
  at(lambda: Complex): Float64Array;
  expand(center: Complex, radius: number): Taylor;
}

const CIRCLE_POINTS = 32;

function weighted(parts: readonly Float64Array[], weight: (j: number) => Complex): Float64Array {
  const total = new Float64Array(parts[0].length);
  parts.forEach((part, j) => {
    const factor = weight(j);
    if (factor.re !== 0 || factor.im !== 0) complexAxpy(factor, part, 'complex', total);
  });
  return total;
}

/** From the coefficients of the ascending powers of λ. */
export function polynomial(powers: readonly Float64Array[]): Analytic {
  const term = (center: Complex, radius: number, j: number) =>
    weighted(powers, (n) =>
      n < j ? complex.of(0) : complex.mul(binomial(n, j) * radius ** j, complex.pow(center, n - j)),
    );
  return {
    at: (lambda) => term(lambda, 1, 0),
    expand: (center, radius) => ({
      terms: powers.map((_, j) => term(center, radius, j)),
      trust: Infinity,
    }),
  };
}

/** From values on a circle, which shrinks until the series dies out on it. */
export function sampled(at: Analytic['at'], unit: number): Analytic {
  const turns = range(CIRCLE_POINTS).map((j) => (2 * Math.PI * (j + 0.5)) / CIRCLE_POINTS);
  const expand = (center: Complex, radius: number): Taylor => {
    const widest = Math.max(unit, complex.abs(center));
    for (let trust = widest; trust > 1e-12 * widest; trust /= 2) {
      const values = turns.map((turn) => at(complex.add(center, complex.polar(trust, turn))));
      const mode = (m: number) =>
        weighted(values, (j) => complex.polar(1 / CIRCLE_POINTS, -m * turns[j]));
      const noise = 1e-14 * maxAbs(values[0]);
      if (![1, 2, 3].every((m) => maxAbs(mode(CIRCLE_POINTS - m)) <= noise)) continue;
      const modes = range(CIRCLE_POINTS - 3).map(mode);
      while (modes.length > 2 && maxAbs(modes[modes.length - 1]) <= noise) modes.pop();
      const terms = modes.map((data, m) => data.map((entry) => entry * (radius / trust) ** m));
      return { terms: [at(center), ...terms.slice(1)], trust };
    }
    throw new ResolventError(
      'NOT_ANALYTIC',
      `The first-order form of the equations is singular at ${complex.format(center)}. Start from another point.`,
    );
  };
  return { at, expand };
}
