// Merges a cluster, from the given start or from displaced ones, and reports a failure.
import { norm2 } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ConvergenceError } from '../core/errors.js';
import type { Random } from '../core/random.js';
import { type Cluster, isCrowded } from './cluster.js';
import {
  type Coalescence,
  type Iterate,
  type Search,
  advance,
  descend,
  misfitOf,
  stretched,
} from './nearest-merge.js';

const RESTARTS = 4;

/** A random move that changes the cluster by a good part of its size, to break a symmetry. */
function displaced(start: Iterate, direction: Float64Array, strength: number, search: Search) {
  const size = norm2(search.origin) || 1;
  const length = strength / start.cluster.strain(direction);
  // A parameter may act only at second order, and then only its own size is a guide.
  const isUsable = length > 0 && length * norm2(direction) < 1e8 * size;
  const factor = isUsable ? length : (strength * size) / norm2(direction);
  return advance(start, stretched(factor, direction));
}

/** Every other direction spares the other eigenvalues, which might take the place of the chosen. */
function directionFor({ point, cluster }: Iterate, attempt: number, random: Random): Float64Array {
  if (point.length === 1) return Float64Array.of((-1) ** attempt);
  const aimed = attempt % 2 === 0 ? cluster.stir?.(random) : undefined;
  return aimed && norm2(aimed) > 0 ? aimed : random.vector(point.length);
}

/**
 * Symmetry can hold the iteration at a stationary point, or lead it to a semisimple eigenvalue. So
 * a failure is tried again from displaced starts, with the distance still measured from the origin.
 */
export function coalesce(cluster: Cluster, search: Search): Coalescence {
  const start = { point: search.origin, cluster };
  let outcome = descend(start, search);
  let { iterations } = outcome;
  const isSettled = ({ status, warnings }: Coalescence) =>
    status === 'converged' && warnings.length === 0;
  const hasRoom = search.origin.length > 1;
  const isFinal = () =>
    isSettled(outcome) ||
    (outcome.status === 'exhausted' && iterations >= (search.maxIterations ?? Infinity)) ||
    (!hasRoom && (outcome.status === 'semisimple' || outcome.status === 'converged'));
  const rank = ({ status }: Coalescence) => ['semisimple', 'converged'].indexOf(status);
  for (let attempt = 0; attempt < RESTARTS && !isFinal(); attempt++) {
    const direction = directionFor(start, attempt, search.random);
    const moved = displaced(start, direction, attempt < 2 ? 0.5 : 1.5, search);
    if (!moved) continue;
    const other = descend(moved, search);
    iterations += other.iterations;
    const isCloser =
      rank(other) < 0 &&
      rank(outcome) < 0 &&
      misfitOf(other.cluster, search.prescribed) <
        0.99 * misfitOf(outcome.cluster, search.prescribed);
    if (isSettled(other) || rank(other) > rank(outcome) || isCloser) outcome = other;
  }
  return { ...outcome, iterations };
}

/** Returns the result of a search that converged, and throws it as `partial` otherwise. */
export function requireCoalescence<T>({ status, cluster, defect }: Coalescence, result: T): T {
  if (status === 'converged') return result;
  const d = cluster.invariants.length + 1;
  const where = complex.format(cluster.value);
  if (status === 'semisimple') {
    throw new ConvergenceError(
      `The eigenvalues meet at ${where}, but to within rounding they keep more than one eigenvector: the eigenvalue is semisimple or derogatory, not one Jordan block of size ${d}.`,
      result,
      'SEMISIMPLE',
    );
  }
  const shortfall = `the ${d} eigenvalues near ${where} are still a relative change of ${defect.toExponential(1)} from merging`;
  const hint = isCrowded(cluster)
    ? ' Another eigenvalue is as close, so the multiplicity may be higher.'
    : '';
  if (status === 'exhausted')
    throw new ConvergenceError(`After maxIterations, ${shortfall}.${hint}`, result);
  throw new ConvergenceError(
    `The iteration stalled at a nonzero residual: ${shortfall}. That generally takes ${d - 1} real parameter${d > 2 ? 's' : ''} for a real eigenvalue of a real problem, and otherwise ${2 * d - 2} real or ${d - 1} complex. Free more, give one as { re, im }, or start nearer.${hint}`,
    result,
    'NO_COALESCENCE',
  );
}
