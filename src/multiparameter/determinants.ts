// Operator determinants, after Atkinson, "Multiparameter eigenvalue problems".
import { commonField, widthOf } from '../core/arrays.js';
import { range } from '../core/lists.js';
import { asColumns, requireRows } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { requireIndexable, requireMemory } from '../core/memory.js';
import { COMMON_OPTIONS, oneOf, readOptions } from '../core/options.js';
import type { AnyMatrix } from '../core/sparse-matrix.js';
import type { CommonOptions, Field } from '../core/types.js';
import { kronecker, times } from '../linalg/products.js';
import { addScaled } from '../linalg/sums.js';
import {
  type Equations,
  type MultiparameterEigProblem,
  orderOf,
  readEquations,
  toDenseEquations,
} from './problem.js';

export interface OperatorDeterminantsOptions extends CommonOptions {
  /** Dense matrices, the default, or operators that form no Kronecker product. */
  form?: 'matrix' | 'operator';
}

/** A determinant known by its action. `eigs` and `gmres` accept it. */
export interface DeterminantOperator {
  size: number;
  field: Field;
  /** Over the complex field, both vectors interleave real and imaginary parts. */
  apply(x: ArrayLike<number>): Float64Array;
}

/** The columns of the problem that make up Δⱼ. */
const columnsOf = (count: number, j: number) => range(count).map((k) => (k + 1 === j ? 0 : k + 1));

/** Laplace's expansion along the first rows, which computes each minor once. */
function expand(
  rows: AnyMatrix[][],
  columns: number[],
  empty: Matrix,
  attach: (factor: AnyMatrix, minor: Matrix) => Matrix,
): Matrix {
  const minors = new Map<string, Matrix>([['', empty]]);
  const minorOf = (left: number[]): Matrix => {
    const known = minors.get(left.join());
    if (known) return known;
    const row = rows[rows.length - left.length];
    const term = (k: number) => attach(row[left[k]], minorOf(left.filter((_, l) => l !== k)));
    const total = term(0);
    for (let k = 1; k < left.length; k++) addScaled(total, (-1) ** k, term(k));
    minors.set(left.join(), total);
    return total;
  };
  return minorOf(columns);
}

/** The first `count` of Δ₀, …, Δₘ, as dense matrices. */
export const formDeterminants = (equations: Equations, count = equations.length + 1): Matrix[] =>
  range(count).map((j) =>
    expand(equations, columnsOf(equations.length, j), Matrix.identity(1), (factor, minor) =>
      kronecker(factor, minor).toDense(),
    ),
  );

/** Applies a factor along the fastest index of a tensor, which then becomes the slowest. */
function applyAndRotate(factor: AnyMatrix, { field, data }: Matrix): Matrix {
  const fibres = data.length / widthOf(field) / factor.rows;
  return times(factor, new Matrix(factor.rows, fibres, field, data)).transpose();
}

function determinantOperator(rows: AnyMatrix[][], j: number): DeterminantOperator {
  const [size, field] = [orderOf(rows), commonField(...rows.flat())];
  const apply = (x: ArrayLike<number>) => {
    const entries = asColumns(x, 'x').over('real');
    requireRows(entries, 'x', size * widthOf(field), 'a vector of this operator');
    const tensor = new Matrix(size, 1, field, entries.data);
    return expand(rows, columnsOf(rows.length, j), tensor, applyAndRotate).data;
  };
  return { size, field, apply };
}

/** Refuses `copies` dense matrices of the order of the determinants, if they cannot fit. */
export function requireDenseMemory(rows: AnyMatrix[][], copies: number, remedy: string): void {
  const order = orderOf(rows);
  requireMemory(
    8 * widthOf(commonField(...rows.flat())) * copies * order ** 2 + 400 * 2 ** rows.length,
    `Forming operator determinants of order ${order}`,
    remedy,
  );
}

/** Δ₀, …, Δₘ, for which Δⱼw = λⱼΔ₀w with w = v₁ ⊗ … ⊗ vₘ. */
export function operatorDeterminants(
  A: MultiparameterEigProblem,
  options: OperatorDeterminantsOptions & { form: 'operator' },
): DeterminantOperator[];
export function operatorDeterminants(
  A: MultiparameterEigProblem,
  options?: OperatorDeterminantsOptions & { form?: 'matrix' },
): Matrix[];
export function operatorDeterminants(
  A: MultiparameterEigProblem,
  options?: OperatorDeterminantsOptions,
): Matrix[] | DeterminantOperator[] {
  const { form } = readOptions('operatorDeterminants', options, {
    ...COMMON_OPTIONS,
    form: oneOf('matrix', 'operator'),
  });
  const rows = readEquations(A);
  if (form === 'operator') {
    requireIndexable(orderOf(rows), 'The order of the operator determinants');
    requireMemory((16 * orderOf(rows) + 400) * 2 ** rows.length, 'Applying a determinant');
    return range(rows.length + 1).map((j) => determinantOperator(rows, j));
  }
  requireDenseMemory(rows, rows.length + 3, "Use form: 'operator', which never forms them.");
  return formDeterminants(toDenseEquations(rows));
}
