// Chooses how to find a few eigenvalues, and what to try next when that converges badly.
import * as complex from '../../core/complex.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import { indicesWhere, largest, pick } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { conditionWarnings } from '../../core/warnings.js';
import { eig } from '../dense/eig.js';
import { eigh } from '../dense/eigh.js';
import { type Iteration, type IterationOperator, dominantPairs } from './dominant.js';
import { coverByDiscs, hermitianEnd } from './extremes.js';
import { nearestPairs } from './nearest.js';
import { denseOf } from './operator.js';
import { type LargeProblem, type Pairs, joinPairs, keepPairs } from './problem.js';
import { type Rule, mostWanted, nearnessTo, priorityOf } from './selection.js';

export type Method = 'auto' | 'dense' | 'iterative';

export interface Request {
  count: number;
  /** A point to be near, or a rule other than SM. */
  target: Complex | Rule;
  method: Method;
  /** Whether the user has fixed the number of restarts, which rules out any further attempt. */
  isBudgetFixed: boolean;
}

/** Up to this order, a dense solve is quicker than iterating. */
const DENSE_ORDER = 128;
/** Up to this order, a dense solve is the surest way out of slow convergence. */
const DENSE_FALLBACK_ORDER = 2000;
/** The restarts that iterating on the matrix itself gets, if there is something else to try. */
const DIRECT_RESTARTS = 100;

function densePairs(
  problem: LargeProblem,
  { count, target }: Request,
  iteration: Iteration,
): Pairs {
  iteration.onProgress?.({ stage: 'solving densely' });
  iteration.stats.method = 'dense';
  const [a, B] = [denseOf(problem.a), problem.b && denseOf(problem.b)];
  const result = problem.hermitian ? eigh(a, { B }) : eig(a, { B });
  const values = Array.from<number | Complex, Complex>(result.values, complex.from);
  const finite = indicesWhere(values, complex.isFinite);
  const isReal = problem.field === 'real';
  const [priority, isSymmetric] =
    typeof target === 'string'
      ? [priorityOf(target, isReal), true]
      : [nearnessTo(target), target.im === 0];
  const wanted = pick(
    finite,
    mostWanted(pick(values, finite), priority, count, isReal && isSymmetric),
  );
  const warnings = result.warnings.filter(({ code }) => code === 'SINGULAR_PENCIL');
  if ('conditions' in result)
    warnings.push(...conditionWarnings(pick(values, wanted), pick(result.conditions, wanted)));
  return keepPairs(
    { values, vectors: result.vectors, errors: values.map(() => 0), converged: true, warnings },
    wanted,
  );
}

function hermitianExtremes(
  problem: LargeProblem,
  direct: IterationOperator,
  rule: Rule,
  count: number,
  iteration: Iteration,
): Pairs {
  const end = (side: number) => hermitianEnd(problem, direct, side, count, iteration);
  if (rule !== 'LM') return end(rule === 'LR' ? 1 : -1);
  const top = end(1);
  // If no eigenvalue lies below minus the least of these, the other end has nothing to add.
  const least = Math.min(...top.values.map((value) => value.re));
  if (!top.converged || (least > 0 && problem.shiftInvert(complex.of(-least), 'none')?.sign === 1))
    return top;
  // Zeros, which rounding gives either sign, count with the top end only.
  const divide = -1e-13 * problem.unit;
  const bySide = (pairs: Pairs, side: number) =>
    keepPairs(
      pairs,
      indicesWhere(pairs.values, ({ re }) => side * (re - divide) > 0),
    );
  const both = joinPairs([bySide(top, 1), bySide(end(-1), -1)]);
  return keepPairs(both, mostWanted(both.values, priorityOf(rule, true), count, false));
}

function extremePairs(
  problem: LargeProblem,
  request: Request,
  rule: Rule,
  iteration: Iteration,
): Pairs {
  const { count } = request;
  const direct = problem.direct();
  const canGoDense = request.method === 'auto' && problem.size <= DENSE_FALLBACK_ORDER;
  const iterate = (operator: IterationOperator, changes: Partial<Iteration>): Pairs => {
    iteration.onProgress?.({ stage: 'iterating', done: 0, total: count });
    return { ...dominantPairs(operator, rule, count, { ...iteration, ...changes }), warnings: [] };
  };
  const persist = (operator: IterationOperator) =>
    iterate(operator, { basisSize: iteration.basisSize ?? 2 * count + 80 });
  if (direct) {
    if (request.isBudgetFixed) return iterate(direct, {});
    const pairs = iterate(direct, { maxRestarts: DIRECT_RESTARTS });
    // Values far below the norm have few correct digits unless the spectrum is inverted.
    const areTiny =
      problem.hermitian &&
      problem.isFactorable &&
      rule !== 'LM' &&
      largest(pairs.values.map(complex.abs)) < 1e-7 * problem.unit;
    if (pairs.converged && !areTiny) return pairs;
    if (!problem.isFactorable && !canGoDense) return persist(direct);
  }
  if (canGoDense && !(problem.hermitian && problem.isFactorable))
    return densePairs(problem, request, iteration);
  if (!direct && rule === 'LM') {
    throw new ResolventError(
      'SINGULAR',
      'B is singular, so the eigenvalues of largest modulus are infinite. Give sigma to find finite ones.',
    );
  }
  try {
    return problem.hermitian && direct
      ? hermitianExtremes(problem, direct, rule, count, iteration)
      : coverByDiscs(problem, direct, rule, count, iteration);
  } catch (error) {
    if (!direct || !hasCode(error, 'TOO_LARGE')) throw error;
    return persist(direct);
  }
}

function pairsNear(
  problem: LargeProblem,
  request: Request,
  sigma: Complex,
  iteration: Iteration,
): Pairs {
  const { count, method, isBudgetFixed } = request;
  const canGoDense = method === 'auto' && problem.size <= DENSE_FALLBACK_ORDER;
  if (isBudgetFixed || !(canGoDense || problem.canMoveShift))
    return nearestPairs(problem, sigma, count, iteration);
  // From far outside the spectrum, inverting it squeezes all the values together.
  const isFar = !problem.b && problem.canMoveShift && complex.abs(sigma) > 10 * problem.normA;
  try {
    const pairs = isFar
      ? undefined
      : nearestPairs(problem, sigma, count, { ...iteration, maxRestarts: DIRECT_RESTARTS });
    if (pairs?.converged) return pairs;
  } catch (error) {
    if (!canGoDense || !hasCode(error, 'SINGULAR_PENCIL', 'NO_CONVERGENCE')) throw error;
  }
  if (canGoDense) return densePairs(problem, request, iteration);
  const [direct, inverted] = [problem.direct(), problem.shiftInvert(sigma)];
  if (direct && inverted?.definite)
    return hermitianEnd(problem, direct, -inverted.sign, count, iteration);
  if (problem.hermitian)
    return nearestPairs(problem, complex.of(sigma.re), count, {
      ...iteration,
      basisSize: 2 * count + 80,
    });
  return coverByDiscs(problem, direct, sigma, count, iteration);
}

export function findPairs(problem: LargeProblem, request: Request, iteration: Iteration): Pairs {
  const { count, target, method } = request;
  const { size } = problem;
  if (method === 'dense' || (method === 'auto' && (size <= DENSE_ORDER || 3 * count >= size))) {
    return densePairs(problem, request, iteration);
  }
  if (typeof target === 'string') return extremePairs(problem, request, target, iteration);
  return pairsNear(problem, request, target, iteration);
}
