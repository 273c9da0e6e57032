// The linearization about a soliton: ρ_t = L₋σ and σ_t = −L₊ρ, for the perturbation ρ + iσ.
import { dot } from '../../core/arrays.js';
import { largest } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { factorBordered } from '../../linalg/bordered.js';
import { asColumn } from '../../linalg/columns.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import { Factorizer } from '../../linalg/solve.js';
import { combine, scaled } from '../../linalg/sums.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import type { Soliton } from './soliton.js';

/** The Jordan chain iφ, φ_ω, iα, β: L₋φ = 0, L₊φ_ω = −φ, L₋α = φ_ω with α ⟂ φ, and L₊β = −α. */
export interface SolitonKernel {
  phi: ChebyshevFunction<'real'>;
  phiOmega: ChebyshevFunction<'real'>;
  alpha: ChebyshevFunction<'real'>;
  beta: ChebyshevFunction<'real'>;
}

/** At a turning point of the mass. `residual` is the error in the one equation that needs it to be one. */
export function generalizedKernel(soliton: Soliton): {
  kernel: SolitonKernel;
  inertia: number;
  residual: number;
} {
  const { values } = soliton;
  const [minus, count] = [soliton.operator('minus'), values.length];
  const phiOmega = soliton.respond(values);
  const bordered = {
    a: minus,
    right: asColumn(values),
    bottom: new Matrix(
      1,
      count,
      'real',
      values.map((value, k) => value * soliton.grid.weight(k)),
    ),
    corner: new Matrix(1, 1),
  };
  const side = asColumn(Float64Array.from([...phiOmega, 0]));
  const alpha = factorBordered(bordered, new Factorizer())
    .applyInverse(side)
    .data.subarray(0, count);
  const beta = soliton.respond(alpha);
  const error = combine([1, -1], [denseProduct(minus, asColumn(alpha)), asColumn(phiOmega)]);
  return {
    kernel: {
      phi: soliton.grid.functionOf(values),
      phiOmega: soliton.grid.functionOf(phiOmega),
      alpha: soliton.grid.functionOf(alpha),
      beta: soliton.grid.functionOf(beta),
    },
    inertia: soliton.inner(values, beta),
    residual: error.norm1() / asColumn(phiOmega).norm1(),
  };
}

/** The largest λ² of an even mode, apart from the zero of the phase, if it is clear of the continuum. */
export function squaredEigenvalue(soliton: Soliton): number | undefined {
  const matrix = scaled(-1, denseProduct(soliton.operator('minus'), soliton.operator('plus')));
  const edge = -((soliton.frequency - soliton.g.edge) ** 2);
  // Moving the zero into the continuum leaves the other eigenvalues as they are, and simple.
  const neutral = soliton.respond(soliton.values);
  addProduct(
    matrix,
    (10 * edge) / dot(neutral, neutral),
    asColumn(neutral),
    asColumn(neutral).transpose(),
  );
  const top = largest(
    eigenvalues(matrix).map(({ re }) => re),
    -Infinity,
  );
  return top > edge ? top : undefined;
}
