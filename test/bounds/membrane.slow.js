import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { membraneEig } from 'resolvent';
import { SEEDED, assertAllClose, assertClose, range } from '../support.js';
import { assertEnclosed, lattice, polygon, rectangle, rhombus } from './shapes.js';

test('the rhombi of Still, Haaren-Retagne and Hettich', () => {
  for (const [degrees, k, expected] of [
    [
      75,
      12,
      [20.86848388, 79.04284911, 108.8852234, 168.9839279, 48.20481696, 120.4762065, 178.6068602],
    ],
    [55, 1, [27.2650047015]],
    [30, 7, [62.40890998, 147.6651895, 248.8188432]],
  ]) {
    const { values } = membraneEig(rhombus(degrees), { k });
    assertClose(values[0], expected[0], 1e-8);
    for (const value of expected)
      assert.ok(
        values.some((found) => Math.abs(found / value - 1) < 1e-8),
        `${value} is missing`,
      );
  }
});

test('forty eigenvalues of the square, with their multiplicities', () => {
  const exact = lattice(40, (m, n) => Math.PI ** 2 * (m * m + n * n));
  assertEnclosed(membraneEig(rectangle(1, 1), { k: 40 }), exact);
});

test('a long strip', () => {
  const exact = lattice(3, (m, n) => Math.PI ** 2 * ((m / 25) ** 2 + n * n));
  assertEnclosed(membraneEig(rectangle(25, 1), { k: 3 }), exact);
});

test('the isospectral drums of Gordon, Webb and Wolpert', () => {
  const [first, second] = [
    polygon(-1, -1, 1, -1, 1, -3, 3, -1, 3, 1, -1, 1, -1, 3, -3, 1),
    polygon(1, 1, -1, 1, -1, 3, -3, 3, -3, 1, 1, -3, 1, -1, 3, -1),
  ].map((drum) => membraneEig(drum, { k: 9 }).values);
  assertAllClose(first, second, 1e-9);
  assertClose(first[8], (5 * Math.PI ** 2) / 4, 1e-9);
});

test('on any star-shaped polygon, rough bounds hold the sharp values of its mirror image', () => {
  const radii = fc.array(fc.integer({ min: 2, max: 9 }), { minLength: 3, maxLength: 9 });
  fc.assert(
    fc.property(radii, (r) => {
      const angle = (i) => (2 * Math.PI * i) / r.length;
      const vertices = r.map((size, i) => [size * Math.cos(angle(i)), size * Math.sin(angle(i))]);
      const { bounds } = membraneEig({ vertices }, { k: 3, tolerance: 1e-2 });
      const { values } = membraneEig({ vertices: vertices.map(([x, y]) => [y, x]) }, { k: 3 });
      for (const j of range(3))
        assert.ok(bounds[j][0] <= values[j] && values[j] <= bounds[j][1] * (1 + 1e-9));
    }),
    { ...SEEDED, numRuns: 6 },
  );
});

test('the L, whose first eigenvalue Trefethen and Betcke give', () => {
  assertEnclosed(membraneEig(polygon(0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2)), [9.6397238440219]);
});

test('a comb of seven equal teeth, whose first eigenvalues nearly coincide', () => {
  const teeth = range(7).flatMap((i) => [2 * i + 1, 0.1, 2 * i + 1, 2, 2 * i, 2, 2 * i, 0.1]);
  const outline = range(7).flatMap((i) => teeth.slice(8 * (6 - i), 8 * (7 - i)));
  const { bounds, warnings } = membraneEig(polygon(0, 0, 13, 0, ...outline), { tolerance: 1e-4 });
  assert.deepEqual(warnings, []);
  // Each tooth is a 1 × 2 rectangle with small openings, which lower its eigenvalue a little.
  const closed = 1.25 * Math.PI ** 2;
  assert.ok(0.99 * closed < bounds[0][0] && bounds[0][0] < closed);
});
