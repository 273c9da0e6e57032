// The eigenvalues at an edge of the spectrum, when iterating on the matrix itself is too slow.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import { indicesWhere, largest } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import {
  type Rectangle,
  centerOf,
  cornersOf,
  radiusOf,
  splitRectangle,
} from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import { orthogonalize } from '../columns.js';
import { combine } from '../sums.js';
import { type Iteration, type IterationOperator, runKrylov } from './dominant.js';
import { nearestPairs } from './nearest.js';
import { type LargeProblem, type Pairs, joinPairs, keepPairs } from './problem.js';
import { type Rule, mostWanted, nearnessTo, priorityOf } from './selection.js';

/** The restarts that a transformation gets before another is tried. */
const TRIAL_RESTARTS = 25;
const MAX_SHIFTS = 60;

/** The best Ritz value of a short run, converged or not, and the norm of its residual. */
function roughPair(operator: IterationOperator, rule: Rule, iteration: Iteration) {
  const { basis, values } = runKrylov({ ...operator, parts: undefined }, rule, 1, iteration, {
    maxRestarts: 3,
    tolerance: 1e-4,
  });
  const image = operator.apply(basis);
  orthogonalize(image, basis, operator.metric);
  return { value: values[0], residual: image.normFrobenius() };
}

/** The same for the inverse about a point, unless that is an eigenvalue to working precision. */
function roughInverse(problem: LargeProblem, center: Complex, iteration: Iteration) {
  const operator = problem.shiftInvert(center);
  try {
    return operator && roughPair(operator, 'LM', iteration);
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE')) return undefined;
    throw error;
  }
}

const roughValue = (operator: IterationOperator, rule: Rule, iteration: Iteration) =>
  roughPair(operator, rule, iteration).value;

/**
 * One end of a real spectrum: the top if `side` is 1, the bottom if −1. A Cholesky factorization
 * proves that the shift lies beyond that end, so the values nearest it are the extreme ones.
 */
export function hermitianEnd(
  problem: LargeProblem,
  direct: IterationOperator,
  side: number,
  count: number,
  iteration: Iteration,
): Pairs {
  let estimate = roughValue(direct, side > 0 ? 'LR' : 'SR', iteration).re;
  let margin =
    side * estimate < 0
      ? Math.abs(estimate)
      : Math.max(1e-3 * Math.abs(estimate), 1e-12 * problem.unit);
  for (let round = 0; ; round++) {
    let sigma, operator;
    do {
      sigma = complex.of(estimate + side * margin);
      operator = problem.shiftInvert(sigma, 'none');
      margin *= 4;
    } while (!(operator?.definite && operator.sign === -side) && Number.isFinite(margin));
    const isLast = round === 6 || !operator;
    const pairs = nearestPairs(
      problem,
      sigma,
      count,
      isLast ? iteration : { ...iteration, maxRestarts: TRIAL_RESTARTS },
    );
    operator = pairs.converged || isLast ? undefined : problem.shiftInvert(sigma);
    if (!operator) return pairs;
    estimate = sigma.re + operator.sign / roughValue(operator, 'LM', iteration).re;
    margin = Math.abs(sigma.re - estimate) / 300;
  }
}

/** Bendixson's box, from the Hermitian and skew parts; for a pencil, a box of the given radius. */
function spectralBox(problem: LargeProblem, isUpperHalf: boolean, radius: number): Rectangle {
  const a = problem.b ? undefined : problem.a.matrix;
  const [width, height] = [1, -1].map(
    (sign) => (a ? combine([0.5, sign / 2], [a, a.adjoint()]).norm1() : radius) * 1.000001,
  );
  return { re: [-width, width], im: [isUpperHalf ? 0 : -height, height] };
}

const nearestIn = ({ re, im }: Rectangle, z: Complex) =>
  complex.of(Math.min(Math.max(z.re, re[0]), re[1]), Math.min(Math.max(z.im, im[0]), im[1]));

/** Keeps the upper half of the spectrum of a real problem, with real values exactly real. */
function upperHalf(pairs: Pairs, noise: number): Pairs {
  const values = pairs.values.map((z) => (Math.abs(z.im) <= noise ? complex.of(z.re) : z));
  return keepPairs(
    { ...pairs, values },
    indicesWhere(values, (z) => z.im >= 0),
  );
}

function withConjugates(pairs: Pairs): Pairs {
  const upper = keepPairs(
    pairs,
    indicesWhere(pairs.values, (z) => z.im > 0),
  );
  return joinPairs([
    pairs,
    {
      ...upper,
      values: upper.values.map(complex.conj),
      vectors: upper.vectors.conjugate(),
      warnings: [],
    },
  ]);
}

/**
 * For any target. Each shift finds all the eigenvalues in a disc, and shifts are added until the
 * discs cover every place where a better value than those found could lie.
 */
export function coverByDiscs(
  problem: LargeProblem,
  direct: IterationOperator | undefined,
  target: Rule | Complex,
  count: number,
  iteration: Iteration,
): Pairs {
  const isRule = typeof target === 'string';
  const isReal = problem.field === 'real' && (isRule || target.im === 0);
  const priority = isRule ? priorityOf(target, isReal) : nearnessTo(target);
  const discs: { center: Complex; radius: number }[] = [];
  const covers = (points: Complex[]) =>
    discs.some(({ center, radius }) => points.every((z) => complex.distance(z, center) < radius));
  const complete = (pairs: Pairs) => (isReal ? withConjugates(pairs) : pairs);
  let found: Pairs = {
    values: [],
    errors: [],
    vectors: new Matrix(problem.size, 0),
    converged: true,
    warnings: [],
  };
  let [threshold, exhausted] = [-Infinity, false];

  const explore = (center: Complex) => {
    const asked = Math.min(problem.size, count + 10);
    const pairs = nearestPairs(problem, center, asked, { ...iteration, maxRestarts: 8 });
    if (!pairs.converged) {
      // From afar the spectrum looks like one cluster, which still shows how far away it is.
      const rough = roughInverse(problem, center, iteration);
      discs.push({
        center,
        radius: rough ? 0.97 / (complex.abs(rough.value) + 2 * rough.residual) : 0,
      });
      return rough && complex.add(center, complex.div(1, rough.value));
    }
    exhausted ||= pairs.values.length < asked;
    // The edge of the disc goes in a gap, so that no value is counted by two discs or by none.
    const distances = pairs.values.map((z) => complex.distance(z, center));
    const farthest = largest(distances);
    const inner = largest(distances.filter((distance) => distance < farthest * (1 - 1e-6)));
    const radius = exhausted
      ? Infinity
      : inner > 0
        ? (inner + farthest) / 2
        : farthest * (1 + 1e-6);
    const half = isReal ? upperHalf(pairs, center.im === 0 ? 0 : 1e-9 * farthest) : pairs;
    const isNew = (z: Complex) => complex.distance(z, center) < radius && !covers([z]);
    found = joinPairs([found, keepPairs(half, indicesWhere(half.values, isNew))]);
    found = keepPairs(found, mostWanted(found.values, priority, count, false));
    discs.push({ center, radius });
    const ranks = complete(found)
      .values.map(priority)
      .sort((p, q) => q - p);
    threshold = ranks[count - 1] ?? -Infinity;
    return undefined;
  };
  const exploreTowards = (start: Complex) => {
    let center: Complex | undefined = start;
    for (let step = 0; step < 4 && center && (step === 0 || priority(center) > threshold); step++) {
      center = explore(isReal ? complex.of(center.re, Math.abs(center.im)) : center);
    }
  };

  exploreTowards(
    isRule ? (direct ? roughValue(direct, target, iteration) : complex.of(0)) : target,
  );
  // Stability is usually decided near the origin, which a short run on a stiff matrix cannot see.
  if (priority(complex.of(0)) > threshold && !covers([complex.of(0)]))
    exploreTowards(complex.of(0));
  const boxes = [
    spectralBox(problem, isReal, direct?.radius ?? 1e3 * largest(discs.map((disc) => disc.radius))),
  ];
  const promise = (box: Rectangle) =>
    largest(
      [...cornersOf(box), nearestIn(box, isRule ? complex.of(0) : target)].map(priority),
      -Infinity,
    );
  for (
    let visits = 0;
    boxes.length > 0 && !exhausted && discs.length < MAX_SHIFTS && visits < 1e5;
    visits++
  ) {
    const box = boxes.shift() as Rectangle;
    const isOpen =
      promise(box) > threshold + 1e-12 * problem.unit &&
      !covers(cornersOf(box)) &&
      radiusOf(box) > 1e-13 * problem.unit;
    if (!isOpen) continue;
    const center = centerOf(box);
    if (priority(center) > threshold && !covers([center])) exploreTowards(center);
    boxes.push(...splitRectangle(box));
  }

  const all = complete(found);
  const pairs = keepPairs(all, mostWanted(all.values, priority, count, isReal));
  if (!exhausted && (boxes.length > 0 || !direct)) {
    pairs.warnings.push({
      code: 'INCOMPLETE_SEARCH',
      message: `These are eigenvalues, and the best near ${discs.length} shifts, but a better one elsewhere is not ruled out. Use sigma to search where you expect one.`,
    });
  }
  return { ...pairs, converged: exhausted || pairs.values.length >= count };
}
