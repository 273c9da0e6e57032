// The ultraspherical discretization of an operator at one value of the eigenvalue, factored.
// Each piece is banded and is factored alone, leaving its homogeneous solutions free. The dense
// rows of the conditions then meet only those few, so the cost is linear in the degree.
import { firstNonFinite, maxAbs } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Complex } from '../core/types.js';
import { columnNorms } from '../linalg/columns.js';
import { eigenvalues } from '../linalg/dense/eigensystem.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { addProduct, denseProduct } from '../linalg/products.js';
import { addScaled, nearestPowerOfTwo, scaleRowsAndColumns } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import type { Grid } from './grid.js';
import { forEachImage, moduliOf } from './residual.js';
import { lengthOf } from './series.js';

/** The multiplications that factoring one piece may take. */
const MAX_WORK = 3e10;

/** Data for the equations, in the layout of the grid, and for each functional. */
export interface RightSide {
  interior: Matrix;
  boundary: Matrix;
}

interface FactoredPiece {
  band: Matrix;
  below: number;
  pivots: Int32Array;
}

function factorPiece(grid: Grid, piece: number, lambda: Complex): FactoredPiece {
  const { rows, a, b } = grid.operator.pieces[piece];
  const stride = rows.length;
  const unknowns = grid.lengths[piece] * stride;
  const free = sum(rows.map((row) => row.freedom));
  const terms = rows.flatMap((row, index) =>
    row.terms.map((term) => ({ ...term, row, index, series: term.coefficient(lambda, false) })),
  );
  let [below, before] = [free, 0];
  for (const { row, series, order, unknown } of terms) {
    const degree = lengthOf(series) - 1;
    const offset = unknown - row.lead.unknown - row.freedom * stride;
    below = Math.max(
      below,
      Math.min(unknowns, (2 * row.basis - order + degree) * stride + offset + free),
    );
    before = Math.max(before, Math.min(unknowns, (degree - order) * stride - offset));
  }
  if (unknowns * below * (below + before) > MAX_WORK) {
    throw new ResolventError(
      'UNRESOLVED',
      `The solution is not resolved on [${a}, ${b}] within the limit of work. Split the domain, or remove a singularity by a change of variable.`,
    );
  }
  const band = new Matrix(2 * below + before + 1, unknowns - free, 'complex');
  for (const { row, index, series, order, unknown } of terms) {
    native().ultrasphericalAssemble(
      series,
      order,
      row.basis,
      grid.positions[piece][index],
      stride,
      unknown,
      band,
      below,
      unknowns,
    );
  }
  const pivots = new Int32Array(band.cols);
  native().wideBandFactor(band, below, unknowns, pivots);
  return { band, below, pivots };
}

/**
 * How much of a homogeneous solution on one piece a whole solution is likely to hold. On a very
 * short piece each is nearly one T_k, whose share is the length to the power k. Without that scale,
 * pivoting would mix the conditions on high derivatives with the rounding of those on low ones.
 */
function likelyShare(grid: Grid, piece: number, solution: Matrix): number {
  const { rows } = grid.operator.pieces[piece];
  const shortness = grid.shortness(piece);
  if (shortness === 1) return 1;
  const entries = solution.data.subarray(2 * grid.starts[piece], 2 * grid.starts[piece + 1]);
  const peak = maxAbs(entries);
  const degree = Math.floor(
    entries.findIndex((entry) => Math.abs(entry) === peak) / (2 * rows.length),
  );
  return shortness ** Math.max(0, Math.min(degree, largest(rows.map((row) => row.lead.order)) - 1));
}

export class FactoredOperator {
  readonly grid: Grid;
  readonly lambda: Complex;
  readonly #pieces: FactoredPiece[];
  readonly #functionals: Matrix;
  /** Solutions of the equations alone, which the conditions combine. */
  readonly #homogeneous: Matrix;
  readonly #rowScale: number[];
  readonly #coupling: DenseLU;

  constructor(grid: Grid, lambda: Complex) {
    const { operator, size, starts } = grid;
    const count = operator.functionals.length;
    requireMemory(80 * size * count, `A discretization with ${size} coefficients`);
    this.grid = grid;
    this.lambda = lambda;
    this.#pieces = operator.pieces.map((_, piece) => factorPiece(grid, piece, lambda));
    this.#functionals = grid.functionals(lambda);

    const seeds = new Matrix(size, count, 'complex');
    /** The piece of each homogeneous solution. */
    const owners: number[] = [];
    this.#pieces.forEach(({ band }, piece) => {
      for (let row = starts[piece] + band.cols; row < starts[piece + 1]; row++)
        seeds.set(row, owners.push(piece) - 1, 1);
    });
    // A functional inside an equation is one more unknown number, with its own response.
    for (let column = owners.length; column < count; column++) {
      const forcing = grid.rightSide((piece, row) =>
        operator.pieces[piece].rows[row].nonlocal
          .find(({ index }) => index === column)
          ?.coefficient(lambda, false),
      );
      addScaled(seeds.columnsView(column), -1, forcing);
    }
    const solutions = this.#substitute(seeds, false);
    const columnScale = columnNorms(solutions).map(
      (norm, j) =>
        1 /
        nearestPowerOfTwo(
          norm / (j < owners.length ? likelyShare(grid, owners[j], solutions.columnsView(j)) : 1),
        ),
    );
    this.#homogeneous = scaleRowsAndColumns(solutions, undefined, columnScale);
    const values = this.#valuesOfHomogeneous(owners);
    for (let j = operator.conditions.length; j < count; j++)
      values.set(j, j, complex.sub(values.get(j, j), columnScale[j]));
    this.#rowScale = columnNorms(values.transpose()).map((norm) => 1 / nearestPowerOfTwo(norm));
    const coupling = scaleRowsAndColumns(values, this.#rowScale);
    this.#coupling = new DenseLU(coupling);
  }

  /** The functionals of each homogeneous solution, which but for the last few lives on one piece. */
  #valuesOfHomogeneous(owners: readonly number[]): Matrix {
    const [functionals, homogeneous] = [this.#functionals, this.#homogeneous];
    const { starts, size } = this.grid;
    if (this.#pieces.length <= 2) return denseProduct(functionals, homogeneous, 'T');
    const values = new Matrix(functionals.cols, homogeneous.cols, 'complex');
    for (let first = 0, next; first < homogeneous.cols; first = next) {
      const piece = owners.at(first);
      next = piece === undefined ? homogeneous.cols : owners.lastIndexOf(piece) + 1;
      const [from, to] = piece === undefined ? [0, size] : [starts[piece], starts[piece + 1]];
      const part = homogeneous.block(from, first, to - from, next - first);
      values.setBlock(
        0,
        first,
        denseProduct(functionals.block(from, 0, to - from, functionals.cols), part, 'T'),
      );
    }
    return values;
  }

  /** Whether the conditions fail exactly to determine a solution. */
  get singular(): boolean {
    return this.#coupling.singular;
  }

  /** How much the conditions magnify the rounding of the sums that make up their values. */
  condition(): number {
    const count = this.#coupling.size;
    const bounds = scaleRowsAndColumns(
      denseProduct(moduliOf(this.#functionals), moduliOf(this.#homogeneous), 'T'),
      this.#rowScale,
    );
    const inverse = moduliOf(this.#coupling.applyInverse(Matrix.identity(count, 'complex')));
    // The spectral radius of |K⁻¹|·|K| does not depend on the scaling of rows and columns.
    const product = denseProduct(inverse, bounds);
    return count === 0
      ? 1
      : firstNonFinite(product.data) >= 0
        ? Infinity
        : largest(eigenvalues(product).map(complex.abs));
  }

  #substitute(b: Matrix, transposed: boolean): Matrix {
    const { starts } = this.grid;
    const x = new Matrix(b.rows, b.cols, 'complex');
    this.#pieces.forEach(({ band, below, pivots }, piece) => {
      const part = b.block(starts[piece], 0, starts[piece + 1] - starts[piece], b.cols);
      // Most homogeneous solutions live on another piece.
      const active = range(b.cols).filter((j) => maxAbs(part.columnsView(j).data) !== 0);
      const block = active.length === b.cols ? part : part.selectColumns(active);
      native().wideBandSolve(band, below, pivots, transposed, block);
      active.forEach((j, k) => x.setBlock(starts[piece], j, block.columnsView(k)));
    });
    return x;
  }

  solve({ interior, boundary }: RightSide): Matrix {
    const u = this.#substitute(interior, false);
    const mismatch = addScaled(denseProduct(this.#functionals, u, 'T'), -1, boundary);
    addProduct(
      u,
      -1,
      this.#homogeneous,
      this.#coupling.applyInverse(scaleRowsAndColumns(mismatch, this.#rowScale)),
    );
    return u;
  }

  /** The transpose of the map from `interior` to the solution. */
  solveTransposed(c: Matrix): Matrix {
    const weights = this.#coupling.applyInverse(denseProduct(this.#homogeneous, c, 'T'), 'T');
    const rest = c.clone();
    addProduct(rest, -1, this.#functionals, scaleRowsAndColumns(weights, this.#rowScale));
    return this.#substitute(rest, true);
  }

  /** The derivative of the operator in the eigenvalue, applied to `u`. */
  applySlope(u: Matrix): RightSide {
    const { grid, lambda } = this;
    const interior = new Matrix(grid.size, 1, 'complex');
    const values = denseProduct(this.#functionals, u, 'T');
    forEachImage(grid, lambda, true, u, values, (piece, row, image) =>
      grid.addToEquation(interior, piece, row, image),
    );
    return { interior, boundary: denseProduct(grid.functionals(lambda, true), u, 'T') };
  }
}
