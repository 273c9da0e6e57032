// The eigenpairs of a matrix polynomial, from companion pencils that are scaled to suit them.
import * as complex from '../core/complex.js';
import { indicesWhere, largest, orderBy, pick, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { Random } from '../core/random.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex, Warning } from '../core/types.js';
import { singularPencilWarning } from '../linalg/dense/eig.js';
import { pencilEigensystem } from '../linalg/dense/pencil.js';
import { times } from '../linalg/products.js';
import { combine, nearestPowerOfTwo, scaled } from '../linalg/sums.js';
import { blocksOf, denseCompanion } from './companion.js';

export interface Pair {
  value: Complex;
  vector: Matrix;
  residual: number;
  condition: number;
}

/** The polynomial in μ = λ/unit, scaled so that its largest coefficient has norm about 1. */
export function rescaled(coefficients: readonly AnyMatrix[], unit: number): AnyMatrix[] {
  const logs = coefficients.map((a, k) => Math.log2(a.norm1()) + k * Math.log2(unit));
  const top = Math.round(Math.max(...logs.filter(Number.isFinite), -1000));
  return coefficients.map((a, k) =>
    scaled(Number.isFinite(logs[k]) ? 2 ** (k * Math.log2(unit) - top) : 0, a),
  );
}

/**
 * The moduli at which the dominant coefficient changes, each with the degree at which it does.
 * About n eigenvalues for each degree have that size (Gaubert and Sharify's tropical roots).
 */
function tropicalRoots(norms: readonly number[]): { unit: number; degree: number }[] {
  const present = indicesWhere(norms, (norm) => norm > 0);
  const roots = [];
  for (let from = present[0]; from < present[present.length - 1];) {
    const later = present.filter((k) => k > from).reverse();
    const units = later.map((k) =>
      Math.exp((Math.log(norms[from]) - Math.log(norms[k])) / (k - from)),
    );
    from = later[units.indexOf(Math.min(...units))];
    roots.push({ unit: nearestPowerOfTwo(Math.min(...units)), degree: from });
  }
  return roots;
}

/** The unit at which the first and the last coefficient weigh alike. */
export function balancingUnit(norms: readonly number[]): number {
  const present = indicesWhere(norms, (norm) => norm > 0);
  const [first, last] = [present[0], present[present.length - 1]];
  return present.length < 2
    ? 1
    : nearestPowerOfTwo(
        Math.exp((Math.log(norms[first]) - Math.log(norms[last])) / (last - first)),
      );
}

/** From each companion vector, the first or the last block, whichever has the smaller residual. */
export function extractPairs(
  coefficients: readonly AnyMatrix[],
  unit: number,
  values: Complex[],
  vectors: Matrix,
  conditions: number[],
): Pair[] {
  const degree = coefficients.length - 1;
  const norms = coefficients.map((a) => a.norm1());
  const blocks = blocksOf(vectors, coefficients[0].rows);
  const candidates = [...new Set([blocks[0], blocks[degree - 1]])].map((x) => ({
    x,
    images: coefficients.map((a) => times(a, x)),
  }));
  return values.map((value, j) => {
    // Dividing through by the largest power covers infinity, and avoids overflow.
    const inverse = complex.isFinite(value) ? complex.div(1, value) : 0;
    const powers = range(degree + 1).map((k) =>
      complex.abs(value) <= 1 ? complex.pow(value, k) : complex.pow(inverse, degree - k),
    );
    const weight = sum(powers.map((power, k) => complex.abs(power) * norms[k])) || 1;
    const options = candidates.map(({ x, images }) => {
      const residual =
        combine(
          powers,
          images.map((image) => image.columnsView(j)),
        ).norm1() /
        x.columnsView(j).norm1() /
        weight;
      return { vector: x.columnsView(j), residual: Number.isNaN(residual) ? Infinity : residual };
    });
    const best = options[orderBy(options, (option) => option.residual)[0]];
    return {
      ...best,
      value: complex.of(unit * value.re, unit * value.im),
      condition: conditions[j],
    };
  });
}

export function allPairs(
  coefficients: readonly AnyMatrix[],
  seed: number | undefined,
): { pairs: Pair[]; warnings: Warning[] } {
  const [n, norms] = [coefficients[0].rows, coefficients.map((a) => a.norm1())];
  const size = n * (coefficients.length - 1);
  requireMemory(
    300 * size ** 2,
    `polyeig for all ${size} eigenvalues`,
    'Give k and sigma for a few.',
  );
  const solveAt = (unit: number) => {
    const polynomial = rescaled(coefficients, unit);
    const { values, right, conditions, normalRank } = pencilEigensystem(
      ...denseCompanion(polynomial),
      new Random(seed),
    );
    return { pairs: extractPairs(polynomial, unit, values, right, conditions), normalRank };
  };
  const worst = (pairs: Pair[]) => largest(pairs.map((pair) => pair.residual));
  const { pairs, normalRank } = solveAt(balancingUnit(norms));
  const roots = tropicalRoots(norms);
  if (
    roots.length > 1 &&
    (normalRank < size ||
      worst(pairs) > 1e-14 ||
      roots[roots.length - 1].unit > 1e6 * roots[0].unit)
  ) {
    // One scaling cannot suit eigenvalues of very different sizes, so each size gets its own.
    const pieced = roots.flatMap(({ unit, degree }, r) => {
      const found = solveAt(unit).pairs;
      return pick(
        found,
        orderBy(found, (pair) => complex.abs(pair.value)),
      ).slice(r ? n * roots[r - 1].degree : 0, r + 1 < roots.length ? n * degree : size);
    });
    const isCutCleanly = roots
      .slice(0, -1)
      .every(
        ({ degree }) =>
          complex.abs(pieced[n * degree]?.value ?? 0) >
          1.001 * complex.abs(pieced[n * degree - 1]?.value ?? 0),
      );
    if (pieced.length === size && isCutCleanly && worst(pieced) < Math.max(1e-14, worst(pairs)))
      return { pairs: pieced, warnings: [] };
  }
  return {
    pairs,
    warnings:
      normalRank < size ? [singularPencilWarning(n, normalRank - size + n, pairs.length)] : [],
  };
}
