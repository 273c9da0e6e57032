// The resolvent of a differential operator, discretized to the degree that a contour needs.
// See Colbrook and Townsend, "Avoiding discretization issues for nonlinear eigenvalue problems".
import { interleave, maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { inner } from '../linalg/products.js';
import { scaled } from '../linalg/sums.js';
import type { Grid } from '../spectral/grid.js';
import type { IntervalOperator } from '../spectral/interval-operator.js';
import { operatorResidual } from '../spectral/residual.js';
import { type Series, basisIntegral, chebyshevPoint, valuesOf } from '../spectral/series.js';
import { FactoredOperator } from '../spectral/ultraspherical.js';
import type { Linearization, Resolvent } from './contour/problem.js';
import { OperatorProbes } from './operator-probes.js';

/** The coefficients of a function that is smooth enough for any term to be applied to it. */
const SMOOTH_LENGTH = 6;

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
  readonly #probes: OperatorProbes;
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
    this.#probes = new OperatorProbes(operator, points, 1 + 0.4 * effort, seed);
    this.grid = this.#probes.grid;
    this.size = this.grid.size;
    this.#seed = seed;
    this.#reach = reach;
  }

  *solve(nodes: readonly Complex[], probes: number): Generator<Matrix> {
    const rhs = this.#probes.take(probes);
    for (const z of nodes)
      yield new Matrix(
        this.size * probes,
        1,
        'complex',
        new FactoredOperator(this.grid, z).solve(rhs).data,
      );
  }

  /** Each unknown is as large as in the response to a probe, so that its unit does not matter. */
  amplification(z: Complex): number {
    const [{ grid }, random] = [this, new Random(this.#seed)];
    const system = new FactoredOperator(grid, z);
    const response = system.solve(this.#probes.take(1));
    const [x, pieces] = [new Matrix(this.size, 1, 'complex'), range(grid.lengths.length)];
    grid.operator.source.unknowns.forEach((_, unknown) => {
      const size = largest(pieces.map((piece) => maxAbs(grid.series(response, piece, unknown))));
      const series = interleave(random.vector(SMOOTH_LENGTH).map((entry) => entry * size));
      for (const piece of pieces) grid.addSeries(x, piece, unknown, series);
    });
    // A probe spreads over all degrees, so each eigenfunction gets only a part of it.
    const spread = Math.sqrt(this.size);
    return (spread * system.solve(system.applySlope(x)).normFrobenius()) / maxAbs(x.data);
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
