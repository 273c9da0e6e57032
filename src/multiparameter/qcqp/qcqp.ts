import { maxAbs, norm2 } from '../../core/arrays.js';
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { largest, orderBy, sum } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import { COMMON_OPTIONS, oneOf, readOptions } from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import {
  type Enumeration,
  type FoundPoint,
  type Located,
  type Search,
  enumerate,
  requireAffordable,
} from './active-sets.js';
import { lagrangian } from './kkt.js';
import {
  feasiblePointsOf,
  findFeasible,
  isCertified,
  isPlainlyAttained,
  mapProgram,
  probeFarAway,
  termsOf,
} from './optimality.js';
import {
  type Program,
  type QcqpProblem,
  magnitudeAt,
  normalized,
  pointOf,
  readProgram,
  slopeAt,
  slopeMagnitudeAt,
  substitute,
  valueAt,
} from './quadratic.js';
import { naturalChart } from './units.js';

export interface QcqpOptions extends CommonOptions {
  /** By default, eigenvalues where they are cheap and provably complete, and otherwise paths. */
  method?: 'auto' | 'eigenvalues' | 'homotopy';
}

/** A feasible point at which the Lagrangian is stationary. */
export interface KktPoint {
  x: Float64Array;
  /** The objective at `x`. */
  value: number;
  /** λ in g₀ + Σ λᵢgᵢ: those of the equalities, then those of the inequalities, which are ≥ 0. */
  multipliers: Float64Array;
  /** The largest relative error in stationarity and feasibility. */
  residual: number;
}

export interface QcqpResult extends Evidence<{
  /** The last of these that any active set needed. */
  method: 'linear' | 'eigenvalues' | 'homotopy';
}> {
  /** The best point found. */
  x: Float64Array;
  /** The objective at `x`. */
  value: number;
  /** Missing if the minimum is not a KKT point. */
  multipliers?: Float64Array;
  /** Whether duality proves `x` a global minimum, up to rounding. */
  certified: boolean;
  /** By ascending value. `residuals` follows this order. */
  kktPoints: KktPoint[];
}

const OPTIONS = { ...COMMON_OPTIONS, method: oneOf('auto', 'eigenvalues', 'homotopy') };

const MESSAGES = {
  INCOMPLETE_SEARCH: 'Some KKT points may be missing, so a lower value may exist.',
  NOT_ISOLATED:
    'Some KKT points are degenerate, and may lie on curves or surfaces of them. Only samples of those are returned.',
  DEPENDENT_CONSTRAINTS:
    'The gradients of the active constraints are dependent at the best point found. It has no multipliers, is less accurate, and is not among kktPoints.',
  UNVERIFIED: 'The problem is too large to check that the objective is bounded below.',
  INACCURATE:
    'Some KKT points have a residual above the tolerance. The problem may be badly scaled.',
};
const warning = (code: keyof typeof MESSAGES): Warning => ({ code, message: MESSAGES[code] });

/** The program in natural units, each term divided by its entry of `sizes`. */
function toNaturalUnits(original: Program) {
  const chart = naturalChart(termsOf(original));
  const moved = mapProgram(original, (g) => substitute(g, chart));
  moved.objective.data[moved.objective.data.length - 1] = 0;
  const sizes = termsOf(moved).map((g) => maxAbs(g.data) || 1);
  return { chart, sizes, program: mapProgram(moved, normalized) };
}

function restorePoint(
  original: Program,
  chart: Matrix,
  sizes: number[],
  point: FoundPoint,
): KktPoint {
  const x = pointOf(chart, point.x);
  const multipliers = point.multipliers.map(
    (multiplier, j) => (multiplier * sizes[0]) / sizes[j + 1],
  );
  const terms = termsOf(original);
  const floor = point.floor * Math.min(...x.map((_, j) => chart.data[j * (chart.rows + 1)]));
  const forces = [1, ...multipliers].map(
    (weight, j) => Math.abs(weight) * slopeMagnitudeAt(terms[j], x, floor),
  );
  const violations = terms.slice(1).map((g, j) => {
    const value = valueAt(g, x) / (magnitudeAt(g, x, floor) || 1);
    return j < original.equalities.length || multipliers[j] > 0 ? Math.abs(value) : value;
  });
  const imbalance = norm2(slopeAt(lagrangian(terms, multipliers), x)) / (sum(forces) || 1);
  return {
    x,
    value: valueAt(original.objective, x),
    multipliers,
    residual: largest(violations, imbalance),
  };
}

/** Explains an enumeration that found nothing, or else returns feasible points. */
function requireFeasible(program: Program, found: Enumeration, search: Search): Located[] {
  const known = feasiblePointsOf(found);
  if (known.length > 0) return known;
  const nearest = findFeasible(program, { ...search, method: 'auto' });
  if (feasiblePointsOf(nearest).length > 0) return feasiblePointsOf(nearest);
  if (nearest.isComplete)
    throw new ResolventError(
      'INFEASIBLE',
      'The problem is infeasible: no real point satisfies all the constraints.',
    );
  throw new ConvergenceError(
    'qcqp found no feasible point, but could not follow every path to its end. Try another seed.',
    { kktPoints: [] },
  );
}

/** The best feasible point, with what is known of it. Throws if there is no minimum. */
function bestPoint(program: Program, found: Enumeration, search: Search, kktPoints: KktPoint[]) {
  const known = requireFeasible(program, found, search);
  const height = ({ x }: Located) => valueAt(program.objective, x);
  const isBelow = (point: Located, other: Located) =>
    height(point) <
    height(other) -
      1e-9 * Math.abs(height(other)) -
      1e-12 * magnitudeAt(program.objective, point.x, 10 * point.floor);
  const lowest = known[orderBy(known, height)[0]];
  const first = found.points.at(0);
  const certified = first !== undefined && isCertified(program, first);
  const isKkt = first !== undefined && (certified || !isBelow(lowest, first));
  const far = certified || isPlainlyAttained(program) ? [] : probeFarAway(program, known, search);
  if (far?.some((point) => isBelow(point, lowest))) {
    throw new ConvergenceError(
      'The objective has no minimum: feasible points far away are lower than every KKT point. Add a constraint that bounds x.',
      { kktPoints },
      'UNBOUNDED',
    );
  }
  if (!isKkt && !found.irregular.includes(lowest)) {
    throw new ConvergenceError(
      'The problem is feasible, but qcqp found no KKT point. Its minimum may not be attained.',
      { kktPoints },
    );
  }
  return { x: (isKkt ? first : lowest).x, certified, isKkt, isBounded: far !== undefined };
}

/** Minimizes a quadratic, convex or not, subject to quadratic equalities and inequalities. */
export function qcqp(problem: QcqpProblem, options?: QcqpOptions): QcqpResult {
  const settings = readOptions('qcqp', options, OPTIONS);
  const { method = 'auto', seed, tolerance = 1e-10, onProgress } = settings;
  const original = readProgram(problem);
  requireAffordable(original);
  const { chart, sizes, program } = toNaturalUnits(original);
  const search: Search = { method, random: new Random(seed), used: new Set(), onProgress };
  const found = enumerate(program, search);
  const costliest = (['homotopy', 'eigenvalues'] as const).find((name) => search.used.has(name));
  const kktPoints = found.points.map((point) => restorePoint(original, chart, sizes, point));
  const best = bestPoint(program, found, search, kktPoints);

  const residuals = kktPoints.map(({ residual }) => residual);
  const warnings: Warning[] = [];
  if (!found.isComplete) warnings.push(warning('INCOMPLETE_SEARCH'));
  if (found.points.some((point) => point.isDegenerate)) warnings.push(warning('NOT_ISOLATED'));
  if (!best.isKkt) warnings.push(warning('DEPENDENT_CONSTRAINTS'));
  if (!best.isBounded) warnings.push(warning('UNVERIFIED'));
  if (largest(residuals) > tolerance) warnings.push(warning('INACCURATE'));
  const x = pointOf(chart, best.x);
  return {
    x,
    value: valueAt(original.objective, x),
    ...(best.isKkt && { multipliers: kktPoints[0].multipliers }),
    certified: best.certified,
    kktPoints,
    residuals,
    warnings,
    stats: { method: costliest ?? 'linear' },
  };
}
