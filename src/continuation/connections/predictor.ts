// The third-order Lindstedt–Poincaré approximation of the homoclinic orbit near a Bogdanov–Takens
// point: (75)–(83) and (88)–(94) of Bosschaert and Kuznetsov.
import { findRoot } from '../../linalg/roots.js';
import { mix } from '../vectors.js';
import { type NormalForm, lift } from './normal-form.js';

const logCosh = (s: number) => Math.abs(s) + Math.log1p(Math.exp(-2 * Math.abs(s))) - Math.LN2;
const series = (epsilon: number, ...terms: number[]) =>
  terms.reduceRight((total, term) => term + epsilon * total, 0);

/** The strained time ξ(s), with ξ(0) = 0. */
function strainedTime(s: number, epsilon: number): number {
  const [log, tanh, sech2] = [logCosh(s), Math.tanh(s), 1 / Math.cosh(s) ** 2];
  const third =
    sech2 * (546 + 102 * log - 504 * log ** 2) - 276 * (2 - sech2) * log + 504 * s * tanh;
  return series(
    epsilon,
    s,
    (-6 / 7) * log,
    (-18 / 49) * s + (45 / 98) * tanh + (36 / 49) * tanh * log,
    (3 / 4802) * third - 117 / 343,
  );
}

/** The orbit of u″ = −4 + u² + ε·u′·(u + τ) at time s. `area` is a primitive of u. */
export function scaledHomoclinic(s: number, epsilon: number) {
  const xi = strainedTime(s, epsilon);
  const [zeta, sech2, log] = [Math.tanh(xi), 1 / Math.cosh(xi) ** 2, logCosh(xi)];
  const sigma = 6 + (18 / 49) * epsilon ** 2;
  const omega = series(
    epsilon,
    1,
    (-6 / 7) * zeta,
    9 / 98 + (27 / 98) * zeta ** 2,
    (-198 / 2401) * zeta + (18 / 343) * zeta ** 3,
  );
  const area = series(
    epsilon,
    2 * xi - 6 * zeta,
    (18 / 7) * sech2 + (12 / 7) * log,
    (9 / 49) * (4 * xi - 9 * zeta + 5 * zeta * sech2),
    (18 / 2401) * (47 * sech2 - 21 * sech2 ** 2 + 8 * log),
  );
  return { u: 2 - sigma * sech2, v: 2 * sigma * omega * zeta * sech2, area };
}

export interface Prediction {
  /** The saddle, followed by the two parameters. */
  saddle: Float64Array;
  /** The times at which the orbit is within `distance` times its amplitude of the saddle. */
  span(distance: number): [number, number];
  at(time: number): Float64Array;
}

/** The ε at which the orbit spans `amplitude` in w₀, to leading order. */
export const epsilonFor = ({ a, b }: NormalForm, amplitude: number): number =>
  Math.abs(b) * Math.sqrt(amplitude / (6 * Math.abs(a)));

/** `origin` is the Bogdanov–Takens point: its state, then its two parameters. */
export function predictHomoclinic(
  form: NormalForm,
  origin: Float64Array,
  epsilon: number,
): Prediction {
  const { a, b, theta1000, theta0001 } = form;
  const rate = (a / b) * epsilon;
  const amplitude = (rate * epsilon) / b;
  const beta = [-4 * a * amplitude ** 2, rate * epsilon * (10 / 7 + (288 / 2401) * epsilon ** 2)];
  const lifted = (u: number, v: number) =>
    mix([1, origin], [1, lift(form, [amplitude * u, amplitude * rate * v, ...beta])]);
  const areaAt = (s: number) => scaledHomoclinic(s, epsilon).area;
  const timeAt = (s: number) =>
    (s * (1 + theta0001 * beta[1]) + theta1000 * amplitude * (areaAt(s) - areaAt(0))) / rate;
  const LIMIT = 20;
  const ends = [timeAt(-LIMIT), timeAt(LIMIT)];
  return {
    saddle: lifted(2, 0),
    span(distance) {
      const s = Math.acosh(distance ** -0.5);
      return rate > 0 ? [timeAt(-s), timeAt(s)] : [timeAt(s), timeAt(-s)];
    },
    at(time) {
      const isInside = (time - ends[0]) * (time - ends[1]) < 0;
      const s = isInside ? findRoot((s) => timeAt(s) - time, -LIMIT, LIMIT, 1e-14) : LIMIT;
      const { u, v } = scaledHomoclinic(s, epsilon);
      return lifted(u, v).subarray(0, origin.length - 2);
    },
  };
}
