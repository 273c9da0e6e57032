import { ResolventError } from '../core/errors.js';
import { type MatrixLike, asColumns, isVector } from '../core/matrix-input.js';
import type { Matrix } from '../core/matrix.js';
import { listOf, positiveInteger, readOptions } from '../core/options.js';
import type { Complex, Scalar } from '../core/types.js';
import { native } from '../native/addon.js';

export interface FftOptions {
  /** The lengths of one to three dimensions. The first index varies fastest. */
  shape?: readonly number[];
}

/** Transforms interleaved complex data in place. The inverse divides by the number of points. */
export function fftInPlace(data: Float64Array, shape: readonly number[], inverse: boolean): void {
  native().fourierTransform(data, Int32Array.from(shape), inverse);
  if (inverse) for (let i = 0, count = data.length / 2; i < data.length; i++) data[i] /= count;
}

function transform(x: unknown, options: unknown, inverse: boolean): Matrix<'complex'> | Complex[] {
  const input = asColumns(x, 'x');
  const { shape = [input.rows, input.cols] } = readOptions(inverse ? 'ifft' : 'fft', options, {
    shape: listOf(positiveInteger, 1),
  });
  const count = input.rows * input.cols;
  if (count === 0 || shape.length > 3 || shape.reduce((a, b) => a * b) !== count) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `x has ${count} entries, which do not fill the shape ${shape.join(' × ')}. Give one to three positive lengths.`,
    );
  }
  const output = input.field === 'real' ? input.over('complex') : input.clone().over('complex');
  fftInPlace(output.data, shape, inverse);
  return isVector(x) ? output.column(0) : output;
}

/** X[k] = Σ x[j]·exp(−2πi·jk/n). A matrix is transformed in two dimensions, unless `shape` says otherwise. */
export function fft(x: ArrayLike<Scalar>, options?: FftOptions): Complex[];
export function fft(x: MatrixLike, options?: FftOptions): Matrix<'complex'>;
export function fft(x: unknown, options?: FftOptions): Matrix<'complex'> | Complex[] {
  return transform(x, options, false);
}

/** The inverse of `fft`. */
export function ifft(x: ArrayLike<Scalar>, options?: FftOptions): Complex[];
export function ifft(x: MatrixLike, options?: FftOptions): Matrix<'complex'>;
export function ifft(x: unknown, options?: FftOptions): Matrix<'complex'> | Complex[] {
  return transform(x, options, true);
}
