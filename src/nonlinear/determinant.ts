// Bridges and Vaserstein, "The local evaluation of the derivative of a determinant".
import * as complex from '../core/complex.js';
import { range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { COMMON_OPTIONS, complexNumber, readOptions, required } from '../core/options.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { CommonOptions, Complex, Scalar, Warning } from '../core/types.js';
import { svd } from '../linalg/dense/orthogonal.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { type Factorization, releasing } from '../linalg/factorization.js';
import { denseProduct, times } from '../linalg/products.js';
import { lu } from '../linalg/solve.js';
import { equilibrate, scaleRowsAndColumns } from '../linalg/sums.js';
import { type AnalyticMatrix, type MatrixFunction, readMatrixFunction } from './matrix-function.js';

export interface DeterminantOptions extends CommonOptions {
  /** The value of λ. */
  at: Scalar;
}

export interface DeterminantResult {
  /** The determinant and its first two derivatives. They can overflow; `scaled` cannot. */
  value: Complex;
  first: Complex;
  second: Complex;
  /** The same three, each divided by 10^exponent. */
  scaled: { value: Complex; first: Complex; second: Complex; exponent: number };
  /** The principal logarithm of `value`. */
  logarithm: Complex;
  warnings: Warning[];
  stats: { method: 'lu' | 'svd' };
}

/** The determinant and its two derivatives, each divided by exp(logFactor). */
export interface DeterminantJet {
  jet: Complex[];
  logFactor: Complex;
  method: 'lu' | 'svd';
}

/** Nearer to singularity, tr(X)² and tr(X²) cancel too much. */
const LU_CONDITION = 1e3;
/** A sparse matrix above this order is never made dense unless it is nearly singular. */
const DENSE_ORDER = 2000;

const total = (terms: Scalar[]) => terms.reduce<Complex>(complex.add, complex.of(0));

/** From the traces of X = T⁻¹T′, X² and T⁻¹T″, a block of columns at a time. */
function byTraces(
  factor: Factorization,
  slope: AnyMatrix,
  curvature: AnyMatrix,
): DeterminantJet & { cancellation: number } {
  const n = factor.size;
  const traces = range(3).map(() => complex.of(0));
  for (let start = 0, width = Math.ceil(2 ** 21 / n); start < n; start += width) {
    const count = Math.min(width, n - start);
    const units = new Matrix(n, count);
    for (let j = 0; j < count; j++) units.set(start + j, j, 1);
    const columnsOf = (a: AnyMatrix) =>
      a instanceof Matrix ? a.columnsView(start, start + count) : times(a, units);
    const x = factor.solveAccurately(columnsOf(slope));
    [
      x,
      factor.solveAccurately(times(slope, x)),
      factor.solveAccurately(columnsOf(curvature)),
    ].forEach((block, k) => {
      traces[k] = total([traces[k], ...range(count).map((j) => block.get(start + j, j))]);
    });
  }
  const second = total([complex.pow(traces[0], 2), complex.neg(traces[1]), traces[2]]);
  return {
    jet: [complex.of(1), traces[0], second],
    logFactor: factor.logDeterminant(),
    method: 'lu',
    cancellation: complex.abs(traces[1]) / complex.abs(second) || 0,
  };
}

/** In the basis of singular vectors, with no division by the two smallest singular values. */
function bySingularValues(t: Matrix, slope: AnyMatrix, curvature: AnyMatrix): DeterminantJet {
  const { U, values, V } = svd(t);
  const n = t.rows;
  const [b, c] = [slope, curvature].map((a) => denseProduct(U, times(a, V), 'C').over('complex'));
  const large = Math.max(0, n - 2);
  if (values[large - 1] === 0)
    return { jet: range(3).map(() => complex.of(0)), logFactor: complex.of(0), method: 'svd' };
  /** The product of all the values but those omitted, over the product of the large ones. */
  const without = (i = -1, j = -1) => {
    let product = 1;
    for (let k = large; k < n; k++) if (k !== i && k !== j) product *= values[k];
    return product / (i >= 0 && i < large ? values[i] : 1) / (j >= 0 && j < large ? values[j] : 1);
  };
  const diagonalSum = (a: Matrix) =>
    total(range(n).map((i) => complex.mul(a.get(i, i), without(i))));
  const minor = (i: number, j: number) =>
    complex.sub(complex.mul(b.get(i, i), b.get(j, j)), complex.mul(b.get(i, j), b.get(j, i)));
  const minors = total(
    range(n).map((j) => total(range(j).map((i) => complex.mul(minor(i, j), without(i, j))))),
  );
  const phase = new DenseLU(U).logDeterminant().im - new DenseLU(V).logDeterminant().im;
  return {
    jet: [
      complex.of(without()),
      diagonalSum(b),
      complex.add(diagonalSum(c), complex.mul(2, minors)),
    ],
    logFactor: complex.of(sum(values.subarray(0, large).map(Math.log)), phase),
    method: 'svd',
  };
}

export function determinantJet(problem: AnalyticMatrix, z: Complex): DeterminantJet {
  const original = range(3).map((order) => problem.at(z, order));
  // A row that vanishes at z takes its scale from a short step along the derivative.
  const { rows, columns } = equilibrate(original.slice(0, 2), [1, 1e-3 * (complex.abs(z) || 1)]);
  const [t, slope, curvature] = original.map((a) => scaleRowsAndColumns(a, rows, columns));
  const result = releasing(lu(t), (factor) => {
    const traced = factor.singular ? undefined : byTraces(factor, slope, curvature);
    const limit = t.rows > DENSE_ORDER ? 1e6 : LU_CONDITION;
    const isAccurate =
      traced?.jet.every(complex.isFinite) &&
      (traced.cancellation < limit || factor.condition() < limit);
    return traced && isAccurate ? traced : bySingularValues(t.toDense(), slope, curvature);
  });
  return {
    ...result,
    logFactor: complex.sub(
      result.logFactor,
      Math.LN2 * (sum(rows.map(Math.log2)) + sum(columns.map(Math.log2))),
    ),
  };
}

/** det T(λ) and its first two derivatives at one point, singular or not. */
export function determinant(
  problem: MatrixFunction,
  options: DeterminantOptions,
): DeterminantResult {
  const at = required(
    readOptions('determinant', options, { ...COMMON_OPTIONS, at: complexNumber }).at,
    'The option at',
    'the value of the eigenvalue',
  );
  const { jet, logFactor, method } = determinantJet(readMatrixFunction(problem, at), at);
  const leading = jet.map(complex.abs).find((size) => size > 0) ?? 1;
  const exponent = Math.floor((logFactor.re + Math.log(leading)) / Math.LN10 + 1e-12);
  const halfTurns = logFactor.im / Math.PI;
  const phase = Number.isInteger(halfTurns) ? (-1) ** halfTurns : complex.polar(1, logFactor.im);
  const mantissas = jet.map((z) =>
    complex.mul(complex.mul(z, phase), Math.exp(logFactor.re - exponent * Math.LN10)),
  );
  const expand = (x: number) =>
    x === 0 ? 0 : x * 10 ** (exponent >> 1) * 10 ** (exponent - (exponent >> 1));
  const [value, first, second] = mantissas.map(({ re, im }) => complex.of(expand(re), expand(im)));
  const isLost = [value, first, second].some(
    (z, k) => !complex.isFinite(z) || (complex.abs(z) < 1e-300 && complex.abs(mantissas[k]) > 0),
  );
  return {
    value,
    first,
    second,
    scaled: { value: mantissas[0], first: mantissas[1], second: mantissas[2], exponent },
    logarithm: complex.add(complex.log(mantissas[0]), exponent * Math.LN10),
    warnings: isLost
      ? [
          {
            code: 'OUT_OF_RANGE',
            message: `The determinant is about 10^${exponent}, beyond floating point. Use scaled or logarithm.`,
          },
        ]
      : [],
    stats: { method },
  };
}
