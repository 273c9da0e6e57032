// The search for coefficients: the quadratic iteration, then descent, then descent from elsewhere.
import { maxAbs, norm2 } from '../../core/arrays.js';
import { sum } from '../../core/lists.js';
import type { Random } from '../../core/random.js';
import type { InverseProblem } from './affine.js';
import { type Fit, descentSteps, fitAt } from './descent.js';
import { refinementSteps } from './refinement.js';

export interface Effort {
  tolerance: number;
  maxIterations: number;
  maxRestarts: number;
  random: Random;
  onStep(method: 'refinement' | 'descent'): void;
}

interface Descent {
  fit: Fit;
  /** Whether it ended at a local minimum. */
  isStationary: boolean;
}

/** A restart that is not the best so far after this many steps is left there. */
const TRIAL_STEPS = 20;
/** The walk moves on to a local minimum that is up to this much worse, so that none traps it. */
const UPHILL = 1.5;

export const isSolved = ({ scale }: InverseProblem, fit: Fit, tolerance: number): boolean =>
  maxAbs(fit.errors) <= tolerance * scale;

/** The quadratic iteration, abandoned as soon as it plainly diverges. */
function refine(problem: InverseProblem, start: Fit, effort: Effort): Fit {
  let best = { coefficients: start.coefficients, misfit: Infinity };
  let [steps, setbacks] = [0, 0];
  for (const iterate of refinementSteps(problem, start.vectors)) {
    effort.onStep('refinement');
    if (!(iterate.misfit < 0.5 * best.misfit)) setbacks++;
    if (iterate.misfit < best.misfit) best = iterate;
    const isDone = iterate.misfit <= effort.tolerance * problem.scale;
    if (isDone || setbacks >= 3 || ++steps >= effort.maxIterations) break;
  }
  const fit = fitAt(problem, best.coefficients);
  return fit && fit.misfit < start.misfit ? fit : start;
}

/** Gives up after the trial steps unless it has a misfit below `rival`. */
function descend(problem: InverseProblem, start: Fit, effort: Effort, rival = Infinity): Descent {
  let [fit, steps] = [start, 0];
  for (const next of descentSteps(problem, start)) {
    effort.onStep('descent');
    // One step past the tolerance costs little, and usually reaches rounding.
    const wasSolved = isSolved(problem, fit, effort.tolerance);
    fit = next;
    const limit = Math.min(effort.maxIterations, fit.misfit < rival ? Infinity : TRIAL_STEPS);
    if (wasSolved || ++steps >= limit) return { fit, isStationary: false };
  }
  return { fit, isStationary: true };
}

/** Moves the matrix at random, by about `size` in the Frobenius norm. */
function displaced(problem: InverseProblem, from: Fit, size: number, random: Random) {
  const { basis } = problem;
  const share = size / Math.sqrt(basis.length);
  const move = (c: number, j: number) =>
    c + (share * random.normal()) / (basis[j].normFrobenius() || 1);
  return fitAt(problem, from.coefficients.map(move));
}

/**
 * Two chains of restarts take turns. A walk by moves of all sizes mends a fit that is wrong in a
 * few places, as is usual at a high order. Leaps across the whole spectrum find a lone solution.
 */
function restart(problem: InverseProblem, first: Descent, effort: Effort) {
  const { targets } = problem;
  const { random, maxRestarts, tolerance } = effort;
  const mean = sum(targets) / targets.length;
  const longest = 1.5 * Math.max(norm2(targets.map((target) => target - mean)), first.fit.misfit);
  let [best, walker, leaper, restarts] = [first, first.fit, first.fit, 0];
  for (; restarts < maxRestarts && !isSolved(problem, best.fit, tolerance); restarts++) {
    const isLeap = restarts % 2 === 1;
    const shortest = Math.min(3 * walker.misfit, longest / 3);
    const size = isLeap ? longest : shortest * (longest / shortest) ** random.uniform();
    const moved = displaced(problem, isLeap ? leaper : walker, size, random);
    if (!moved) continue;
    const rival = 0.999 * best.fit.misfit;
    const other = descend(problem, moved, effort, rival);
    if (isLeap) leaper = other.fit;
    if (other.fit.misfit < (isLeap ? 1 : UPHILL) * walker.misfit) walker = other.fit;
    if (other.fit.misfit < rival) best = other;
  }
  return { ...best, restarts };
}

export function search(
  problem: InverseProblem,
  start: Fit,
  effort: Effort,
): Descent & { restarts: number } {
  const isSquare = problem.basis.length === problem.targets.length;
  const isExact = start.misfit <= Number.EPSILON * problem.scale;
  const fit = isSquare && !isExact ? refine(problem, start, effort) : start;
  return isSolved(problem, fit, effort.tolerance)
    ? { fit, isStationary: false, restarts: 0 }
    : restart(problem, descend(problem, fit, effort), effort);
}
