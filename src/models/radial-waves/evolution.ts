// Evolves f = r^((d−1)/2)·φ in retarded time u = t − r and x = 1/r, where it satisfies
// 2f_ux + (x²f_x)_x − qf + source = 0. Infinity is at x = 0, and needs no condition.
import { maxAbs } from '../../core/arrays.js';
import { sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { asColumn } from '../../linalg/columns.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { exponentialStepper } from '../../linalg/exponential-stepper.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaleRowsAndColumns, scaled } from '../../linalg/sums.js';
import { chebyshevLobattoBasis } from '../../spectral/interpolation.js';
import type { RadialEquation } from './equation.js';

/** Stands for x = 0 where a formula in r or x must be evaluated. */
export const NEAR_INFINITY = 1e-12;

/** Chebyshev collocation in x, and an exponential integrator in u. */
export class Evolution {
  /** The Chebyshev points but x = 1, where f vanishes. */
  readonly points: number[];
  /** The matrix of the free equation, f_u = generator·f. */
  readonly generator: Matrix;
  /** What a source adds to f_u. */
  readonly response: Matrix;
  readonly #step: number;
  readonly #equation: RadialEquation;
  readonly #derivative: Matrix;
  readonly #advance: (f: Float64Array) => Float64Array;

  constructor(equation: RadialEquation, degree: number, step: number) {
    const basis = chebyshevLobattoBasis(degree);
    const all = basis.nodes.map((t) => (1 - t) / 2);
    const d = scaled(-2, Matrix.from(basis.differentiation()));
    const inner = (a: Matrix) => a.block(0, 0, degree, degree);
    const squares = all.map((x) => x * x);
    const spatial = combine(
      [1, 2, -equation.barrier],
      [
        scaleRowsAndColumns(denseProduct(d, d), squares),
        scaleRowsAndColumns(d, all),
        Matrix.identity(degree + 1),
      ],
    );
    this.points = all.slice(0, degree);
    this.#derivative = inner(d);
    this.response = scaled(
      -0.5,
      new DenseLU(this.#derivative).applyInverse(Matrix.identity(degree)),
    );
    this.generator = denseProduct(this.response, inner(spatial));
    this.#step = step;
    this.#equation = equation;
    this.#advance = exponentialStepper(this.generator, this.response, (f) => this.#source(f), step);
  }

  #source(f: Float64Array): Float64Array {
    const { dimension } = this.#equation;
    return f.map((value, j) => {
      const x = this.points[j] || NEAR_INFINITY;
      const decay = x ** ((dimension - 1) / 2);
      return this.#equation.force(1 / x, value * decay) / (decay * x * x);
    });
  }

  /** ∫ x²f_x² + qf² dx, twice the energy that f would have in the free equation. */
  #freeEnergy(f: Float64Array): number {
    const slope = denseProduct(this.#derivative, asColumn(f)).data;
    const density = (x: number, j: number) =>
      ((x * slope[j]) ** 2 + this.#equation.barrier * f[j] ** 2) * Math.sqrt(x * (1 - x));
    return (sum(this.points.map(density)) * Math.PI) / f.length;
  }

  /**
   * Whether the data blow up, or nothing if that is undecided by `duration`. Below 0.4 of the free
   * energy of the ground state, a solution is trapped in the potential well, and disperses.
   */
  blowsUp(start: Float64Array, groundState: Float64Array, duration: number): boolean | undefined {
    const [safe, huge] = [
      0.4 * this.#freeEnergy(groundState),
      100 * Math.max(maxAbs(start), maxAbs(groundState)),
    ];
    for (let f = start, count = 0; count * this.#step < duration; count++, f = this.#advance(f)) {
      if (!(maxAbs(f) < huge)) return true;
      if (count % 10 === 0 && this.#freeEnergy(f) < safe) return false;
    }
    return undefined;
  }
}
