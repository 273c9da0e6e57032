import * as complex from '../core/complex.js';
import { ConvergenceError, invalidArgument } from '../core/errors.js';
import { indicesWhere, largest, orderBy, pick, range, sum } from '../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  listOf,
  positiveInteger,
  readOptions,
} from '../core/options.js';
import { Random } from '../core/random.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { CommonOptions, Complex, Evidence, Scalar, Warning } from '../core/types.js';
import { residualWarnings } from '../core/warnings.js';
import { normalizeColumns } from '../linalg/columns.js';
import { finiteConditionWarnings, singularPencilWarning } from '../linalg/dense/eig.js';
import { pencilEigensystem } from '../linalg/dense/pencil.js';
import { releasing } from '../linalg/factorization.js';
import { createIteration, fewerValuesWarning, sensitivityWarnings } from '../linalg/krylov/eigs.js';
import { nearestPairs } from '../linalg/krylov/nearest.js';
import { LargeProblem } from '../linalg/krylov/problem.js';
import { mostWanted, nearnessTo } from '../linalg/krylov/selection.js';
import { times } from '../linalg/products.js';
import { combine, nearestPowerOfTwo, scaled } from '../linalg/sums.js';
import { Companion, blocksOf, denseCompanion } from './companion.js';

export interface PolyeigOptions extends CommonOptions {
  /** Finds only this many, those nearest `sigma`. */
  k?: number;
  /** The point that the values are to be nearest. 0 by default. */
  sigma?: Scalar;
}

export interface PolyeigResult extends Evidence<{
  method: 'dense' | 'shift-invert';
  factorizations: number;
}> {
  /** With `k` or `sigma`, nearest first; otherwise by real, then imaginary part. */
  values: Complex[];
  /** Unit columns. */
  vectors: Matrix<'complex'>;
}

interface Pair {
  value: Complex;
  vector: Matrix;
  residual: number;
  condition: number;
}

/** Up to this size of the companion pencil, all the eigenvalues are quicker to find than a few. */
const DENSE_SIZE = 200;

/** The polynomial in μ = λ/unit, scaled so that its largest coefficient has norm about 1. */
function rescaled(coefficients: readonly AnyMatrix[], unit: number): AnyMatrix[] {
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
function balancingUnit(norms: readonly number[]): number {
  const present = indicesWhere(norms, (norm) => norm > 0);
  const [first, last] = [present[0], present[present.length - 1]];
  return present.length < 2
    ? 1
    : nearestPowerOfTwo(
        Math.exp((Math.log(norms[first]) - Math.log(norms[last])) / (last - first)),
      );
}

/** From each companion vector, the first or the last block, whichever has the smaller residual. */
function extractPairs(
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

function allPairs(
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

/** Solves (A₀ + λA₁ + … + λᵈA_d)·x = 0. */
export function polyeig(
  coefficients: readonly MatrixLike[],
  options?: PolyeigOptions,
): PolyeigResult {
  const { k, sigma, ...common } = readOptions('polyeig', options, {
    ...COMMON_OPTIONS,
    k: positiveInteger,
    sigma: complexNumber,
  });
  const matrices = listOf(asSquare, 2)(coefficients, 'coefficients');
  const n = matrices[0].rows;
  matrices.forEach((a, power) => requireRows(a, `coefficients[${power}]`, n, 'coefficients[0]'));
  const size = n * (matrices.length - 1);
  if (n === 0) throw invalidArgument('coefficients[0]', 'a matrix that is not empty', []);
  if (k !== undefined && k > size)
    throw invalidArgument('k', `at most the number of eigenvalues, ${size}`, k);
  const target = sigma ?? complex.of(0);
  const present = (
    pairs: Pair[],
    warnings: Warning[],
    stats: PolyeigResult['stats'],
  ): PolyeigResult => {
    const [values, residuals] = [
      pairs.map((pair) => pair.value),
      pairs.map((pair) => pair.residual),
    ];
    const vectors = new Matrix(n, pairs.length, 'complex');
    pairs.forEach((pair, j) => vectors.setBlock(0, j, pair.vector));
    warnings.push(
      ...finiteConditionWarnings(
        values,
        pairs.map((pair) => pair.condition),
      ),
      ...residualWarnings(residuals, Math.max(1e-10, 100 * (common.tolerance ?? 0))),
    );
    if (k !== undefined && pairs.length < k) warnings.push(fewerValuesWarning(pairs.length, k));
    return {
      values,
      vectors: normalizeColumns(vectors).over('complex'),
      residuals,
      warnings,
      stats,
    };
  };

  if (k === undefined || size <= DENSE_SIZE || 3 * k >= size) {
    const { pairs, warnings } = allPairs(matrices, common.seed);
    const candidates = pairs
      .filter((pair) => k === undefined || complex.isFinite(pair.value))
      .sort((p, q) => complex.compare(p.value, q.value) || 0);
    const keepPairs = target.im === 0 && matrices.every((a) => a.field === 'real');
    const wanted =
      k || sigma
        ? pick(
            candidates,
            mostWanted(
              candidates.map((pair) => pair.value),
              nearnessTo(target),
              k ?? size,
              keepPairs,
            ),
          )
        : candidates;
    return present(wanted, warnings, { method: 'dense', factorizations: 0 });
  }

  const iteration = createIteration(common);
  let factorizations = 0;
  const solveAt = (unit: number) => {
    const polynomial = rescaled(matrices, unit);
    return releasing(new Companion(polynomial), (companion) => {
      const found = nearestPairs(
        new LargeProblem(companion.a, companion.b, false, iteration, companion),
        complex.div(target, unit),
        k,
        iteration,
      );
      factorizations += companion.factorizations;
      const pairs = extractPairs(
        polynomial,
        unit,
        found.values,
        found.vectors,
        found.values.map(() => 1),
      );
      return {
        pairs,
        converged: found.converged,
        warnings: sensitivityWarnings(
          {
            values: pairs.map((pair) => pair.value),
            errors: found.errors.map((error) => error * unit),
          },
          0,
        ),
      };
    });
  };
  let found = solveAt(balancingUnit(matrices.map((a) => a.norm1())));
  const typical = largest(found.pairs.map((pair) => complex.abs(pair.value)));
  // The best scaling for a few eigenvalues is their own size, which is known only now.
  if (
    !found.converged ||
    found.warnings.length > 0 ||
    found.pairs.some((pair) => pair.residual > 1e-12)
  )
    found = solveAt(nearestPowerOfTwo(typical || complex.abs(target)));
  const stats = { method: 'shift-invert', factorizations } as const;
  if (found.converged) return present(found.pairs, found.warnings, stats);
  const partial = present(
    found.pairs.filter((pair) => pair.residual < 1e-10),
    [],
    stats,
  );
  throw new ConvergenceError(
    `polyeig found ${partial.values.length} of ${k} eigenvalues. Raise maxIterations, or move sigma nearer to them.`,
    { ...partial, warnings: [] },
  );
}
