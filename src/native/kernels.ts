// The signatures of the addon. Each is documented where it is defined, in src-native/kernels.
// Kernels write into arrays that the caller allocates. `undefined` omits an optional one.
import type { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { Complex, Scalar } from '../core/types.js';

/** Native memory. The garbage collector frees it, or `release` does sooner. */
export type Handle = { readonly handle: unique symbol };

/** A matrix as it is, transposed, or conjugate-transposed. */
export type Op = 'N' | 'T' | 'C';

type Optional<T> = T | undefined;

/** Kernels that exist for real and for complex data. */
export interface FieldKernels {
  multiply(opA: Op, opB: Op, alpha: Scalar, a: Matrix, b: Matrix, beta: Scalar, c: Matrix): void;
  luFactor(a: Matrix, pivots: Int32Array): number;
  luSolve(op: Op, lu: Matrix, pivots: Int32Array, b: Matrix): void;
  luReciprocalCondition(lu: Matrix, norm: number): number;
  choleskyFactor(a: Matrix): number;
  choleskyReciprocalCondition(lower: Matrix, norm: number): number;
  triangularSolve(side: 'L' | 'R', triangle: 'U' | 'L', op: Op, a: Matrix, b: Matrix): void;
  qrFactor(a: Matrix, q?: Matrix, permutation?: Int32Array): void;
  singularValueDecomposition(a: Matrix, values: Float64Array, u?: Matrix, vh?: Matrix): void;
  bandFactor(band: Matrix, lower: number, upper: number, pivots: Int32Array): number;
  bandSolve(
    op: Op,
    band: Matrix,
    lower: number,
    upper: number,
    pivots: Int32Array,
    b: Matrix,
  ): void;

  standardEigen(
    a: Matrix,
    balance: boolean,
    values: Float64Array,
    right?: Matrix,
    left?: Matrix,
    evidence?: Float64Array,
  ): void;
  generalizedEigen(
    a: Matrix,
    b: Matrix,
    blocked: boolean,
    values: Float64Array,
    right?: Matrix,
    left?: Matrix,
  ): void;
  measureEigenpairs(
    a: Matrix,
    b: Matrix,
    values: Float64Array,
    right: Matrix,
    left: Matrix,
    residuals: Float64Array,
    conditions: Float64Array,
  ): void;
  reduceHermitianPencil(a: Matrix, lower: Matrix): void;
  hermitianEigen(a: Matrix, wantVectors: boolean, values: Float64Array): void;
  hermitianEigenSubset(a: Matrix, first: number, values: Float64Array, vectors: Matrix): void;

  schurFactor(a: Matrix, q: Optional<Matrix>, values: Float64Array): void;
  schurReorder(t: Matrix, q: Matrix, select: Int32Array, values: Float64Array): number;
  qzFactor(
    a: Matrix,
    b: Matrix,
    q: Matrix,
    z: Matrix,
    alpha: Float64Array,
    beta: Float64Array,
  ): void;
  qzReorder(
    s: Matrix,
    t: Matrix,
    q: Matrix,
    z: Matrix,
    select: Int32Array,
    alpha: Float64Array,
    beta: Float64Array,
  ): number;
  triangularSylvester(a: Matrix, b: Matrix, c: Matrix): boolean;

  sparseMultiply(a: SparseMatrix, x: Matrix, y: Matrix): void;
  sparseLuAnalyze(a: SparseMatrix): Handle;
  sparseLuBytes(analysis: Handle): number;
  sparseLuFactor(analysis: Handle, a: SparseMatrix, strict: boolean): Handle;
  sparseCholeskyAnalyze(a: SparseMatrix): Handle;
  sparseCholeskyBytes(analysis: Handle): number;
  sparseCholeskyFactor(analysis: Handle, a: SparseMatrix): Handle;
  sparseSolve(factor: Handle, op: Op, b: Matrix, x: Matrix): void;
  sparsePivotRatio(factor: Handle): number;
  sparseLogDeterminant(factor: Handle): Complex;
  arpackSolve(
    matrix: Optional<SparseMatrix>,
    factor: Optional<Handle>,
    shift: Scalar,
    metric: Optional<SparseMatrix>,
    locked: Matrix,
    lockedDual: Matrix,
    hermitian: boolean,
    which: string,
    wanted: number,
    tolerance: number,
    maxRestarts: number,
    start: Float64Array,
    basis: Matrix,
    values: Float64Array,
    counts: Int32Array,
  ): number;
}

/** Kernels for complex data only, and the state of the addon. */
export interface Kernels {
  real: FieldKernels;
  complex: FieldKernels;
  release(handle: Handle): void;
  threadBudget(): number;
  setThreadBudget(count: number): void;
  exitAfter(milliseconds: number, status: number): void;
  libraryVersion(name: 'blas' | 'kernel' | 'lapack' | 'umfpack' | 'cholmod' | 'fftw'): string;

  solveEachDense(matrices: Matrix, b: Matrix, solutions: Matrix): void;
  solveEachSparse(analysis: Handle, values: Matrix, b: Matrix, solutions: Matrix): void;
  fourierTransform(data: Float64Array, shape: Int32Array, inverse: boolean): void;
  cosineTransform(data: Float64Array, inverse: boolean): void;
  ultrasphericalApply(
    coefficient: Float64Array,
    derivative: number,
    basis: number,
    u: Float64Array,
    result: Float64Array,
    bound: Float64Array,
  ): void;
  ultrasphericalAssemble(
    coefficient: Float64Array,
    derivative: number,
    basis: number,
    rowOf: Int32Array,
    stride: number,
    offset: number,
    band: Matrix,
    below: number,
    unknowns: number,
  ): void;
  wideBandFactor(band: Matrix, below: number, unknowns: number, pivots: Int32Array): void;
  wideBandSolve(
    band: Matrix,
    below: number,
    pivots: Int32Array,
    transposed: boolean,
    x: Matrix,
  ): void;
  triangularSigmaMin(
    s: Matrix,
    t: Optional<Matrix>,
    points: Float64Array,
    start: Float64Array,
    result: Float64Array,
  ): void;
  bandedSigmaMin(bands: Matrix, width: number, result: Float64Array): void;
}
