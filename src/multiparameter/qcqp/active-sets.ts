// The KKT points of a program in natural units, by trying every set of active inequalities.
import { norm2 } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { binomial, pick, range, sum } from '../../core/lists.js';
import { requireMemory } from '../../core/memory.js';
import type { Random } from '../../core/random.js';
import type { Progress } from '../../core/types.js';
import { singularValues } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import { type Candidates, candidatesByHomotopy, genericCount, subsets } from './homotopy.js';
import {
  type Stationary,
  fitMultipliers,
  isDegenerate,
  lagrangian,
  polishStationary,
  restoreFeasibility,
  slopesAt,
} from './kkt.js';
import { candidatesByEigenvalues } from './multipliers.js';
import {
  type Program,
  type Quadratic,
  isLinear,
  magnitudeAt,
  normalized,
  pointOf,
  slopeAt,
  slopeMagnitudeAt,
  substitute,
  valueAt,
} from './quadratic.js';
import { eliminateLinear } from './reduction.js';
import { scalingChart, typicalLength } from './units.js';

export interface Search {
  method: 'auto' | 'eigenvalues' | 'homotopy';
  random: Random;
  /** The methods that have been needed so far. */
  used: Set<'eigenvalues' | 'homotopy'>;
  onProgress?: (progress: Progress) => void;
}

export interface Located {
  x: Float64Array;
  /** Each entry of `x` has the rounding errors of a number this much larger. */
  floor: number;
}

export interface FoundPoint extends Stationary, Located {
  value: number;
  /** Whether it may lie on a curve of KKT points. */
  isDegenerate: boolean;
}

export interface Enumeration {
  /** By ascending value. */
  points: FoundPoint[];
  /** Feasible points without multipliers. One is the minimum only if its gradients are dependent. */
  irregular: Located[];
  isComplete: boolean;
}

/** Past this order of the determinants, following paths is cheaper. */
const EIGENVALUE_ORDER = 130;
const MAX_PATHS = 200_000;
const FEASIBILITY = 1e-10;

/** About how many paths and linear systems the enumeration takes. */
function workOf({ objective, equalities, inequalities }: Program): number {
  const [flat, flatOptional] = [equalities, inequalities].map(
    (terms) => terms.filter(isLinear).length,
  );
  const [curved, curvedOptional] = [equalities.length - flat, inequalities.length - flatOptional];
  const n = Math.max(0, objective.rows - 1 - flat);
  const work = (i: number, j: number) =>
    binomial(flatOptional, i) *
    binomial(curvedOptional, j) *
    genericCount(n - i, Math.min(n - i, curved + j));
  const upTo = (a: number, b: number) => range(Math.max(0, Math.min(a, b)) + 1);
  return sum(
    upTo(flatOptional, n).flatMap((i) =>
      upTo(curvedOptional, n - i - curved).map((j) => work(i, j)),
    ),
  );
}

export const isAffordable = (program: Program): boolean => workOf(program) <= MAX_PATHS;

export function requireAffordable(program: Program): void {
  if (isAffordable(program)) return;
  throw new ResolventError(
    'TOO_LARGE',
    `qcqp would have to examine about ${workOf(program).toExponential(0)} candidates, past its limit of ${MAX_PATHS}. The count grows exponentially with the number of constraints.`,
  );
}

function findCandidates(terms: Quadratic[], { method, random, used }: Search): Candidates {
  const [n, m] = [terms[0].rows - 1, terms.length - 1];
  if (m === 0) return { starts: [new Float64Array(n)], irregular: [], isComplete: true };
  const order = (2 * n + 1) ** m;
  if (method === 'eigenvalues' || (method === 'auto' && (m === 1 || order <= EIGENVALUE_ORDER))) {
    requireMemory(
      400 * order ** 2,
      `The multiplier problem of order ${order}`,
      "Use method: 'homotopy'.",
    );
    used.add('eigenvalues');
    const candidates = candidatesByEigenvalues(terms, random);
    if (candidates.isComplete || method === 'eigenvalues') return candidates;
  }
  requireMemory(24 * (n + m + 2) ** 3, `A homotopy in ${n} variables`);
  used.add('homotopy');
  return candidatesByHomotopy(terms, random);
}

function isNear(a: Float64Array, b: Float64Array, tolerance: number, floor: number): boolean {
  return norm2(a.map((entry, j) => entry - b[j])) <= tolerance * (floor + norm2(a));
}

/** `length` is the scale of the problem that gave `x`. Its larger entries blur the smaller too. */
const locate = (x: Float64Array, length: number): Located => ({
  x,
  floor: length + 1e-3 * norm2(x),
});

function hasDependentGradients(constraints: Quadratic[], x: Float64Array): boolean {
  const values = singularValues(slopesAt(constraints, x));
  return values[values.length - 1] < 1e-5 * (1 + norm2(x));
}

/** The stationary and the irregular points on the common zeros of `constraints`. */
function solveEqualities(objective: Quadratic, constraints: Quadratic[], search: Search) {
  const reduced = eliminateLinear(objective, constraints);
  if (!reduced) return { points: [], irregular: [], isComplete: true };
  const n = reduced.chart.cols - 1;
  if (n === 0) {
    const vertex = locate(pointOf(reduced.chart, new Float64Array(0)), 0);
    return { points: [{ ...vertex, isDegenerate: false }], irregular: [], isComplete: true };
  }
  // More equalities than variables hold only at solutions of the first few.
  const leading = reduced.terms.slice(0, n + 1);
  // Each active set has a scale of its own.
  const length = typicalLength(leading);
  const stretch = scalingChart(range(n).fill(length));
  const terms = leading.map((g) => normalized(substitute(g, stretch)));
  const chart = denseProduct(reduced.chart, stretch);
  const { starts, irregular, isComplete } = findCandidates(terms, search);
  const points: Stationary[] = [];
  for (const start of starts) {
    if (points.some(({ x }) => isNear(x, start, 1e-9, 1))) continue;
    const point = polishStationary(terms, start);
    if (point) points.push(point);
  }
  return {
    points: points.map((point) => ({
      ...locate(pointOf(chart, point.x), length),
      isDegenerate: isDegenerate(terms, point),
    })),
    irregular: irregular.flatMap((start) => {
      const y = restoreFeasibility(terms.slice(1), start);
      const isIrregular = y && hasDependentGradients(terms.slice(1), y);
      return isIrregular ? [locate(pointOf(chart, y), length)] : [];
    }),
    isComplete,
  };
}

export function isFeasible({ equalities, inequalities }: Program, { x, floor }: Located): boolean {
  const excess = (g: Quadratic) => valueAt(g, x) / (magnitudeAt(g, x, floor) || 1);
  return (
    equalities.every((g) => Math.abs(excess(g)) < FEASIBILITY) &&
    inequalities.every((g) => excess(g) < FEASIBILITY)
  );
}

/** The multipliers of all constraints at a point, if it is a KKT point with this active set. */
function multipliersAt(program: Program, active: number[], { x, floor }: Located) {
  const { objective, equalities, inequalities } = program;
  const given = [objective, ...equalities, ...pick(inequalities, active)];
  const forces = given.map((g) => slopeMagnitudeAt(g, x, floor) || 1);
  const terms = given.map((g, j) => scaled(1 / forces[j], g));
  const fitted = fitMultipliers(terms, x);
  const size = 1 + norm2(fitted);
  if (size > 1e7 || norm2(slopeAt(lagrangian(terms, fitted), x)) > 1e-8) return undefined;
  if (fitted.subarray(equalities.length).some((each) => each < -1e-11 * size)) return undefined;
  const multipliers = new Float64Array(equalities.length + inequalities.length);
  fitted.forEach((each, j) => {
    const multiplier = (each * forces[0]) / forces[j + 1];
    if (j < equalities.length) multipliers[j] = multiplier;
    else multipliers[equalities.length + active[j - equalities.length]] = Math.max(0, multiplier);
  });
  return multipliers;
}

export function enumerate(program: Program, search: Search): Enumeration {
  const { objective, equalities, inequalities } = program;
  const result: Enumeration = { points: [], irregular: [], isComplete: true };
  const base = eliminateLinear(objective, equalities);
  if (!base) return result;
  const most = Math.min(inequalities.length, Math.max(0, base.chart.cols - base.terms.length));
  const total = sum(range(most + 1).map((size) => binomial(inequalities.length, size)));
  let done = 0;
  for (const size of range(most + 1)) {
    for (const active of subsets(inequalities.length, size)) {
      search.onProgress?.({ stage: 'trying active sets', done: done++, total });
      const found = solveEqualities(
        objective,
        [...equalities, ...pick(inequalities, active)],
        search,
      );
      result.isComplete &&= found.isComplete;
      result.irregular.push(...found.irregular.filter((point) => isFeasible(program, point)));
      for (const point of found.points.filter((each) => isFeasible(program, each))) {
        const multipliers = multipliersAt(program, active, point);
        const isKnown = (other: FoundPoint) =>
          isNear(
            other.x,
            point.x,
            point.isDegenerate || other.isDegenerate ? 1e-4 : 1e-7,
            Math.min(point.floor, other.floor),
          );
        if (!multipliers) result.irregular.push(point);
        else if (!result.points.some(isKnown))
          result.points.push({ ...point, multipliers, value: valueAt(objective, point.x) });
      }
    }
  }
  result.points.sort((a, b) => a.value - b.value);
  return result;
}
