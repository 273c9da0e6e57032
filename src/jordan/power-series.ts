// Truncated power series, as lists of ascending coefficients.
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { combine } from '../linalg/sums.js';

/** Σ term(j, k − j) over the first `count` values of j. */
export function convolve(k: number, count: number, term: (j: number, rest: number) => Matrix) {
  const terms = range(Math.min(k + 1, count)).map((j) => term(j, k - j));
  return combine(
    terms.map(() => 1),
    terms,
  );
}

function addProductTo(total: Complex[], sign: number, a: Complex[], b: Complex[]): void {
  for (let k = 0; k < total.length; k++) {
    for (let j = 0; j <= k; j++)
      total[k] = complex.add(total[k], complex.mul(sign, complex.mul(a[j], b[k - j])));
  }
}

/**
 * The determinant of a small matrix series, and its derivative along `slope`. Expansion by minors
 * needs no division, so the leading coefficient may be singular.
 */
export function seriesDeterminant(series: readonly Matrix[], slope?: readonly Matrix[]) {
  const order = series[0].rows;
  const zero = () => series.map(() => complex.of(0));
  const entry = (of: readonly Matrix[], i: number, j: number) =>
    of.map((coefficient) => complex.from(coefficient.get(i, j)));
  // Each minor takes the leading rows, and the columns whose bits are set in its index.
  const minors = [{ value: [complex.of(1), ...zero().slice(1)], slope: zero() }];
  for (let set = 1; set < 2 ** order; set++) {
    const columns = range(order).filter((j) => set & (1 << j));
    const [row, minor] = [columns.length - 1, { value: zero(), slope: zero() }];
    columns.forEach((j, position) => {
      const [sign, smaller] = [(-1) ** (row + position), minors[set ^ (1 << j)]];
      addProductTo(minor.value, sign, entry(series, row, j), smaller.value);
      if (!slope) return;
      addProductTo(minor.slope, sign, entry(series, row, j), smaller.slope);
      addProductTo(minor.slope, sign, entry(slope, row, j), smaller.value);
    });
    minors.push(minor);
  }
  return minors[minors.length - 1];
}

/** The coefficients of the polynomial p(z + shift). */
export function shiftPolynomial(coefficients: readonly Complex[], shift: Complex): Complex[] {
  const shifted = [...coefficients];
  for (let from = 0; from < shifted.length; from++) {
    for (let k = shifted.length - 2; k >= from; k--)
      shifted[k] = complex.add(shifted[k], complex.mul(shift, shifted[k + 1]));
  }
  return shifted;
}
