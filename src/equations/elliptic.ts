// Jacobi's elliptic functions and the complete integrals, by descending Landen transformations.
// The parameter is m = k².
import { abs, add, div, mul, of, pow, sqrt, sub } from '../core/complex.js';
import type { Complex } from '../core/types.js';
import { cos, sech, sin, tanh } from './elementary.js';

const isNegligible = (m: Complex) => !(abs(m) > 1e-40);
const isOne = (m: Complex) => m.re === 1 && m.im === 0;

/** The complementary modulus, and the smaller modulus that one step leads to. */
function descend(m: Complex) {
  const complement = sqrt(sub(1, m));
  return { complement, k: div(m, pow(add(1, complement), 2)) };
}

/** `epsilon` is the integral of dn² from 0 to u. */
export function jacobi(u: Complex, m: Complex): Record<'sn' | 'cn' | 'dn' | 'epsilon', Complex> {
  if (isNegligible(m)) return { sn: sin(u), cn: cos(u), dn: add(1, m), epsilon: u };
  if (isOne(m)) return { sn: tanh(u), cn: sech(u), dn: sech(u), epsilon: tanh(u) };
  const { complement, k } = descend(m);
  const stretch = add(1, k);
  const { sn, cn, dn, epsilon } = jacobi(div(u, stretch), mul(k, k));
  const square = mul(k, mul(sn, sn));
  const denominator = add(1, square);
  const cosine = div(mul(cn, dn), denominator);
  const result = {
    sn: div(mul(stretch, sn), denominator),
    cn: cosine,
    dn: div(sub(1, square), denominator),
    epsilon: sub(div(mul(2, add(epsilon, mul(k, mul(sn, cosine)))), stretch), mul(complement, u)),
  };
  // For m > 1 the steps pass through complex numbers, though the result is real.
  if (u.im === 0 && m.im === 0) for (const value of Object.values(result)) value.im = 0;
  return result;
}

/** The complete integrals of the first and second kind. */
export function completeIntegrals(m: Complex): { K: Complex; E: Complex } {
  if (isNegligible(m)) return { K: add(Math.PI / 2, m), E: add(Math.PI / 2, m) };
  if (isOne(m)) return { K: of(Infinity), E: of(1) };
  const { complement, k } = descend(m);
  const smaller = completeIntegrals(mul(k, k));
  const K = mul(add(1, k), smaller.K);
  return { K, E: sub(mul(add(1, complement), smaller.E), mul(complement, K)) };
}
