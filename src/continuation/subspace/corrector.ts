// Newton's method on f(u, s) = 0, A·Φ = Φ·Λ and referenceᵀ·Φ = I, with one more linear condition.
import { axpy, dot, firstNonFinite, norm2 } from '../../core/arrays.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { type AnyMatrix, entriesOf } from '../../core/sparse-matrix.js';
import { difference } from '../../linalg/arclength/segment.js';
import type { Corrected, Failure } from '../../linalg/arclength/types.js';
import { releasing } from '../../linalg/factorization.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct, times } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { addScaled, scaled } from '../../linalg/sums.js';
import { BorderedSylvester, type InvariantPair } from './bordered-sylvester.js';
import type { MatrixSource } from './source.js';
import { type Unknowns, pack, unpack } from './unknowns.js';

/** What stays fixed along one leg of a branch, on which the dimension does not change. */
export interface Leg {
  source: MatrixSource;
  factorizer: Factorizer;
  n: number;
  k: number;
  /** Typical sizes of the matrix, of the state as a whole, and of the parameter. */
  norm: number;
  stateSize: number;
  width: number;
  tolerance: number;
  maxIterations: number;
}

export interface SubspaceContext {
  /** The entries of the orthonormal basis against which the current one is normalized. */
  reference: Float64Array;
}

/** A·Φ − Φ·Λ */
const defectOf = (a: AnyMatrix, { basis, block }: InvariantPair): Matrix =>
  addScaled(times(a, basis), -1, denseProduct(basis, block));

export const backwardError = (a: AnyMatrix, pair: InvariantPair): number =>
  defectOf(a, pair).norm1() / (a.norm1() * pair.basis.norm1() || 1);

/** A vector that holds one value for each kind of unknown. */
export function byKind(
  { n, k, source }: Leg,
  state: number,
  basis: number,
  block: number,
  parameter: number,
): Float64Array {
  const states = source.start.length - 1;
  return new Float64Array(states + k * (n + k) + 1)
    .fill(state)
    .fill(basis, states)
    .fill(block, states + n * k)
    .fill(parameter, -1);
}

/** A Newton step for the state and the tangent of its branch, at right angles to each other. */
function placeSteps(
  leg: Leg,
  place: Float64Array,
  matrix: AnyMatrix,
  column: Float64Array,
): Float64Array[] {
  const [step, tangent] = [
    new Float64Array(place.length),
    new Float64Array(place.length).fill(1, -1),
  ];
  if (place.length === 1) return [step, tangent];
  const sides = Matrix.joinColumns(
    [leg.source.imbalance(place), column.map((entry) => -entry)].map(Matrix.fromVector),
  );
  const solved = releasing(leg.factorizer.lu(matrix), (factor) => {
    if (factor.singular) throw new ResolventError('SINGULAR', 'The Jacobian is singular.');
    return factor.applyInverse(sides);
  });
  step.set(solved.columnsView(0).data);
  tangent.set(solved.columnsView(1).data);
  const weighted = tangent.map((entry, i) => entry / (i < leg.n ? leg.stateSize : leg.width) ** 2);
  axpy(-dot(weighted, step) / dot(weighted, tangent), tangent, step);
  return [step, tangent];
}

/** A Newton step without the last condition, and the tangent, along which it is free. */
function stepAndTangent(leg: Leg, unknowns: Unknowns, reference: Matrix): Float64Array[] {
  const { source, factorizer, k } = leg;
  const { place, basis } = unknowns;
  const { matrix, column } = source.linearize(place);
  if (firstNonFinite(entriesOf(matrix)) >= 0)
    throw new ResolventError('NOT_FINITE', 'The Jacobian is not finite.');
  const [step, tangent] = placeSteps(leg, place, matrix, column);
  const pull = (direction: Float64Array) =>
    norm2(direction) > 0
      ? times(source.slope(place, direction), scaled(-1, basis))
      : new Matrix(basis.rows, k);
  return releasing(new BorderedSylvester(matrix, unknowns, reference, factorizer), (solver) => {
    if (solver.singular) throw new ResolventError('SINGULAR', 'The subspace is not isolated.');
    const drift = addScaled(denseProduct(reference, basis, 'T'), -1, Matrix.identity(k));
    return [
      pack({
        place: step,
        ...solver.solve(addScaled(pull(step), 1, defectOf(matrix, unknowns)), drift),
      }),
      pack({ place: tangent, ...solver.solve(pull(tangent), new Matrix(k, k)) }),
    ];
  });
}

const CLUSTER =
  'as happens where an eigenvalue of the subspace meets a repeated one or a cluster outside it';

/** Solves the equations with row·(x − guess) = 0. */
export function correct(
  leg: Leg,
  guess: Float64Array,
  row: Float64Array,
  context: SubspaceContext,
): Corrected<SubspaceContext> | Failure {
  const { source, n, k, norm } = leg;
  const reference = new Matrix(n, k, 'real', context.reference);
  const errorsAt = (x: Float64Array) => {
    const unknowns = unpack(x, n, k);
    const { matrix } = source.linearize(unknowns.place);
    const drift = addScaled(denseProduct(reference, unknowns.basis, 'T'), -1, Matrix.identity(k));
    return Float64Array.of(
      defectOf(matrix, unknowns).normFrobenius() / norm,
      norm2(source.imbalance(unknowns.place)) / norm / leg.stateSize,
      drift.normFrobenius(),
    );
  };
  // The iteration runs on the offset from the guess, in units that make its step test meaningful.
  const blockSize = unpack(guess, n, k).block.norm1();
  const units = byKind(leg, leg.stateSize, 1, blockSize + 1e-4 * norm, leg.width);
  const pointAt = (offset: Float64Array) => offset.map((entry, i) => guess[i] + entry * units[i]);
  let tangent: Float64Array | undefined;
  const residual = (offset: Float64Array) => {
    try {
      return errorsAt(pointAt(offset));
    } catch (error) {
      if (hasCode(error, 'NOT_FINITE')) return undefined;
      throw error;
    }
  };
  const step = (offset: Float64Array) => {
    const x = pointAt(offset);
    const [free, along] = stepAndTangent(leg, unpack(x, n, k), reference);
    axpy((dot(row, difference(x, guess)) - dot(row, free)) / dot(row, along), along, free);
    tangent = along;
    return free.map((entry, i) => entry / units[i]);
  };
  const outcome = newton({ residual, step }, new Float64Array(guess.length), {
    residualTolerance: -1,
    stepTolerance: leg.tolerance,
    maxIterations: leg.maxIterations,
    maxHalvings: 1,
  });
  const isAtRounding = outcome.status === 'stalled' && outcome.residualNorm < 16 * Number.EPSILON;
  if (!tangent || !(outcome.status === 'converged' || isAtRounding)) {
    const cause =
      outcome.status === 'singular'
        ? 'the equations are singular'
        : "Newton's method does not converge";
    return { failure: `${cause}, ${CLUSTER}` };
  }
  return {
    x: pointAt(outcome.x),
    tangent,
    context,
    residual: outcome.residualNorm,
    iterations: outcome.iterations,
  };
}
