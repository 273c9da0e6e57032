import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Matrix, stationaryDistribution } from 'resolvent';
import { SEEDED, assertAllClose, assertFails, range, sparse, sum } from '../support.js';

function assertProportional({ distribution, warnings }, weights, tolerance) {
  const total = sum(weights);
  const error = sum(weights.map((weight, i) => Math.abs(weight / total - distribution[i])));
  assert.ok(error <= tolerance, `the error is ${error}`);
  assert.deepEqual(warnings, []);
}

/** A Metropolis chain, whose stationary distribution is proportional to the weights. */
function metropolis(weights, links) {
  const moves = links.flatMap(([a, b, rate]) => [
    [a, b, rate * Math.min(1, weights[b] / weights[a])],
    [b, a, rate * Math.min(1, weights[a] / weights[b])],
  ]);
  const stays = [...weights.map((_, a) => [a, a, 1]), ...moves.map(([a, , p]) => [a, a, -p])];
  return sparse(weights.length, [...moves, ...stays]);
}

const COUPLED = Matrix.from([
  [0.5, 0.3, 0.01, 0.02],
  [0.49, 0.68, 0, 0.01],
  [0.01, 0, 0.6, 0.27],
  [0, 0.02, 0.39, 0.7],
]);

test('aggregation over two groups, in either convention', () => {
  for (const [T, convention, groups] of [
    [
      COUPLED,
      'column',
      [
        [0, 1],
        [2, 3],
      ],
    ],
    [COUPLED.transpose(), 'row', [5, 5, 2, 2]],
  ]) {
    const result = stationaryDistribution(T, { groups });
    assertProportional(result, [136, 213, 106, 152], 1e-12);
    assert.equal(result.convention, convention);
    assert.equal(result.stats.method, 'aggregation');
    assert.ok(result.stats.iterations <= 30);
  }
});

test('periodic chains, transient states and generators', () => {
  const periodic = [
    [0, 1, 0],
    [0.25, 0, 0.75],
    [0, 1, 0],
  ];
  assertProportional(stationaryDistribution(periodic), [1, 4, 3], 1e-15);
  assertProportional(
    stationaryDistribution(
      [
        [0.5, 0.5],
        [0, 1],
      ],
      { groups: [0, 1] },
    ),
    [0, 1],
    0,
  );
  assertProportional(
    stationaryDistribution([
      [-2, 2],
      [5, -5],
    ]),
    [5, 2],
    1e-15,
  );
});

test('the convention is asked for only when it matters', () => {
  assertProportional(
    stationaryDistribution([
      [0.3, 0.7],
      [0.7, 0.3],
    ]),
    [1, 1],
    1e-15,
  );
  const weak = [
    [1, 1e-20],
    [3e-20, 1],
  ];
  assertFails(() => stationaryDistribution(weak), 'AMBIGUOUS_CONVENTION');
  assertProportional(stationaryDistribution(weak, { convention: 'row' }), [3, 1], 1e-15);
});

test('two wells, between which the probability underflows', () => {
  const n = 4001;
  const moves = range(n - 1).flatMap((a) => {
    const [up, down] = a < 2000 ? [0.2, 0.4] : [0.4, 0.2];
    return [
      [a, a + 1, up],
      [a, a, -up],
      [a + 1, a, down],
      [a + 1, a + 1, -down],
    ];
  });
  const weights = range(n).map((a) => 0.5 ** Math.min(a, n - 1 - a));
  assertProportional(stationaryDistribution(sparse(n, moves)), weights, 1e-12);
});

test('a large, nearly uncoupled chain finds its own groups', () => {
  const weights = range(4000).map((a) => 2 + Math.sin(a) + Math.floor(a / 1000));
  const within = (a, b) => a - (a % 1000) + (b % 1000);
  const links = range(4000).flatMap((a) => [
    ...[a + 1, 7 * a + 3, 31 * a + 11].map((b) => [a, within(a, b), 0.1]),
    [a, (13 * a + 1000) % 4000, 1e-12],
  ]);
  const result = stationaryDistribution(metropolis(weights, links));
  assert.equal(result.stats.method, 'aggregation');
  assertProportional(result, weights, 1e-11);
});

test('a slowly mixing grid falls back to a factorization', () => {
  const n = 140;
  const weights = range(n * n).map((a) => Math.exp(-0.02 * (a % n)));
  const links = range(n * n).flatMap((a) => [
    ...(a % n ? [[a, a - 1, 0.2]] : []),
    ...(a >= n ? [[a, a - n, 0.2]] : []),
  ]);
  const result = stationaryDistribution(metropolis(weights, links));
  assert.equal(result.stats.method, 'inverse-iteration');
  assertProportional(result, weights, 1e-10);
});

test('every probability has a small relative error', () => {
  const powers = fc.array(fc.integer({ min: -30, max: 0 }), { minLength: 3, maxLength: 30 });
  fc.assert(
    fc.property(powers, (exponents) => {
      const weights = exponents.map((power) => 10 ** power);
      const ring = weights.map((_, a) => [a, (a + 1) % weights.length, 0.3]);
      const { distribution } = stationaryDistribution(metropolis(weights, ring), {
        convention: 'row',
      });
      assertAllClose(
        distribution,
        weights.map((weight) => weight / sum(weights)),
        1e-13,
        0,
      );
    }),
    SEEDED,
  );
});

test('bad input', () => {
  assertFails(() => stationaryDistribution(Matrix.identity(3)), 'NOT_ISOLATED');
  assertFails(
    () =>
      stationaryDistribution([
        [0.5, 0.4],
        [0.2, 0.8],
      ]),
    'NOT_STOCHASTIC',
    /row 0/,
  );
  assertFails(
    () =>
      stationaryDistribution([
        [1.5, -0.5],
        [0, 1],
      ]),
    'NOT_STOCHASTIC',
    /negative/,
  );
  assertFails(() => stationaryDistribution(COUPLED, { convention: 'row' }), 'NOT_STOCHASTIC');
  assertFails(
    () => stationaryDistribution(COUPLED, { groups: [[0, 1], [2]] }),
    'INVALID_ARGUMENT',
    /missing/,
  );
});

test('the convention is told apart down to rounding, and a generator may be zero', () => {
  const { distribution, convention } = stationaryDistribution([
    [1 - 1e-14, 3e-14],
    [1e-14, 1 - 3e-14],
  ]);
  assert.equal(convention, 'column');
  assertAllClose(distribution, [0.75, 0.25]);
  assertAllClose(stationaryDistribution([[0]]).distribution, [1]);
});
