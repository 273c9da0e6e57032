import assert from 'node:assert/strict';
import { test } from 'vitest';
import { chebyshev } from 'resolvent';
import { solitonDynamics, solitonFamily } from 'resolvent/models';
import { assertAllClose, assertClose, assertFails, warningCodes } from '../support.js';

const SATURATED = { nonlinearity: 's^3/(1 + s^2)' };
const NARROW = { range: [0.17, 0.19], count: 2 };

test('the soliton of least mass, with default options', () => {
  const { points, turningPoints, warnings } = solitonFamily(SATURATED, { range: [0.05, 1] });
  assert.deepEqual([warnings, turningPoints.length, turningPoints[0].kind], [[], 1, 'minimum']);
  const [{ frequency, mass, amplitude, curvature }] = turningPoints;
  assertAllClose([frequency, mass, amplitude], [0.177588065433, 3.82114902278, 1.033318139], 1e-10);
  assertClose(curvature, 12.962533, 1e-6);
  for (const point of points) assert.equal(point.stable, point.frequency > frequency);
});

test('convergence on fixed grids', () => {
  for (const [half, mass, frequency] of [
    [20, 3.820771417633, 0.17700022969],
    [40, 3.821145471869, 0.177576993694],
    [100, 3.821149022494, 0.177588063806],
    [200, 3.82114902278, 0.177588065433],
  ]) {
    const grid = { half, spacing: (Math.PI * (10 / 9) ** 0.25) / Math.sqrt(half) };
    const result = solitonFamily(SATURATED, { ...NARROW, grid });
    assertAllClose(
      [result.turningPoints[0].mass - mass, result.turningPoints[0].frequency],
      [0, frequency],
      1e-10,
    );
    if (half === 20) assert.deepEqual(warningCodes(result), ['INACCURATE']);
  }
});

test('inner products of the generalized kernel', () => {
  const [{ kernel, mass, curvature, inertia }] = solitonFamily(SATURATED, NARROW).turningPoints;
  const { phi, phiOmega, alpha, beta } = kernel;
  const dot = (f, g) => f.inner(g).re;
  // The duals of φ_ω and β in their span.
  const [a, b, d] = [dot(phiOmega, phiOmega), dot(phiOmega, beta), dot(beta, beta)];
  const [p, q] = [dot(phiOmega, alpha), dot(beta, alpha)];
  assertAllClose(
    [
      inertia / mass,
      p / mass,
      (d * p - b * q) / (a * d - b * b),
      q / dot(alpha, alpha),
      (a * q - b * p) / (a * d - b * b),
    ],
    [6.128287, 6.128287, 1.46358109, -4.04229199, -0.13130439],
    1e-7,
  );
  const slope = (s) => (s ** 2 * (3 + s ** 2)) / (1 + s ** 2) ** 2;
  const bend = (s) => (2 * s * (3 - s ** 2)) / (1 + s ** 2) ** 3;
  const moment = (weight, f) =>
    chebyshev((x) => phi(x) * weight(phi(x)) * f(x) ** 2, phi.domain).integral() / mass;
  const across = (u) => slope(u * u) * u;
  const along = (u) => 3 * slope(u * u) * u + 2 * bend(u * u) * u ** 3;
  assertAllClose(
    [moment(along, alpha), moment(across, beta), moment(across, alpha), moment(along, beta)],
    [8.81714206, 1.84068247, 2.13599287, 10.39934282],
    1e-7,
  );
  assertClose(-curvature / inertia, -0.55354993, 1e-7);
});

test('growth rates on either side of the turning point', () => {
  const include = [0.176588065433, 0.178588065433];
  const { points } = solitonFamily(SATURATED, {
    range: [0.1, 0.25],
    count: 2,
    include,
    eigenvalues: true,
  });
  const [unstable, below, above, stable] = points;
  assertAllClose([unstable.mass, unstable.squaredEigenvalue], [3.88197215, 0.01070251], 1e-8);
  assertAllClose([stable.mass, stable.squaredEigenvalue], [3.84676909, -0.02868703], 1e-8);
  assertClose((above.squaredEigenvalue - below.squaredEigenvalue) / 0.002, -0.27677, 1e-4);
});

test('powers have no turning point, at any scale', () => {
  for (const [nonlinearity, massAt, stable] of [
    ['1e6*s', (w) => 4e-6 * Math.sqrt(w), true],
    ['sqrt(s)', (w) => 6 * w ** 1.5, true],
    ['s^2', () => (Math.sqrt(3) * Math.PI) / 2, false],
  ]) {
    const { points, turningPoints } = solitonFamily(
      { nonlinearity },
      { range: [1e-4, 1e4], count: 5 },
    );
    assert.deepEqual([points.length, turningPoints], [5, []]);
    for (const point of points) {
      assertClose(point.mass, massAt(point.frequency), 1e-9, 0);
      assert.equal(point.stable, stable);
    }
  }
});

test('a family that ends inside the range', () => {
  const result = solitonFamily(
    { nonlinearity: 's - s^2' },
    { range: [0.05, 0.3], count: 6, include: [0.187] },
  );
  assert.deepEqual([warningCodes(result), result.points.at(-1).frequency], [['NOT_FOUND'], 0.187]);
  for (const { frequency, mass } of result.points)
    assertClose(mass, Math.sqrt(3) * Math.atanh(Math.sqrt((16 * frequency) / 3)), 1e-9);
});

test('a turning point is found however wide the range, and however few the points', () => {
  // The second pair comes from a quadrature of the first integral.
  for (const [nonlinearity, range, frequency, mass] of [
    [SATURATED.nonlinearity, [0, 1000], 0.177588065, 3.82114902278],
    ['s^3 - s^4', [0.01, 1000], 0.021730647, 5.4096159882],
  ]) {
    const { turningPoints } = solitonFamily({ nonlinearity }, { range, count: 2 });
    assertAllClose(
      turningPoints.flatMap((point) => [point.frequency, point.mass]),
      [frequency, mass],
      1e-9,
    );
  }
});

test('a jump of the family is no turning point', () => {
  // The mean of g, s/2 − s²/3 + 0.07s³, has a maximum and then rises again.
  const s = (2 / 3 - Math.sqrt(4 / 9 - 0.42)) / 0.42;
  const result = solitonFamily(
    { nonlinearity: 's - s^2 + 0.28*s^3' },
    { range: [0.1, 1], count: 6 },
  );
  assertAllClose(result.breaks, [s / 2 - s ** 2 / 3 + 0.07 * s ** 3]);
  assert.deepEqual([result.turningPoints, result.warnings], [[], []]);
  for (const point of result.points) assert.equal(point.stable, point.frequency < result.breaks[0]);
});

test('tails far longer than the core, and a formula that cancels', () => {
  const { points, warnings } = solitonFamily(
    { nonlinearity: 's^2 - s' },
    { range: [1e-6, 1], count: 3 },
  );
  assert.deepEqual([points.length, warnings], [3, []]);
  for (const { frequency, mass } of points)
    assertClose(mass, Math.sqrt(3) * (Math.PI - Math.atan(Math.sqrt((16 * frequency) / 3))), 1e-9);
  // For small s this is s/2, whose mass is 8√ω.
  const [faint] = solitonFamily(
    { nonlinearity: '1 - (1 - exp(-s))/s' },
    { range: [1e-8, 1e-7], count: 2 },
  ).points;
  assertClose(faint.mass, 8e-4, 1e-3, 0);
});

test('the reduced motion oscillates above the least mass, and escapes below it', () => {
  const [point] = solitonFamily(SATURATED, NARROW).turningPoints;
  const above = solitonDynamics(point, { start: { beta: 1e-5 }, time: 400, count: 2001 });
  // The energy ½a² − b₀x + kx³/3, with k = 0.27677/2, vanishes again at x² = 3b₀/k.
  assertClose(Math.max(...above.frequency) - point.frequency, Math.sqrt(6e-5 / 0.27677), 1e-4, 0);
  assert.deepEqual([above.escaped, above.warnings], [false, []]);
  assert.equal(solitonDynamics(point, { start: { beta: -1e-5 }, time: 400 }).escaped, true);
});

test('bad input is refused', () => {
  assertFails(() => solitonFamily(SATURATED, {}), 'INVALID_ARGUMENT', /range/);
  assertFails(() => solitonFamily({ nonlinearity: '-s' }, NARROW), 'NOT_FOUND');
  assertFails(() => solitonFamily({ nonlinearity: 'log(s)' }, NARROW), 'INVALID_EQUATION');
  assertFails(() => solitonFamily({ nonlinearity: 'u^2' }, NARROW), 'UNKNOWN_NAME');
  assertFails(() => solitonDynamics({}, { start: {}, time: 1 }), 'INVALID_ARGUMENT');
});
