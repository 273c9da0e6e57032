// From the Ritz pairs of shift-invert to tuples, one for each pair.
import * as complex from '../core/complex.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { ILL_CONDITIONED } from '../core/warnings.js';
import { type PolishedTuple, fitTuple, tupleDistance, tuplePolisher } from './polish.js';
import type { Equations } from './problem.js';
import { tuplesAt } from './shared-coordinate.js';

/** A Ritz pair: its λ less the shift, and the vector of each equation. */
interface Candidate {
  offset: Complex;
  vectors: Matrix[];
}

/** Past this condition number, copies of a tuple may be true ones, and they are warned of. */
const DEFECTIVE = 10 * ILL_CONDITIONED;

const sizeOf = ({ tuple }: PolishedTuple) => Math.hypot(1, ...tuple.map(complex.abs));

/** A generous bound on the relative error. */
const uncertaintyOf = ({ residual, condition }: PolishedTuple) =>
  100 * Math.max(residual, Number.EPSILON) * condition;

/** Whether the first `count` coordinates agree to within their errors. */
const agree = (a: PolishedTuple, b: PolishedTuple, count?: number) =>
  tupleDistance(a.tuple.slice(0, count), b.tuple) <
  sizeOf(a) * Math.min(1e-8, uncertaintyOf(a) + uncertaintyOf(b));

/**
 * Whether a tuple is finite, and is the one that a Ritz value stands for. The operator also has
 * eigenvalues whose tuples are infinite, and Newton's method may lead from those to another tuple.
 */
function accountsFor(found: PolishedTuple, shift: Complex, offset: Complex): boolean {
  const [size, uncertainty] = [sizeOf(found), uncertaintyOf(found)];
  const isFinite = size < 1e4 || (size < 1e13 && uncertainty < 1);
  const miss = complex.distance(found.tuple[0], complex.add(shift, offset));
  const reach = 1e-3 * complex.abs(offset) + size * Math.min(uncertainty, 1e-6);
  return isFinite && found.residual < 1e-8 && miss < reach;
}

/** Ritz values can be too rough to show that they are equal, so their tuples are compared. */
function byFirstCoordinate(tuples: PolishedTuple[]): PolishedTuple[][] {
  const groups: PolishedTuple[][] = [];
  for (const each of tuples) {
    const group = groups.find(([first]) => agree(first, each, 1));
    if (group) group.push(each);
    else groups.push([each]);
  }
  return groups;
}

/** Fewer tuples than candidates mean that some could not be verified. */
export function verifiedTuples(
  equations: Equations,
  candidates: Candidate[],
  shift: Complex,
  random: Random,
): PolishedTuple[] {
  const polish = tuplePolisher(equations);
  const byValue = (offset: Complex, count: number) =>
    tuplesAt(equations, complex.add(shift, offset), count, random)
      .map(polish)
      .filter((each) => accountsFor(each, shift, offset));
  const reached = candidates.flatMap(({ offset, vectors }) => {
    const direct = polish(fitTuple(equations, vectors));
    const known = accountsFor(direct, shift, offset) ? [direct] : [];
    return known[0]?.residual < 1e-12 ? known : [...byValue(offset, 1), ...known].slice(0, 1);
  });
  // Mixed eigenvectors of a repeated λ can lead to one tuple twice, and to another not at all.
  return byFirstCoordinate(reached).flatMap((group) => {
    const distinct = group.filter((a, j) => !group.slice(0, j).some((b) => agree(a, b)));
    if (distinct.length === group.length) return group;
    const separated = byValue(complex.sub(group[0].tuple[0], shift), group.length);
    if (separated.length === group.length) return separated;
    return group.filter((each) => distinct.includes(each) || each.condition > DEFECTIVE);
  });
}
