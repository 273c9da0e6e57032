// One soliton, φ″ − ωφ + g(φ²)·φ = 0, by sinc collocation on even functions.
import { maxAbs } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { asColumn } from '../../linalg/columns.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import {
  type SincGrid,
  betterSincGrid,
  evenSincDerivative,
  sincDefects,
  sincFunctions,
  unfoldEven,
} from '../../spectral/sinc.js';
import { type Nonlinearity, type SolitonGuess, guessSoliton } from './nonlinearity.js';

export const MAX_HALF = 1500;

/** A function is its values at the nodes 0, h, 2h, … */
export class Soliton {
  readonly frequency: number;
  readonly grid: SincGrid;
  readonly g: Nonlinearity;
  readonly values: Float64Array;
  readonly residual: number;
  readonly #second: Matrix<'real'>;
  #plus: DenseLU | undefined;

  constructor(g: Nonlinearity, frequency: number, grid: SincGrid, guess: SolitonGuess) {
    this.g = g;
    this.frequency = frequency;
    this.grid = grid;
    this.#second = evenSincDerivative(grid, 2);
    const peak = guess.at(0);
    const unscaled = (x: Float64Array) => x.map((entry) => entry * peak);
    const outcome = newton(
      {
        residual: (x) => denseProduct(this.operator('minus', unscaled(x)), asColumn(x)).data,
        step: (x, residual) =>
          new DenseLU(this.operator('plus', unscaled(x))).applyInverse(asColumn(residual)).data,
      },
      range(grid.half + 1).map((k) => guess.at(k * grid.spacing) / peak),
      { stepTolerance: 1e-9 },
    );
    this.values = unscaled(outcome.x);
    this.residual = maxAbs(outcome.residual) / guess.decay ** 2;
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
      const [g, slope] = this.g(value ** 2);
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

  weight(k: number): number {
    return (k === 0 ? 1 : 2) * this.grid.spacing;
  }

  inner(a: Float64Array, b: Float64Array): number {
    return a.reduce((total, entry, k) => total + this.weight(k) * entry * b[k], 0);
  }

  functionOf(values: Float64Array): ChebyshevFunction<'real'> {
    return sincFunctions(this.grid, unfoldEven(values))[0] as ChebyshevFunction<'real'>;
  }

  /** The mass ∫φ², and its first two derivatives in the frequency. */
  massCurve(): { mass: number; slope: number; curvature: number } {
    const { values } = this;
    const first = this.respond(values);
    const second = this.respond(
      values.map((value, k) => {
        const [, slope, bend] = this.g(value ** 2);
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

/** The spectrum falls exponentially, so a spacing that roughly resolves the guess predicts the rest. */
function firstSpacing(guess: SolitonGuess, tolerance: number): number {
  const reach = guess.core + 10 / guess.decay;
  for (let half = 30; ; half = Math.ceil(1.3 * half)) {
    const sampled = Float64Array.from(range(half + 1), (k) => guess.at((k * reach) / half));
    const { ripple } = sincDefects(unfoldEven(sampled));
    if (ripple < 1e-4 || half > MAX_HALF)
      return (0.95 * (reach / half) * Math.log(Math.max(ripple, 1e-8))) / Math.log(tolerance);
  }
}

export function solveSoliton(
  g: Nonlinearity,
  frequency: number,
  { grid: fixed, tolerance }: Resolution,
): Soliton {
  const guess = guessSoliton(g, frequency);
  if (!guess)
    throw new ResolventError('NOT_FOUND', `There is no soliton of frequency ${frequency}.`);
  if (fixed) return new Soliton(g, frequency, fixed, guess);
  const reach = guess.core + (2 - Math.log(100 * tolerance)) / guess.decay;
  for (let spacing = firstSpacing(guess, tolerance); spacing > 0 && reach / spacing <= MAX_HALF;) {
    const grid = { spacing, half: Math.ceil(reach / spacing) };
    const soliton = new Soliton(g, frequency, grid, guess);
    const { ripple } = sincDefects(unfoldEven(soliton.values));
    if (ripple <= tolerance) return soliton;
    spacing = betterSincGrid(grid, { tail: tolerance, ripple }, tolerance)?.spacing ?? 0;
  }
  throw new ResolventError(
    'UNRESOLVED',
    `${MAX_HALF} nodes do not resolve the soliton of frequency ${frequency}.`,
  );
}
