import { linspace } from '../../core/lists.js';
import { findRoot } from '../../linalg/roots.js';
import type { ChebyshevFunction } from '../../spectral/chebyshev-function.js';
import type { Bounds } from '../guarantee.js';

/** The least and the greatest value of f, from the ends of its pieces and its turning points. */
export function extremesOf(f: ChebyshevFunction<'real'>): Bounds {
  const slope = f.derivative();
  const values = f.domain.slice(1).flatMap((b, piece) => {
    const a = f.domain[piece];
    const grid = linspace(0, Math.PI, 4 * f.degree + 16).map(
      (angle) => a + ((b - a) * (1 - 1e-14) * (1 - Math.cos(angle))) / 2,
    );
    const slopes = grid.map(slope);
    const turns = grid.flatMap((x, i) =>
      slopes[i] * slopes[i + 1] < 0 ? [findRoot(slope, x, grid[i + 1], 1e-12 * (b - a))] : [],
    );
    return [...grid, ...turns].map(f);
  });
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}
