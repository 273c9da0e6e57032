// An invariant subspace of fixed dimension as a curve for the arclength driver.
import { norm2 } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { lengthOf } from '../../linalg/arclength/segment.js';
import type { BranchPoint, Curve, CurveNode, CurveStart } from '../../linalg/arclength/types.js';
import { orthogonalize } from '../../linalg/columns.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { rankOf, svd } from '../../linalg/dense/orthogonal.js';
import { releasing } from '../../linalg/factorization.js';
import { denseProduct, inner, times } from '../../linalg/products.js';
import { BorderedSylvester, type InvariantPair } from './bordered-sylvester.js';
import { type Leg, type SubspaceContext, backwardError, byKind, correct } from './corrector.js';
import { orthonormalizer, pack, unpack } from './unknowns.js';

export interface SubspacePoint extends BranchPoint {
  /** The eigenvalues of the subspace, rightmost first. */
  values: Complex[];
  /** Orthonormal columns, which vary continuously along the branch. */
  basis: Matrix;
  /** A·basis = basis·block */
  block: Matrix;
  /** With `left`: Aᵀ·leftBasis = leftBasis·blockᵀ and basisᵀ·leftBasis = I. */
  leftBasis?: Matrix;
}

export interface SubspaceSpecialPoint extends SubspacePoint {
  /** `fold` of the equilibria, or `subspace-fold`, where the subspace is enlarged. */
  type: 'fold' | 'subspace-fold';
  /** At a `subspace-fold`, the double eigenvalue. */
  value?: number;
}

export const SUBSPACE_FOLD = 'subspace-fold';

/** A basis may grow this much in squared length before it becomes its own reference. */
const MAX_STRETCH = 1.3;

export function startAt(
  a: AnyMatrix,
  place: Float64Array,
  basis: Matrix,
): CurveStart<SubspaceContext> {
  const block = denseProduct(basis, times(a, basis), 'T');
  return { x: pack({ place, basis, block }), context: { reference: basis.data } };
}

function leftBasisOf(a: AnyMatrix, { basis, block }: InvariantPair, { factorizer, n, k }: Leg) {
  const transposed = { basis, block: block.transpose() };
  return releasing(new BorderedSylvester(a.transpose(), transposed, basis, factorizer), (solver) =>
    solver.singular ? undefined : solver.solve(new Matrix(n, k), Matrix.identity(k)).basis,
  );
}

function describe(leg: Leg, place: Float64Array, basis: Matrix, wantLeft: boolean): SubspacePoint {
  const { matrix } = leg.source.linearize(place);
  const pair = { basis, block: denseProduct(basis, times(matrix, basis), 'T') };
  const imbalance = norm2(leg.source.imbalance(place)) / leg.norm / leg.stateSize;
  const leftBasis = wantLeft ? leftBasisOf(matrix, pair, leg) : undefined;
  const leftError = leftBasis
    ? backwardError(matrix.transpose(), { basis: leftBasis, block: pair.block.transpose() })
    : 0;
  return {
    parameters: leg.source.parametersAt(place),
    state: place.slice(0, -1),
    values: eigenvalues(pair.block).reverse(),
    ...pair,
    ...(leftBasis && { leftBasis }),
    residual: Math.max(backwardError(matrix, pair), imbalance, leftError),
  };
}

/** At a fold the basis moves along the missing root vector alone, which completes the subspace. */
function enlarge(leg: Leg, { x, tangent }: CurveNode<SubspaceContext>): SubspaceSpecialPoint {
  const here = unpack(x, leg.n, leg.k);
  const { apply } = orthonormalizer(here.basis);
  const [{ place, basis, block }, motion] = [
    apply(here),
    apply(unpack(tangent, leg.n, leg.k)).basis,
  ];
  orthogonalize(motion, basis);
  const { U, values, V } = svd(motion);
  const enlarged = Matrix.joinColumns([basis, U.columnsView(0, rankOf(values, 1e-2))]);
  const value = inner(V.columnsView(0), denseProduct(block, V.columnsView(0))).re;
  return { ...describe(leg, place, enlarged, false), type: SUBSPACE_FOLD, value };
}

export function subspaceCurve(
  leg: Leg,
  wantLeft: boolean,
): Curve<SubspacePoint, SubspaceSpecialPoint, SubspaceContext> {
  const { n, k } = leg;
  // The block follows from the rest, so it adds nothing to the arclength.
  const weights = byKind(leg, leg.stateSize ** -2, 1 / k, 0, leg.width ** -2);
  const geometry = {
    correct: (guess: Float64Array, row: Float64Array, from: CurveNode<SubspaceContext>) =>
      correct(leg, guess, row, from.context),
    weigh: (v: Float64Array) => v.map((entry, i) => entry * weights[i]),
  };
  return {
    ...geometry,
    signature: ({ x }) => unpack(x, n, k).place,
    analyse({ x }) {
      const here = unpack(x, n, k);
      return {
        point: describe(leg, here.place, orthonormalizer(here.basis).apply(here).basis, wantLeft),
      };
    },
    classify({ node, analysis }) {
      const stateSpeed = norm2(unpack(node.tangent, n, k).place.subarray(0, -1)) / leg.stateSize;
      return stateSpeed > 1e-4 ? { ...analysis.point, type: 'fold' } : enlarge(leg, node);
    },
    adapt(node) {
      const here = unpack(node.x, n, k);
      const { stretch, apply } = orthonormalizer(here.basis);
      if (stretch < MAX_STRETCH) return undefined;
      const [moved, motion] = [apply(here), apply(unpack(node.tangent, n, k))];
      orthogonalize(motion.basis, moved.basis);
      const [heading, context] = [pack(motion), { reference: moved.basis.data }];
      const length = lengthOf(geometry, heading, context);
      return { ...node, x: pack(moved), tangent: heading.map((entry) => entry / length), context };
    },
    stop: (_point, _node, special) =>
      special.some(({ type }) => type === SUBSPACE_FOLD)
        ? { reason: SUBSPACE_FOLD, message: 'The subspace must be enlarged.' }
        : undefined,
  };
}
