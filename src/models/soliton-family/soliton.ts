// One soliton, φ″ − ωφ + g(φ²)·φ = 0, by sinc collocation on even functions.
import { maxAbs } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { asColumn } from '../../linalg/columns.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import type { SincGrid } from '../../spectral/sinc.js';
import { EvenGrid, MAX_HALF, defectsOf, gridFor } from './grid.js';
import { type SolitonGuess, guessSoliton } from './guess.js';
import type { Nonlinearity } from './nonlinearity.js';

/** A function is its values at the nodes of `grid`. */
export class Soliton {
  readonly frequency: number;
  readonly grid: EvenGrid;
  readonly g: Nonlinearity;
  readonly values: Float64Array;
  readonly residual: number;
  readonly #second: Matrix;
  #plus: DenseLU | undefined;

  constructor(g: Nonlinearity, frequency: number, grid: EvenGrid, guess: SolitonGuess) {
    this.g = g;
    this.frequency = frequency;
    this.grid = grid;
    this.#second = grid.secondDerivative();
    const { peak } = guess;
    const unscaled = (x: Float64Array) => x.map((entry) => entry * peak);
    const outcome = newton(
      {
        residual: (x) => denseProduct(this.operator('minus', unscaled(x)), asColumn(x)).data,
        step: (x, residual) =>
          new DenseLU(this.operator('plus', unscaled(x))).applyInverse(asColumn(residual)).data,
      },
      grid.sample(guess.at),
      { stepTolerance: 1e-9 },
    );
    this.values = unscaled(outcome.x);
    const largestTerm = maxAbs(this.values.map((value) => g.at(value ** 2)[0] - frequency));
    this.residual = maxAbs(outcome.residual) / largestTerm;
    if (outcome.status !== 'converged' || !(Math.abs(outcome.x[0] - 1) < 0.5))
      throw new ResolventError(
        'NO_CONVERGENCE',
        `Newton’s method fails for the soliton of frequency ${frequency}.`,
      );
  }

  /** L₋ = −∂² + ω − g(φ²), or L₊ = L₋ − 2g′(φ²)·φ². */
  operator(which: 'minus' | 'plus', values = this.values): Matrix {
    const matrix = scaled(-1, this.#second);
    values.forEach((value, k) => {
      const [g, slope] = this.g.at(value ** 2);
      matrix.data[k * (values.length + 1)] +=
        this.frequency - g - (which === 'plus' ? 2 * slope * value ** 2 : 0);
    });
    return matrix;
  }

  /** Solves L₊·x = −side. */
  respond(side: Float64Array): Float64Array {
    this.#plus ??= new DenseLU(this.operator('plus'));
    return this.#plus.applyInverse(scaled(-1, asColumn(side))).data;
  }

  inner(a: Float64Array, b: Float64Array): number {
    return a.reduce((total, entry, k) => total + this.grid.weight(k) * entry * b[k], 0);
  }

  /** The mass ∫φ², and its first two derivatives in the frequency. */
  massCurve(): { mass: number; slope: number; curvature: number } {
    const { values } = this;
    const first = this.respond(values);
    const second = this.respond(
      values.map((value, k) => {
        const [, slope, bend] = this.g.at(value ** 2);
        return 2 * first[k] - (6 * slope * value + 4 * bend * value ** 3) * first[k] ** 2;
      }),
    );
    return {
      mass: this.inner(values, values),
      slope: 2 * this.inner(values, first),
      curvature: 2 * (this.inner(first, first) + this.inner(values, second)),
    };
  }
}

export interface Resolution {
  grid?: SincGrid;
  tolerance: number;
}

/** A smooth g needs one or two. With a kink in it, more would gain little. */
const MAX_GRIDS = 3;

/** The soliton on the fixed grid, or else on the best one tried. `defectsOf` tells how good it is. */
export function solveSoliton(
  g: Nonlinearity,
  frequency: number,
  { grid: fixed, tolerance }: Resolution,
): Soliton {
  const guess = guessSoliton(g, frequency, 1e-3 * tolerance);
  if (!guess)
    throw new ResolventError('NOT_FOUND', `There is no soliton of frequency ${frequency}.`);
  if (fixed) return new Soliton(g, frequency, new EvenGrid(fixed), guess);
  let { grid, ripple } = gridFor(guess);
  for (let count = 1; ; count++) {
    // The ripple falls exponentially with the number of nodes.
    const growth = (1.1 * Math.log(tolerance)) / Math.log(Math.min(ripple, 0.1));
    const half = Math.min(Math.ceil(Math.max(growth, 1) * grid.half), MAX_HALF);
    grid = EvenGrid.spanning(guess.reach, half, grid.scale);
    const soliton = new Soliton(g, frequency, grid, guess);
    ({ ripple } = defectsOf(soliton.values));
    if (ripple <= tolerance || count === MAX_GRIDS || half === MAX_HALF) return soliton;
  }
}
