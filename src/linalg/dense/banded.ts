import { widthOf } from '../../core/arrays.js';
import { type MatrixLike, asSquare } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, forEachEntry } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { native } from '../../native/addon.js';
import type { Op } from '../../native/kernels.js';
import { Factorization, logOfPivots } from '../factorization.js';

/** How many diagonals below and above the main one hold a nonzero entry. */
function bandwidths(a: AnyMatrix): { lower: number; upper: number } {
  let [lower, upper] = [0, 0];
  forEachEntry(a, (i, j, re, im) => {
    if (re === 0 && im === 0) return;
    lower = Math.max(lower, i - j);
    upper = Math.max(upper, j - i);
  });
  return { lower, upper };
}

/** LU with partial pivoting, in time and memory linear in the order. */
export class BandedLU extends Factorization {
  readonly singular: boolean;
  readonly lower: number;
  readonly upper: number;
  readonly #band: Matrix;
  readonly #pivots: Int32Array;

  /** @internal */
  constructor(a: AnyMatrix) {
    super(a.rows, a.field, a.norm1());
    const { lower, upper } = bandwidths(a);
    const band = new Matrix(2 * lower + upper + 1, a.rows, a.field);
    const width = widthOf(a.field);
    forEachEntry(a, (i, j, re, im) => {
      if (re === 0 && im === 0) return;
      const at = (lower + upper + i - j + j * band.rows) * width;
      band.data[at] = re;
      if (width === 2) band.data[at + 1] = im;
    });
    this.lower = lower;
    this.upper = upper;
    this.#band = band;
    this.#pivots = new Int32Array(a.rows);
    this.singular = native()[a.field].bandFactor(band, lower, upper, this.#pivots) !== 0;
  }

  protected substitute(b: Matrix, op: Op): Matrix {
    const x = b.clone();
    native()[this.field].bandSolve(op, this.#band, this.lower, this.upper, this.#pivots, x);
    return x;
  }

  logDeterminant(): Complex {
    return logOfPivots(this.#pivots, (i) => this.#band.get(this.lower + this.upper, i));
  }
}

/** Factors a banded matrix, dense or sparse. The bandwidths are found from its entries. */
export const bandedLU = (A: MatrixLike): BandedLU => new BandedLU(asSquare(A, 'A'));
