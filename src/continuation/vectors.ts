import { axpy } from '../core/arrays.js';

/** Σ weight·vector, as long as the longest vector. */
export function mix(...terms: [number, ArrayLike<number>][]): Float64Array {
  let length = 0;
  for (const term of terms) length = Math.max(length, term[1].length);
  const total = new Float64Array(length);
  for (const term of terms) axpy(term[0], term[1], total);
  return total;
}

/** The unit vector along entry `index`, as long as `x`. */
export const axisOf = (x: Float64Array, index: number) => x.map((_, i) => Number(i === index));

export function concatenate(...parts: ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** Does not compute again for the vector of the last call, which must not have changed. */
export function keepingLast<T>(compute: (x: Float64Array) => T): (x: Float64Array) => T {
  let last: { x: Float64Array; result: T } | undefined;
  return (x) => (last = last?.x === x ? last : { x, result: compute(x) }).result;
}
