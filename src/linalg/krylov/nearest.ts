// The eigenvalues nearest a point, by shift-invert.
import * as complex from '../../core/complex.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import { indicesWhere, largest } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { columnNorms } from '../columns.js';
import { type Iteration, dominantPairs } from './dominant.js';
import { type LargeProblem, type Pairs, keepPairs } from './problem.js';
import { mostWanted, nearnessTo } from './selection.js';

/** If one value is this much nearer the shift than another, rounding costs the other its digits. */
const MAX_SPREAD = 1e5;

/** The finite eigenpairs among the `count` nearest the shift, or nothing if it is an eigenvalue. */
function aroundShift(
  problem: LargeProblem,
  shift: Complex,
  count: number,
  iteration: Iteration,
  strict: boolean,
): Pairs | undefined {
  const operator = problem.shiftInvert(shift, strict ? 'strict' : 'threshold');
  if (!operator) return undefined;
  iteration.onProgress?.({ stage: 'iterating', done: 0, total: count });
  let ritz;
  try {
    ritz = dominantPairs(operator, 'LM', count, iteration);
  } catch (error) {
    if (problem.canMoveShift && hasCode(error, 'NOT_FINITE')) return undefined;
    throw error;
  }
  const sizes = ritz.values.map(complex.abs);
  const pairs = {
    ...ritz,
    values: ritz.values.map((theta) => complex.add(shift, complex.div(operator.sign, theta))),
    errors: ritz.errors.map((error, j) => error / sizes[j] ** 2),
    warnings: [],
  };
  const masses =
    problem.b && !problem.hermitian ? columnNorms(problem.applyB(ritz.vectors)) : undefined;
  const isInfinite = (j: number) =>
    !complex.isFinite(pairs.values[j]) ||
    (masses !== undefined && sizes[j] <= 1e-7 * sizes[0] && masses[j] <= 1e-7 * problem.normB);
  const finite = indicesWhere(sizes, (_, j) => !isInfinite(j));
  return finite.length === sizes.length ? pairs : keepPairs(pairs, finite);
}

/** The `count` eigenpairs nearest `sigma`, nearest first, or fewer if the rest are infinite. */
export function nearestPairs(
  problem: LargeProblem,
  sigma: Complex,
  count: number,
  iteration: Iteration,
): Pairs {
  const isReal = problem.field === 'real' && sigma.im === 0;
  const scale = problem.unit + complex.abs(sigma);
  let best: { pairs: Pairs; residual: number } | undefined;
  // The shift moves off sigma when it is too near an eigenvalue; the ranking stays by sigma.
  let offset = 0;
  for (let attempt = 0, extra = 2; attempt < 8; attempt++) {
    const shift = complex.sub(sigma, offset);
    const asked = Math.min(problem.size, offset ? count + extra : count);
    const found = aroundShift(
      problem,
      shift,
      asked,
      iteration,
      best !== undefined && best.residual > 1e-10,
    );
    if (!found) {
      offset = offset ? 97 * offset : 1e-11 * scale;
      continue;
    }
    const pairs = offset
      ? keepPairs(found, mostWanted(found.values, nearnessTo(sigma), count, isReal))
      : found;
    const distances = found.values.map((value) => complex.distance(value, shift));
    const [closest, farthest] = [Math.min(...distances), largest(distances)];
    const reach = largest(pairs.values.map((value) => complex.distance(value, sigma)));
    const isLopsided = farthest > MAX_SPREAD * closest;
    if (!problem.canMoveShift || (!found.converged && !isLopsided)) return pairs;

    const last = found.values[found.values.length - 1];
    const isCovered =
      !offset ||
      found.values.length < asked ||
      asked === problem.size ||
      reach + offset <= farthest ||
      Math.abs(complex.distance(last, sigma) - reach) <= 1e-12 * scale;
    const residual = found.converged ? largest(problem.residuals(pairs)) : Infinity;
    if (isCovered && !isLopsided && residual <= 30 * iteration.tolerance) return pairs;
    if (isCovered && (!best || residual < best.residual)) best = { pairs, residual };
    if (!isCovered) extra *= 3;
    else if (attempt >= 3) break;
    else if (isLopsided)
      offset = Math.min(1e-3 * farthest, 1e9 * closest + 1e-6 * scale) * (1 + 0.37 * attempt);
    else offset = 0.01 * (1 + attempt) * (farthest || scale);
  }
  // Pivot growth can make every solve wrong, and the iteration then converges to nothing real.
  if (best)
    return { ...best.pairs, converged: best.residual <= Math.max(1e-8, 1e3 * iteration.tolerance) };
  throw new ResolventError(
    'SINGULAR_PENCIL',
    'A − λB is singular at every λ that was tried, so the pencil is singular. eig finds its true eigenvalues.',
  );
}
