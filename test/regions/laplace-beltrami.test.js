import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import { add, eigh, laplaceBeltramiEig, laplaceBeltramiFunctions, levelSpacings } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  range,
  warningCodes,
} from '../support.js';
import { L_SHAPE, assertCovered, atPositions } from './support.js';

const HALF = { host: { interval: [0, 2] }, inside: 'x < 1' };

test('a finite well is approached from above', () => {
  const well = [9.6751033, 38.70004166, 87.0736957];
  const [coarse, fine] = [200, 800].map((modes) =>
    laplaceBeltramiEig(HALF, { k: 3, modes, wallHeight: 1e4 }),
  );
  coarse.values.forEach((value, j) =>
    assert.ok(Math.abs(value - [9.675732, 38.702557, 87.079359][j]) < 2e-6),
  );
  assertAllClose(fine.values, well, 2e-6);
  assert.ok(fine.values.every((value, j) => value > well[j]));
  // The estimate is of the distance from the values with a true wall.
  assertCovered(
    fine,
    [1, 4, 9].map((n) => n * Math.PI ** 2),
    0.03,
  );
  assert.deepEqual(warningCodes(fine), ['INACCURATE']);
});

test('the L-shape with a small fixed basis', () => {
  const { values } = laplaceBeltramiEig(L_SHAPE, { k: 104, modes: 15, wallHeight: 52500 });
  assertAllClose(
    atPositions(values),
    [10.1213, 15.71557, 20.1868, 32.82857, 105.747, 255.7171, 514.1215],
    1e-6,
  );
});

test('the L-shape with default options', () => {
  const result = laplaceBeltramiEig(L_SHAPE, { k: 3 });
  assertCovered(result, [9.63972, 15.1973, 2 * Math.PI ** 2], 5e-3);
  assert.deepEqual(result.warnings, []);
  assertClose(Math.abs(result.functions[2](0.5, 0.5)), 2 / Math.sqrt(3), 1e-2);
});

test('the estimate covers the error for any subinterval, in any units', () => {
  const check = (from, length, power) => {
    const unit = 10 ** power;
    const [a, b] = [(from * unit) / 1000, ((from + length) * unit) / 1000];
    const result = laplaceBeltramiEig(
      { host: { interval: [0, unit] }, inside: (x) => x > a && x < b },
      { k: 3, tolerance: 5e-3 },
    );
    assertCovered(
      result,
      [1, 2, 3].map((n) => ((n * Math.PI) / (b - a)) ** 2),
      5e-3,
    );
  };
  const between = (min, max) => fc.integer({ min, max });
  fc.assert(fc.property(between(0, 400), between(200, 600), between(-6, 6), check), {
    ...SEEDED,
    numRuns: 15,
  });
});

test('a tilted hemisphere, and its lowest function', () => {
  const result = laplaceBeltramiEig(
    { host: { sphere: 2 }, inside: 'x + 2*y + 2*z > 0' },
    { k: 3, tolerance: 0.02 },
  );
  assertCovered(result, [0.5, 1.5, 1.5], 0.02);
  assertClose(
    Math.abs(result.functions[0](2 / 3, 4 / 3, 4 / 3)),
    Math.sqrt(3 / (8 * Math.PI)),
    0.01,
  );
});

test('potentials on each host', () => {
  const oscillator = laplaceBeltramiEig(
    { host: { interval: [-9, 9] }, potential: 'w*x^2', parameters: { w: 1 } },
    { k: 3 },
  );
  assertCovered(oscillator, [1, 3, 5], 1e-6);
  // exp(x + 2y) on the unit sphere, and exp(sin(x − y)) on a skew torus, solve −Δu + Vu = 0.
  const onSphere = { host: { sphere: 1 }, potential: '5 - (x + 2*y)^2 - 2*(x + 2*y)' };
  const torus = [
    [2 * Math.PI, 0],
    [1, 1 + 2 * Math.PI],
  ];
  const onTorus = { host: { torus }, potential: '2*(cos(x - y)^2 - sin(x - y))' };
  const [sphere, skew] = [onSphere, onTorus].map((problem) =>
    laplaceBeltramiEig(problem, { k: 1 }),
  );
  assertAllClose([sphere.values[0], skew.values[0]], [0, 0], 1e-7);
  assertClose(sphere.functions[0](0, 1, 0) / sphere.functions[0](1, 0, 0), Math.E, 1e-5);
  assertClose(skew.functions[0](2, 1) / skew.functions[0](1, 1), Math.exp(Math.sin(1)), 1e-5);
  const step = laplaceBeltramiEig(
    { host: HALF.host, potential: 'if(x < 1, 0, 1e4)' },
    { k: 1, tolerance: 1e-4 },
  );
  assertCovered(step, [9.6751033], 1e-4);
});

test('the functions can be rebuilt from a copy of the result', () => {
  const result = laplaceBeltramiEig(HALF, { k: 2 });
  assert.equal(laplaceBeltramiFunctions(structuredClone(result))[1](0.3), result.functions[1](0.3));
});

test('spacings tell a rectangle from a random matrix', () => {
  const rectangle = laplaceBeltramiEig(
    {
      host: {
        rectangle: [
          [0, 1],
          [0, 2 ** (1 / 3)],
        ],
      },
    },
    { k: 300, modes: 30 },
  );
  assert.equal(rectangle.statistics.closest, 'poisson');
  const a = new Random(1).matrix(400, 400);
  const chaotic = levelSpacings(eigh(add(a, a.transpose())).values.slice(50, 350));
  assert.deepEqual([chaotic.closest, chaotic.warnings], ['wigner', []]);
  assertClose(chaotic.meanRatio, 0.53, 0.05);
  assertAllClose(levelSpacings(range(60, 1).map((n) => n * n)).spacings, Array(59).fill(1), 1e-9);
  const sphere = laplaceBeltramiEig({ host: { sphere: 1 } }, { k: 64 });
  assert.deepEqual(warningCodes(sphere.statistics), ['REPEATED_LEVELS']);
});

test('bad input is refused, and a missed tolerance is an error', () => {
  const solve = (changes, options) => () =>
    laplaceBeltramiEig({ ...HALF, ...changes }, { k: 1, ...options });
  assertFails(solve({ host: { interval: [0, 1], sphere: 1 } }), 'INVALID_ARGUMENT', /one of/);
  assertFails(solve({ inside: 'x > 5' }), 'INVALID_ARGUMENT', /nowhere/);
  assertFails(solve({ inside: 'x - 1' }), 'INVALID_ARGUMENT', /true or false/);
  assertFails(solve({ potential: 'sqrt(x - 1)' }), 'NOT_FINITE');
  assertFails(solve({}, { k: 1e6 }), 'TOO_LARGE');
  assertFails(solve({}, { modes: 1e7 }), 'TOO_LARGE');
  assertFails(solve({}, { tolerance: 1e-9, maxBasisSize: 100 }), 'NO_CONVERGENCE');
  assertFails(() => levelSpacings([1, 2]), 'INVALID_ARGUMENT');
});
