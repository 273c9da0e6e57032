// The tuples whose first coordinate is nearest a shift.
import * as complex from '../core/complex.js';
import { indicesWhere, largest } from '../core/lists.js';
import type { Complex } from '../core/types.js';
import { type Iteration, dominantPairs } from '../linalg/krylov/dominant.js';
import { withoutConstraints } from './constraints.js';
import { factoredShiftInvertNear } from './factored-shift-invert.js';
import type { PolishedTuple } from './polish.js';
import type { Equations } from './problem.js';
import { verifiedTuples } from './ritz-tuples.js';
import { type TupleOperator, shiftInvertNear } from './shift-invert.js';

/** Ritz pairs that include the `count` nearest `sigma`, also if the shift had to move off it. */
function ritzPairsNear(
  { operator, shift }: { operator: TupleOperator; shift: Complex },
  sigma: Complex,
  count: number,
  iteration: Iteration,
) {
  const offset = complex.distance(shift, sigma);
  for (let extra = offset > 0 ? 2 : 0; ; extra *= 4) {
    const wanted = Math.min(operator.size, count + extra);
    const ritz = dominantPairs({ ...operator, hermitian: false }, 'LM', wanted, iteration);
    if (offset === 0 || wanted === operator.size || !ritz.converged) return ritz;
    const values = ritz.values.map((value) => complex.add(shift, complex.div(1, value)));
    const reach = values.map((z) => complex.distance(z, sigma)).sort((a, b) => a - b)[count - 1];
    const covered = largest(values.map((z) => complex.distance(z, shift)));
    if (!(reach + offset > covered * (1 + 1e-4))) return ritz;
  }
}

/** One run of shift-invert, with a shift at or just beside `origin`. */
function searchFrom(
  equations: Equations,
  origin: Complex,
  sigma: Complex,
  count: number,
  iteration: Iteration,
) {
  const { random } = iteration;
  const inverted =
    equations.length === 2
      ? shiftInvertNear(equations, origin, random)
      : factoredShiftInvertNear(equations, origin);
  if (!inverted) return undefined;
  const { values, vectors, converged } = ritzPairsNear(inverted, sigma, count, iteration);
  const floor = 1e-13 * largest(values.map(complex.abs));
  const candidates = indicesWhere(values, (value) => complex.abs(value) > floor).map((j) => ({
    offset: complex.div(1, values[j]),
    vectors: inverted.operator.factorsOf(vectors.columnsView(j)),
  }));
  const found = verifiedTuples(equations, candidates, inverted.shift, random);
  const distances = candidates.map(({ offset }) => complex.abs(offset));
  const [nearest, farthest] = [Math.min(...distances), largest(distances)];
  const isVerified = converged && found.length === candidates.length;
  // A shift that is all but on an eigenvalue drowns the others in rounding.
  const isOnValue = nearest < Math.max(1e-4 * farthest, 1e-6 * complex.abs(sigma), 1e-10);
  const isSpoilt = isVerified
    ? isOnValue && candidates.length < values.length
    : isOnValue || converged;
  const retreat = Math.max(0.05 * farthest, 1e-5 * complex.abs(sigma), 1e-8);
  return {
    found,
    converged: isVerified,
    betterOrigin: isSpoilt ? complex.add(sigma, retreat) : undefined,
  };
}

/** At least `count` tuples of a balanced problem, or nothing if shift-invert does not apply. */
export function nearestTuples(
  given: Equations,
  sigma: Complex,
  count: number,
  iteration: Iteration,
): { found: PolishedTuple[]; converged: boolean } | undefined {
  const { equations, lift } = withoutConstraints(given);
  const search = (origin: Complex) => searchFrom(equations, origin, sigma, count, iteration);
  const first = search(sigma);
  if (!first) return undefined;
  const { found, converged } = (first.betterOrigin && search(first.betterOrigin)) ?? first;
  return { found: found.map((each) => ({ ...each, ...lift(each) })), converged };
}
