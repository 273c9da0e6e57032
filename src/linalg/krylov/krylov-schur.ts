// Stewart, "A Krylov–Schur algorithm for large eigenproblems". It holds no global state, so the
// operator may itself call any solver.
import { dot } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError, hasCode } from '../../core/errors.js';
import { largest, pick, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { Complex, Field } from '../../core/types.js';
import { orthogonalize } from '../columns.js';
import { hermitianEigenpairs } from '../dense/eigh.js';
import { reorderSchur, schur } from '../dense/schur.js';
import { denseProduct } from '../products.js';
import { scaled } from '../sums.js';
import { type Rule, mostWanted, priorityOf } from './selection.js';

/** The operator that an iteration works on. */
export interface KrylovOperator {
  size: number;
  field: Field;
  apply(x: Matrix): Matrix;
  /** Whether it is self-adjoint in the inner product. */
  hermitian: boolean;
  /** Applies the matrix of the inner product, if that is not the identity. */
  metric?: (x: Matrix) => Matrix;
}

export interface KrylovRun {
  rule: Rule;
  count: number;
  basisSize: number;
  tolerance: number;
  maxRestarts: number;
  /** An orthonormal basis of an invariant subspace to leave out. */
  locked: Matrix;
  start: Matrix;
  random: Random;
  onRestart?: (converged: number) => void;
}

export interface KrylovOutcome {
  /** Orthonormal, and invariant if `converged`. */
  basis: Matrix;
  values: Complex[];
  converged: boolean;
  applications: number;
  restarts: number;
}

/** A Schur form of `h` whose leading part has the wanted values, followed by those worth keeping. */
function sortedSchur(h: Matrix, hermitian: boolean, rule: Rule, count: number, keep: number) {
  const isReal = h.field === 'real';
  const priority = priorityOf(rule, isReal);
  if (hermitian) {
    const pairs = hermitianEigenpairs(h);
    const all = Array.from(pairs.values, complex.from);
    const order = mostWanted(all, priority, h.rows, false);
    const T = Matrix.diagonal(pick(pairs.values, order));
    return {
      Q: pairs.vectors.selectColumns(order),
      T,
      values: pick(all, order),
      wanted: count,
      kept: keep,
    };
  }
  let form = schur(h);
  const [kept, wanted] = [keep, count].map((size, pass) => {
    const candidates = pass === 0 ? form.values : form.values.slice(0, form.selected);
    const chosen = mostWanted(candidates, priority, size, isReal);
    try {
      form = reorderSchur(form, (_, index) => chosen.includes(index));
    } catch (error) {
      if (!hasCode(error, 'ILL_CONDITIONED')) throw error;
      // Values too close to swap are as good as each other. The cut must not split a 2 × 2 block.
      form.selected =
        size < h.rows && complex.abs(form.T.get(size, size - 1)) > 0 ? size + 1 : size;
    }
    return form.selected;
  });
  return { ...form, wanted, kept };
}

export function krylovSchur(operator: KrylovOperator, run: KrylovRun): KrylovOutcome {
  const { size, field, metric } = operator;
  const { locked, random, count } = run;
  const offset = locked.cols;
  const m = Math.min(run.basisSize, size - offset);
  // The locked vectors lead the basis, so that one orthogonalization serves both.
  const store = new Matrix(size, offset + m + 1, field);
  store.setBlock(0, 0, locked);
  const basis = store.columnsView(offset, store.cols);
  const lengthOf = (x: Matrix) =>
    metric ? Math.sqrt(Math.abs(dot(x.data, metric(x).data))) : x.normFrobenius();

  /** Makes `w` column `j` of the basis. If it adds nothing new, a random vector takes its place. */
  const extend = (j: number, w: Matrix): { coefficients: Matrix; length: number } => {
    const earlier = store.columnsView(0, offset + j);
    const before = lengthOf(w);
    if (!Number.isFinite(before))
      throw new ResolventError('NOT_FINITE', 'The operator overflowed. Rescale the matrix.');
    const coefficients = orthogonalize(w, earlier, metric).block(offset, 0, j, 1);
    const length = lengthOf(w);
    if (length > 4 * Number.EPSILON * before) {
      if (length < 1e-8 * before) orthogonalize(w, earlier, metric);
      basis.setBlock(0, j, scaled(1 / lengthOf(w), w));
      return { coefficients, length };
    }
    if (offset + j < size) extend(j, random.matrix(size, 1, field));
    return { coefficients, length: 0 };
  };

  extend(0, run.start.over(field).clone());
  let h = new Matrix(m + 1, m, field);
  for (let restarts = 0, filled = 0, applications = 0; ; restarts++) {
    for (let j = filled; j < m; j++, applications++) {
      const { coefficients, length } = extend(j + 1, operator.apply(basis.columnsView(j)));
      h.setBlock(0, j, coefficients);
      h.set(j + 1, j, length);
    }
    const keep = Math.max(count, Math.min(m - 2, count + Math.floor((m - count) / 2)));
    const { Q, T, values, wanted, kept } = sortedSchur(
      h.block(0, 0, m, m),
      operator.hermitian,
      run.rule,
      count,
      keep,
    );
    const coupling = denseProduct(h.block(m, 0, 1, m), Q);
    const radius = largest(values.map(complex.abs));
    const isConverged = (j: number) =>
      complex.abs(coupling.get(0, j)) <=
      Math.max(
        run.tolerance * (run.rule === 'LM' ? complex.abs(values[j]) : radius),
        Number.EPSILON * radius,
      );
    const convergedCount = range(wanted).filter(isConverged).length;
    const converged = convergedCount === wanted;
    if (converged || restarts >= run.maxRestarts || kept >= m) {
      const found = denseProduct(basis.columnsView(0, m), Q.columnsView(0, wanted));
      return { basis: found, values: values.slice(0, wanted), converged, applications, restarts };
    }
    run.onRestart?.(convergedCount);
    basis.setBlock(0, 0, denseProduct(basis.columnsView(0, m), Q.columnsView(0, kept)));
    basis.setBlock(0, kept, basis.columnsView(m));
    h = new Matrix(m + 1, m, field);
    h.setBlock(0, 0, T.block(0, 0, kept, kept));
    h.setBlock(kept, 0, coupling.columnsView(0, kept));
    filled = kept;
  }
}
