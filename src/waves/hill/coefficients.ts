// The coefficients of a periodic operator as Fourier series, and what is wrong with them.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import type { Complex, Warning } from '../../core/types.js';
import { type Expression, VARIABLE, constant, dependsOn, div } from '../../equations/expression.js';
import { withSeriesDerivatives } from '../../equations/external.js';
import { evaluatorOf } from '../../spectral/coefficient.js';
import { withFeatures } from '../landmarks.js';
import type { PowerTerm } from '../power-terms.js';
import { sampledProfile } from '../profile.js';
import {
  type FourierSeries,
  type Sampler,
  fourierSeries,
  hasJump,
  periodicSamples,
  smoothSeries,
} from './fourier-series.js';

const ZERO = complex.of(0);

/** The part of the line on which the coefficients are read. */
export interface Cell {
  center: number;
  period: number;
}

export interface ExpandedTerm extends PowerTerm {
  /** In the distance from the center of the cell. */
  series: FourierSeries;
  isReal: boolean;
  /** Whether the real part is nowhere zero. */
  hasOneSign: boolean;
  warning?: Warning;
}

function finite(f: Sampler, equation: number): Sampler {
  return (x) => {
    const value = f(x);
    if (complex.isFinite(value)) return value;
    throw new ResolventError(
      'NOT_FINITE',
      `A coefficient of equations[${equation}] is not finite at ${x}.`,
    );
  };
}

export function finiteSampler(e: Expression, equation: number): Sampler {
  const f = evaluatorOf(e);
  return finite((x) => f(x, ZERO), equation);
}

/** The trigonometric interpolant of a smooth function, whose derivatives are better than differences. */
function interpolantOf(f: Sampler, { center, period }: Cell) {
  const local = (x: number) => f(center + x);
  const series = smoothSeries(local, period);
  if (!series || series.noise > 0) return undefined;
  const values = periodicSamples(local, period, 4 * series.bandwidth + 16);
  const x = range(values.length).map((j) => center + (period * j) / values.length);
  return sampledProfile({ x, values, period });
}

/** How far the two ends of the period are from joining, in value and in slope. */
function seamMismatch(f: Sampler, period: number): number {
  const slopeAt = (end: number, step: number): Complex => {
    const [a, b, c] = [0, 1, 2].map((j) => f(end * period * (0.5 - j * step)));
    const change = complex.add(
      complex.sub(complex.mul(1.5, a), complex.mul(2, b)),
      complex.mul(0.5, c),
    );
    return complex.div(change, end * step);
  };
  // A true kink shows at every step, but the error of a difference does not.
  const kinks = [1e-5, 1e-6, 1e-7].map((step) =>
    complex.distance(slopeAt(-1, step), slopeAt(1, step)),
  );
  return Math.max(complex.distance(f(-period / 2), f(period / 2)), Math.min(...kinks) / 100);
}

function warningFor(
  f: Sampler,
  series: FourierSeries,
  period: number,
  equation: number,
): Warning | undefined {
  if (series.isSmooth && series.noise === 0) return undefined;
  const subject = `A coefficient of equations[${equation}]`;
  const mismatch = seamMismatch(f, period) / series.size;
  if (mismatch > 1e-7) {
    const message = `${subject} does not join smoothly between x = ±${period / 2}: the relative mismatch is ${mismatch.toExponential(1)}. Check the period.`;
    return { code: 'SEAM_MISMATCH', message };
  }
  const message = `${subject} has a jump, a kink, a spike or noise, so the values converge slowly; see errors. A prime on a jump gives no delta function: write (p*u')' as a first-order system.`;
  return series.isSmooth ? undefined : { code: 'NOT_SMOOTH', message };
}

function expand(term: PowerTerm, cell: Cell): ExpandedTerm {
  const { center, period } = cell;
  const e = withSeriesDerivatives(term.coefficient, (f) =>
    interpolantOf(finite(f, term.equation), cell),
  );
  const sample = finiteSampler(e, term.equation);
  const first = sample(center);
  const seen = { isReal: first.im === 0, hasOneSign: first.re !== 0 };
  if (!dependsOn(e, VARIABLE)) {
    const series = {
      modes: [first],
      bandwidth: 0,
      size: complex.abs(first),
      noise: 0,
      isSmooth: true,
    };
    return { ...term, ...seen, series };
  }
  const f = (x: number) => {
    const value = sample(center + x);
    seen.isReal &&= value.im === 0;
    seen.hasOneSign &&= Math.sign(value.re) === Math.sign(first.re);
    return value;
  };
  const breakpoints = withFeatures([center - period / 2, center + period / 2], [e]);
  const series = fourierSeries(
    f,
    period,
    breakpoints.map((x) => x - center),
  );
  return { ...term, ...seen, series, warning: warningFor(f, series, period, term.equation) };
}

/**
 * Where the leading coefficient jumps, so does the derivative that it multiplies, and the product of
 * two such series does not converge. So that equation is first divided by the coefficient.
 */
export function expandTerms(terms: readonly PowerTerm[], cell: Cell): ExpandedTerm[] {
  const expanded = terms.map((term) => expand(term, cell));
  const divisors = expanded.filter(
    (lead) =>
      lead.hasOneSign &&
      hasJump(lead.series) &&
      expanded.every(
        (term) => term === lead || term.equation !== lead.equation || term.order < lead.order,
      ),
  );
  return expanded.map((term) => {
    const lead = divisors.find(({ equation }) => equation === term.equation);
    if (!lead) return term;
    const coefficient = term === lead ? constant(1) : div(term.coefficient, lead.coefficient);
    return { ...expand({ ...term, coefficient }, cell), warning: term.warning };
  });
}
