// The coefficients of a periodic operator as Fourier series, and what is wrong with them.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import type { Complex, Warning } from '../../core/types.js';
import {
  type Expression,
  VARIABLE,
  dependsOn,
  externalCall,
  substitute,
} from '../../equations/expression.js';
import { externalOf } from '../../equations/external.js';
import { withBreakpoints } from '../../spectral/breakpoints.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import { type FourierSeries, fourierSeries, periodicSamples } from '../../spectral/fourier.js';
import { sampledProfile } from '../profile.js';
import type { PowerTerm } from '../symbol.js';

const ZERO = complex.of(0);

export function finiteSampler(e: Expression, equation: number): (x: number) => Complex {
  const f = evaluatorOf(e);
  return (x) => {
    const value = f(x, ZERO);
    if (complex.isFinite(value)) return value;
    throw new ResolventError(
      'NOT_FINITE',
      `A coefficient of equations[${equation}] is not finite at ${x}.`,
    );
  };
}

/** Differentiates the user's smooth periodic functions through their series, not by differences. */
function withSeriesDerivatives({ coefficient, equation }: PowerTerm, period: number): Expression {
  return substitute(coefficient, (part) => {
    if (part.kind !== 'external' || part.orders[0] === 0 || part.args[0].key !== VARIABLE)
      return undefined;
    const f = finiteSampler(externalCall(part.external, part.args), equation);
    const { isSmooth, noise, bandwidth } = fourierSeries(f, period, () => []);
    if (!isSmooth || noise > 0) return undefined;
    const values = periodicSamples(f, period, 4 * bandwidth + 16);
    const external = externalOf(part.external.name, sampledProfile({ values, period }));
    return externalCall(external, part.args, part.orders);
  });
}

/** How far the two ends of the period are from joining, in value and in slope. */
function seamMismatch(f: (x: number) => Complex, period: number): number {
  const step = 1e-5;
  const [left, right] = [-1, 1].map((end) => {
    const [a, b, c] = [0, 1, 2].map((j) => f(end * period * (0.5 - j * step)));
    const change = complex.add(
      complex.sub(complex.mul(1.5, a), complex.mul(2, b)),
      complex.mul(0.5, c),
    );
    return { value: a, slope: complex.div(change, end * step) };
  });
  return Math.max(
    complex.distance(left.value, right.value),
    complex.distance(left.slope, right.slope) / 100,
  );
}

export interface Coefficient extends FourierSeries {
  isReal: boolean;
  warning?: Warning;
}

export function expandCoefficient(term: PowerTerm, period: number): Coefficient {
  const e = withSeriesDerivatives(term, period);
  const sample = finiteSampler(e, term.equation);
  let isReal = true;
  const f = (x: number) => {
    const value = sample(x);
    isReal &&= value.im === 0;
    return value;
  };
  if (!dependsOn(e, VARIABLE)) {
    const modes = [f(0)];
    return { modes, bandwidth: 0, size: complex.abs(modes[0]), noise: 0, isSmooth: true, isReal };
  }
  const series = fourierSeries(f, period, () => withBreakpoints([-period / 2, period / 2], [e]));
  const mismatch = series.isSmooth && !series.noise ? 0 : seamMismatch(f, period) / series.size;
  const subject = `A coefficient of equations[${term.equation}]`;
  const warning =
    mismatch > 1e-7
      ? {
          code: 'SEAM_MISMATCH',
          message: `${subject} does not join smoothly between x = ±${period / 2}: the relative mismatch is ${mismatch.toExponential(1)}. Check the period.`,
        }
      : series.isSmooth
        ? undefined
        : {
            code: 'NOT_SMOOTH',
            message: `${subject} has a jump, a kink or noise, so the values converge slowly; see errors. A prime on a jump gives no delta function: write (p*u')' as a first-order system.`,
          };
  return { ...series, isReal, warning };
}
