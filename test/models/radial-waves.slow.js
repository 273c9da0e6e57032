import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Evolution, RadialEquation, findRoot } from '#internal';
import { Matrix, complex, eig, formula, operatorEig, multiply, add } from 'resolvent';
import { blowupThreshold, radialModes, radialStaticStates } from 'resolvent/models';
import { assertAllClose, assertClose, assertFails, c, range } from '../support.js';

const power = (dimension, p) => ({ dimension, nonlinearity: `phi^${2 * p + 1}` });
const pair = (re, im) => [c(re, im), c(re, -im)];
const assertNear = (actual, expected, distance) =>
  assertAllClose(actual, expected, distance / 10, 10);

test('static states', () => {
  const { states, warnings } = radialStaticStates(power(3, 3), { k: 3 });
  assertAllClose(
    states.map((state) => state.slope),
    [0.84261386, 1.67034642, 2.5852253],
    1e-7,
  );
  assertAllClose(
    states.map((state) => state.tail),
    [4.46846856, -21.7657726, 62.5080876],
    1e-7,
  );
  assert.deepEqual([states.map((state) => state.nodes), warnings], [[0, 1, 2], []]);
  const [{ slope, tail, profile }] = radialStaticStates(power(5, 1)).states;
  assertAllClose(
    [slope, tail, -profile.derivative()(1), profile(0)],
    [5.51059439, 22.5425911, 5.51059439, 22.5425911],
    1e-7,
  );
  assertFails(
    () => radialStaticStates({ dimension: 3, nonlinearity: '-phi^7' }),
    'NO_CONVERGENCE',
    /focusing/,
  );
  assertFails(
    () => radialStaticStates({ dimension: 3, nonlinearity: 'phi^3' }),
    'SLOW_DECAY',
    /1\/r²/,
  );
});

for (const [d, p, region, values, cutValues] of [
  [
    3,
    3,
    { re: [-0.8, 1], im: [-1, 1] },
    [0.43761326, ...pair(-0.7359469, 0.6611351)],
    [-0.04328358],
  ],
  [
    3,
    4,
    { re: [-1, 1], im: [-1.5, 1.5] },
    [0.91191564, ...pair(-0.9112555, 1.2284425)],
    [-0.12566311],
  ],
  [
    5,
    1,
    { re: [-3.8, 2], im: [-2, 2] },
    [1.41296241, ...pair(-0.1580265, 0.2094073), ...pair(-3.663357, 1.863079)],
  ],
  [
    5,
    2,
    { re: [-5.2, 5], im: [-6, 6] },
    [4.0066461, ...pair(-0.5943278, 0.4789266), ...pair(-5.06217, 5.850155)],
  ],
]) {
  test(`modes for d = ${d}, p = ${p}`, () => {
    const result = radialModes(power(d, p), { region });
    assertNear(result.values, values, 1e-6);
    assert.deepEqual(result.warnings, []);
    if (cutValues) assertNear(result.cutValues.slice(0, 1), cutValues, 1e-6);
  });
}

test('the free equation has the zeros of a Bessel polynomial', () => {
  const region = { re: [-2.5, 1], im: [-2, 2] };
  assertNear(radialModes({ dimension: 7 }, { region }).values, pair(-1.5, Math.sqrt(3) / 2), 1e-8);
  assertNear(radialModes({ dimension: 3 }, { region }).values, [], 1e-8);
  const edge = { re: [-1, 1], im: [0, 1] };
  assertNear(radialModes({ dimension: 5 }, { region: edge }).values, [-1], 1e-8);
});

test('static state n has n unstable modes', () => {
  const { values } = radialModes(power(5, 2), { state: 3, region: { re: [0, 40], im: [-1, 1] } });
  assert.deepEqual(values.map(complex.im), [0, 0, 0]);
});

test('no growing mode is missed, though they crowd, are slow or lie far out', () => {
  const modesOf = (potential, re) =>
    radialModes({ dimension: 3, potential }, { region: { re, im: [-1, 1] } });
  const rateOf = (k) => Math.sqrt(10 - k * k);
  const matching = (k) => k * Math.cos(10 * k) + rateOf(k) * Math.sin(10 * k);
  const expected = range(10, 1).map((n) =>
    rateOf(findRoot(matching, (Math.PI * (n - 0.5)) / 10, (Math.PI * n) / 10)),
  );
  const square = modesOf('if(r < 11, -10, 0)', [0, 4]);
  assertNear(square.values, expected, 1e-8);
  assert.deepEqual(square.warnings, []);
  assertNear(modesOf('-1.0001*2.0001*sech(r - 1)^2', [0, 1]).values, [1e-4], 1e-10);
  assertNear(modesOf('-2*sech(r - 200)^2', [0, 4]).values, [1], 1e-10);
  assertNear(modesOf('-6*sech(r - 1)^2', [1, 2]).values, [1], 1e-10);
});

test('the first static state does not depend on the units of the field', () => {
  for (const unit of [1e-10, 1e12]) {
    const problem = { dimension: 5, nonlinearity: 'phi^3/c^2', parameters: { c: unit } };
    assertClose(radialStaticStates(problem).states[0].slope / unit, 5.51059439, 1e-8);
  }
});

test('thresholds of blowup', () => {
  const shape = 'sin(pi*x)^2*exp(-200*(x - 0.5)^2)';
  assertClose(blowupThreshold(power(3, 3), { shape }).value, 1.83421, 1e-5);
  assertClose(blowupThreshold(power(5, 2), { shape }).value, 3.33853, 1e-5);
  const well = { ...power(3, 3), potential: '-20/r^4' };
  assertFails(() => blowupThreshold(well, { shape }), 'NOT_FOUND', /unstable/);
  assertFails(() => blowupThreshold(power(3, 3), { shape: '1' }), 'INVALID_ARGUMENT', /vanish/);
});

test('collocation alone gives the least stable modes', () => {
  for (const [d, p, expected] of [
    [3, 3, [0.43761326]],
    [3, 4, [0.91191564]],
    [5, 1, [1.41296241, c(-0.1580265, 0.2094073)]],
    [5, 2, [4.0066461]],
  ]) {
    const [{ profile }] = radialStaticStates(power(d, p)).states;
    const evolution = new Evolution(new RadialEquation(power(d, p)), 64, 0.1);
    const stiffness = evolution.points.map(
      (x) => (2 * p + 1) * x ** (2 * p * (d - 2) - 2) * profile(x) ** (2 * p),
    );
    const { values } = eig(
      add(evolution.generator, multiply(evolution.response, Matrix.diagonal(stiffness))),
    );
    for (const value of expected) assert.ok(values.some((z) => complex.distance(z, value) < 1e-6));
  }
  const free = eig(new Evolution(new RadialEquation({ dimension: 7 }), 16, 0.1).generator).values;
  assert.ok(free.some((z) => complex.distance(z, c(-1.5, Math.sqrt(3) / 2)) < 1e-8));
});

test('static states of either sign, and of a defocusing equation in a well', () => {
  const tailOf = (nonlinearity) =>
    radialStaticStates({ dimension: 5, nonlinearity }).states[0].tail;
  assertClose(tailOf('-phi^4'), -tailOf('phi^4'), 1e-10);
  assertFails(() => tailOf('phi^3.5'), 'INVALID_EQUATION', /either sign/);
  // In x = 1/r this is φ″ + 100·(φ − φ³) = 0, whose states are Jacobi's sn.
  const problem = { dimension: 3, nonlinearity: '-100*phi^3/r^4', potential: '-100/r^4' };
  const { states } = radialStaticStates(problem, { k: 3 });
  const halfPeriod = formula('2*ellipk(m)*sqrt(1 + m)', { variables: ['m'] });
  states.forEach(({ nodes, slope }, j) => {
    const m = findRoot((trial) => (j + 1) * halfPeriod.real(trial) - 10, 0, 1 - 1e-9);
    assert.equal(nodes, j);
    assertClose(slope, (10 * Math.sqrt(2 * m)) / (1 + m), 1e-7);
  });
});

test('a mode trapped by a barrier, which hardly decays', () => {
  const potential = '4e6*(r - 1)^6/r^14';
  const { values } = radialModes(
    { dimension: 3, potential },
    { region: { re: [-0.1, 0], im: [8, 10] } },
  );
  // A wall inside the barrier hardly moves it.
  const closed = operatorEig(
    {
      equations: [`u'' - ${potential}*u = lambda^2*u`],
      variable: 'r',
      domain: [1, 2.2],
      boundary: ['u(1) = 0', 'u(2.2) = 0'],
    },
    { region: { center: c(0, 9), radius: 1 } },
  );
  assert.equal(values.length, 1);
  assertNear(values, closed.values, 1e-6);
});
