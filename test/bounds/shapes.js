// Polygons, and the check that bounds hold their eigenvalues.
import assert from 'node:assert/strict';
import { assertClose, range } from '../support.js';

/** Points from a flat list of coordinates. */
export const polygon = (...xy) => ({
  vertices: range(xy.length / 2).map((i) => xy.slice(2 * i, 2 * i + 2)),
});
export const rectangle = (a, b) => polygon(0, 0, a, 0, a, b, 0, b);

export function rhombus(degrees) {
  const [x, y] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  return polygon(0, 0, 1, 0, 1 + x, y, x, y);
}

/** The lowest `count` values of f(m, n) for m, n ≥ 1. */
export const lattice = (count, f) =>
  range(30, 1)
    .flatMap((m) => range(30, 1).map((n) => f(m, n)))
    .sort((a, b) => a - b)
    .slice(0, count);

export function assertEnclosed({ values, bounds, warnings, assumptions }, exact) {
  assert.deepEqual([warnings, assumptions, values.length], [[], [], exact.length]);
  exact.forEach((value, j) => {
    assert.ok(bounds[j][0] <= value && value <= bounds[j][1], `${value} is outside ${bounds[j]}`);
    assertClose(bounds[j][0], bounds[j][1], 1e-9, 0);
    assertClose(values[j], value, 1e-9, 0);
  });
}
