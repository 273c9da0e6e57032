// Rough eigenvalues of the linearization with zero boundaries, as seeds.
import { largest } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { qr } from '../../linalg/dense/orthogonal.js';
import { addProduct } from '../../linalg/products.js';
import type { SincGrid } from '../../spectral/sinc.js';
import type { LinePencil } from '../pointwise/pencil.js';
import { exponentsAt, physicalPoint } from '../pointwise/splitting.js';
import { type Pulse, onGrid } from './discrete.js';
import { decayRate } from './exact-tail.js';

export interface Seed {
  value: Complex;
  /** How many e-foldings of its slowest tail fit in the grid. Few mean that it may be continuum. */
  foldings: number;
}

/** The linearization, with the zero eigenvalues of the symmetries moved far to the left. */
export function deflated({ discrete, state }: Pulse) {
  const matrix = discrete.linearization(state);
  const generators = discrete.generators(state).map((g) => Matrix.fromVector(g));
  const [shift, moved] = [-2 * matrix.norm1(), matrix.clone()];
  const basis = generators.length > 0 ? qr(Matrix.joinColumns(generators)).Q : undefined;
  if (basis) addProduct(moved, shift, basis, basis.transpose());
  return { matrix, moved, generators, basis, shift };
}

/** A seed with this many e-foldings inside the grid is no part of the continuum. */
export const TRUSTED = 4;

/** Shorter than that of the pulse, and coarser unless the `refinement` exceeds 1.35. */
export const seedGrid = ({ spacing, half }: SincGrid, refinement: number): SincGrid => ({
  spacing: (1.35 * spacing) / refinement,
  half: Math.ceil(refinement * Math.max(20, 0.48 * half)),
});

export const foldingsOn = (grid: SincGrid, pencil: LinePencil, value: Complex): number =>
  decayRate(pencil, value) * grid.spacing * grid.half;

/** Those in the upper half-plane that the grid resolves far away, the best localized first. */
export function roughSeeds(pulse: Pulse, pencil: LinePencil, grid: SincGrid): Seed[] {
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
    .map((value) => ({ value, foldings: foldingsOn(grid, pencil, value) }))
    .sort((a, b) => b.foldings - a.foldings);
}
