// Random data that excite every eigenfunction of a differential operator, and a grid that resolves
// the response.
import { firstNonFinite, interleave, maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { indicesWhere, largest, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import type { Complex } from '../core/types.js';
import { columnNorms, columnsOf } from '../linalg/columns.js';
import type { Coefficient } from '../spectral/coefficient.js';
import { FIRST_LENGTH, Grid } from '../spectral/grid.js';
import type { IntervalOperator, Piece } from '../spectral/interval-operator.js';
import { type Series, evaluate, product } from '../spectral/series.js';
import { FactoredOperator, type RightSide } from '../spectral/ultraspherical.js';

/** The size of each equation on each piece, with derivatives in units of the whole domain. */
function equationSizes({ pieces, domain }: IntervalOperator, z: Complex): number[][] {
  const length = domain[domain.length - 1] - domain[0];
  const sizeOf = (coefficient: Coefficient) =>
    Math.max(maxAbs(coefficient(z, false)), complex.abs(z) * maxAbs(coefficient(z, true)));
  return pieces.map(({ a, b, rows }) =>
    rows.map(
      ({ terms }) =>
        largest(terms.map((term) => sizeOf(term.coefficient) * ((b - a) / length) ** term.order)) ||
        1,
    ),
  );
}

/** A forcing reaches half the degree of the grid, so it oscillates as fast as what that resolves. */
function randomForcing(
  grid: Grid,
  sizes: number[][],
  random: Random,
  shape: (series: Series, piece: Piece) => Series = (series) => series,
): Matrix {
  return grid.rightSide((piece, row) =>
    shape(
      interleave(random.vector(grid.lengths[piece] >> 1).map((entry) => entry * sizes[piece][row])),
      grid.operator.pieces[piece],
    ),
  );
}

/**
 * At a singular end a general forcing has a response with logarithms, which no eigenfunction has.
 * This one vanishes there, and is short, since rounding in a long one brings the logarithms back.
 */
function vanishingAtSingularEnds(series: Series, { singular }: Piece): Series {
  const ends = indicesWhere(singular, Boolean);
  const factors = ends.flatMap((end) => range(12).map(() => Float64Array.of(0.5, 0, 0.5 - end, 0)));
  return factors.reduce(product, ends.length ? series.subarray(0, 16) : series);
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

/** The responses to a forcing, and then to a unit value of each of the given conditions. */
function responsesOf(system: FactoredOperator, forcing: Matrix, conditions: number[]): Matrix {
  const { size, operator } = system.grid;
  const interior = new Matrix(size, 1 + conditions.length, 'complex');
  const boundary = new Matrix(operator.functionals.length, interior.cols, 'complex');
  interior.setBlock(0, 0, forcing);
  conditions.forEach((condition, j) => boundary.set(condition, 1 + j, 1));
  return system.solve({ interior, boundary });
}

export class OperatorProbes {
  readonly grid: Grid;
  readonly #equationSizes: number[][];
  /**
   * Conditions that hold the eigenvalue can become dependent, and no forcing shows such a value. So
   * they get data too, of the size whose response matches that to a forcing.
   */
  readonly #conditionSizes = new Map<number, number>();
  readonly #seed: number | undefined;

  /** The grid is the coarsest that resolves the responses at each point, times `refinement`. */
  constructor(
    operator: IntervalOperator,
    points: readonly Complex[],
    refinement: number,
    seed: number | undefined,
  ) {
    const { pieces, functionals } = operator;
    const conditions = indicesWhere(operator.conditions, (_, j) =>
      functionals[j].some((term) => maxAbs(term.coefficient(points[0], true)) > 0),
    );
    const tolerance = pieces.some((piece) => piece.singular.includes(true)) ? 1e-12 : 1e-14;
    const [sizes, random] = [equationSizes(operator, points[0]), new Random(seed)];
    const lengths = pieces.map((piece) => firstLength(piece, points));
    let grid = new Grid(operator, lengths).refined(1);
    const ratios: Float64Array[] = [];
    const pending = points.toSorted((a, b) => complex.abs(b) - complex.abs(a));
    while (pending.length > 0) {
      const forcing = randomForcing(grid, sizes, random, vanishingAtSingularEnds);
      const responses = responsesOf(new FactoredOperator(grid, pending[0]), forcing, conditions);
      const isFinite = firstNonFinite(responses.data) < 0;
      const verdicts = isFinite
        ? columnsOf(responses).map((u) => grid.unresolved(u, tolerance))
        : [];
      if (verdicts.flat().includes(true)) {
        grid = grid.refined(1.4, (piece) => verdicts.some((isShort) => isShort[piece]));
        continue;
      }
      const norms = Float64Array.from(columnNorms(responses));
      if (isFinite) ratios.push(norms.map((norm) => norms[0] / norm).subarray(1));
      pending.shift();
    }
    conditions.forEach((condition, j) => {
      const sorted = ratios.map((ratio) => ratio[j]).sort((a, b) => a - b);
      this.#conditionSizes.set(condition, sorted[sorted.length >> 1] ?? 1);
    });
    this.grid = grid.refined(refinement);
    this.#equationSizes = sizes;
    this.#seed = seed;
  }

  /** The first so many probes, which are real and the same in every call. */
  take(count: number): RightSide {
    const [{ grid }, random] = [this, new Random(this.#seed)];
    const interior = new Matrix(grid.size, count, 'complex');
    const boundary = new Matrix(grid.operator.functionals.length, count, 'complex');
    for (const j of range(count)) {
      interior.setBlock(0, j, randomForcing(grid, this.#equationSizes, random));
      for (const [condition, size] of this.#conditionSizes)
        boundary.set(condition, j, size * random.vector(1)[0]);
    }
    return { interior, boundary };
  }
}
