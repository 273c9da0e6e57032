// Elementary functions of a complex argument, on their principal branches.
import { abs, add, div, log, mul, neg, of, sqrt, sub } from '../core/complex.js';
import type { Complex } from '../core/types.js';

const timesI = (z: Complex) => of(0 - z.im, z.re);
const overI = (z: Complex) => of(z.im, 0 - z.re);

export const sinh = ({ re, im }: Complex) =>
  of(Math.sinh(re) * Math.cos(im), im && Math.cosh(re) * Math.sin(im));
export const cosh = ({ re, im }: Complex) =>
  of(Math.cosh(re) * Math.cos(im), im && Math.sinh(re) * Math.sin(im));
export const tanh = (z: Complex) =>
  Math.abs(z.re) > 40 ? of(Math.sign(z.re)) : div(sinh(z), cosh(z));
export const sech = (z: Complex) => (Math.abs(z.re) > 700 ? of(0) : div(1, cosh(z)));
export const sin = (z: Complex) => overI(sinh(timesI(z)));
export const cos = (z: Complex) => cosh(timesI(z));
export const tan = (z: Complex) => overI(tanh(timesI(z)));

/** log(1 + z), accurate for small z. */
const log1p = (z: Complex) =>
  abs(z) > 0.5
    ? log(add(1, z))
    : of(Math.log1p(z.re * (2 + z.re) + z.im ** 2) / 2, Math.atan2(z.im, 1 + z.re));

export function asinh(z: Complex): Complex {
  if (z.im === 0) return of(Math.asinh(z.re));
  if (z.re < 0) return neg(asinh(neg(z)));
  const square = mul(z, z);
  return log1p(add(z, div(square, add(1, sqrt(add(1, square))))));
}

export const acosh = (z: Complex) => log(add(z, mul(sqrt(add(z, 1)), sqrt(sub(z, 1)))));
export const atanh = (z: Complex) => mul(0.5, sub(log1p(z), log1p(neg(z))));
export const asin = (z: Complex) =>
  z.im === 0 && Math.abs(z.re) <= 1 ? of(Math.asin(z.re)) : overI(asinh(timesI(z)));
export const acos = (z: Complex) => sub(Math.PI / 2, asin(z));
export const atan = (z: Complex) => (z.im === 0 ? of(Math.atan(z.re)) : overI(atanh(timesI(z))));
