// Newton's method on the KKT equations. `terms` is the objective, followed by the equalities.
import { norm2 } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { leastSquares, singularValues } from '../../linalg/dense/orthogonal.js';
import { newton } from '../../linalg/newton.js';
import { combine } from '../../linalg/sums.js';
import { type Quadratic, hessianOf, slopeAt, valueAt } from './quadratic.js';

export interface Stationary {
  x: Float64Array;
  multipliers: Float64Array;
}

export const lagrangian = (terms: Quadratic[], multipliers: ArrayLike<number>): Quadratic =>
  combine([1, ...Array.from(multipliers)], terms);

/** Half the gradients, by columns. */
export function slopesAt(constraints: Quadratic[], x: Float64Array): Matrix {
  const slopes = new Matrix(x.length, constraints.length);
  constraints.forEach((g, j) => slopes.columnsView(j).data.set(slopeAt(g, x)));
  return slopes;
}

/** The multipliers that come nearest to making `x` stationary. */
export function fitMultipliers(
  [objective, ...constraints]: Quadratic[],
  x: Float64Array,
): Float64Array {
  const descent = Matrix.fromVector(slopeAt(objective, x).map((entry) => -entry));
  return leastSquares(slopesAt(constraints, x), descent, { tolerance: 1e-12 }).x.data;
}

function kktMatrix(terms: Quadratic[], { x, multipliers }: Stationary): Matrix {
  const slopes = slopesAt(terms.slice(1), x);
  const matrix = new Matrix(x.length + slopes.cols, x.length + slopes.cols);
  matrix.setBlock(0, 0, hessianOf(lagrangian(terms, multipliers)));
  matrix.setBlock(0, x.length, slopes);
  matrix.setBlock(x.length, 0, slopes.transpose());
  return matrix;
}

/** Whether the KKT matrix is singular, as it is on a curve of KKT points. */
export function isDegenerate(terms: Quadratic[], point: Stationary): boolean {
  const values = singularValues(kktMatrix(terms, point));
  return values[values.length - 1] <= 1e-11 * values[0];
}

const shortestStep = (jacobian: Matrix, residual: Float64Array) =>
  leastSquares(jacobian, Matrix.fromVector(residual), { tolerance: 1e-13 }).x.data;

/** The KKT point near `start`, if there is one. Steps of least norm also reach curves of them. */
export function polishStationary(terms: Quadratic[], start: Float64Array): Stationary | undefined {
  const unpack = (z: Float64Array) => ({
    x: z.slice(0, start.length),
    multipliers: z.slice(start.length),
  });
  const residual = (z: Float64Array) => {
    const { x, multipliers } = unpack(z);
    const violations = terms.slice(1).map((g) => valueAt(g, x) / 2);
    return Float64Array.of(...slopeAt(lagrangian(terms, multipliers), x), ...violations);
  };
  const outcome = newton(
    { residual, step: (z, error) => shortestStep(kktMatrix(terms, unpack(z)), error) },
    [...start, ...fitMultipliers(terms, start)],
    { maxIterations: 60, maxHalvings: 4 },
  );
  const point = unpack(outcome.x);
  const [size, weight] = [1 + norm2(point.x), 1 + norm2(point.multipliers)];
  const isSolved = outcome.residualNorm < Math.min(1e-7, 1e-13 * size * (size + weight));
  return isSolved && size < 1e7 && weight < 1e7 * size ? point : undefined;
}

/** A point near `start` that satisfies the constraints, if Gauss–Newton finds one. */
export function restoreFeasibility(
  constraints: Quadratic[],
  start: Float64Array,
): Float64Array | undefined {
  const { x, residualNorm } = newton(
    {
      residual: (x) => Float64Array.from(constraints, (g) => valueAt(g, x) / 2),
      step: (x, error) => shortestStep(slopesAt(constraints, x).transpose(), error),
    },
    start,
    { maxIterations: 60, maxHalvings: 4 },
  );
  return residualNorm < 1e-14 * (1 + norm2(x) ** 2) && norm2(x) < 1e4 ? x : undefined;
}
