import assert from 'node:assert/strict';
import { test } from 'vitest';
import { membraneEig } from 'resolvent';
import { assertClose, assertFails } from '../support.js';
import { assertEnclosed, lattice, polygon, rectangle, rhombus } from './shapes.js';

test('a rectangle whose double eigenvalues are barely split', () => {
  const b = 1 + 1e-7;
  const exact = lattice(5, (m, n) => Math.PI ** 2 * (m * m + (n / b) ** 2));
  assertEnclosed(membraneEig(rectangle(1, b), { k: 5 }), exact);
});

test('a tiny equilateral triangle, clockwise and closed', () => {
  const s = 1e-9;
  const exact = lattice(4, (m, n) => ((4 * Math.PI) / (3 * s)) ** 2 * (m * m + m * n + n * n));
  const triangle = polygon(0, 0, s / 2, s * Math.sqrt(0.75), s, 0, 0, 0);
  assertEnclosed(membraneEig(triangle, { k: 4 }), exact);
});

test('a sharp rhombus', () => assertClose(membraneEig(rhombus(15)).values[0], 199.2806085, 1e-9));

test('eigenfunctions at points', () => {
  const { samples } = membraneEig(rectangle(2, 3), {
    points: [
      [0.3, 1],
      [5, 5],
    ],
  });
  const exact = (2 / Math.sqrt(6)) * Math.sin(0.15 * Math.PI) * Math.sin(Math.PI / 3);
  assertClose(Math.abs(samples.get(0, 0)), exact, 1e-5);
  assert.equal(Math.abs(samples.get(1, 0)), 0);
});

test('rough bounds hold too', () => {
  const [[low, high]] = membraneEig(rhombus(55), { tolerance: 0.1 }).bounds;
  assert.ok(low < 27.2650047014 && 27.2650047016 < high);
});

test('bad input', () => {
  assertFails(() => membraneEig(polygon(0, 0, 1, 1, 1, 0, 0, 1)), 'NOT_SIMPLE_POLYGON', /cross/);
  assertFails(() => membraneEig(polygon(0, 0, 1, 0, 2, 0)), 'NOT_SIMPLE_POLYGON', /touches/);
  assertFails(() => membraneEig(polygon(0, 0, 1, 0)), 'INVALID_ARGUMENT');
  assertFails(() => membraneEig(rectangle(1, 1), { k: 1e6 }), 'TOO_LARGE');
});
