// (Δ₁ − σΔ₀)⁻¹Δ₀ for two parameters, as a Sylvester equation in Schur coordinates, at O(n³) a step.
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import { largest, orderBy } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { Complex, Field } from '../core/types.js';
import { leastSquares, rankOf, singularValues } from '../linalg/dense/orthogonal.js';
import { columnsOf } from '../linalg/columns.js';
import { type Schur, reorderSchur, schur } from '../linalg/dense/schur.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { addProduct, denseProduct } from '../linalg/products.js';
import { scaled } from '../linalg/sums.js';
import { native } from '../native/addon.js';
import { longestColumn } from './polish.js';
import { type Equations, equationAt } from './problem.js';

/** LAPACK's triangular solver works entry by entry, so larger equations are split. */
const BLOCK = 32;
const RANK_TOLERANCE = 1e-13;

/** A cut near the middle that leaves 2 × 2 diagonal blocks whole. */
function middleOf(t: Matrix): number {
  const half = t.rows >> 1;
  return complex.abs(t.get(half, half - 1)) > 0 ? half + 1 : half;
}

/** Returns a solver that overwrites C with the X of a·X + X·b = C, for Schur forms a and b. */
function triangularSylvester(a: Matrix, b: Matrix): (c: Matrix) => void {
  const [rows, cols] = [a.rows, b.rows];
  if (Math.max(rows, cols) <= BLOCK) return (c) => native()[c.field].triangularSylvester(a, b, c);
  const t = cols >= rows ? b : a;
  const cut = middleOf(t);
  const rest = t.rows - cut;
  const coupling = t.block(0, cut, cut, rest);
  const [first, second] = [t.block(0, 0, cut, cut), t.block(cut, cut, rest, rest)].map((part) =>
    cols >= rows ? triangularSylvester(a, part) : triangularSylvester(part, b),
  );
  if (cols >= rows) {
    return (c) => {
      first(c.columnsView(0, cut));
      addProduct(c.columnsView(cut, cols), -1, c.columnsView(0, cut), coupling);
      second(c.columnsView(cut, cols));
    };
  }
  return (c) => {
    const [top, bottom] = [c.block(0, 0, cut, cols), c.block(cut, 0, rest, cols)];
    second(bottom);
    addProduct(top, -1, coupling, bottom);
    first(top);
    c.setBlock(0, 0, top);
    c.setBlock(cut, 0, bottom);
  };
}

/** Factors each equation at λ = σ and one μ. The operator is the same for every μ. */
function factorEquations(equations: Equations, sigma: Complex, random: Random) {
  const trials = [0.3, -1, 3].map((size) => {
    const mu = size * (1 + random.uniform());
    const factors = equations.map((row) => new DenseLU(equationAt(row, [sigma, mu])));
    return { factors, condition: largest(factors.map((factor) => factor.condition())) };
  });
  const best = trials[orderBy(trials, (trial) => trial.condition)[0]];
  return best.condition < 1e13 ? best.factors : undefined;
}

/** Moves the `nullity` zero eigenvalues last. Returns nothing if they are defective. */
function withZerosLast(form: Schur, nullity: number): Schur | undefined {
  const rank = form.T.rows - nullity;
  const kept = orderBy(form.values, (value) => -complex.abs(value)).slice(0, rank);
  try {
    const sorted = reorderSchur(form, (_, index) => kept.includes(index));
    const corner = sorted.T.block(rank, rank, nullity, nullity);
    return corner.norm1() <= 1e-9 * sorted.T.norm1() ? sorted : undefined;
  } catch (error) {
    if (hasCode(error, 'ILL_CONDITIONED')) return undefined;
    throw error;
  }
}

/** (Δ₁ − σΔ₀)⁻¹Δ₀, in any coordinates. */
export interface TupleOperator {
  size: number;
  field: Field;
  apply(x: Matrix): Matrix;
  /** The vector of each equation, from an eigenvector. */
  factorsOf(x: Matrix): Matrix[];
}

/** Acts on vec(X), where an eigenvector v₁ ⊗ v₂ is X = v₂v₁ᵀ in rotated coordinates. */
export interface ShiftInvert extends TupleOperator {
  /** The least relative distance of the Sylvester equation from a singular one. */
  separation: number;
  /** Whether Δ₀ and Δ₁ share a null space, which the operator leaves out. */
  isDeflated: boolean;
  /** X is `left`·(rotated X)·`right`ᴴ. */
  left: Matrix;
  right: Matrix;
}

/** Returns nothing if the pencil is singular in a way that the Sylvester equation cannot take. */
function shiftInvert(
  equations: Equations,
  sigma: Complex,
  random: Random,
): ShiftInvert | undefined {
  const factors = factorEquations(equations, sigma, random);
  if (!factors) return undefined;
  const { field } = factors[0];
  const reduce = (i: number, j: number) => factors[i].applyInverse(equations[i][j]);
  const [cols, rows] = factors.map((factor) => factor.size);
  const ranks = equations.map((row) => rankOf(singularValues(row[2]), RANK_TOLERANCE));
  const isDeflated = ranks[0] < cols && ranks[1] < rows;
  const regular = isDeflated ? ranks[0] : cols;
  const second = schur(reduce(1, 2));
  const unsorted = schur(reduce(0, 2).transpose());
  const first = isDeflated ? withZerosLast(unsorted, cols - regular) : unsorted;
  if (!first || regular === 0) return undefined;

  const rotate = ({ Q }: Schur, a: Matrix) => denseProduct(Q, denseProduct(a, Q), 'C');
  const [firstSlope, secondSlope] = [
    rotate(first, reduce(0, 1).transpose()),
    rotate(second, reduce(1, 1)),
  ];
  const solveRegular = triangularSylvester(
    second.T,
    scaled(-1, first.T.block(0, 0, regular, regular)),
  );
  const coupling = first.T.block(0, regular, regular, cols - regular);
  const pseudoInverse =
    isDeflated && leastSquares(second.T, Matrix.identity(rows), { tolerance: RANK_TOLERANCE }).x;
  const unfold = (x: Matrix) => new Matrix(rows, cols, x.field, x.data);

  const applyToColumn = (column: Matrix) => {
    const x = unfold(column.over(field));
    const y = denseProduct(second.T, denseProduct(x, firstSlope));
    addProduct(y, -1, secondSlope, denseProduct(x, first.T));
    solveRegular(y.columnsView(0, regular));
    if (pseudoInverse) {
      // These equations are singular but consistent, and any solution serves.
      const tail = y.columnsView(regular, cols);
      addProduct(tail, 1, y.columnsView(0, regular), coupling);
      y.setBlock(0, regular, denseProduct(pseudoInverse, tail));
    }
    return new Matrix(rows * cols, 1, field, y.data);
  };
  let separation = Infinity;
  for (const a of first.values.slice(0, regular)) {
    for (const b of second.values) {
      separation = Math.min(separation, complex.distance(a, b) / (complex.abs(a) || 1));
    }
  }
  return {
    size: rows * cols,
    field,
    separation,
    isDeflated,
    left: second.Q,
    right: first.Q,
    apply: (x) =>
      x.cols === 1 ? applyToColumn(x) : Matrix.joinColumns(columnsOf(x).map(applyToColumn)),
    factorsOf(column) {
      const x = unfold(column);
      const complete = isDeflated ? denseProduct(second.T, x) : x;
      return [
        denseProduct(first.Q.conjugate(), longestColumn(complete.transpose())),
        denseProduct(second.Q, longestColumn(x.columnsView(0, regular))),
      ];
    },
  };
}

export const shiftsNear = (sigma: Complex): Complex[] =>
  [0, 1e-9, 1e-7, 1e-5, 1e-3].map((offset) =>
    complex.add(sigma, offset * (1 + complex.abs(sigma))),
  );

/** Moves the shift off an eigenvalue, if it is on one. */
export function shiftInvertNear(equations: Equations, sigma: Complex, random: Random) {
  for (const shift of shiftsNear(sigma)) {
    const operator = shiftInvert(equations, shift, random);
    if (operator && operator.separation > 1e-8) return { operator, shift };
  }
  return undefined;
}
