import { ResolventError } from '../core/errors.js';
import { type MatrixLike, asSquare, requireHermitian } from '../core/matrix-input.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { type SparseMatrix, toSparse } from '../core/sparse-matrix.js';
import type { Complex, Field } from '../core/types.js';
import { native } from '../native/addon.js';
import type { Handle, Op } from '../native/kernels.js';
import { columnNorms } from './columns.js';
import { Factorization, notPositiveDefinite } from './factorization.js';
import { times } from './products.js';
import { combine } from './sums.js';

type Kind = 'lu' | 'cholesky';

/** The ordering and symbolic analysis of a pattern, shared by its factorizations. */
class SparseAnalysis {
  readonly kind: Kind;
  readonly field: Field;
  readonly handle: Handle;
  /** The expected size of one factorization, or 0 if there is no good estimate. */
  readonly bytes: number;
  readonly #pattern: Pick<SparseMatrix, 'columnStart' | 'rowIndex'>;
  #holders = 1;

  constructor(a: SparseMatrix, kind: Kind) {
    const kernels = native()[a.field];
    this.kind = kind;
    this.field = a.field;
    this.#pattern = { columnStart: a.columnStart, rowIndex: a.rowIndex };
    this.handle = kind === 'lu' ? kernels.sparseLuAnalyze(a) : kernels.sparseCholeskyAnalyze(a);
    this.bytes =
      kind === 'lu' ? kernels.sparseLuBytes(this.handle) : kernels.sparseCholeskyBytes(this.handle);
  }

  fits(a: SparseMatrix): boolean {
    const same = (x: Int32Array, y: Int32Array) =>
      x === y || (x.length === y.length && x.every((entry, p) => entry === y[p]));
    return (
      a.field === this.field &&
      same(a.columnStart, this.#pattern.columnStart) &&
      same(a.rowIndex, this.#pattern.rowIndex)
    );
  }

  /** `strict` asks for true partial pivoting. A failed Cholesky factorization is marked singular. */
  factor(a: SparseMatrix, strict = false): SparseFactorization {
    requireMemory(this.bytes, `The sparse factorization of order ${a.rows}`);
    const kernels = native()[this.field];
    const handle =
      this.kind === 'lu'
        ? kernels.sparseLuFactor(this.handle, a, strict)
        : kernels.sparseCholeskyFactor(this.handle, a);
    this.#holders++;
    return new SparseFactorization(a, this, handle);
  }

  release(): void {
    if (--this.#holders === 0) native().release(this.handle);
  }
}

/** A sparse LU factorization by UMFPACK, or a Cholesky factorization by CHOLMOD. */
export class SparseFactorization extends Factorization {
  readonly kind: 'lu' | 'cholesky';
  readonly singular: boolean;
  /** @internal */
  readonly handle: Handle;
  #matrix: SparseMatrix;
  #analysis: SparseAnalysis | undefined;

  /** @internal */
  constructor(a: SparseMatrix, analysis: SparseAnalysis, handle: Handle) {
    super(a.rows, a.field, a.norm1());
    this.kind = analysis.kind;
    this.handle = handle;
    this.singular = native()[a.field].sparsePivotRatio(handle) === 0;
    this.#matrix = a;
    this.#analysis = analysis;
  }

  /** @internal Factors a private copy of the values, so that the caller may go on to change them. */
  static of(a: SparseMatrix, kind: Kind, earlier?: SparseAnalysis): SparseFactorization {
    if (a.rows === 0)
      throw new ResolventError('INVALID_ARGUMENT', 'A sparse matrix to factor must not be empty.');
    const analysis = earlier?.fits(a) ? earlier : new SparseAnalysis(a, kind);
    try {
      const factor = analysis.factor(a.withValues(a.field, a.values.slice()));
      if (kind === 'lu' || !factor.singular) return factor;
      factor.release();
      throw notPositiveDefinite('A', 'Use lu.');
    } finally {
      if (analysis !== earlier) analysis.release();
    }
  }

  /**
   * Factors another matrix, reusing the ordering and symbolic analysis if it has the same pattern.
   * This factorization stays valid.
   */
  refactor(A: MatrixLike): SparseFactorization {
    if (!this.#analysis)
      throw new ResolventError('RELEASED', 'The factorization was used after its release.');
    const a = toSparse(asSquare(A, 'A'));
    if (this.kind === 'cholesky') requireHermitian(a, 'A', 'Use lu.');
    return SparseFactorization.of(a, this.kind, this.#analysis);
  }

  protected substitute(b: Matrix, op: Op): Matrix {
    const x = new Matrix(b.rows, b.cols, b.field);
    native()[this.field].sparseSolve(this.handle, op, b, x);
    return x;
  }

  /** @internal Threshold pivoting can lose digits, which iterative refinement wins back. */
  override solveAccurately(b: Matrix, op: Op = 'N'): Matrix {
    let x = this.applyInverse(b, op);
    if (this.kind === 'cholesky') return x;
    const a =
      op === 'N' ? this.#matrix : op === 'T' ? this.#matrix.transpose() : this.#matrix.adjoint();
    for (let step = 0; step < 3; step++) {
      const residual = combine([1, -1], [b, times(a, x)]);
      const sizes = columnNorms(x);
      if (
        !columnNorms(residual).some((error, j) => error > 2 * Number.EPSILON * this.norm * sizes[j])
      )
        break;
      x = combine([1, 1], [x, this.applyInverse(residual, op)]);
    }
    return x;
  }

  logDeterminant(): Complex {
    return native()[this.field].sparseLogDeterminant(this.handle);
  }

  override release(): void {
    native().release(this.handle);
    this.#analysis?.release();
    this.#analysis = undefined;
  }
}

/** Factors a run of matrices, and analyses a sparse pattern only when it changes. */
export class AnalysisCache {
  readonly #analyses = new Map<string, SparseAnalysis>();

  analysisOf(a: SparseMatrix, kind: Kind): SparseAnalysis {
    const key = `${kind} ${a.field}`;
    let analysis = this.#analyses.get(key);
    if (!analysis?.fits(a)) {
      const outdated = analysis;
      this.#analyses.set(key, (analysis = new SparseAnalysis(a, kind)));
      outdated?.release();
    }
    return analysis;
  }

  release(): void {
    for (const analysis of this.#analyses.values()) analysis.release();
    this.#analyses.clear();
  }
}
