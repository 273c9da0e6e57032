import { Matrix } from './matrix.js';
import type { Field } from './types.js';

/** A seeded stream of random numbers: a Weyl sequence through an integer hash. */
export class Random {
  #state: number;

  constructor(seed = 1) {
    this.#state =
      Math.imul(seed | 0, 0x2c1b3c6d) ^ Math.imul(Math.floor(seed / 2 ** 32), 0x297a2d39);
  }

  /** Uniform on (0, 1). */
  uniform(): number {
    let bits = (this.#state = (this.#state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Standard normal entries. */
  vector(length: number): Float64Array {
    return this.matrix(length, 1).data;
  }

  /** Standard normal entries, or real and imaginary parts. */
  matrix<F extends Field = 'real'>(rows: number, cols: number, field?: F): Matrix<F> {
    const matrix = new Matrix(rows, cols, field);
    for (let i = 0; i < matrix.data.length; i++) matrix.data[i] = this.normal();
    return matrix;
  }
}
