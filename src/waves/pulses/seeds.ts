// Eigenvalues of the linearization with zero boundaries: rough ones as seeds, and those near zero.
import { maxAbs } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, orderBy, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { qr } from '../../linalg/dense/orthogonal.js';
import { eigs } from '../../linalg/krylov/eigs.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import { combine, scaled } from '../../linalg/sums.js';
import { type SolutionFunction, solutionOf } from '../../spectral/chebyshev-function.js';
import { sincFunctions } from '../../spectral/sinc.js';
import type { LinePencil } from '../pointwise/pencil.js';
import { exponentsAt, physicalPoint } from '../pointwise/splitting.js';
import { type Pulse, onGrid } from './discrete.js';
import { decayRate } from './exact-tail.js';

export interface Seed {
  value: Complex;
  /** How many e-foldings of its slowest tail fit in the grid. Few mean that it may be continuum. */
  foldings: number;
}

export interface Eigenmode {
  value: Complex;
  residual: number;
  eigenfunction(): SolutionFunction;
}

/** The linearization, with the zero eigenvalues of the symmetries moved far to the left. */
function deflated({ discrete, state }: Pulse) {
  const matrix = discrete.linearization(state);
  const generators = discrete.generators(state).map((g) => Matrix.fromVector(g));
  const [shift, moved] = [-2 * matrix.norm1(), matrix.clone()];
  const basis = generators.length > 0 ? qr(Matrix.joinColumns(generators)).Q : undefined;
  if (basis) addProduct(moved, shift, basis, basis.transpose());
  return { matrix, moved, generators, basis, shift };
}

/** Those in the upper half-plane that a coarse grid resolves, the best localized first. */
export function roughSeeds(pulse: Pulse, pencil: LinePencil): Seed[] {
  const { spacing, half } = pulse.discrete.grid;
  const grid = { spacing: 1.35 * spacing, half: Math.max(20, Math.ceil(0.48 * half)) };
  const isResolved = (value: Complex) =>
    largest(exponentsAt(pencil.ends[0], value).map((nu) => Math.abs(nu.im))) < 2 / grid.spacing;
  const { moved, shift } = deflated(onGrid(pulse, grid));
  return eigenvalues(moved)
    .filter(
      (value) =>
        value.im >= 0 &&
        value.re > 0.75 * shift &&
        isResolved(value) &&
        physicalPoint(pencil, value),
    )
    .map((value) => ({ value, foldings: decayRate(pencil, value) * grid.spacing * grid.half }))
    .sort((a, b) => b.foldings - a.foldings);
}

/**
 * The zero eigenvalues of the symmetries, then the `count` others nearest zero. These decay as fast
 * as the pulse, so its own grid serves, and there the symmetries can be removed exactly.
 */
export function modesNearZero(pulse: Pulse, count: number, unit: number): Eigenmode[] {
  const { grid, nodes, equations } = pulse.discrete;
  const { matrix, moved, generators, basis, shift } = deflated(pulse);
  const modeOf = (value: Complex, vector: Matrix): Eigenmode => {
    const error = combine([1, complex.neg(value)], [denseProduct(matrix, vector), vector]);
    const { field, data } = scaled(1 / maxAbs(vector.data), vector);
    const values = new Matrix(nodes.length, equations.components.length, field, data).over(
      'complex',
    );
    return {
      value,
      residual: error.norm1() / matrix.norm1() / vector.norm1(),
      eigenfunction: () => solutionOf(equations.components, sincFunctions(grid, values)),
    };
  };
  const neutral = generators.map((generator) => modeOf(complex.of(0), generator));
  if (count === 0) return neutral;
  const { values, vectors } = eigs(moved, { k: count, sigma: 1e-3 * unit });
  // Without dissipation each symmetry has a second zero, which rounding moves.
  const partners = equations.conservative
    ? orderBy(values, complex.abs).slice(0, generators.length)
    : [];
  const others = range(count).map((j) => {
    const [value, vector] = [complex.from(values[j]), vectors.columnsView(j)];
    if (!basis) return modeOf(value, vector);
    // At zero the vector continues a Jordan chain, and the eigenvector is the symmetry's own.
    const image = denseProduct(basis, denseProduct(basis, vector, 'C'));
    const isZero = partners.includes(j) || complex.abs(value) < 1e-7 * unit;
    return modeOf(
      isZero ? complex.of(0) : value,
      combine([isZero ? 0 : value, -shift], [vector, image]),
    );
  });
  return [...neutral, ...others];
}
