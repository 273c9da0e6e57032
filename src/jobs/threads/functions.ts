// A Chebyshev function as data. A Bloch eigenfunction is one that also has values past its domain.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { finiteNumber } from '../../core/options.js';
import type { Complex } from '../../core/types.js';
import {
  type ChebyshevData,
  type ChebyshevFunction,
  chebyshevFunction,
} from '../../spectral/chebyshev-function.js';

export interface FunctionData extends ChebyshevData {
  /** f(x + length) / f(x), if f goes on past its domain. It is 0 if f vanishes there. */
  multiplier?: Complex;
}

const PROBES = [0.113, 0.307, 0.509, 0.701, 0.887];

const endsOf = ({ domain }: ChebyshevData) => [domain[0], domain[domain.length - 1]];

function multiplierOf(f: ChebyshevFunction): Complex | undefined {
  const [from, to] = endsOf(f);
  try {
    f(2 * to - from);
  } catch (error) {
    if (hasCode(error, 'INVALID_ARGUMENT')) return undefined;
    throw error;
  }
  const x = PROBES.map((share) => from + share * (to - from)).reduce((best, at) =>
    complex.abs(f(at)) > complex.abs(f(best)) ? at : best,
  );
  return complex.abs(f(x)) > 0 ? complex.div(f(x + to - from), f(x)) : complex.of(0);
}

export function dataOf(f: ChebyshevFunction): FunctionData {
  const { domain, field, pieces } = f;
  return { domain, field, pieces, multiplier: field === 'complex' ? multiplierOf(f) : undefined };
}

function continued(f: ChebyshevFunction, multiplier: Complex): ChebyshevFunction {
  const [from, to] = endsOf(f);
  const evaluate = (x: number) => {
    if (finiteNumber(x, 'x') >= from && x <= to) return f(x);
    const turns = Math.floor((x - from) / (to - from));
    const inside = Math.max(from, Math.min(to, x - turns * (to - from)));
    const angle = turns * Math.atan2(multiplier.im, multiplier.re);
    return complex.mul(f(inside), complex.polar(Math.sign(complex.abs(multiplier)), angle));
  };
  return Object.assign(evaluate, f, {
    derivative: (order?: number) => continued(f.derivative(order), multiplier),
  });
}

export function functionOf({ multiplier, ...data }: FunctionData): ChebyshevFunction {
  return multiplier ? continued(chebyshevFunction(data), multiplier) : chebyshevFunction(data);
}
