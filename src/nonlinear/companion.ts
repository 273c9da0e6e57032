// The companion pencil of a matrix polynomial, whose vectors are (x, λx, λ²x, …).
import { commonField } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { Complex } from '../core/types.js';
import type { Factorization } from '../linalg/factorization.js';
import type { Operator } from '../linalg/krylov/operator.js';
import type { Inverse } from '../linalg/krylov/problem.js';
import { times } from '../linalg/products.js';
import { Factorizer } from '../linalg/solve.js';
import { combine, scaled, weightedSum } from '../linalg/sums.js';

export const blocksOf = (z: Matrix, order: number): Matrix[] =>
  range(z.rows / order).map((k) => z.block(k * order, 0, order, z.cols));

function stacked(blocks: Matrix[]): Matrix {
  const { rows, cols } = blocks[0];
  const result = new Matrix(rows * blocks.length, cols, commonField(...blocks));
  blocks.forEach((block, k) => result.setBlock(k * rows, 0, block));
  return result;
}

export function denseCompanion(coefficients: readonly AnyMatrix[]): [Matrix, Matrix] {
  const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
  const [size, field] = [n * degree, commonField(...coefficients)];
  const [a, b] = [new Matrix(size, size, field), Matrix.identity(size, field)];
  for (let i = 0; i < size - n; i++) a.set(i, i + n, 1);
  for (let k = 0; k < degree; k++)
    a.setBlock(size - n, k * n, scaled(-1, coefficients[k].toDense()));
  b.setBlock(size - n, size - n, coefficients[degree].toDense());
  return [a, b];
}

/** The same pencil as operators. Inverting it at a shift takes one factorization of order n. */
export class Companion implements Inverse {
  readonly isMovable = true;
  readonly a: Operator;
  readonly b: Operator;
  factorizations = 0;
  readonly #coefficients: readonly AnyMatrix[];
  readonly #sum: (weights: Complex[]) => AnyMatrix;
  readonly #factorizer = new Factorizer();
  #factor: Factorization | undefined;

  constructor(coefficients: readonly AnyMatrix[]) {
    const [n, degree] = [coefficients[0].rows, coefficients.length - 1];
    const operator = (apply: (blocks: Matrix[]) => Matrix[]): Operator => ({
      size: n * degree,
      field: commonField(...coefficients),
      apply: (z) => stacked(apply(blocksOf(z, n))),
    });
    this.a = operator((x) => [
      ...x.slice(1),
      combine(
        x.map(() => -1),
        x.map((block, k) => times(coefficients[k], block)),
      ),
    ]);
    this.b = operator((x) => [...x.slice(0, -1), times(coefficients[degree], x[degree - 1])]);
    this.#coefficients = coefficients;
    this.#sum = weightedSum(coefficients);
  }

  at(sigma: Complex): ((b: Matrix) => Matrix) | undefined {
    const coefficients = this.#coefficients;
    const powers = coefficients.map((_, k) => complex.pow(sigma, k));
    this.#factor?.release();
    const factor = (this.#factor = this.#factorizer.lu(this.#sum(powers)));
    this.factorizations++;
    if (factor.singular) return undefined;
    return (rhs) => {
      // Block k of the solution is σᵏ·x + offsets[k], where x solves one system with P(σ).
      const b = blocksOf(rhs, factor.size);
      const last = b.pop() as Matrix;
      const offsets: Matrix[] = [new Matrix(last.rows, last.cols)];
      for (const block of b)
        offsets.push(combine([sigma, 1], [offsets[offsets.length - 1], block]));
      const known = [...offsets, scaled(sigma, offsets[offsets.length - 1])].map((offset, k) =>
        k === 0 ? last : times(coefficients[k], offset),
      );
      const x = factor.applyInverse(
        combine(
          known.map(() => -1),
          known,
        ),
      );
      return stacked(offsets.map((offset, k) => combine([powers[k], 1], [x, offset])));
    };
  }

  release(): void {
    this.#factor?.release();
    this.#factorizer.release();
  }
}
