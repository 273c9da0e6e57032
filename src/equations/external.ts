// Parameters that are functions.
import * as complex from '../core/complex.js';
import { invalidArgument } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { isScalar } from '../core/matrix.js';
import type { Complex, Scalar } from '../core/types.js';
import { analyticDerivative } from '../linalg/cauchy.js';
import {
  type Expression,
  type External,
  VARIABLE,
  externalCall,
  isConstant,
  substitute,
} from './expression.js';

/**
 * A function of the variable. If it declares a second argument, it gets the eigenvalue, in which
 * it must be analytic. If it has a `derivative()` method, that is used instead of differences.
 */
export type CoefficientFunction = ((x: number, lambda: Complex) => Scalar) & {
  derivative?(): CoefficientFunction;
};

const FIRST_STEP = 0.3;
const NODES = [-1, -0.618, 0.618, 1];
/** Shares of a step, which close in on its middle, where a narrow feature would matter. */
const CHECKS = [0, 1e-2, -1e-5, 1e-8, -1e-11];
/** The weights of the nodes in the cubic through them, at each check. */
const CUBIC = CHECKS.map((t) =>
  NODES.map((own) =>
    NODES.reduce((w, node) => (node === own ? w : (w * (t - node)) / (own - node)), 1),
  ),
);

/** A step over which `f` is roughly a cubic near `x`, so that differences see its true shape. */
function resolvingStep(f: (x: number) => Complex, x: number): number {
  for (let step = FIRST_STEP; step > 1e-12 * Math.max(Math.abs(x), 1e-9); step /= 4) {
    const values = NODES.map((t) => f(x + t * step));
    const spread = largest(values.map((value) => complex.distance(value, values[0])));
    const slack = 0.1 * spread + 1e-9 * complex.abs(values[0]);
    const isCubic = CHECKS.every((t, k) => {
      const terms = values.map((value, j) => complex.mul(CUBIC[k][j], value));
      return (
        complex.distance(
          terms.reduce((a, b) => complex.add(a, b)),
          f(x + t * step),
        ) <= slack
      );
    });
    if (isCubic && Number.isFinite(slack)) return step;
  }
  return FIRST_STEP;
}

/** Central differences of shrinking step, extrapolated to zero: about 12 − 2·order digits. */
function realDerivative(f: (x: number) => Complex, x: number, order: number): Complex {
  let best = { value: complex.of(NaN), error: Infinity };
  let previous: Complex[] = [];
  for (let level = 0, step = resolvingStep(f, x); level < 24; level++, step /= 1.6) {
    let samples = range(order + 1).map((j) => f(x + (j - order / 2) * step));
    const noise =
      (Number.EPSILON * Math.max(...samples.map(complex.abs)) * 2 ** order) / step ** order;
    while (samples.length > 1)
      samples = samples.slice(1).map((z, j) => complex.div(complex.sub(z, samples[j]), step));
    const row = samples;
    previous.slice(0, 6).forEach((coarse, j) => {
      row.push(complex.add(row[j], complex.div(complex.sub(row[j], coarse), 2.56 ** (j + 1) - 1)));
      const error = complex.distance(row[j + 1], coarse) + noise;
      if (error < best.error) best = { value: row[j + 1], error };
    });
    if (noise > best.error) break;
    previous = row;
  }
  return best.value;
}

export function externalOf(name: string, given: CoefficientFunction): External {
  const derivatives = [given];
  const evaluate: External['evaluate'] = (x, lambda, [inX, inLambda]) => {
    if (inLambda > 0) return analyticDerivative((z) => evaluate(x, z, [inX, 0]), lambda, inLambda);
    for (let next; derivatives.length <= inX && (next = derivatives.at(-1)?.derivative?.());)
      derivatives.push(next);
    const known = Math.min(inX, derivatives.length - 1);
    if (known < inX)
      return realDerivative((point) => evaluate(point, lambda, [known, 0]), x, inX - known);
    const value = derivatives[known](x, lambda);
    if (!isScalar(value))
      throw invalidArgument(`The value of ${name} at ${x}`, 'a number or { re, im }', value);
    return complex.from(value);
  };
  return { name, evaluate };
}

/**
 * Differentiates the user's functions of the variable through a series instead of by differences.
 * `expand` returns the series of one, which has a `derivative()` method, or nothing to leave it be.
 */
export function withSeriesDerivatives(
  e: Expression,
  expand: (f: (x: number) => Complex, name: string) => CoefficientFunction | undefined,
): Expression {
  const expansions = new Map<External, External | undefined>();
  return substitute(e, (part) => {
    if (part.kind !== 'external' || part.orders[0] === 0) return undefined;
    const { external, args, orders } = part;
    if (args[0].key !== VARIABLE || !isConstant(args[1], 0)) return undefined;
    if (!expansions.has(external)) {
      const series = expand((x) => external.evaluate(x, complex.of(0), [0, 0]), external.name);
      expansions.set(external, series && externalOf(external.name, series));
    }
    const expansion = expansions.get(external);
    return expansion && externalCall(expansion, args, orders);
  });
}
