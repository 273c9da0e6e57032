// A quadratic xᵀQx + 2qᵀx + γ as the symmetric matrix [Q, q; qᵀ, γ], which acts on (x, 1).
import { dot, maxAbs, norm2 } from '../../core/arrays.js';
import { ResolventError, invalidArgument } from '../../core/errors.js';
import {
  type MatrixLike,
  asSquare,
  requireHermitian,
  requireRows,
} from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import { finiteNumber, listOf, readFields, required } from '../../core/options.js';
import { denseProduct } from '../../linalg/products.js';
import { moduli, scaled } from '../../linalg/sums.js';

/** xᵀQx + 2qᵀx + gamma. A part that is left out is zero. */
export interface QuadraticTerm {
  Q?: MatrixLike;
  q?: ArrayLike<number>;
  gamma?: number;
}

export interface QcqpProblem {
  /** What is minimized. */
  objective: QuadraticTerm;
  /** Each must be zero. */
  equalities?: readonly QuadraticTerm[];
  /** Each must be at most zero. */
  inequalities?: readonly QuadraticTerm[];
}

export type Quadratic = Matrix;

export interface Program {
  objective: Quadratic;
  equalities: Quadratic[];
  inequalities: Quadratic[];
}

function readTerm(value: unknown, name: string) {
  const term = readFields(name, value, {
    Q: asSquare,
    q: listOf(finiteNumber),
    gamma: finiteNumber,
  });
  if (term.Q?.field === 'complex') throw invalidArgument(`${name}.Q`, 'real', 'complex');
  if (term.Q) requireHermitian(term.Q, `${name}.Q`, 'Use (Q + Qᵀ)/2, which has the same form.');
  return { ...term, name };
}

export function assemble(Q: Matrix, q: ArrayLike<number>, gamma: number): Quadratic {
  const n = Q.rows;
  const whole = new Matrix(n + 1, n + 1);
  const last = Matrix.fromVector([...Array.from(q), gamma]);
  whole.setBlock(0, 0, Q);
  whole.setBlock(0, n, last);
  whole.setBlock(n, 0, last.transpose());
  return whole;
}

export function readProgram(problem: unknown): Program {
  const schema = {
    objective: readTerm,
    equalities: listOf(readTerm),
    inequalities: listOf(readTerm),
  };
  const { equalities = [], inequalities = [], ...rest } = readFields('problem', problem, schema);
  const objective = required(rest.objective, 'problem.objective', 'a term { Q, q, gamma }');
  const sized = [objective, ...equalities, ...inequalities].find(({ Q, q }) => Q ?? q);
  const n = sized?.Q?.rows ?? sized?.q?.length;
  if (!sized || !n) {
    throw new ResolventError('INVALID_ARGUMENT', 'The problem has no variables. Give a Q or a q.');
  }
  const build = ({ Q, q, gamma = 0, name }: typeof objective) => {
    if (Q) requireRows(Q, `${name}.Q`, n, sized.name);
    if (q) requireRows({ rows: q.length }, `${name}.q`, n, sized.name);
    return assemble(Q?.toDense() ?? new Matrix(n, n), q ?? new Float64Array(n), gamma);
  };
  return {
    objective: build(objective),
    equalities: equalities.map(build),
    inequalities: inequalities.map(build),
  };
}

export const hessianOf = (g: Quadratic): Matrix => g.block(0, 0, g.rows - 1, g.rows - 1);
export const linearPartOf = (g: Quadratic): Matrix => g.block(0, g.rows - 1, g.rows - 1, 1);
export const isLinear = (g: Quadratic): boolean => hessianOf(g).norm1() === 0;
export const normalized = (g: Quadratic): Quadratic => scaled(1 / (maxAbs(g.data) || 1), g);

/** (x, 1) */
const lift = (x: ArrayLike<number>): Matrix =>
  Matrix.fromVector(Float64Array.of(...Array.from(x), 1));

/** Half the gradient, Qx + q. */
export const slopeAt = (g: Quadratic, x: Float64Array): Float64Array =>
  denseProduct(g, lift(x)).data.subarray(0, x.length);

export function valueAt(g: Quadratic, x: Float64Array): number {
  const point = lift(x);
  return dot(point.data, denseProduct(g, point).data);
}

/** The size of the terms that cancel in `valueAt`, where each variable is uncertain by `floor`. */
export const magnitudeAt = (g: Quadratic, x: Float64Array, floor: number): number =>
  valueAt(
    moduli(g),
    x.map((entry) => Math.abs(entry) + floor),
  );

export const slopeMagnitudeAt = (g: Quadratic, x: Float64Array, floor: number): number =>
  norm2(
    slopeAt(
      moduli(g),
      x.map((entry) => Math.abs(entry) + floor),
    ),
  );

/** The quadratic in y, where (x, 1) = chart·(y, 1). What cancels to rounding becomes zero. */
export function substitute(g: Quadratic, chart: Matrix): Quadratic {
  const transform = (a: Matrix, by: Matrix) => denseProduct(by, denseProduct(a, by), 'T');
  const image = transform(g, chart);
  const bound = transform(moduli(g), moduli(chart));
  return Matrix.fromFunction(image.rows, image.rows, (i, j) => {
    const at = Math.max(i, j) + Math.min(i, j) * image.rows;
    return Math.abs(image.data[at]) > 16 * Number.EPSILON * bound.data[at] ? image.data[at] : 0;
  });
}

/** The chart of x = origin + directions·y. */
export function affineChart(origin: ArrayLike<number>, directions: Matrix): Matrix {
  const chart = new Matrix(directions.rows + 1, directions.cols + 1);
  chart.setBlock(0, 0, directions);
  chart.setBlock(0, directions.cols, lift(origin));
  return chart;
}

export const pointOf = (chart: Matrix, y: Float64Array): Float64Array =>
  denseProduct(chart, lift(y)).data.slice(0, -1);
