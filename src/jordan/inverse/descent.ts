// Levenberg–Marquardt descent on the distance between the spectrum and the targets.
import { firstNonFinite, norm2 } from '../../core/arrays.js';
import { Matrix } from '../../core/matrix.js';
import { hermitianEigenpairs } from '../../linalg/dense/eigh.js';
import { svd } from '../../linalg/dense/orthogonal.js';
import { denseProduct } from '../../linalg/products.js';
import { scaleColumns, scaleRowsAndColumns } from '../../linalg/sums.js';
import { type InverseProblem, type Position, entriesInBasis, matrixAt } from './affine.js';

export interface Fit {
  coefficients: Float64Array;
  matrix: Matrix;
  values: Float64Array;
  vectors: Matrix;
  /** Each eigenvalue less its target, and the norm of those. */
  errors: Float64Array;
  misfit: number;
}

/** Nothing if the matrix overflows. */
export function fitAt(problem: InverseProblem, coefficients: Float64Array): Fit | undefined {
  const matrix = matrixAt(problem, coefficients);
  if (firstNonFinite(matrix.data) >= 0) return undefined;
  const { values, vectors } = hermitianEigenpairs(matrix);
  const errors = values.map((value, i) => value - problem.targets[i]);
  return { coefficients, matrix, values, vectors, errors, misfit: norm2(errors) };
}

/**
 * Eigenvalues are not smooth where they meet. Between targets that are equal, or closer than the
 * present error resolves, the off-diagonal entries must vanish too, and those are smooth.
 */
function couplings({ targets }: InverseProblem, { matrix, misfit }: Fit): Position[] {
  const positions: Position[] = [];
  const resolution = (0.01 * misfit) / targets.length;
  for (let k = 1; k < targets.length; k++) {
    for (let i = k - 1; i >= 0 && targets[k] - targets[i] <= resolution; i--) {
      positions.push([i, k, 0]);
      if (matrix.field === 'complex') positions.push([i, k, 1]);
    }
  }
  return positions;
}

/** The step for each damping, in units in which every basis matrix has norm 1. */
function dampedSteps(problem: InverseProblem, fit: Fit) {
  const units = problem.basis.map((a) => 1 / (a.normFrobenius() || 1));
  const entries = entriesInBasis(problem.basis, fit.vectors, couplings(problem, fit));
  // Each off-diagonal entry stands for two.
  const counts = new Float64Array(entries.rows).fill(Math.SQRT2).fill(1, 0, fit.errors.length);
  const { U, values, V } = svd(scaleRowsAndColumns(entries, counts, units));
  const errors = new Matrix(entries.rows, 1);
  errors.data.set(fit.errors);
  const components = denseProduct(U, errors, 'T');
  return (damping: number) => {
    const gains = values.map((value) => value / (value ** 2 + damping * values[0] ** 2) || 0);
    const step = denseProduct(scaleColumns(V, gains), components).data;
    return fit.coefficients.map((coefficient, j) => coefficient - units[j] * step[j]);
  };
}

/** Yields ever better fits, and ends at one that no small change improves. */
export function* descentSteps(problem: InverseProblem, start: Fit) {
  let damping = 1e-4;
  for (let fit = start, idle = 0; idle < 3;) {
    const stepWith = dampedSteps(problem, fit);
    let trial = fitAt(problem, stepWith(damping));
    while (!trial || !(trial.misfit < fit.misfit)) {
      damping = Math.max(4 * damping, 1e-14);
      if (damping > 1e4) return;
      trial = fitAt(problem, stepWith(damping));
    }
    const ratio = trial.misfit / fit.misfit;
    idle = ratio > 1 - 1e-5 ? idle + 1 : 0;
    damping = Math.max(1e-26, damping * Math.min(0.2, ratio));
    yield (fit = trial);
  }
}
