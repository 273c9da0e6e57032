import * as complex from '../core/complex.js';
import { ConvergenceError, invalidArgument } from '../core/errors.js';
import { largest, pick } from '../core/lists.js';
import { type MatrixLike, asSquare, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  listOf,
  positiveInteger,
  readOptions,
} from '../core/options.js';
import type { CommonOptions, Complex, Evidence, Scalar, Warning } from '../core/types.js';
import { residualWarnings } from '../core/warnings.js';
import { normalizeColumns } from '../linalg/columns.js';
import { finiteConditionWarnings } from '../linalg/dense/eig.js';
import { releasing } from '../linalg/factorization.js';
import { createIteration, fewerValuesWarning, sensitivityWarnings } from '../linalg/krylov/eigs.js';
import { nearestPairs } from '../linalg/krylov/nearest.js';
import { LargeProblem } from '../linalg/krylov/problem.js';
import { mostWanted, nearnessTo } from '../linalg/krylov/selection.js';
import { nearestPowerOfTwo } from '../linalg/sums.js';
import { Companion } from './companion.js';
import { type Pair, allPairs, balancingUnit, extractPairs, rescaled } from './polynomial-pairs.js';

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

/** Up to this size of the companion pencil, all the eigenvalues are quicker to find than a few. */
const DENSE_SIZE = 200;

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
