// The defining systems of equilibria, and of their folds, Hopf and Bogdanov–Takens points. Each adds
// one or two scalar equations to f = 0, so that a sparse Jacobian only gains borders.
import { dot } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { AnyMatrix } from '../../core/sparse-matrix.js';
import type { VectorField } from '../../equations/vector-field.js';
import type { Discrete } from '../../linalg/arclength/corrector.js';
import { borderedSolver } from '../../linalg/arclength/jacobian-corrector.js';
import { releasing } from '../../linalg/factorization.js';
import { kronecker, times } from '../../linalg/products.js';
import type { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import type { Condition, Context } from '../model.js';
import { concatenate, keepingLast, mix } from '../vectors.js';
import {
  type NullSpaces,
  factorAround,
  identityLike,
  kernelsOf,
  leftProduct,
  nullSpaces,
  solveAround,
} from './null-vectors.js';

export interface Tools {
  field: VectorField;
  factorizer: Factorizer;
}

/** The unknowns are the state, perhaps some scalars of the defining system, and the parameters. */
export const argumentOf = ({ size, width }: VectorField, x: Float64Array) =>
  x.length === width ? x : concatenate(x.subarray(0, size), x.subarray(x.length - width + size));

/** The size of each unknown, by which `weights` measure it. */
export const sizesIn = ({ weights }: Context) => weights.map((weight) => weight ** -0.5);

export function equilibriumEquations(
  { field, factorizer }: Tools,
  context: Context,
  conditionsAt: (x: Float64Array) => Condition[] = () => [],
): Discrete {
  const n = field.size;
  const conditions = keepingLast(conditionsAt);
  return {
    residual: (x) =>
      concatenate(
        field.value(argumentOf(field, x)),
        conditions(x).map(({ value }) => value),
        [0],
      ),
    factor(x, row) {
      const { inState: a, inParameters } = field.jacobian(argumentOf(field, x));
      const rows = [...conditions(x).map(({ gradient }) => gradient()), row];
      const right = new Matrix(n, rows.length);
      right.setBlock(0, rows.length - inParameters.cols, inParameters);
      return borderedSolver({ a, right, rows }, factorizer, sizesIn(context));
    },
  };
}

/** The gradient of −wᵀ·(∂f/∂state)·v in the state and the parameters. */
const slopeOf = (field: VectorField, z: Float64Array, w: Float64Array, v: Float64Array) =>
  mix([-1, leftProduct(w, field.jacobianAlong(z, v))]);

/** The null vectors at `z`, and the conditions that the eigenvalue zero be simple, then double. */
export function zeroEigenvalue({ field, factorizer }: Tools, z: Float64Array, borders: NullSpaces) {
  return releasing(factorAround(field.jacobian(z).inState, borders, factorizer), (factor) => {
    const { right, left, defect } = kernelsOf(factor, 1);
    const [v, w] = [right.data, left.data];
    const [chain, leftChain] = [solveAround(factor, v), solveAround(factor, w, 'T')];
    const double = () =>
      mix([1, slopeOf(field, z, w, chain.x)], [1, slopeOf(field, z, leftChain.x, v)]);
    const conditions: Condition[] = [
      { value: defect.data[0], gradient: () => slopeOf(field, z, w, v) },
      { value: chain.slack, gradient: double },
    ];
    return { right, left, conditions };
  });
}

/**
 * [[A, −σI], [σκI, A]], which loses rank 2 where A has the eigenvalues ±iσ√κ. Unlike A − iωI it
 * does so regularly through κ = 0, and unlike A² + ω²I it does not square the condition number.
 */
function pairMatrix(a: AnyMatrix, unit: number, kappa: number): AnyMatrix {
  const rotation = new Matrix(2, 2, 'real', Float64Array.of(0, unit * kappa, -unit, 0));
  return combine([1, 1], [kronecker(Matrix.identity(2), a), kronecker(rotation, identityLike(a))]);
}

/** The unknowns are the state, κ and the parameters. `unit` is σ. */
export function imaginaryPair(tools: Tools, reference: Float64Array, unit: number) {
  const { field, factorizer } = tools;
  const n = field.size;
  const matrixAt = (x: Float64Array) =>
    pairMatrix(field.jacobian(argumentOf(field, x)).inState, unit, x[n]);
  const halves = (v: Float64Array) => [v.subarray(0, n), v.subarray(n, 2 * n)];
  const { right, left } = nullSpaces(matrixAt(reference), 2, factorizer);
  // The two equations are independent unless the first null vector starts with an eigenvector.
  const area = (turned: Matrix) => {
    const [v, u] = halves(turned.data);
    return dot(v, v) * dot(u, u) - dot(v, u) ** 2;
  };
  const [best] = range(4)
    .map((k) => [Math.cos((k * Math.PI) / 4), Math.sin((k * Math.PI) / 4)])
    .map(([c, s]) => times(right, new Matrix(2, 2, 'real', Float64Array.of(c, s, -s, c))))
    .sort((a, b) => area(b) - area(a));
  return (x: Float64Array): Condition[] => {
    const z = argumentOf(field, x);
    const kernels = releasing(
      factorAround(matrixAt(x), { right: best, left }, factorizer),
      (factor) => kernelsOf(factor, 2),
    );
    const [v, u] = halves(kernels.right.data);
    return range(2).map((k) => ({
      value: kernels.defect.data[k],
      gradient() {
        const [top, bottom] = halves(kernels.left.columnsView(k, k + 1).data);
        const slope = mix([1, slopeOf(field, z, top, v)], [1, slopeOf(field, z, bottom, u)]);
        return concatenate(slope.subarray(0, n), [-unit * dot(bottom, v)], slope.subarray(n));
      },
    }));
  };
}
