// (Δ₁ − σΔ₀)⁻¹Δ₀ for any number of parameters, by one dense factorization.
import * as complex from '../core/complex.js';
import type { Matrix } from '../core/matrix.js';
import type { Complex } from '../core/types.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { denseProduct } from '../linalg/products.js';
import { combine } from '../linalg/sums.js';
import { formDeterminants } from './determinants.js';
import { tensorFactors } from './polish.js';
import type { Equations } from './problem.js';
import { type TupleOperator, shiftsNear } from './shift-invert.js';

/** Returns nothing if the pencil is singular. */
export function factoredShiftInvertNear(equations: Equations, sigma: Complex) {
  const [mass, stiffness] = formDeterminants(equations, 2);
  for (const shift of shiftsNear(sigma)) {
    const factor = new DenseLU(combine([1, complex.neg(shift)], [stiffness, mass]));
    if (!(factor.condition() < 1e11)) continue;
    const operator: TupleOperator = {
      size: factor.size,
      field: factor.field,
      apply: (x: Matrix) => factor.applyInverse(denseProduct(mass, x)),
      factorsOf: (x: Matrix) => tensorFactors(equations, x),
    };
    return { operator, shift };
  }
  return undefined;
}
