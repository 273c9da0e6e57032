// The resolvent of a differential operator, discretized to the degree that a contour needs.
// See Colbrook and Townsend, "Avoiding discretization issues for nonlinear eigenvalue problems".
import { firstNonFinite, interleave, maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { indicesWhere, largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { inner } from '../linalg/products.js';
import { scaled } from '../linalg/sums.js';
import { FIRST_LENGTH, Grid } from '../spectral/grid.js';
import type { IntervalOperator, Piece } from '../spectral/interval-operator.js';
import { operatorResidual } from '../spectral/residual.js';
import {
  type Series,
  basisIntegral,
  chebyshevPoint,
  evaluate,
  product,
  valuesOf,
} from '../spectral/series.js';
import { FactoredOperator, type RightSide } from '../spectral/ultraspherical.js';
import type { Linearization, Resolvent } from './contour/problem.js';

/** Probes reach half the degree of the grid, so they oscillate as fast as what it resolves. */
function randomProbes(
  grid: Grid,
  count: number,
  random: Random,
  weights: number[],
  shape: (series: Series, piece: number) => Series = (series) => series,
): RightSide {
  const probe = () =>
    grid.rightSide((piece, row) =>
      shape(
        interleave(random.vector(grid.lengths[piece] >> 1).map((entry) => entry * weights[row])),
        piece,
      ),
    );
  return {
    interior: Matrix.joinColumns(range(count).map(probe)),
    boundary: new Matrix(grid.operator.functionals.length, count, 'complex'),
  };
}

/** The size of each equation, so that a probe excites them all alike. */
function rowWeights(operator: IntervalOperator, z: Complex): number[] {
  return operator.source.rows.map(
    (_, row) =>
      largest(
        operator.pieces.flatMap(({ rows }) =>
          rows[row].terms.map((term) => maxAbs(term.coefficient(z, false))),
        ),
      ) || 1,
  );
}

/**
 * An equation with no condition, such as Legendre's, answers a smooth probe smoothly at any
 * eigenvalue. So its grid must be told how fast the eigenfunctions oscillate: the probes have to
 * reach the degree from which its highest derivative outweighs the other terms.
 */
function firstLength({ rows }: Piece, points: readonly Complex[]): number {
  const degrees = rows
    .filter(({ freedom, lead }) => freedom === 0 && lead.order > 0)
    .flatMap(({ terms, lead }) =>
      points.flatMap((z) =>
        [-0.6, 0.1, 0.5].map((t) => {
          const sizes = terms.map((term) => complex.abs(evaluate(term.coefficient(z, false), t)));
          const leading = largest(sizes.filter((_, m) => terms[m].order === lead.order));
          const wavenumbers = terms.map(({ order }, m) =>
            order < lead.order ? (sizes[m] / leading) ** (1 / (lead.order - order)) : 0,
          );
          return Math.sqrt(1 - t * t) * largest(wavenumbers.filter(Number.isFinite));
        }),
      ),
    );
  return FIRST_LENGTH + 8 * Math.floor((2.5 * largest(degrees)) / 8);
}

/**
 * The coarsest grid that resolves the response to a probe at each point. At a singular end a
 * general probe has a response with logarithms, which no eigenfunction has. So these probes vanish
 * there, and are short, since rounding in a long one is enough to bring the logarithms back.
 */
function resolvingGrid(
  operator: IntervalOperator,
  points: readonly Complex[],
  random: Random,
): Grid {
  const vanishing = (series: Series, piece: number) => {
    const ends = indicesWhere(operator.pieces[piece].singular, Boolean);
    const factors = ends.flatMap((end) =>
      range(12).map(() => Float64Array.of(0.5, 0, 0.5 - end, 0)),
    );
    return factors.reduce(product, ends.length ? series.subarray(0, 16) : series);
  };
  const tolerance = operator.pieces.some((piece) => piece.singular.includes(true)) ? 1e-12 : 1e-14;
  let grid = new Grid(
    operator,
    operator.pieces.map((piece) => firstLength(piece, points)),
  ).refined(1);
  for (const z of points.toSorted((a, b) => complex.abs(b) - complex.abs(a))) {
    for (;;) {
      const u = new FactoredOperator(grid, z).solve(
        randomProbes(grid, 1, random, rowWeights(operator, z), vanishing),
      );
      const isShort = firstNonFinite(u.data) >= 0 ? [] : grid.unresolved(u, tolerance);
      if (!isShort.includes(true)) break;
      grid = grid.refined(1.4, (piece) => isShort[piece]);
    }
  }
  return grid;
}

/** The weights at the Chebyshev points that give each T_k the value moments[k], times their count. */
function weightsOf(moments: Series, count: number): Float64Array {
  return valuesOf(
    moments.map((entry, i) => (i < 2 ? entry : 2 * entry)),
    count,
  );
}

export class OperatorResolvent implements Resolvent {
  readonly grid: Grid;
  readonly size: number;
  readonly #weights: number[];
  readonly #seed: number | undefined;
  readonly #reach: number;
  #finer: Grid | undefined;

  /** `reach` is a change of the eigenvalue that is small for the region. */
  constructor(
    operator: IntervalOperator,
    points: readonly Complex[],
    effort: number,
    reach: number,
    seed?: number,
  ) {
    this.grid = resolvingGrid(operator, points, new Random(seed)).refined(1 + 0.4 * effort);
    this.size = this.grid.size;
    this.#weights = rowWeights(operator, points[0]);
    this.#seed = seed;
    this.#reach = reach;
  }

  *solve(nodes: readonly Complex[], probes: number): Generator<Matrix> {
    const rhs = randomProbes(this.grid, probes, new Random(this.#seed), this.#weights);
    for (const z of nodes)
      yield new Matrix(
        this.size * probes,
        1,
        'complex',
        new FactoredOperator(this.grid, z).solve(rhs).data,
      );
  }

  linearize(z: Complex): Linearization | undefined {
    const system = new FactoredOperator(this.grid, z);
    if (system.singular) return undefined;
    return {
      newtonImage: (x) => system.solve(system.applySlope(x.over('complex'))),
      // Near an eigenvalue the resolvent is u·ℓ(f), and the Newton image is u/(z − λ).
      assess: (value, x, image) => ({
        condition:
          (this.#dualNorm(system.solveTransposed(x.over('complex').conjugate())) * this.norm(x)) /
          complex.abs(inner(x, image)),
        error: this.#error(value, scaled(1 / image.normFrobenius(), image)),
      }),
      release: () => {},
    };
  }

  /** The L² norm of all the unknowns. */
  norm(x: Matrix): number {
    return Math.hypot(
      ...this.grid.functions(x.over('complex'), 'complex').map((part) => part.norm()),
    );
  }

  /** The L² norm of the function that represents a functional on right-hand sides. */
  #dualNorm(functional: Matrix): number {
    const { grid } = this;
    const squares = grid.operator.pieces.flatMap(({ a, b, rows }, piece) =>
      rows.map((row, i) => {
        const count = grid.lengths[piece];
        let moments = new Float64Array(2 * count);
        grid.positions[piece][i].forEach((position, k) =>
          moments.set(
            functional.data.subarray(2 * (grid.starts[piece] + position)).subarray(0, 2),
            2 * k,
          ),
        );
        // The transposes of the conversions from T to the basis of the row.
        for (let m = row.basis - 1; m >= 0; m--) {
          moments = moments.map(
            (entry, j, all) =>
              (entry - (j >= 4 ? all[j - 4] : 0)) *
              (m === 0 ? (j < 2 ? 1 : 0.5) : m / (m + (j >> 1))),
          );
        }
        const weights = weightsOf(moments, count);
        const fejer = weightsOf(interleave(range(count).map(basisIntegral)), count);
        const term = (j: number) =>
          ((weights[2 * j] ** 2 + weights[2 * j + 1] ** 2) *
            row.multiplier(chebyshevPoint(j, count)) ** 2) /
          fejer[2 * j];
        return (sum(range(count).map(term)) * 2) / (count * (b - a));
      }),
    );
    return Math.sqrt(sum(squares));
  }

  residual(z: Complex, x: Matrix): number {
    return operatorResidual(this.grid, z, x.over('complex'), this.#reach);
  }

  /** The length of a Newton step at a higher degree, which has other truncation and rounding. */
  #error(z: Complex, x: Matrix): number {
    const finer = (this.#finer ??= this.grid.refined(1.3));
    const system = new FactoredOperator(finer, z);
    const u = finer.adopt(x.over('complex'), this.grid);
    const step = 1 / complex.abs(inner(u, system.solve(system.applySlope(u))));
    return Number.EPSILON * complex.abs(z) + (Number.isFinite(step) ? step : 0);
  }
}
