// From an approximate eigenvector of the determinants to an accurate tuple.
import { commonField, widthOf } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, orderBy, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Complex, Field } from '../core/types.js';
import { factorBordered } from '../linalg/bordered.js';
import { columnNorms } from '../linalg/columns.js';
import { leastSquares, singularValues, svd } from '../linalg/dense/orthogonal.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { newton } from '../linalg/newton.js';
import { denseProduct } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { scaled } from '../linalg/sums.js';
import { type Eigentuple, type Equations, equationAt, residualMeasure } from './problem.js';

export interface PolishedTuple extends Eigentuple {
  residual: number;
  /** How much the tuple can magnify its residual. */
  condition: number;
}

export const unitVector = (x: Matrix): Matrix => scaled(1 / (x.normFrobenius() || 1), x);

/** The longest column, at unit length, and real if it can be. */
export function longestColumn(x: Matrix): Matrix {
  const column = x.columnsView(orderBy(columnNorms(x), (norm) => -norm)[0]);
  return unitVector(column.imaginaryPart().norm1() === 0 ? column.realPart() : column);
}

/** The factors of w = v₁ ⊗ … ⊗ vₘ. For a repeated tuple, each fibre is still an eigenvector. */
export function tensorFactors(equations: Equations, w: Matrix): Matrix[] {
  const factors: Matrix[] = [];
  let { data } = w;
  for (const [{ rows }] of [...equations].reverse()) {
    const fibres = new Matrix(rows, w.rows / rows, w.field, data);
    factors.unshift(longestColumn(fibres));
    data = fibres.transpose().data;
  }
  return factors;
}

const imagesOf = (row: Matrix[], vector: Matrix) =>
  Matrix.joinColumns(row.map((matrix) => denseProduct(matrix, vector)));

/** The tuple that fits given vectors best. */
export function fitTuple(equations: Equations, vectors: Matrix[]): Eigentuple {
  const images = Matrix.joinColumns(
    equations.map((row, i) => imagesOf(row, vectors[i]).transpose()),
  ).transpose();
  const { x } = leastSquares(images.columnsView(1, images.cols), images.columnsView(0));
  return { tuple: x.over('complex').column(0), vectors };
}

export function nullVector(matrix: Matrix): Matrix {
  return svd(matrix).V.columnsView(matrix.cols - 1);
}

/** The vectors that fit a given tuple best. */
export const fitVectors = (equations: Equations, tuple: Complex[]): Eigentuple => ({
  tuple,
  vectors: equations.map((row) => nullVector(equationAt(row, tuple))),
});

/**
 * Eliminates the vector from the Newton equations of one row, with a bordered matrix that stays
 * regular at the solution. Columns of the result belong to the residual, then to each parameter.
 */
function eliminate(row: Matrix[], tuple: Complex[], vector: Matrix) {
  const a = equationAt(row, tuple);
  const slopes = imagesOf(row.slice(1), vector);
  const generic = Matrix.fromVector(tuple.map((_, j) => Math.cos(1 + 2 * j)));
  const right = unitVector(denseProduct(slopes, generic));
  const factor = factorBordered(
    { a, right, bottom: vector.adjoint(), corner: new Matrix(1, 1) },
    new Factorizer(),
  );
  const sides = Matrix.joinColumns([denseProduct(a, vector), slopes]);
  const padded = new Matrix(a.rows + 1, sides.cols, sides.field);
  padded.setBlock(0, 0, sides);
  const solved = factor.applyInverse(padded);
  const last = new Matrix(a.rows + 1, 1);
  last.set(a.rows, 0, 1);
  const leftLength = factor.applyInverse(last, 'C').block(0, 0, a.rows, 1).normFrobenius();
  return {
    moves: solved.block(0, 0, a.rows, sides.cols),
    constraint: scaled(1 / leftLength, solved.block(a.rows, 0, 1, sides.cols).transpose()),
  };
}

/** A tuple and its vectors as one real vector, with complex entries interleaved. */
function pack({ tuple, vectors }: Eigentuple, field: Field): Float64Array {
  const head = Matrix.fromVector(field === 'real' ? tuple.map(complex.re) : tuple);
  return Matrix.joinColumns([head, ...vectors].map((part) => part.over(field).transpose())).data;
}

function unpack(equations: Equations, x: Float64Array, field: Field): Eigentuple {
  const whole = new Matrix(x.length / widthOf(field), 1, field, x);
  let end = 0;
  const take = (rows: number) => whole.block((end += rows) - rows, 0, rows, 1);
  const tuple = take(equations.length).over('complex').column(0);
  return { tuple, vectors: equations.map(([{ rows }]) => take(rows)) };
}

/** What Newton's method subtracts, at the cost of one factorization an equation. */
function newtonStep(equations: Equations, { tuple, vectors }: Eigentuple) {
  const parts = equations.map((row, i) => eliminate(row, tuple, vectors[i]));
  const system = Matrix.joinColumns(parts.map((part) => part.constraint)).transpose();
  if (!Number.isFinite(system.normFrobenius())) return undefined;
  const jacobian = system.columnsView(1, system.cols);
  const change = scaled(-1, new DenseLU(jacobian).applyInverse(system.columnsView(0)));
  const weights = Matrix.fromVector([1, ...change.column(0)]);
  return {
    tuple: change.over('complex').column(0),
    vectors: parts.map(({ moves }) => denseProduct(moves, weights)),
    condition: 1 / singularValues(jacobian)[tuple.length - 1],
  };
}

export const tupleDistance = (a: Complex[], b: Complex[]): number =>
  sum(range(a.length).map((j) => complex.distance(a[j], b[j])));

/** Returns Newton's method for a balanced problem. It refines a start, and never leaves it. */
export function tuplePolisher(equations: Equations): (start: Eigentuple) => PolishedTuple {
  const measure = residualMeasure(equations);
  return (start) => {
    const field = commonField(equations[0][0], ...start.tuple, ...start.vectors);
    const reach = 0.01 * (1 + sum(start.tuple.map(complex.abs)));
    let condition = 1;
    const residual = (x: Float64Array) => {
      const current = unpack(equations, x, field);
      const isNear = tupleDistance(current.tuple, start.tuple) < reach;
      return isNear ? Float64Array.from(measure(current)) : undefined;
    };
    const step = (x: Float64Array) => {
      const change = newtonStep(equations, unpack(equations, x, field));
      condition = change?.condition ?? condition;
      return change && pack(change, field);
    };
    // One step is taken even from an exact start, since it gives the condition number.
    const settings = { residualTolerance: -1, stepTolerance: 1e-10, maxIterations: 12 };
    const outcome = newton({ residual, step }, pack(start, field), { ...settings, maxHalvings: 1 });
    const { tuple, vectors } = unpack(equations, outcome.x, field);
    const worst = largest(outcome.residual);
    return { tuple, vectors: vectors.map(unitVector), residual: worst, condition };
  };
}
