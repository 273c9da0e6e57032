// The quick way for a large sum of terms: reduce it, search the small problem, and check the result.
//
// The count is vouched for as follows. Let y(z) solve the reduced problem for a probe b, and let an
// eigenvalue with the unit left vector w be missing from it. Then wᴴ(b − T(z)·y(z)) is analytic in
// the region, and is wᴴb at that eigenvalue. By the maximum principle, the residual is at least as
// large somewhere on the contour. But wᴴb is a standard normal number, and seldom small.
import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import { largest } from '../core/lists.js';
import type { Matrix } from '../core/matrix.js';
import { memoryLimit } from '../core/memory.js';
import { Random } from '../core/random.js';
import { type Region, radiusOf } from '../core/region.js';
import type { Complex, Field } from '../core/types.js';
import { columnsOf } from '../linalg/columns.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { type Factorization, releasing } from '../linalg/factorization.js';
import { denseProduct, inner, times } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { combine, equilibrate } from '../linalg/sums.js';
import { backwardWeight } from './backward-error.js';
import { Cell } from './contour/cell.js';
import { linkedGroups } from './contour/polish.js';
import type { Eigenpair } from './contour/problem.js';
import { type ContourSettings, reachOf, reportInside } from './contour/result.js';
import { findSingularity, isAnalyticInside, isRealOn } from './contour/singularities.js';
import { type AnalyticMatrix, type Terms, sumOfTerms } from './matrix-function.js';
import { type NonlinearEigResult, matrixResult, solveByContours } from './matrix-resolvent.js';
import { ReducedBasis } from './reduced-basis.js';

const LEAST_ORDER = 3000;
const MAX_BASIS_SIZE = 320;
const MAX_ROUNDS = 5;
const NODES = 24;
/** The residual of a probe on the contour, and so the chance that it overlooks an eigenvalue. */
const OVERSIGHT = 1e-4;
/** The same for a first look. */
const ROUGH = 1e-2;
/** Next to a pole of T an eigenvalue is faint, in proportion to their distance. */
const OVERSIGHT_WITH_POLES = 1e-8;
/** Each copy of a multiple value uses up a probe. This many more are left to show a further copy. */
const SPARE_PROBES = 2;
/** The region is widened by this fraction, since a rough value may be on the wrong side of its edge. */
const MARGIN = 0.01;
const MAX_RESIDUAL = 1e-12;

interface Task {
  problem: AnalyticMatrix;
  terms: Terms;
  options: ContourSettings;
  /** The widened region, and the factors of the terms at the nodes of its contour. */
  region: Region;
  nodes: Complex[][];
  field: Field;
  /** Of T at one point of the region. */
  factor: Factorization;
}

function widened(region: Region): Region {
  if ('radius' in region) return { ...region, radius: (1 + MARGIN) * region.radius };
  const margin = MARGIN * radiusOf(region);
  const widen = ([low, high]: readonly number[]) => [low - margin, high + margin] as const;
  return { re: widen(region.re), im: widen(region.im) };
}

const capacityFor = (order: number) =>
  Math.min(MAX_BASIS_SIZE, Math.floor(Math.min(memoryLimit() / 64, 2 ** 29) / order));

/** Gives the left vector of an eigenpair, to a few digits. */
type LeftVector = (value: Complex, x: Matrix) => Matrix;

/** Reduces the adjoint problem too. Returns nothing if there is no room. */
function leftVectors(task: Task, probes: number): LeftVector | undefined {
  const { terms, factor } = task;
  const space = new ReducedBasis(
    terms.matrices.map((a) => a.adjoint()),
    (x) => factor.applyInverse(x, 'C'),
    task.field,
    capacityFor(factor.size),
  );
  const nodes = task.nodes.map((factors) => factors.map(complex.conj));
  const isSolved =
    space.addProbes(probes, new Random(task.options.seed)) &&
    space.solveAt(nodes, { absolute: 10 * OVERSIGHT, relative: 0 });
  if (!isSolved) return undefined;
  const { basis, matrices } = space;
  return (value, x) => {
    const system = new DenseLU(combine(terms.factors(value).map(complex.conj), matrices));
    return denseProduct(basis, system.applyInverse(denseProduct(basis, x, 'C')));
  };
}

/** Measures a pair against the large problem. Returns nothing unless it is accurate. */
function verified(
  { problem, terms, options }: Task,
  pair: Pick<Eigenpair, 'value' | 'vector' | 'multiplicity'>,
  leftOf: LeftVector,
): Eigenpair | undefined {
  const { value, vector } = pair;
  const reach = reachOf(options.region);
  const images = terms.matrices.map((a) => times(a, vector));
  const rest = combine(terms.factors(value), images);
  const weight = backwardWeight(problem, value, reach);
  const residual = rest.norm1() / vector.norm1() / weight;
  if (!(residual <= Math.min(MAX_RESIDUAL, options.tolerance ?? 1))) return undefined;
  const y = leftOf(value, vector);
  const overlap = complex.abs(inner(y, combine(terms.factors(value, 1), images)));
  const condition = (vector.normFrobenius() * y.normFrobenius()) / overlap;
  const truncation = complex.abs(inner(y, rest)) / overlap;
  const rounding = Number.EPSILON * condition * weight;
  const error = truncation + rounding;
  const isAccurate =
    truncation <= 1e-13 * (complex.abs(value) + reach) + 10 * rounding &&
    error <= OVERSIGHT * radiusOf(options.region);
  return isAccurate ? { ...pair, residual, condition, error } : undefined;
}

/** The reduced problem, and its search. */
class Reduction {
  readonly stats = { method: 'reduced-basis' as const, contours: 0, nodes: 0, basisSize: 0 };
  readonly #task: Task;
  readonly #space: ReducedBasis;
  readonly #random: Random;
  #leftOf: LeftVector | undefined;

  constructor(task: Task) {
    const { terms, factor, field, options } = task;
    const precondition = (x: Matrix) => factor.applyInverse(x);
    this.#task = task;
    this.#space = new ReducedBasis(terms.matrices, precondition, field, capacityFor(factor.size));
    this.#random = new Random(options.seed);
    if (this.#space.hasHermitianTerms && task.problem.isOtherwiseReal)
      this.#leftOf = (_, x) => x.conjugate();
  }

  /** The eigenpairs, once the probes leave at most this residual on the contour. */
  search(probes: number, residual: number): NonlinearEigResult | undefined {
    const [{ terms, nodes, region, options }, space] = [this.#task, this.#space];
    const isSolved =
      (probes <= space.probeCount || space.addProbes(probes - space.probeCount, this.#random)) &&
      space.solveAt(nodes, { absolute: residual, relative: 0 });
    if (!isSolved) return undefined;
    const problem = sumOfTerms({ ...terms, matrices: space.matrices });
    const small = solveByContours(problem, { region, seed: options.seed, maxIterations: 30 });
    this.stats.contours += small.stats.contours;
    this.stats.nodes += small.stats.nodes;
    this.stats.basisSize = problem.size;
    const isDoubtful = small.warnings.some(({ code }) => code === 'INCOMPLETE_SEARCH');
    return isDoubtful || small.conditions.includes(Infinity) ? undefined : small;
  }

  /**
   * Solves for the probes next to each value. The solution there is almost its eigenvector, so a
   * true value sharpens and a spurious one goes. Returns false if there is no room.
   */
  sharpen(values: readonly Complex[]): boolean {
    const { terms, field, region } = this.#task;
    const points = values
      .filter((value) => field === 'complex' || value.im >= 0)
      .map((value) => complex.add(value, 1e-10 * radiusOf(region) + 1e-14 * complex.abs(value)))
      .map((z) => terms.factors(z));
    const goal = { absolute: OVERSIGHT, relative: MAX_RESIDUAL / 30 };
    return points.length === 0 || this.#space.solveAt(points, goal);
  }

  /** Each pair at full length, if it is accurate. Returns nothing if that cannot be told. */
  verify({ values, vectors, multiplicities }: NonlinearEigResult) {
    if (values.length === 0) return [];
    const leftOf = (this.#leftOf ??= leftVectors(this.#task, this.#space.probeCount));
    if (!leftOf) return undefined;
    const coordinates = hasImaginaryPart(vectors.data) ? vectors : vectors.realPart();
    return columnsOf(denseProduct(this.#space.basis, coordinates)).map((vector, j) =>
      verified(this.#task, { value: values[j], vector, multiplicity: multiplicities[j] }, leftOf),
    );
  }
}

function solveReduced(task: Task, oversight: number): NonlinearEigResult | undefined {
  const { options, region, factor } = task;
  const reduction = new Reduction(task);
  const probesFor = (values: readonly Complex[]) => {
    const clusters = linkedGroups(
      values.map((value) => ({ value })),
      OVERSIGHT * radiusOf(region),
    );
    return (
      SPARE_PROBES +
      largest(
        clusters.map((cluster) => cluster.length),
        1,
      )
    );
  };
  // Rough values come first, because their vectors help the probes too.
  let probes = probesFor([]);
  const rough = reduction.search(probes, ROUGH);
  if (!rough || !reduction.sharpen(rough.values)) return undefined;
  for (let round = 0, { values } = rough; round < MAX_ROUNDS; round++) {
    options.onProgress?.({ stage: 'reducing', done: round });
    probes = Math.max(probes, probesFor(values));
    const small = reduction.search(probes, oversight);
    const pairs = small && reduction.verify(small);
    if (!pairs) break;
    ({ values } = small);
    if (pairs.every((pair) => pair !== undefined) && probes >= probesFor(values))
      return matrixResult(factor.size, reportInside(pairs, options), reduction.stats);
    if (!reduction.sharpen(values.filter((_, j) => !pairs[j]))) break;
  }
  return undefined;
}

/** Returns nothing unless the problem suits the method and the result is beyond doubt. */
export function solveByReduction(
  problem: AnalyticMatrix,
  options: ContourSettings,
): NonlinearEigResult | undefined {
  const { terms, size, scalars } = problem;
  if (!terms || size < LEAST_ORDER || options.nodes || options.probes) return undefined;
  const region = widened(options.region);
  const cell = Cell.of(region);
  if ([cell, Cell.of(options.region)].some((one) => findSingularity(scalars, one)))
    return undefined;
  const { nodes } = cell.quadrature(NODES);
  const isReal = isRealOn(problem, cell);
  // Off the center, which is often an eigenvalue.
  const shift = complex.add(cell.center, complex.mul(0.0317, complex.sub(nodes[0], cell.center)));
  try {
    const t = problem.at(isReal ? complex.of(shift.re) : shift);
    // A residual says little about rows or columns that are far smaller than the others.
    const { rows, columns } = equilibrate([t], [1]);
    if ([rows, columns].some((scale) => largest(scale) * largest(scale.map((x) => 1 / x)) > 1e4))
      return undefined;
    return releasing(new Factorizer(), (factorizer) =>
      releasing(factorizer.lu(t), (factor) => {
        if (factor.singular || (isReal && t.field === 'complex')) return undefined;
        const task: Task = {
          problem,
          terms,
          options,
          region,
          nodes: nodes.filter((z) => !isReal || z.im > 0).map((z) => terms.factors(z)),
          field: isReal ? 'real' : 'complex',
          factor,
        };
        return solveReduced(
          task,
          isAnalyticInside(scalars, cell) ? OVERSIGHT : OVERSIGHT_WITH_POLES,
        );
      }),
    );
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'NO_CONVERGENCE', 'SINGULAR_PENCIL', 'SINGULARITY_ON_CONTOUR'))
      return undefined;
    throw error;
  }
}
