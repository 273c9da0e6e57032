// Turns real eigenvalues of the linearization into solutions, and so rejects the spurious ones.
import * as complex from '../../core/complex.js';
import { indicesWhere, orderBy, pick, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { factorBordered } from '../../linalg/bordered.js';
import { fixPhases } from '../../linalg/columns.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { leastSquares } from '../../linalg/dense/orthogonal.js';
import { pencilEigensystem } from '../../linalg/dense/pencil.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct, inner } from '../../linalg/products.js';
import { Factorizer } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import { unitVector } from '../polish.js';
import {
  type NepvMatrices,
  type NepvSolution,
  matrixAt,
  quadraticForm,
  quotientOf,
} from './problem.js';
import { sweepCurves } from './sweep.js';

/** How far rounding can move a multiple eigenvalue of the linearization in standard form. */
export const SCATTER = 2e-3;

const constraintAt = ({ P, Q }: NepvMatrices, mu: number) => combine([1, -mu], [P, Q]);
const project = (a: Matrix, basis: Matrix) => denseProduct(basis, denseProduct(a, basis), 'C');

/** Newton's method on Mv = 0 and vᴴ(P − μQ)v = 0, with steps orthogonal to v. */
function polish(problem: NepvMatrices, start: NepvSolution): NepvSolution {
  const { rows: n, field } = problem.A;
  const unpack = (x: Float64Array) => ({
    lambda: x[0],
    mu: x[1],
    vector: new Matrix(n, 1, field, x.subarray(2)),
  });
  const residual = (x: Float64Array) => {
    const { lambda, mu, vector } = unpack(x);
    const image = denseProduct(matrixAt(problem, lambda, mu), vector);
    return Float64Array.of(quadraticForm(constraintAt(problem, mu), vector), ...image.data);
  };
  const step = (x: Float64Array, error: Float64Array) => {
    const { lambda, mu, vector } = unpack(x);
    const a = matrixAt(problem, lambda, mu);
    const sides = new Matrix(n + 1, 2, field);
    sides.data.set(error.subarray(1));
    sides.setBlock(0, 1, denseProduct(problem.C, vector));
    const bordered = { a, right: vector, bottom: vector.adjoint(), corner: new Matrix(1, 1) };
    const solved = factorBordered(bordered, new Factorizer()).applyInverse(sides);
    const gradient = denseProduct(constraintAt(problem, mu), vector);
    const [fixed, slope] = [0, 1].map((j) => 2 * inner(gradient, solved.block(0, j, n, 1)).re);
    const muStep = (error[0] - fixed) / (slope - quadraticForm(problem.Q, vector));
    const total = combine([1, muStep], [solved.columnsView(0), solved.columnsView(1)]);
    return Float64Array.of(-complex.re(total.get(n, 0)), muStep, ...total.block(0, 0, n, 1).data);
  };
  const first = [start.lambda, start.mu, ...start.vector.data];
  const found = unpack(newton({ residual, step }, first, { maxIterations: 30, maxHalvings: 2 }).x);
  return { ...found, vector: unitVector(found.vector) };
}

/** A unit combination of the columns of `basis` on which P − μQ vanishes, unless it is definite. */
function neutralVector(problem: NepvMatrices, mu: number, basis: Matrix): Matrix {
  const { values, vectors } = hermitianEigenpairs(project(constraintAt(problem, mu), basis));
  const last = basis.cols - 1;
  const weights = [Math.max(values[last], 0), Math.max(-values[0], 0)].map(Math.sqrt);
  if (weights[0] + weights[1] === 0) weights[0] = 1;
  const mix = combine(weights, [vectors.columnsView(0), vectors.columnsView(last)]);
  return unitVector(denseProduct(basis, mix));
}

/** Moves (λ, μ) to where two eigenvalues of M vanish, which Newton's method above cannot reach. */
function polishCrossing(problem: NepvMatrices, start: [number, number]): NepvSolution {
  const nearNull = ([lambda, mu]: Float64Array) => {
    const { values, vectors } = hermitianEigenpairs(matrixAt(problem, lambda, mu));
    const order = orderBy(Array.from(values), Math.abs);
    return { sizes: pick(values, order).map(Math.abs), vectors: vectors.selectColumns(order) };
  };
  const step = (x: Float64Array) => {
    const basis = nearNull(x).vectors.columnsView(0, 2);
    const [error, ...slopes] = [matrixAt(problem, x[0], x[1]), problem.B, problem.C].map((a) =>
      Matrix.fromVector(project(a, basis).data),
    );
    const { x: change } = leastSquares(Matrix.joinColumns(slopes), error, { tolerance: 1e-12 });
    return change.data.map((entry) => -entry);
  };
  const residual = (x: Float64Array) => Float64Array.from(nearNull(x).sizes.slice(0, 2));
  const { x } = newton({ residual, step }, start, { maxIterations: 8, maxHalvings: 0 });
  const { sizes, vectors } = nearNull(x);
  const nullity = Math.max(2, sizes.filter((size) => size < 1e-13).length);
  const vector = neutralVector(problem, x[1], vectors.columnsView(0, nullity));
  return { lambda: x[0], mu: x[1], vector };
}

/** The verified, distinct solutions of a problem in standard form. */
export class SolutionSet {
  readonly solutions: NepvSolution[] = [];
  readonly #problem: NepvMatrices;
  readonly #random: Random;

  constructor(problem: NepvMatrices, random: Random) {
    this.#problem = problem;
    this.#random = random;
  }

  #offer({ lambda, vector }: NepvSolution): void {
    const mu = quotientOf(this.#problem, vector);
    const error = denseProduct(matrixAt(this.#problem, lambda, mu), vector).normFrobenius();
    const isSame = (other: NepvSolution) =>
      Math.abs(other.lambda - lambda) + Math.abs(other.mu - mu) < 1e-10 ||
      complex.abs(inner(other.vector, vector)) > 1 - 1e-12;
    if (error < 1e-12 && !this.solutions.some(isSame)) this.solutions.push({ lambda, mu, vector });
  }

  /** Adds the solutions on the line λ − tilt·μ = `level`, from the pencil along that line. */
  searchLine(level: number, tilt = 0): void {
    const problem = this.#problem;
    const along = combine([1, tilt], [problem.C, problem.B]);
    const { values, right } = pencilEigensystem(
      matrixAt(problem, level, 0),
      along,
      this.#random,
      false,
    );
    const real = indicesWhere(
      values,
      ({ re, im }) => Math.abs(im) < SCATTER && Math.abs(re) < 1.01,
    );
    const starts = real.map((j) => {
      const column = fixPhases(right.selectColumns([j]));
      const vector = unitVector(problem.A.field === 'real' ? column.realPart() : column);
      return { lambda: level + tilt * values[j].re, mu: values[j].re, vector };
    });
    const defect = ({ mu, vector }: NepvSolution) => Math.abs(mu - quotientOf(problem, vector));
    pick(starts, orderBy(starts, defect))
      .filter((start, rank) => defect(start) < (rank === 0 ? 0.1 : rank < 4 ? SCATTER : 1e-8))
      .forEach((start) => this.#offer(polish(problem, start)));
    const gaps = range(Math.max(0, starts.length - 1)).map((j) => starts[j + 1].mu - starts[j].mu);
    orderBy(gaps, Math.abs)
      .filter((j, rank) => Math.abs(gaps[j]) < (rank < 2 ? SCATTER : 1e-8))
      .forEach((j) => this.#offer(polishCrossing(problem, [starts[j].lambda, starts[j].mu])));
  }

  /** Adds the solutions that a sweep along the eigenvalue curves brackets. */
  searchCurves(): void {
    for (const start of sweepCurves(this.#problem)) this.#offer(polish(this.#problem, start));
  }

  /** Adds the solutions with Cv = 0, which a singular linearization need not have. */
  searchNullSpace(): void {
    const { A, C } = this.#problem;
    const generic = combine([1, 0.5 + this.#random.uniform()], [A, C]);
    const { values, vectors } = hermitianEigenpairs(generic);
    values.forEach((lambda, j) => {
      const vector = vectors.selectColumns([j]);
      if (denseProduct(C, vector).normFrobenius() > 1e-7) return;
      const start = { lambda, mu: quotientOf(this.#problem, vector), vector };
      this.#offer(polish(this.#problem, start));
    });
  }
}
