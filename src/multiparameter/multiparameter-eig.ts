import * as complex from '../core/complex.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import {
  COMMON_OPTIONS,
  complexNumber,
  flag,
  oneOf,
  positiveInteger,
  readOptions,
  required,
} from '../core/options.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { CommonOptions, Complex, Evidence, Scalar, Warning } from '../core/types.js';
import { conditionWarnings, residualWarnings } from '../core/warnings.js';
import { normalizeColumns } from '../linalg/columns.js';
import { createIteration, fewerValuesWarning } from '../linalg/krylov/eigs.js';
import { balanceEquations } from './balance.js';
import { allTuples } from './dense.js';
import { requireDenseMemory } from './determinants.js';
import { nearestTuples } from './nearest.js';
import type { PolishedTuple } from './polish.js';
import {
  type Equations,
  type MultiparameterEigProblem,
  orderOf,
  readEquations,
  residualMeasure,
  toDenseEquations,
} from './problem.js';

export interface MultiparameterEigOptions extends CommonOptions {
  /** How many tuples to find. All of them by default. */
  k?: number;
  /** Finds the tuples whose first coordinate is nearest this. With `k`, 0 by default. */
  sigma?: Scalar;
  /** By default, large problems with `k` use shift-invert. */
  method?: 'auto' | 'dense' | 'shift-invert';
  /** The number of Krylov vectors. */
  basisSize?: number;
  /** False skips the search for missed copies of a repeated first coordinate. */
  verify?: boolean;
}

export interface MultiparameterEigStats {
  method: 'dense' | 'shift-invert';
  /** The order of the operator determinants. */
  order: number;
  /** Below `order` for a singular problem. Shift-invert does not compute it. */
  normalRank?: number;
  /** Of the shifted and inverted operator. */
  applications: number;
}

export interface MultiparameterEigResult extends Evidence<MultiparameterEigStats> {
  /** Nearest `sigma` first, or else by the real, then imaginary part of each coordinate in turn. */
  tuples: Complex[][];
  /** The first coordinate of each tuple. */
  values: Complex[];
  /** Column `t` of `vectors[i]` is the unit vector of equation `i` for tuple `t`. */
  vectors: Matrix<'complex'>[];
  /** `equationResiduals[t][i]`. Each entry of `residuals` is the largest for its tuple. */
  equationResiduals: number[][];
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  k: positiveInteger,
  sigma: complexNumber,
  method: oneOf('auto', 'dense', 'shift-invert'),
  basisSize: positiveInteger,
  verify: flag,
};

/** Up to this order, all tuples cost no more than a few. */
const SMALL_ORDER = 100;
/** Past this order, a two-parameter problem on which shift-invert fails is not solved whole. */
const FALLBACK_ORDER = 1000;

/** Coordinates that differ only by rounding leave the order to the next ones. */
function compareTuples(a: Complex[], b: Complex[]): number {
  for (const j of range(a.length)) {
    const tie = 1e-11 * (complex.abs(a[j]) + complex.abs(b[j]));
    const gap = [a[j].re - b[j].re, a[j].im - b[j].im].find((part) => Math.abs(part) > tie);
    if (gap) return gap;
  }
  return 0;
}

function select(found: PolishedTuple[], sigma?: Complex, count?: number): PolishedTuple[] {
  const distance = ({ tuple }: PolishedTuple) => (sigma ? complex.distance(tuple[0], sigma) : 0);
  const compare = (a: PolishedTuple, b: PolishedTuple) => {
    const gap = distance(a) - distance(b);
    return Math.abs(gap) > 1e-11 * distance(a) ? gap : compareTuples(a.tuple, b.tuple);
  };
  return [...found].sort(compare).slice(0, count);
}

function present(
  original: Equations,
  found: PolishedTuple[],
  stats: MultiparameterEigStats,
  tolerance: number,
): MultiparameterEigResult {
  const tuples = found.map(({ tuple }) => tuple);
  const values = tuples.map(([first]) => first);
  const vectors = original.map(([{ rows }], i) => {
    const columns = new Matrix(rows, found.length, 'complex');
    found.forEach((entry, t) => columns.setBlock(0, t, entry.vectors[i]));
    return normalizeColumns(columns).over('complex');
  });
  const equationResiduals = found.map(residualMeasure(original));
  const residuals = equationResiduals.map((each) => largest(each));
  const conditions = found.map(({ condition }) => condition / 10);
  const warnings = [
    ...singularWarnings(stats),
    ...conditionWarnings(values, conditions),
    ...residualWarnings(residuals, tolerance),
  ];
  return { tuples, values, vectors, residuals, equationResiduals, warnings, stats };
}

function singularWarnings({ order, normalRank = order }: MultiparameterEigStats): Warning[] {
  if (normalRank === order) return [];
  const message = `The problem is singular: its determinants have normal rank ${normalRank} of ${order}. Only the finite tuples at which the rank drops further are returned, and no curve of solutions.`;
  return [{ code: 'SINGULAR_PENCIL', message }];
}

const requireAllTuples = (rows: AnyMatrix[][], remedy: string) =>
  requireDenseMemory(rows, 24 + 3 * rows.length, remedy);

/** Whether to try shift-invert. It refuses a problem that cannot fit. */
function choosesShiftInvert(rows: AnyMatrix[][], { k, method = 'auto' }: MultiparameterEigOptions) {
  const order = orderOf(rows);
  if (k && k > order) throw invalidArgument('k', `at most the number of tuples, ${order}`, k);
  if (method === 'shift-invert')
    required(k, 'The option k', 'the number of tuples that shift-invert should find');
  const isWorthwhile = order > Math.max(SMALL_ORDER, 6 * (k ?? order));
  if (method === 'dense' || (method === 'auto' && !isWorthwhile)) {
    requireAllTuples(rows, 'Give k and sigma: with two parameters, shift-invert never forms them.');
    return false;
  }
  if (rows.length === 2)
    requireMemory(400 * (rows[0][0].rows ** 2 + rows[1][0].rows ** 2), 'Shift-invert');
  else requireDenseMemory(rows, 8, 'Only two-parameter problems can do without them.');
  return true;
}

/** The tuples (λ₁, …, λₘ) for which every Aᵢ₀vᵢ = Σⱼ λⱼAᵢⱼvᵢ has a nonzero solution. */
export function multiparameterEig(
  A: MultiparameterEigProblem,
  options?: MultiparameterEigOptions,
): MultiparameterEigResult {
  const settings = readOptions('multiparameterEig', options, OPTIONS);
  const { k, method = 'auto', tolerance = 1e-10 } = settings;
  const sigma = settings.sigma ?? (k ? complex.of(0) : undefined);
  const rows = readEquations(A);
  const order = orderOf(rows);
  const isStructured = choosesShiftInvert(rows, settings);
  const original = toDenseEquations(rows);
  const { equations, levelOf, restore } = balanceEquations(original);
  const iteration = createIteration({ maxIterations: 300, ...settings, tolerance: 1e-12 });
  const finish = (
    found: PolishedTuple[],
    route: Pick<MultiparameterEigStats, 'method' | 'normalRank'>,
  ) => {
    const restored = found.map((entry) => ({ ...entry, ...restore(entry) }));
    const stats = { ...route, order, applications: iteration.stats.applications };
    const result = present(original, select(restored, sigma, k), stats, tolerance);
    if (k && found.length < k) result.warnings.push(fewerValuesWarning(found.length, k));
    return result;
  };

  if (isStructured && k && sigma) {
    const nearest = nearestTuples(equations, levelOf(sigma), k, iteration);
    if (nearest?.converged) return finish(nearest.found, { method: 'shift-invert' });
    const isCostly = rows.length === 2 && order > FALLBACK_ORDER;
    if (nearest && (method !== 'auto' || settings.maxIterations || isCostly)) {
      const partial = finish(nearest.found, { method: 'shift-invert' });
      throw new ConvergenceError(
        `multiparameterEig found ${partial.tuples.length} of ${k} tuples in ${iteration.stats.restarts} restarts, and nearer ones may be missing. Raise maxIterations or basisSize, move sigma, or use method: 'dense'.`,
        { ...partial, warnings: partial.warnings.filter(({ code }) => code !== 'FEWER_VALUES') },
      );
    }
    const reason = 'The problem is singular or degenerate in a way that shift-invert cannot take.';
    if (method !== 'auto') throw new ResolventError('SINGULAR', `${reason} Use method: 'dense'.`);
    requireAllTuples(rows, reason);
  }
  settings.onProgress?.({ stage: 'solving the operator determinants' });
  const { found, normalRank } = allTuples(equations, iteration.random);
  return finish(found, { method: 'dense', normalRank });
}
