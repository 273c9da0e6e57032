// Sinc collocation for even functions, uniform in t, where x = scale·sinh(t/scale). The stretching
// lets few nodes cover a narrow core and long tails.
import { interleave } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import { scaleRowsAndColumns } from '../../linalg/sums.js';
import {
  type ChebyshevFunction,
  chebyshevFunction,
  fromLocal,
} from '../../spectral/chebyshev-function.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import {
  type SincGrid,
  evenSincDerivative,
  sincDefects,
  sincFunctions,
  unfoldEven,
} from '../../spectral/sinc.js';
import type { SolitonGuess } from './guess.js';

export const MAX_HALF = 1500;
const POINTS_PER_PIECE = 32;

/** A function is its values at the nodes t = 0, spacing, 2·spacing, … */
export class EvenGrid implements SincGrid {
  readonly spacing: number;
  readonly half: number;
  /** Infinite for a grid that is uniform in x. */
  readonly scale: number;

  constructor({ spacing, half }: SincGrid, scale = Infinity) {
    this.spacing = spacing;
    this.half = half;
    this.scale = scale;
  }

  /** `half` nodes up to x = `reach`. */
  static spanning(reach: number, half: number, scale: number): EvenGrid {
    return new EvenGrid({ spacing: (scale * Math.asinh(reach / scale)) / half, half }, scale);
  }

  #mapped(map: (x: number) => number, x: number): number {
    return this.scale === Infinity ? x : this.scale * map(x / this.scale);
  }

  sample(f: (x: number) => number): Float64Array {
    return Float64Array.from(range(this.half + 1), (k) =>
      f(this.#mapped(Math.sinh, k * this.spacing)),
    );
  }

  /** The weight of node `k` in an integral over the line. */
  weight(k: number): number {
    return (k === 0 ? 1 : 2) * this.spacing * Math.cosh((k * this.spacing) / this.scale);
  }

  /** By Liouville's substitution φ = √x′·v, under which it stays symmetric for the weights. */
  secondDerivative(): Matrix {
    const angles = range(this.half + 1).map((k) => (k * this.spacing) / this.scale);
    const matrix = evenSincDerivative(this, 2);
    angles.forEach((angle, k) => {
      matrix.data[k * (angles.length + 1)] -=
        (0.75 * Math.tanh(angle) ** 2 - 0.5) / this.scale ** 2;
    });
    const [rows, columns] = [-1.5, -0.5].map((power) =>
      angles.map((angle) => Math.cosh(angle) ** power),
    );
    return scaleRowsAndColumns(matrix, rows, columns);
  }

  functionOf(values: Float64Array): ChebyshevFunction<'real'> {
    const inT = sincFunctions(this, unfoldEven(values))[0] as ChebyshevFunction<'real'>;
    const domain = inT.domain.map((t) => this.#mapped(Math.sinh, t));
    const pieces = domain.slice(1).map((b, piece) => {
      const points = range(POINTS_PER_PIECE).map((j) =>
        fromLocal(chebyshevPoint(j, POINTS_PER_PIECE), domain[piece], b),
      );
      return seriesFromValues(interleave(points.map((x) => inT(this.#mapped(Math.asinh, x)))));
    });
    return chebyshevFunction({ domain, field: 'real', pieces });
  }
}

export const defectsOf = (values: Float64Array) => sincDefects(unfoldEven(values));

/** The grid of fewest nodes that resolves the guess as far as it can be trusted, and its ripple. */
export function gridFor({ at, core, reach }: SolitonGuess): { grid: EvenGrid; ripple: number } {
  const finest = core / 64;
  const scales = range(Math.ceil(Math.log2(reach / finest))).map((j) => finest * 2 ** j);
  for (let half = 30; ; half = Math.ceil(1.3 * half)) {
    const best = scales
      .map((scale) => EvenGrid.spanning(reach, half, scale))
      .map((grid) => ({ grid, ripple: defectsOf(grid.sample(at)).ripple }))
      .reduce((a, b) => (b.ripple < a.ripple ? b : a));
    if (best.ripple < 1e-6 || half > MAX_HALF) return best;
  }
}
