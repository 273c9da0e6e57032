// Products with a Hermitian Toeplitz matrix and with its inverse, in linear memory.
import { conjugateInPlace, partOf } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import type { Field } from '../../core/types.js';
import { fftInPlace } from '../../linalg/fft.js';

export type ColumnMap = (x: Matrix) => Matrix;

/** The solution of T·a = pivot·e₀ with a₀ = 1. */
interface Predictor {
  a: Matrix;
  pivot: number;
}

function realDurbin(t: Float64Array, shift: number): Predictor | undefined {
  const a = new Float64Array(t.length);
  let pivot = t[0] - shift;
  a[0] = 1;
  for (let k = 1; k < t.length && pivot > 0; k++) {
    let total = 0;
    for (let i = 0; i < k; i++) total += a[i] * t[k - i];
    const reflection = -total / pivot;
    if (Math.abs(reflection) < NEGLIGIBLE) continue;
    for (let i = 0, j = k; i <= j; i++, j--) {
      const low = a[i];
      const high = a[j];
      a[i] = low + reflection * high;
      a[j] = high + reflection * low;
    }
    pivot *= (1 - reflection) * (1 + reflection);
  }
  return pivot > 0 ? { a: new Matrix(t.length, 1, 'real', a), pivot } : undefined;
}

function complexDurbin(t: Float64Array, shift: number): Predictor | undefined {
  const a = new Float64Array(t.length);
  let pivot = t[0] - shift;
  a[0] = 1;
  for (let k = 2; k < t.length && pivot > 0; k += 2) {
    let re = 0;
    let im = 0;
    for (let i = 0; i < k; i += 2) {
      re -= a[i] * t[k - i] - a[i + 1] * t[k - i + 1];
      im -= a[i] * t[k - i + 1] + a[i + 1] * t[k - i];
    }
    re /= pivot;
    im /= pivot;
    if (Math.abs(re) + Math.abs(im) < NEGLIGIBLE) continue;
    for (let i = 0, j = k; i <= j; i += 2, j -= 2) {
      const lowRe = a[i];
      const lowIm = a[i + 1];
      const highRe = a[j];
      const highIm = a[j + 1];
      a[i] = lowRe + re * highRe + im * highIm;
      a[i + 1] = lowIm + im * highRe - re * highIm;
      a[j] = highRe + re * lowRe + im * lowIm;
      a[j + 1] = highIm + im * lowRe - re * lowIm;
    }
    pivot *= 1 - re * re - im * im;
  }
  return pivot > 0 ? { a: new Matrix(t.length / 2, 1, 'complex', a), pivot } : undefined;
}

/** Beside entries near 1 this has no effect, but products of such numbers underflow, which is slow. */
export const NEGLIGIBLE = 1e-60;

/** Multiplies a spectrum in place by another, or by its conjugate. */
function filtered(x: Float64Array, by: Float64Array, conjugate = false): Float64Array {
  const sign = conjugate ? -1 : 1;
  for (let i = 0; i < x.length; i += 2) {
    const re = x[i] * by[i] - sign * x[i + 1] * by[i + 1];
    x[i + 1] = x[i + 1] * by[i] + sign * x[i] * by[i + 1];
    x[i] = re;
  }
  return x;
}

export class Toeplitz {
  readonly size: number;
  readonly field: Field;
  readonly #column: Matrix;
  /** The order of the circulant that holds this matrix. */
  readonly #period: number;
  readonly #symbol: Float64Array;

  constructor(firstColumn: Matrix) {
    this.size = firstColumn.rows;
    this.field = firstColumn.field;
    this.#column = firstColumn;
    this.#period = 2 ** Math.ceil(Math.log2(2 * this.size));
    this.#symbol = this.#spectrum(firstColumn.over('complex').data).map((entry, i) =>
      i % 2 ? 0 : 2 * entry - firstColumn.data[0],
    );
  }

  /** The eigenvalues of the circulant, whose extremes enclose those of this matrix. */
  get circulantValues(): Float64Array {
    return partOf(this.#symbol, 0);
  }

  #spectrum(entries: Float64Array): Float64Array {
    const padded = new Float64Array(2 * this.#period);
    padded.set(entries);
    fftInPlace(padded, [this.#period], false);
    return padded;
  }

  #entries(spectrum: Float64Array): Float64Array {
    fftInPlace(spectrum, [this.#period], true);
    return spectrum.subarray(0, 2 * this.size);
  }

  #vector(spectrum: Float64Array): Matrix {
    const x = new Matrix(this.size, 1, 'complex', this.#entries(spectrum));
    return this.field === 'real' ? x.realPart() : x.clone();
  }

  times(x: Matrix): Matrix {
    return this.#vector(filtered(this.#spectrum(x.over('complex').data), this.#symbol));
  }

  /**
   * Applies (T − shift·I)⁻¹ by the formula of Gohberg and Semencul. It returns nothing unless
   * Durbin's pivots are all positive, that is, unless the shift is below every eigenvalue.
   */
  inverseAt(shift: number): ColumnMap | undefined {
    const predictor = (this.field === 'real' ? realDurbin : complexDurbin)(
      this.#column.data,
      shift,
    );
    if (!predictor) return undefined;
    const forward = predictor.a.over('complex').data;
    const backward = conjugateInPlace(
      forward.map((_, i) => (i < 2 ? 0 : forward[forward.length - i + 2 * (i & 1)])),
    );
    const factors = [forward, backward].map((entries) => this.#spectrum(entries));
    return (x) => {
      const input = this.#spectrum(x.over('complex').data);
      const [plus, minus] = factors.map((factor) =>
        filtered(this.#spectrum(this.#entries(filtered(input.slice(), factor, true))), factor),
      );
      for (let i = 0; i < plus.length; i++) plus[i] = (plus[i] - minus[i]) / predictor.pivot;
      return this.#vector(plus);
    };
  }
}
