// Loops over Float64Arrays. A complex array interleaves real and imaginary parts.
import type { Complex, Field, Scalar } from './types.js';

export const widthOf = (field: Field): 1 | 2 => (field === 'real' ? 1 : 2);

export const commonField = (...parts: ({ field: Field } | Scalar | undefined)[]): Field =>
  parts.some(
    (part) =>
      typeof part === 'object' && ('field' in part ? part.field === 'complex' : part.im !== 0),
  )
    ? 'complex'
    : 'real';

export function maxAbs(data: ArrayLike<number>): number {
  let result = 0;
  for (let i = 0; i < data.length; i++) {
    const size = Math.abs(data[i]);
    if (size > result || size !== size) result = size;
  }
  return result;
}

export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

/** The Euclidean norm, of real and interleaved arrays alike, free of overflow. */
export function norm2(data: ArrayLike<number>): number {
  let total = dot(data, data);
  if (total > 1e-280 && total < 1e280) return Math.sqrt(total);
  const scale = maxAbs(data);
  if (scale === 0 || !Number.isFinite(scale)) return scale;
  total = 0;
  for (let i = 0; i < data.length; i++) total += (data[i] / scale) ** 2;
  return scale * Math.sqrt(total);
}

export function modulus(re: number, im: number): number {
  const square = re * re + im * im;
  return square > 1e-280 && square < 1e280
    ? Math.sqrt(square)
    : im === 0
      ? Math.abs(re)
      : Math.hypot(re, im);
}

/** The sum of the moduli of entries `from` up to `to`. */
export function norm1(data: Float64Array, field: Field, from: number, to: number): number {
  let total = 0;
  if (field === 'real') for (let i = from; i < to; i++) total += Math.abs(data[i]);
  else for (let i = from; i < to; i++) total += modulus(data[2 * i], data[2 * i + 1]);
  return total;
}

/** y += factor·x */
export function axpy(factor: number, x: ArrayLike<number>, y: Float64Array): void {
  for (let i = 0; i < x.length; i++) y[i] += factor * x[i];
}

/** y += factor·x, where y is complex and x is over `field`. */
export function complexAxpy(factor: Complex, x: Float64Array, field: Field, y: Float64Array): void {
  const { re, im } = factor;
  if (field === 'real') {
    for (let i = 0; i < x.length; i++) {
      y[2 * i] += re * x[i];
      y[2 * i + 1] += im * x[i];
    }
  } else {
    for (let i = 0; i < x.length; i += 2) {
      y[i] += re * x[i] - im * x[i + 1];
      y[i + 1] += re * x[i + 1] + im * x[i];
    }
  }
}

/** xᴴy for complex arrays, over the length of the shorter. */
export function complexDot(x: Float64Array, y: Float64Array): Complex {
  let [re, im] = [0, 0];
  for (let i = 0, end = Math.min(x.length, y.length); i < end; i += 2) {
    re += x[i] * y[i] + x[i + 1] * y[i + 1];
    im += x[i] * y[i + 1] - x[i + 1] * y[i];
  }
  return { re, im };
}

export function interleave(re: ArrayLike<number>, im?: ArrayLike<number>): Float64Array {
  const data = new Float64Array(2 * re.length);
  for (let i = 0; i < re.length; i++) data[2 * i] = re[i];
  if (im) for (let i = 0; i < re.length; i++) data[2 * i + 1] = im[i];
  return data;
}

/** The real parts (offset 0) or imaginary parts (offset 1) of a complex array. */
export function partOf(data: Float64Array, offset: 0 | 1): Float64Array {
  const part = new Float64Array(data.length / 2);
  for (let i = 0; i < part.length; i++) part[i] = data[2 * i + offset];
  return part;
}

export function conjugateInPlace(data: Float64Array): Float64Array {
  for (let i = 1; i < data.length; i += 2) data[i] = 0 - data[i];
  return data;
}

export function hasImaginaryPart(data: Float64Array): boolean {
  for (let i = 1; i < data.length; i += 2) if (data[i] !== 0) return true;
  return false;
}

export function firstNonFinite(data: ArrayLike<number>): number {
  for (let i = 0; i < data.length; i++) if (data[i] - data[i] !== 0) return i;
  return -1;
}

export function packComplex(values: readonly Scalar[]): Float64Array {
  const data = new Float64Array(2 * values.length);
  values.forEach((z, i) => {
    data[2 * i] = typeof z === 'number' ? z : z.re;
    data[2 * i + 1] = typeof z === 'number' ? 0 : z.im;
  });
  return data;
}

export function unpackComplex(data: Float64Array, count = data.length / 2): Complex[] {
  const values: Complex[] = [];
  for (let i = 0; i < count; i++) values.push({ re: data[2 * i], im: data[2 * i + 1] });
  return values;
}
