// Filtering Arnoldi on the linearization. How many complex values lie nearer the shift than the
// real ones is unknown, so the basis grows without restarts until it has passed enough real ones.
import { maxAbs, unpackComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { Matrix } from '../../core/matrix.js';
import { memoryLimit, requireMemory } from '../../core/memory.js';
import type { Random } from '../../core/random.js';
import type { Progress } from '../../core/types.js';
import { hermitianEigenvalues } from '../../linalg/dense/eigh.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import { addScaled, combine } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import { unitVector } from '../polish.js';
import { type ShiftInvert, shiftInvertNear } from '../shift-invert.js';
import { linearize } from './linearization.js';
import type { NepvMatrices } from './problem.js';
import type { SolutionSet } from './solutions.js';

export interface NearSearch {
  sigma: number;
  count: number;
  maxIterations?: number;
  random: Random;
  onProgress?: (progress: Progress) => void;
}

const RITZ_TOLERANCE = 1e-7;
/** The basis is allocated in pieces of this many vectors, as it grows. */
const PIECE = 16;

/** Makes the last n rows of X symmetric, in place, which removes n(n − 1)/2 spurious values. */
function symmetryFilter({ left, right, isDeflated }: ShiftInvert): (x: Matrix) => void {
  if (isDeflated) return () => {};
  const n = right.rows;
  // With X = left·Y·rightᴴ, the block V is symmetric exactly when rightᵀ·V·right is.
  const lower = denseProduct(right, left.block(n - 1, 0, n, left.cols), 'T');
  return (x) => {
    const y = new Matrix(left.rows, n, 'complex', x.data);
    const block = denseProduct(lower, y);
    addScaled(y, 1, denseProduct(lower, combine([0.5, -0.5], [block.transpose(), block]), 'C'));
  };
}

/** The offsets from the shift of the converged Ritz values, and how far out all have converged. */
function convergedOffsets(columns: Matrix[], isInvariant: boolean) {
  const steps = columns.length;
  const hessenberg = new Matrix(steps + 1, steps, 'complex');
  columns.forEach((column, j) => hessenberg.setBlock(0, j, column));
  const [packed, vectors] = [new Float64Array(2 * steps), new Matrix(steps, steps, 'complex')];
  native().complex.standardEigen(hessenberg.block(0, 0, steps, steps), false, packed, vectors);
  const remainder = isInvariant ? 0 : complex.abs(hessenberg.get(steps, steps - 1));
  let radius = Infinity;
  const offsets = unpackComplex(packed).flatMap((value, j) => {
    const error = (remainder * complex.abs(vectors.get(steps - 1, j))) / complex.abs(value);
    if (error < RITZ_TOLERANCE) return [complex.div(1, value)];
    // A roughly converged value far from the real axis cannot become a solution.
    if (!(error < 1e-3 && Math.abs(value.im) > 100 * error * complex.abs(value))) {
      radius = Math.min(radius, 1 / complex.abs(value));
    }
    return [];
  });
  return { offsets, radius };
}

/**
 * If the eigenvalues of C fade to zero with no clear gap, the linearization is neither safely
 * regular nor safely singular. Its eigenvalue is then taken as λ − tilt·μ, which moves C to C + tilt·I.
 */
function tiltFor(C: Matrix, random: Random): number {
  const values = hermitianEigenvalues(C);
  const size = maxAbs(values);
  const isFading = values.some(
    (value) => Math.abs(value) > 1e-15 * size && Math.abs(value) < 1e-4 * size,
  );
  const small = values.filter((value) => Math.abs(value) < 1e-4 * size).length;
  return isFading && small > 1 ? 0.01 * size * (1 + random.uniform()) : 0;
}

/** Returns nothing if shift-invert does not apply. */
export function searchNear(
  problem: NepvMatrices,
  set: SolutionSet,
  { sigma, count, maxIterations, random, onProgress }: NearSearch,
): { converged: boolean; steps: number } | undefined {
  const tilt = tiltFor(problem.C, random);
  const tilted = { ...problem, C: combine([1, tilt], [problem.C, problem.B]) };
  const inverted = shiftInvertNear(linearize(tilted, random), complex.of(sigma), random);
  if (!inverted) return undefined;
  const { operator, shift } = inverted;
  const bytes = 16 * operator.size;
  requireMemory(
    bytes * (maxIterations ? Math.min(maxIterations, operator.size) : 64),
    'The Arnoldi basis of nepv',
  );
  const limit = Math.min(
    operator.size,
    maxIterations ?? Math.min(1500, Math.floor(memoryLimit() / 2 / bytes)),
  );
  const filter = symmetryFilter(operator);
  const searched: number[] = [];
  const isComplete = (columns: Matrix[], isInvariant: boolean) => {
    const { offsets, radius } = convergedOffsets(columns, isInvariant);
    const within = (reach: number) =>
      set.solutions.filter(
        ({ lambda }) => Math.abs(lambda - sigma) + Math.abs(shift.re - sigma) + tilt < reach,
      ).length;
    for (const { re, im } of offsets.sort((a, b) => complex.abs(a) - complex.abs(b))) {
      if (within(Math.min(radius, 0.999 * Math.abs(re))) >= count) break;
      const isNew = searched.every((other) => Math.abs(other - re) > 1e-7 * Math.abs(re));
      if (!isNew || Math.abs(im) > 1e-3 * Math.abs(re) || Math.abs(shift.re + re) > 2.1) continue;
      searched.push(re);
      set.searchLine(shift.re + re, tilt);
    }
    onProgress?.({ stage: 'iterating', done: Math.min(count, within(radius)), total: count });
    // Every solution has |λ| ≤ 2, and each of the n eigenvalue curves of A − μC has one.
    const isExhausted = radius > 2.1 + Math.abs(shift.re) && set.solutions.length >= problem.A.rows;
    return within(radius) >= count || isExhausted;
  };

  const pieces: Matrix[] = [];
  const columns: Matrix[] = [];
  let next: Matrix = random.matrix(operator.size, 1, 'complex');
  filter(next);
  for (let steps = 1, check = 20; ; steps++) {
    const place = (steps - 1) % PIECE;
    if (place === 0) pieces.push(new Matrix(operator.size, PIECE, 'complex'));
    const piece = pieces[pieces.length - 1];
    piece.setBlock(0, place, unitVector(next));
    next = operator.apply(piece.columnsView(place));
    const before = next.normFrobenius();
    const column = new Matrix(steps + 1, 1, 'complex');
    const sweep = () =>
      pieces.forEach((vectors, p) => {
        const filled = vectors === piece ? piece.columnsView(0, place + 1) : vectors;
        const coefficients = denseProduct(filled, next, 'C');
        addProduct(next, -1, filled, coefficients);
        column.setBlock(
          p * PIECE,
          0,
          addScaled(coefficients, 1, column.block(p * PIECE, 0, filled.cols, 1)),
        );
      });
    sweep();
    filter(next);
    sweep();
    column.set(steps, 0, next.normFrobenius());
    columns.push(column);
    const isInvariant = next.normFrobenius() < 1e-13 * before || steps === operator.size;
    if (steps < Math.min(check, limit) && !isInvariant) continue;
    const converged = isComplete(columns, isInvariant);
    if (converged || steps >= limit || isInvariant) return { converged, steps };
    check = Math.ceil(Math.max(steps + 10, 1.2 * steps));
  }
}
