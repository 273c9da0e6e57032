// Evidence on whether the least KKT point is the global minimum.
import { norm2 } from '../../core/arrays.js';
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { combine, scaled } from '../../linalg/sums.js';
import {
  type Enumeration,
  type Located,
  type Search,
  enumerate,
  isAffordable,
  isFeasible,
} from './active-sets.js';
import { type Stationary, lagrangian } from './kkt.js';
import {
  type Program,
  type Quadratic,
  affineChart,
  assemble,
  hessianOf,
  isLinear,
  normalized,
  pointOf,
  substitute,
} from './quadratic.js';
import { eliminateLinear } from './reduction.js';
import { typicalLength } from './units.js';

export const termsOf = ({ objective, equalities, inequalities }: Program): Quadratic[] => [
  objective,
  ...equalities,
  ...inequalities,
];

export const mapProgram = (program: Program, change: (g: Quadratic) => Quadratic): Program => ({
  objective: change(program.objective),
  equalities: program.equalities.map(change),
  inequalities: program.inequalities.map(change),
});

/** Returns the least curvature of a quadratic along the linear equalities. */
function curvatureIn({ objective, equalities }: Program): (g: Quadratic) => number {
  const chart = eliminateLinear(objective, equalities.filter(isLinear))?.chart;
  return (g) => hermitianEigenvalues(hessianOf(chart ? substitute(g, chart) : g))[0] ?? Infinity;
}

/** A KKT point at which the Lagrangian is convex is a global minimum, by weak duality. */
export function isCertified(program: Program, { multipliers }: Stationary): boolean {
  const terms = termsOf(program);
  const sizes = [1, ...multipliers].map((each, j) => Math.abs(each) * hessianOf(terms[j]).norm1());
  return curvatureIn(program)(lagrangian(terms, multipliers)) >= -1e-12 * sum(sizes);
}

/** Whether a few simple combinations show the feasible set bounded, or the objective coercive. */
export function isPlainlyAttained(program: Program): boolean {
  const curvature = curvatureIn(program);
  const { objective, equalities, inequalities } = program;
  const signed = [
    objective,
    ...equalities,
    ...equalities.map((g) => scaled(-1, g)),
    ...inequalities,
  ];
  const convex = signed
    .map((g) => scaled(1 / (hessianOf(g).norm1() || 1), g))
    .filter((g) => curvature(g) > -1e-14);
  return (
    convex.length > 0 &&
    curvature(
      combine(
        convex.map(() => 1),
        convex,
      ),
    ) > 1e-9
  );
}

export const feasiblePointsOf = ({ points, irregular }: Enumeration): Located[] => [
  ...points,
  ...irregular,
];

/** Some feasible points, if there are any: those nearest a random point, which always exist. */
export function findFeasible(program: Program, search: Search): Enumeration {
  const n = program.objective.rows - 1;
  const objective = assemble(Matrix.identity(n), search.random.vector(n), 0);
  return enumerate({ ...program, objective }, search);
}

/**
 * The best feasible points on a sphere far outside the `known` ones, which beat those if the
 * objective has no minimum. Returns nothing if that search is too large.
 */
export function probeFarAway(
  program: Program,
  known: Located[],
  search: Search,
): Located[] | undefined {
  const n = program.objective.rows - 1;
  const length = typicalLength(termsOf(program));
  const radius = 300 * (length + largest(known.map(({ x }) => norm2(x))));
  const chart = affineChart(
    search.random.vector(n).map((entry) => length * entry),
    scaled(radius, Matrix.identity(n)),
  );
  const far = mapProgram(program, (g) => normalized(substitute(g, chart)));
  far.equalities.push(assemble(Matrix.identity(n), range(n).fill(0), -1));
  if (!isAffordable(far)) return undefined;
  const method = search.method === 'homotopy' ? 'homotopy' : 'auto';
  return feasiblePointsOf(enumerate(far, { ...search, method, used: new Set() }))
    .map(({ x }) => ({ x: pointOf(chart, x), floor: length }))
    .filter((point) => isFeasible(program, point));
}
