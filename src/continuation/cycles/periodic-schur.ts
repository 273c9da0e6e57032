// The eigenvalues of a product of matrices, each to relative accuracy, without forming the product.
import { unpackComplex } from '../../core/arrays.js';
import type { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { native } from '../../native/addon.js';
import type {} from '../../native/continuation-kernels.js';

/** exp(logarithm)·phase, which neither overflows nor underflows. */
export interface ScaledValue {
  logarithm: number;
  phase: Complex;
}

/** Largest first. Each column of `factors` is a row-major matrix, and the first acts first. */
export function productEigenvalues(factors: Matrix): ScaledValue[] {
  const order = Math.sqrt(factors.rows);
  const [logarithms, phases] = [new Float64Array(order), new Float64Array(2 * order)];
  native().productEigenvalues(factors, logarithms, phases);
  return unpackComplex(phases)
    .map((phase, k) => ({ logarithm: logarithms[k], phase }))
    .sort((a, b) => b.logarithm - a.logarithm || a.phase.im - b.phase.im);
}
