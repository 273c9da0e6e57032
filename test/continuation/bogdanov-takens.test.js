import assert from 'node:assert/strict';
import { test } from 'node:test';
import { locateBogdanovTakens, predictHomoclinic, readSystem, scaledHomoclinic } from '#internal';
import { bogdanovTakens, continueHomoclinic } from 'resolvent';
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

test('the scaled orbit leaves a residual of fourth order', () => {
  for (const [epsilon, expected] of [
    [0.1, 5.458e-5],
    [0.05, 3.39e-6],
    [0.025, 2.112e-7],
  ]) {
    const u = (s) => scaledHomoclinic(s, epsilon).u;
    const du = (s) => slope(u, s, 2e-3);
    const tau = 10 / 7 + (288 / 2401) * epsilon ** 2;
    const residual = (s) =>
      Math.abs(slope(du, s, 2e-3) + 4 - u(s) ** 2 - epsilon * du(s) * (u(s) + tau));
    assertClose(Math.max(...range(49).map((k) => residual(k / 4 - 6))), expected, 0.01, 0);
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
