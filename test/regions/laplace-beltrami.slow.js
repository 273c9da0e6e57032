import assert from 'node:assert/strict';
import { test } from 'vitest';
import { laplaceBeltramiEig } from 'resolvent';
import { assertAllClose } from '../support.js';
import { L_SHAPE, assertCovered, atPositions } from './support.js';

const L_VALUES = [9.63972, 15.1973, 19.7392, 31.9126, 101.605, 250.785, 493.48];

test('the L-shape with 50 × 50 sines', () => {
  const values = atPositions(
    laplaceBeltramiEig(L_SHAPE, { k: 104, modes: 50, wallHeight: 52500 }).values,
  );
  assertAllClose(
    values,
    [9.633594, 15.196435, 19.738519, 31.898226, 101.584698, 250.777164, 493.543167],
    1e-6,
  );
  assertAllClose(values, L_VALUES, 1e-3);
});

test('a hundred values of the L-shape with default options', () => {
  const { values, errors } = laplaceBeltramiEig(L_SHAPE, { k: 104 });
  assertCovered({ values: atPositions(values), errors: atPositions(errors) }, L_VALUES, 5e-3);
});

test('the hemisphere to degree 40', () => {
  const result = laplaceBeltramiEig(
    { host: { sphere: 1 }, inside: 'theta < pi/2' },
    { k: 6, modes: 40, wallHeight: 1e4 },
  );
  [1.9913061, 5.9777094, 5.9777094, 11.9548802, 11.9624755, 11.9624755].forEach((value, j) =>
    assert.ok(Math.abs(result.values[j] - value) < 1e-6),
  );
  assertCovered(result, [2, 6, 6, 12, 12, 12], 0.01);
});

test('the equilateral triangle', () => {
  const triangle = {
    host: {
      rectangle: [
        [0, 1],
        [0, Math.sqrt(0.75)],
      ],
    },
    inside: 'y < sqrt(3)*min(x, 1 - x)',
  };
  assertCovered(
    laplaceBeltramiEig(triangle, { k: 4 }),
    [52.6379, 122.8217, 122.8217, 210.5516],
    5e-3,
  );
});

test('a disc that touches its host, and one in a skew torus', () => {
  const zeros = [5.783186, 14.681971, 14.681971, 26.374616];
  const tight = {
    host: {
      rectangle: [
        [-1, 1],
        [-1, 1],
      ],
    },
    inside: 'x^2 + y^2 < 1',
  };
  const skew = {
    host: {
      torus: [
        [2.4, 0],
        [0.5, 2.3],
      ],
    },
    inside: (x, y) => Math.hypot(x - 1.45, y - 1.15) < 1,
  };
  for (const disc of [tight, skew]) assertCovered(laplaceBeltramiEig(disc, { k: 4 }), zeros, 5e-3);
});
