// The exact linearization of Janssens, Meerbergen and Michiels, "Linearizing a nonlinear eigenvalue
// problem with quadratic rational eigenvector nonlinearities", and its dense solution.
import * as complex from '../../core/complex.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { qr } from '../../linalg/dense/orthogonal.js';
import { pencilEigensystem } from '../../linalg/dense/pencil.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { combine } from '../../linalg/sums.js';
import { formDeterminants } from '../determinants.js';
import type { Equations } from '../problem.js';
import type { NepvMatrices } from './problem.js';
import { SCATTER, type SolutionSet } from './solutions.js';

export const linearizedOrder = (n: number): number => n * (2 * n - 1);

/** A two-parameter problem in (λ, μ), of orders n and 2n − 1, that every solution satisfies. */
export function linearize({ A, B, C, P, Q }: NepvMatrices, random: Random): Equations {
  const n = A.rows;
  // A real basis would give real spurious values.
  const basis = qr(random.matrix(n, n, 'complex')).Q.columnsView(0, n - 1);
  const border = (a: Matrix, corner: Matrix) => {
    const whole = new Matrix(2 * n - 1, 2 * n - 1, 'complex');
    const side = denseProduct(a.over('complex'), basis);
    whole.setBlock(n - 1, 0, side);
    whole.setBlock(0, n - 1, side.adjoint());
    whole.setBlock(n - 1, n - 1, corner);
    return whole;
  };
  return [
    [A, B, C].map((matrix) => matrix.over('complex')),
    [border(A, P), border(B, new Matrix(n, n)), border(C, Q)],
  ];
}

/**
 * Finds every isolated solution, and returns whether the linearization is singular. Its eigenvalue
 * is λ − tilt·μ, which keeps it regular even if C has low rank.
 */
export function searchEverywhere(problem: NepvMatrices, set: SolutionSet, random: Random): boolean {
  const tilt = (0.5 + random.uniform()) * 2 * Math.max(problem.C.norm1(), 0.05);
  const [mass, first, second] = formDeterminants(linearize(problem, random));
  const stiffness = combine([1, -tilt], [first, second]);
  const shift = complex.of(0.1 * random.normal(), 0.5 + random.uniform());
  const factor = new DenseLU(combine([1, complex.neg(shift)], [stiffness, mass]));
  const pencil =
    factor.condition() < 1e10 ? undefined : pencilEigensystem(stiffness, mass, random, false);
  const values =
    pencil?.values ??
    eigenvalues(factor.applyInverse(mass)).map((z) => complex.add(shift, complex.div(1, z)));
  const levels = values
    .filter(({ re, im }) => Math.abs(im) < SCATTER && Math.abs(re) < 2.1 + tilt)
    .map(({ re }) => re)
    .sort((a, b) => a - b);
  levels
    .filter((level, j) => j === 0 || level - levels[j - 1] > 1e-13)
    .forEach((level) => set.searchLine(level, tilt));
  return pencil !== undefined && pencil.normalRank < mass.rows;
}
