// A cluster of a dense matrix from its Schur form, by Mailybaev's versal deformation.
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { singularValues, svd } from '../linalg/dense/orthogonal.js';
import { denseProduct } from '../linalg/products.js';
import { combine, scaled } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import { normalizeChain } from './chain.js';
import { type Cluster, hasSecondNullVector, schurNearest } from './cluster.js';

/** A dense matrix at a point, and how the block left·A·right moves with the coordinates. */
export type DenseFamily = (point: Float64Array) => {
  matrix: Matrix;
  weight: number;
  /** Whether the matrix is real, and no move makes it complex. */
  staysReal: boolean;
  project(left: Matrix, right: Matrix): BlockSlopes;
};

export interface BlockSlopes {
  /** The largest norm of a slope of the block. Free entries have no symmetry, and need none. */
  size?: number;
  /** The gradient of tr(weights·block). */
  gradient(weights: Matrix): Matrix<'complex'>;
  /** The change of the block over a step. */
  along(step: Float64Array): Matrix;
}

export const trace = (a: Matrix): Complex =>
  range(a.rows).reduce((total, i) => complex.add(total, a.get(i, i)), complex.of(0));

export const traceless = (a: Matrix): Matrix =>
  combine([1, complex.div(trace(a), -a.rows)], [a, Matrix.identity(a.rows)]);

/** A·right = right·block and left·A = block·left, with left·right = I. */
function splitOff(a: Matrix, near: Complex, d: number, staysReal: boolean) {
  const { Q, T, values } = schurNearest(a, near, d, staysReal && near.im === 0);
  const rest = a.rows - d;
  const [block, right] = [T.block(0, 0, d, d), Q.block(0, 0, a.rows, d)];
  const coupling = T.block(0, d, d, rest);
  const others = scaled(-1, T.block(d, d, rest, rest));
  if (rest > 0 && !native()[T.field].triangularSylvester(block, others, coupling)) {
    throw new ResolventError(
      'ILL_CONDITIONED',
      `More than ${d} eigenvalues coincide near ${complex.format(near)}. Raise the multiplicity, or move the start.`,
    );
  }
  const left = denseProduct(Matrix.joinColumns([Matrix.identity(d), coupling]), Q, 'N', 'C');
  return { block, left, right, outside: values.slice(d) };
}

/**
 * The coefficients q₂…q_d of det(zI − N) for a traceless N, by the Faddeev–LeVerrier recurrence,
 * whose matrices also give the derivatives: dq = tr(weights·dS) for N = S − (tr S/d)·I.
 */
function invariantsOf(nilpotent: Matrix) {
  const identity = Matrix.identity(nilpotent.rows);
  let adjugate = nilpotent;
  return range(nilpotent.rows - 1).map((i) => {
    const product = denseProduct(nilpotent, adjugate);
    const invariant = { value: complex.div(trace(product), i + 2), weights: traceless(adjugate) };
    adjugate = combine([1, complex.neg(invariant.value)], [product, identity]);
    return invariant;
  });
}

function chainOf(nilpotent: Matrix, right: Matrix): Matrix {
  const d = nilpotent.rows;
  const unit = scaled(1 / (nilpotent.norm1() || 1), nilpotent);
  const power = range(d - 2).reduce((product) => denseProduct(unit, product), unit);
  const vectors = [svd(power).V.columnsView(0)];
  while (vectors.length < d) vectors.unshift(denseProduct(nilpotent, vectors[0]));
  return normalizeChain(vectors.map((vector) => denseProduct(right, vector)));
}

export function versalCluster(
  family: DenseFamily,
  point: Float64Array,
  near: Complex,
  d: number,
): Cluster {
  const { matrix, weight, staysReal, project } = family(point);
  const { block, left, right, outside } = splitOff(matrix, near, d, staysReal);
  const slopes = project(left, right);
  const [value, nilpotent] = [complex.div(trace(block), d), traceless(block)];
  const invariants = invariantsOf(nilpotent);
  const distances = invariants.map(
    (q) =>
      complex.abs(q.value) && complex.abs(q.value) / denseProduct(q.weights, left).normFrobenius(),
  );
  return {
    center: {
      value,
      gradient: slopes.gradient(scaled(1 / d, Matrix.identity(d))),
      bound: slopes.size,
    },
    invariants: invariants.map((q) => ({
      value: q.value,
      gradient: slopes.gradient(q.weights),
      bound: d > 2 ? q.weights.normFrobenius() * (slopes.size ?? 0) : 0,
    })),
    value,
    defect: largest(distances) / (weight || 1),
    valueScale: (weight || 1) * left.normFrobenius(),
    isDerogatory: hasSecondNullVector(singularValues(nilpotent), weight),
    separation: outside.reduce((least, z) => Math.min(least, complex.distance(z, value)), Infinity),
    chain: () => chainOf(nilpotent, right),
    strain: (step) => traceless(slopes.along(step)).normFrobenius() / nilpotent.normFrobenius(),
    stir: (random) => slopes.gradient(traceless(random.matrix(d, d, 'complex'))).realPart().data,
    movedTo: (moved, guess) => versalCluster(family, moved, guess, d),
  };
}
