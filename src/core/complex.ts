// Arithmetic on `{ re, im }`. Exported whole as the `complex` namespace. Branches are principal.
import { modulus } from './arrays.js';
import { invalidArgument } from './errors.js';
import type { Complex, Scalar } from './types.js';

export const of = (re: number, im = 0): Complex => ({ re, im });
export const from = (z: Scalar): Complex => (typeof z === 'number' ? { re: z, im: 0 } : z);
export const re = (z: Scalar): number => (typeof z === 'number' ? z : z.re);
export const im = (z: Scalar): number => (typeof z === 'number' ? 0 : z.im);
export const abs = (z: Scalar): number => modulus(re(z), im(z));
/** In (−π, π]. A negative zero counts as zero, so the negative axis always has argument π. */
export const arg = (z: Scalar): number => Math.atan2(im(z) + 0, re(z));
export const isFinite = (z: Scalar): boolean => Number.isFinite(re(z)) && Number.isFinite(im(z));
export const conj = (z: Scalar): Complex => of(re(z), 0 - im(z));
export const neg = (z: Scalar): Complex => of(0 - re(z), 0 - im(z));
export const add = (a: Scalar, b: Scalar): Complex => of(re(a) + re(b), im(a) + im(b));
export const sub = (a: Scalar, b: Scalar): Complex => of(re(a) - re(b), im(a) - im(b));
export const distance = (a: Scalar, b: Scalar): number => modulus(re(a) - re(b), im(a) - im(b));
export const polar = (radius: number, angle: number): Complex =>
  of(radius * Math.cos(angle), angle === 0 ? 0 : radius * Math.sin(angle));

export const mul = (a: Scalar, b: Scalar): Complex =>
  of(re(a) * re(b) - im(a) * im(b), re(a) * im(b) + im(a) * re(b));

/** Divides through by the larger part of `b`, so that no square overflows. */
export function div(a: Scalar, b: Scalar): Complex {
  const [x, y] = [re(b), im(b)];
  if (y === 0) return of(re(a) / x, im(a) === 0 ? 0 : im(a) / x);
  if (Math.abs(x) < Math.abs(y)) return div(of(im(a), -re(a)), of(y, -x));
  const ratio = y / x;
  const denominator = x + y * ratio;
  return of((re(a) + im(a) * ratio) / denominator, (im(a) - re(a) * ratio) / denominator);
}

export const exp = (z: Scalar): Complex => polar(Math.exp(re(z)), im(z));
export const log = (z: Scalar): Complex => of(Math.log(abs(z)), arg(z));

export function sqrt(z: Scalar): Complex {
  const larger = Math.sqrt(abs(z) / 2 + Math.abs(re(z)) / 2);
  if (larger === 0) return of(0);
  const smaller = im(z) / (2 * larger);
  return re(z) >= 0 ? of(larger, smaller) : of(Math.abs(smaller), im(z) < 0 ? -larger : larger);
}

export function pow(base: Scalar, exponent: Scalar): Complex {
  const power = re(exponent);
  if (im(exponent) === 0) {
    const isWhole = Number.isInteger(power);
    if (im(base) === 0 && (isWhole || re(base) >= 0)) return of(re(base) ** power);
    if (isWhole && Math.abs(power) <= 1024) {
      let result = of(1);
      let square = from(base);
      for (let bits = Math.abs(power); bits > 0; bits >>= 1, square = mul(square, square)) {
        if (bits & 1) result = mul(result, square);
      }
      return power < 0 ? div(1, result) : result;
    }
  }
  return abs(base) === 0 && power > 0 ? of(0) : exp(mul(exponent, log(base)));
}

/** Orders by real, then imaginary part. */
export const compare = (a: Scalar, b: Scalar): number => re(a) - re(b) || im(a) - im(b);

/** Writes `1.5 - 2i`, to the given number of significant digits. */
export function format(z: Scalar, digits = 6): string {
  const round = (x: number) => String(Number(x.toPrecision(digits)));
  if (im(z) === 0) return round(re(z));
  return `${round(re(z))} ${im(z) < 0 ? '-' : '+'} ${round(Math.abs(im(z)))}i`;
}

const DECIMAL = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?`;
const REAL_FIRST = new RegExp(`^([+-]?${DECIMAL})(?:([+-](?:${DECIMAL})?)\\*?[ijIJ])?$`);
const IMAGINARY = new RegExp(`^([+-]?(?:${DECIMAL})?)\\*?[ijIJ]$`);

/** Reads `2`, `-3i`, `1+2i` or `(1.5e-3-2j)`. */
export function parse(text: string): Complex {
  const bare = String(text)
    .slice(0, 1000)
    .trim()
    .replace(/^\((.*)\)$/, '$1')
    .replace(/ ?([+-]) ?/g, '$1')
    .replace('+-', '-');
  const number = (part = '0') => Number(/\d/.test(part) ? part.replace(/d/i, 'e') : `${part}1`);
  const full = REAL_FIRST.exec(bare);
  if (full) return of(number(full[1]), number(full[2]));
  const imaginary = IMAGINARY.exec(bare);
  if (imaginary) return of(0, number(imaginary[1]));
  throw invalidArgument('A complex number', 'written like 2, -3i or 1+2i', text);
}
