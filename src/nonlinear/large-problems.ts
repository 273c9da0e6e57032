// The quick way for a large sum of terms: reduce it, solve the small problem, and check the result.
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import { largest } from '../core/lists.js';
import { findAsymmetry } from '../core/matrix-input.js';
import type { Matrix } from '../core/matrix.js';
import { memoryLimit } from '../core/memory.js';
import { Random } from '../core/random.js';
import { radiusOf } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { normalizeColumns } from '../linalg/columns.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { type Factorization, releasing } from '../linalg/factorization.js';
import { denseProduct, inner, times } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { combine, equilibrate } from '../linalg/sums.js';
import { Cell } from './contour/cell.js';
import type { ContourOptions } from './contour/result.js';
import { findSingularity, isConjugateSymmetric } from './contour/singularities.js';
import { type AnalyticMatrix, type Terms, backwardWeight, sumOfTerms } from './matrix-function.js';
import { type NonlinearEigResult, solveByContours } from './matrix-resolvent.js';
import { type ReductionTask, reduce } from './reduced-basis.js';

const LEAST_ORDER = 3000;
const MAX_SIZE = 320;
/** A multiplicity of this or more cannot be told from a higher one. */
const PROBES = 3;

/** A way to find the left vector of an eigenpair, if the adjoint problem can be reduced too. */
function leftVectors(
  terms: Terms,
  task: ReductionTask,
  factor: Factorization,
): ((value: Complex, x: Matrix) => Matrix) | undefined {
  if (terms.matrices.every((a) => a.field === 'real' && !findAsymmetry(a, 0)))
    return (_, x) => x.conjugate();
  const adjoint = reduce({
    ...task,
    matrices: terms.matrices.map((a) => a.adjoint()),
    factors: task.factors.map((weights) => weights.map(complex.conj)),
    precondition: (x) => factor.applyInverse(x, 'C'),
    tolerance: 1e-5,
  });
  if (!adjoint) return undefined;
  return (value, x) => {
    const system = new DenseLU(combine(terms.factors(value).map(complex.conj), adjoint.matrices));
    return denseProduct(adjoint.basis, system.applyInverse(denseProduct(adjoint.basis, x, 'C')));
  };
}

function solveReduced(
  problem: AnalyticMatrix,
  terms: Terms,
  task: ReductionTask,
  factor: Factorization,
  options: ContourOptions,
): NonlinearEigResult | undefined {
  const reduction = reduce(task);
  if (!reduction) return undefined;
  const small = solveByContours(sumOfTerms({ ...terms, matrices: reduction.matrices }), {
    ...options,
    maxIterations: 30,
  });
  const isPlain = small.warnings.length === 0 && largest(small.multiplicities) < PROBES;
  const leftOf = isPlain && leftVectors(terms, task, factor);
  if (!leftOf) return undefined;
  const vectors = normalizeColumns(denseProduct(reduction.basis, small.vectors)).over('complex');
  const reach = 1e-3 * radiusOf(options.region);
  const result: NonlinearEigResult = {
    ...small,
    vectors,
    residuals: [],
    conditions: [],
    errors: [],
    stats: { ...small.stats, method: 'reduced-basis', basisSize: reduction.basis.cols },
  };
  for (const [j, value] of small.values.entries()) {
    const x = vectors.columnsView(j);
    const y = leftOf(value, x);
    const images = terms.matrices.map((a) => times(a, x));
    const apply = (order: number) => combine(terms.factors(value, order), images);
    const [rest, weight] = [apply(0), backwardWeight(problem, value, reach)];
    const overlap = complex.abs(inner(y, apply(1)));
    const [residual, condition] = [rest.norm1() / x.norm1() / weight, y.normFrobenius() / overlap];
    const [truncation, rounding] = [
      complex.abs(inner(y, rest)) / overlap,
      Number.EPSILON * condition * weight,
    ];
    const [error, size] = [truncation + rounding, complex.abs(value) + reach];
    const isAccurate = truncation <= 1e-13 * size + 10 * rounding && error <= 1e-8 * size;
    if (!isAccurate || !(residual <= Math.min(1e-12, options.tolerance ?? 1))) return undefined;
    result.residuals.push(residual);
    result.conditions.push(condition);
    result.errors.push(error);
  }
  return result;
}

/** Returns nothing unless the problem suits the method and the result is beyond doubt. */
export function solveByReduction(
  problem: AnalyticMatrix,
  options: ContourOptions,
): NonlinearEigResult | undefined {
  const { terms, size, scalars } = problem;
  const cell = Cell.of(options.region);
  if (
    !terms ||
    size < LEAST_ORDER ||
    options.nodes ||
    options.probes ||
    findSingularity(scalars, cell)
  )
    return undefined;
  const { nodes } = cell.quadrature(24);
  const isReal =
    cell.isSymmetric && problem.isOtherwiseReal && isConjugateSymmetric(scalars, nodes);
  const shift = complex.add(
    cell.center,
    complex.mul(0.0317, complex.sub(isReal ? nodes[0].re : nodes[0], cell.center)),
  );
  try {
    const t = problem.at(isReal ? complex.of(shift.re) : shift);
    const { rows, columns } = equilibrate([t], [1]);
    if ([rows, columns].some((scale) => largest(scale) * largest(scale.map((x) => 1 / x)) > 1e4))
      return undefined;
    options.onProgress?.({ stage: 'reducing' });
    return releasing(new Factorizer(), (factorizer) =>
      releasing(factorizer.lu(t), (factor) => {
        if (factor.singular || (isReal && t.field === 'complex')) return undefined;
        const task: ReductionTask = {
          matrices: terms.matrices,
          factors: nodes.filter((z) => !isReal || z.im > 0).map((z) => terms.factors(z)),
          precondition: (x) => factor.applyInverse(x),
          probes: new Random(options.seed).matrix(size, PROBES, isReal ? 'real' : 'complex'),
          maxSize: Math.min(MAX_SIZE, Math.floor(Math.min(memoryLimit() / 64, 2 ** 29) / size)),
          tolerance: 1e-11,
        };
        return solveReduced(problem, terms, task, factor, options);
      }),
    );
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'NO_CONVERGENCE', 'SINGULAR_PENCIL')) return undefined;
    throw error;
  }
}
