// States as text and as bytes.
import { describe } from '../../core/errors.js';
import { SimulatorError } from './error.js';

/** Fortran writes D for E, and leaves the letter out of a three-digit exponent. */
const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d+))?$/i;
/** It also fills a field that overflows with stars. */
const NOT_FINITE = /^(?:[+-]?(?:nan(?:\(.*\))?|inf|infinity)|\*+)$/i;

/** Numbers apart by white space or commas. `3*0.5` repeats, but never much beyond `expected`. */
export function parseNumbers(text: string, expected: number, stderr: string): Float64Array {
  const numbers: number[] = [];
  for (const word of text.split(/[\s,]+/)) {
    if (word === '') continue;
    const repeat = word.includes('*') ? /^(\d+)\*([^*]+)$/.exec(word) : null;
    const digits = repeat?.[2] ?? word;
    const parts = NUMBER.exec(digits);
    if (!parts && !NOT_FINITE.test(digits)) {
      const problem = `wrote ${describe(word)} where a number belongs`;
      throw new SimulatorError('SIMULATOR_OUTPUT', problem, stderr);
    }
    const value = parts ? Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`) : NaN;
    let count = Number(repeat?.[1] ?? 1);
    do numbers.push(value);
    while (--count > 0 && numbers.length <= expected);
  }
  return Float64Array.from(numbers);
}

export const toBytes = (array: Float64Array | Int32Array): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

export function fromBytes(bytes: Uint8Array, stderr: string): Float64Array {
  if (bytes.length % 8 === 0) return new Float64Array(new Uint8Array(bytes).buffer);
  const problem = `wrote ${bytes.length} bytes, which is not a whole number of 8-byte values`;
  throw new SimulatorError('SIMULATOR_OUTPUT', problem, stderr);
}
