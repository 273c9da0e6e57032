import assert from 'node:assert/strict';
import { test } from 'vitest';
import { locateBogdanovTakens, predictHomoclinic, readSystem, scaledHomoclinic } from '#internal';
import { bogdanovTakens, continueHomoclinic, orbitFunction } from 'resolvent';
import { assertAllClose, assertClose, assertFails, range } from '../support.js';
import { pointAt, takens } from './systems.js';

const free = ['p', 'q'];
const system = (...equations) => ({ equations, parameters: { p: 0, q: 0 } });
const CUBIC = system("x' = y", "y' = p + q*y + x^2 + x*y + q^3");
const THREE = system(
  "x' = y + z^2 + p*x",
  "y' = p + q*y + x^2 + x*y + x*z + q^3",
  "z' = -z + x^2 + q*x + y",
);

function predicted(problem, epsilon) {
  const state = new Float64Array(problem.equations.length);
  const { form, z } = locateBogdanovTakens(readSystem(problem), state, { free });
  const prediction = predictHomoclinic(form, z, epsilon);
  return { ...prediction, q: prediction.saddle.at(-2), p: prediction.saddle.at(-1) };
}

function trueSecond(problem, p) {
  const from = bogdanovTakens(problem, { start: problem.equations.map(() => 0), free });
  return pointAt(continueHomoclinic(problem, { from, free, range: [p, 0] }), 'p', p).parameters.q;
}

const slope = (f, t, h) => (8 * (f(t + h) - f(t - h)) - f(t + 2 * h) + f(t - 2 * h)) / (12 * h);

function assertCoefficients({ coefficients }, expected) {
  for (const [name, value] of Object.entries(expected))
    if (typeof value === 'number') assertClose(coefficients[name], value, 1e-10);
    else assertAllClose(coefficients[name], value, 1e-10);
}

/** The regular perturbation series: (84) of Bosschaert and Kuznetsov, without its misprints. */
function regularOrbit(s, epsilon) {
  const { sinh, cosh } = Math;
  const [tanh, sech, log] = [Math.tanh(s), 1 / cosh(s), Math.log(cosh(s))];
  const second =
    14 - 12 * s * tanh - 24 * (log - 1) * log + 3 * sech ** 2 * (12 * log ** 2 - 8 * log - 5);
  const third =
    sinh(s) * (-273 + 904 * log + 2016 * log ** 2 - 1232 * log ** 3) +
    sinh(3 * s) * (91 - 104 * log - 336 * log ** 2 + 112 * log ** 3) +
    84 * s * (cosh(3 * s) * (2 * log - 1) - cosh(s) * (6 * log - 1));
  return (
    6 * tanh ** 2 -
    4 -
    epsilon * (72 / 7) * tanh * sech ** 2 * log +
    epsilon ** 2 * (18 / 49) * sech ** 2 * second -
    epsilon ** 3 * (27 / 2401) * sech ** 5 * third
  );
}

const strainedOrbit = (s, epsilon) => scaledHomoclinic(s, epsilon).u;
/** The Lindstedt–Poincaré orbit with ξ = s. */
const unstrainedOrbit = (s, epsilon) => 2 - (6 + (18 / 49) * epsilon ** 2) / Math.cosh(s) ** 2;

const EPSILONS = [0.1, 0.05, 0.025];
const largestOverTime = (f) => Math.max(...range(49).map((k) => Math.abs(f(k / 4 - 6))));

for (const [name, orbit, order, expected] of [
  ['the scaled orbit', strainedOrbit, 'fourth', [5.458e-5, 3.39e-6, 2.112e-7]],
  ['regular perturbation', regularOrbit, 'fourth', [3.894e-4, 2.371e-5, 1.463e-6]],
  ['the orbit in unstrained time', unstrainedOrbit, 'first', [0.631, 0.31, 0.154]],
])
  test(`${name} leaves a residual of ${order} order`, () => {
    EPSILONS.forEach((epsilon, k) => {
      const u = (s) => orbit(s, epsilon);
      const du = (s) => slope(u, s, 2e-3);
      const tau = 10 / 7 + (288 / 2401) * epsilon ** 2;
      const residual = (s) => slope(du, s, 2e-3) + 4 - u(s) ** 2 - epsilon * du(s) * (u(s) + tau);
      assertClose(largestOverTime(residual), expected[k], 0.01, 0);
    });
  });

/** The corrected homoclinic points of the quadratic normal form at β₁ = −4ε⁴. */
function correctedAt(epsilons, mesh) {
  const problem = takens(0, 0);
  const include = epsilons.map((epsilon) => -4 * epsilon ** 4);
  const from = bogdanovTakens(problem, { start: [0, 0], free });
  const options = { from, free, range: [Math.min(...include), 0], include, ...mesh };
  const curve = continueHomoclinic(problem, options);
  return include.map((p) => pointAt(curve, 'p', p));
}

/** A corrected orbit as u(s), with s = 0 where it turns. */
function rescaled({ orbit }, epsilon) {
  const at = orbitFunction(orbit);
  let turn = orbit.times.reduce((best, t) => (at(t)[0] < at(best)[0] ? t : best));
  for (let k = 0; k < 5; k++) turn -= at(turn)[1] / slope((t) => at(t)[1], turn, 1e-3);
  return (s) => at(turn + s / epsilon)[0] / epsilon ** 2;
}

test('predictors approach the corrected orbit at fourth order, but at first in unstrained time', () => {
  const epsilons = [0.2, 0.1];
  const corrected = correctedAt(epsilons).map((point, k) => rescaled(point, epsilons[k]));
  for (const [orbit, order] of [
    [strainedOrbit, 4],
    [regularOrbit, 4],
    [unstrainedOrbit, 1],
  ]) {
    const [coarse, fine] = epsilons.map((epsilon, k) =>
      largestOverTime((s) => orbit(s / 2, epsilon) - corrected[k](s / 2)),
    );
    assertClose(Math.log2(coarse / fine), order, 0.05, 0);
  }
});

/** The value at 0 of the polynomial through the points. */
const extrapolate = (xs, ys) =>
  ys.reduce(
    (sum, y, i) => sum + xs.reduce((term, x, j) => (j === i ? term : (term * x) / (x - xs[i])), y),
    0,
  );

test('the corrected curve has the series of τ to eighth order', () => {
  const squares = range(7).map((k) => (k + 1) / 20);
  // The last term magnifies errors in β₂ by ε⁻¹⁰, which the default mesh is too coarse for.
  const mesh = { degree: 7, intervals: 60, adaptive: false, tolerance: 1e-12 };
  let rest = correctedAt(squares.map(Math.sqrt), mesh).map(
    ({ parameters }, k) => parameters.q / squares[k],
  );
  for (const term of [10 / 7, 288 / 2401, -240192 / 45294865, -0.00338911028, 0.00189193506]) {
    assertClose(extrapolate(squares, rest), term, 1e-4, 0);
    rest = rest.map((value, k) => (value - term) / squares[k]);
  }
});

test('the homoclinic curve of the quadratic normal form, from text and from a function', () => {
  const f = ([x, y], { p, q }) => [y, p + q * y + x * x + x * y];
  for (const problem of [takens(0.01, -0.02), { f, parameters: { p: 0, q: 0 } }]) {
    const from = bogdanovTakens(problem, { start: [0.1, 0], free });
    assertAllClose([from.a, from.b], [1, 1], 1e-8);
    const curve = continueHomoclinic(problem, { from, free, range: [-4, 0], include: [-0.25] });
    assert.deepEqual(curve.warnings, []);
    assertAllClose(
      [-0.25, -4].map((p) => pointAt(curve, 'p', p).parameters.q),
      [0.3645452474, 1.5410296817],
      1e-9,
    );
  }
});

test('the coefficients of the smooth normal form', () => {
  const smooth = system(
    "x' = y",
    "y' = p + q*y + (1.3 + 0.4*q)*x^2 + (-0.7 + 0.9*q)*x*y + 0.5*x^2*y - 0.6*x^3",
  );
  const point = bogdanovTakens(smooth, { start: [0, 0], free });
  assertAllClose([point.a, point.b], [1.3, -0.7]);
  const K11 = [96 / 13, (96 / 13) * (23 / 169)];
  assertCoefficients(point, {
    theta1000: 3 / 13,
    theta0001: -25 / 13,
    K10: [1, 23 / 169],
    K01: [0, 1],
    K02: [0, 50 / 13],
    K11,
    K03: [0, 0],
  });
  // Here a/b < 0, so the scaled time runs backward.
  const { p, q } = predicted(smooth, 0.01);
  assertClose(trueSecond(smooth, p), q, 1e-5, 0);
});

test('a cubic term in the parameters enters the prediction', () => {
  assertCoefficients(bogdanovTakens(CUBIC, { start: [0, 0], free }), { K03: [-6, 0] });
  const { p, q } = predicted(CUBIC, 0.05);
  assertAllClose(
    [p, q, trueSecond(CUBIC, p)],
    [-2.504558263e-5, 3.572178259e-3, 3.572178176e-3],
    1e-11,
  );
});

test('with three states, parameters err at sixth order and the orbit at eighth', () => {
  const point = bogdanovTakens(THREE, { start: [0, 0, 0], free });
  assertAllClose([point.a, point.b], [1, 2]);
  assertCoefficients(point, {
    theta1000: 0,
    theta0001: -2,
    K10: [1, -4],
    K01: [0, 1],
    K02: [0, 4],
    K11: [7, -28],
    K03: [-6, 24],
  });
  const residuals = [
    [0.1, 1.23e-5],
    [0.05, 1.93e-7],
    [0.025, 3.01e-9],
  ].map(([epsilon, error]) => {
    const { p, q, at } = predicted(THREE, epsilon);
    assertClose(Math.abs(trueSecond(THREE, p) - q), error, 0.05, 0);
    const field = readSystem(THREE).field(3, [], { p, q });
    const defects = (t) =>
      field.value(at(t)).map((f, i) => Math.abs(f - slope((s) => at(s)[i], t, 2e-3 / epsilon)));
    return Math.max(...range(25).flatMap((k) => [...defects((k / 2 - 6) / epsilon)]));
  });
  for (const k of [0, 1]) assertClose(residuals[k] / residuals[k + 1], 256, 0.25);
});

test('degenerate points are refused', () => {
  for (const right of [
    'p + q*y + x^2',
    'p + q*y + x^3 + x*y',
    'q*y + x^2 + x*y',
    'p + q + x^2 + x*y',
  ])
    assertFails(
      () => bogdanovTakens(system("x' = y", `y' = ${right}`), { start: [0, 0], free }),
      'DEGENERATE',
    );
});
