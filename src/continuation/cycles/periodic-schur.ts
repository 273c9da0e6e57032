// The eigenvalues of a product of matrices, each to relative accuracy, without forming the product.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eig } from '../../linalg/dense/eig.js';
import { applyReflection, reflect } from '../collocation/small-dense.js';

/** exp(logarithm)·phase, which neither overflows nor underflows. */
export interface ScaledValue {
  logarithm: number;
  phase: Complex;
}

/** The moduli within one diagonal block may differ by this much, in logarithm. */
const BLOCK_SPREAD = 7;
const MAX_SWEEPS = 100;

/** a·b, for square row-major matrices. */
export function squareProduct(a: Float64Array, b: Float64Array, n: number): Float64Array {
  const product = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let k = 0; k < n; k++)
      for (let j = 0, factor = a[i * n + k]; j < n; j++)
        product[i * n + j] += factor * b[k * n + j];
  return product;
}

function tabulate(n: number, entry: (i: number, j: number) => number): Float64Array {
  const table = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) table[i * n + j] = entry(i, j);
  return table;
}

/** Leaves R in the upper triangle of `a`, and returns Q. */
function orthogonalFactor(a: Float64Array, n: number): Float64Array {
  const [taus, column, q] = [new Float64Array(n), new Float64Array(n), new Float64Array(n * n)];
  reflect(a, 0, n, n, n, taus, 0);
  for (let j = 0; j < n; j++) {
    column.fill(0)[j] = 1;
    for (let k = j; k >= 0; k--) applyReflection(a, 0, n, n, k, taus[k], column);
    for (let i = 0; i < n; i++) q[i * n + j] = column[i];
  }
  return q;
}

/** The eigenvalues of one diagonal block of closing·R_last⋯R_first. */
function blockValues(
  triangles: Float64Array[],
  closing: Float64Array,
  n: number,
  [from, to]: number[],
): ScaledValue[] {
  const order = to - from;
  let product: Float64Array = tabulate(order, (i, j) => Number(i === j));
  let logarithm = 0;
  for (const a of [...triangles, closing]) {
    const block = tabulate(order, (i, j) =>
      i > j && a !== closing ? 0 : a[(from + i) * n + from + j],
    );
    product = squareProduct(block, product, order);
    const size = maxAbs(product);
    for (let at = 0; size > 0 && at < product.length; at++) product[at] /= size;
    logarithm += Math.log(size);
  }
  const values =
    order === 1
      ? [complex.of(product[0])]
      : eig(new Matrix(order, order, 'real', product), { vectors: false, verify: false }).values;
  return values.map((z) => ({
    logarithm: logarithm + Math.log(complex.abs(z)),
    phase: complex.abs(z) > 0 ? complex.div(z, complex.abs(z)) : complex.of(1),
  }));
}

/** The ends of the diagonal blocks of a matrix that is block triangular to rounding. */
function blocksOf(a: Float64Array, n: number): number[][] {
  const isSplit = (k: number) =>
    range(n - k).every((i) => maxAbs(a.subarray((k + i) * n, (k + i) * n + k)) < 1e-13);
  const ends = range(n + 1).filter(isSplit);
  return ends.slice(1).map((to, k) => [ends[k], to]);
}

/**
 * The eigenvalues of factors[last]⋯factors[0], which are row-major, largest first. Orthogonal
 * iteration around the cycle gives a periodic Schur form, with a block for each cluster of moduli.
 * It converges fastest where the moduli differ most, and that is where a product would fail.
 */
export function productEigenvalues(factors: readonly Float64Array[], n: number): ScaledValue[] {
  let q: Float64Array = tabulate(n, (i, j) => Number(i === j));
  for (let sweep = 1; ; sweep++) {
    const start = q;
    const triangles = factors.map((factor) => {
      const r = squareProduct(factor, q, n);
      q = orthogonalFactor(r, n);
      return r;
    });
    const closing = squareProduct(
      tabulate(n, (i, j) => start[j * n + i]),
      q,
      n,
    );
    const partition = blocksOf(closing, n);
    // The first sweep has hardly begun to separate the moduli.
    if (sweep === 1 && partition.length < n) continue;
    const blocks = partition.map((ends) => blockValues(triangles, closing, n, ends));
    const isNarrow = (block: ScaledValue[]) => {
      const top = largest(
        block.map(({ logarithm }) => logarithm),
        -Infinity,
      );
      return block.every(({ logarithm }) => logarithm >= top - BLOCK_SPREAD);
    };
    if (sweep === MAX_SWEEPS || blocks.every(isNarrow))
      return blocks.flat().sort((a, b) => b.logarithm - a.logarithm || a.phase.im - b.phase.im);
  }
}
