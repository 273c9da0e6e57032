import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { complex, essentialSpectrum, evans, evansFunction, sampledProfile } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertVerified,
  c,
  range,
  warningCodes,
} from '../support.js';
import { allenCahn, fifthOrderKdv, nagumo, nls, onLine } from './wave-problems.js';

const { add, sub, mul, div, sqrt, polar } = complex;
const wells = {
  domain: 'line',
  unknowns: ['u', 'v'],
  equations: ["u'' + sech(x)^2*(4*u + 2*v) = lambda*u", "v'' + sech(x)^2*(2*u + 4*v) = lambda*v"],
};
const kdv = onLine("lambda*u = ((4 - 12*sech(x)^2)*u - u'')'");
const halfPlane = { re: [0.001, 1e4], im: [-1e4, 1e4] };

/** The Taylor coefficient of the given order, by the trapezoid rule on a circle. */
const taylor = (f, center, radius, order, count = 16) =>
  range(count)
    .map((j) => (2 * Math.PI * j) / count)
    .map((t) => mul(f(add(center, polar(radius, t))), polar(radius ** -order / count, -order * t)))
    .reduce(add);

test('coupled wells have their closed form, and a double zero', () => {
  const E = evansFunction(wells);
  assertClose(E(9), 0.05, 1e-11);
  const real = (low, high) => fc.double({ min: low, max: high, noNaN: true });
  fc.assert(
    fc.property(real(-4, 5), real(-3.1, 3.1), (digits, angle) => {
      const g = sqrt(polar(10 ** digits, angle));
      const factor = (n) => div(sub(g, n), add(g, n));
      assertClose(E(mul(g, g)), [1, 1, 2].map(factor).reduce(mul), 1e-9);
    }),
    SEEDED,
  );
  for (const region of [
    { center: 3, radius: 2.5 },
    { re: [0.999, 100], im: [-3, 7] },
  ]) {
    const result = evans(wells, { region });
    assertAllClose(result.values, [1, 1, 4], 1e-9);
    assert.deepEqual([result.count, result.multiplicities], [3, [2, 2, 1]]);
    assertVerified(result, 1e-10);
  }
});

test('values for KdV and fifth-order KdV', () => {
  assertClose(evansFunction(kdv, { window: [-15, 15] })(1), 7.7978864e-4, 1e-11);
  const E = evansFunction(fifthOrderKdv(4), { window: [-20, 20] });
  assertAllClose(
    [0.1, 1, c(0.1, 0.2)].map(E),
    [0.159776445, 0.56901837, c(0.269280582, 0.212290765)],
    1e-8,
  );
  assertClose(E(1e4), 0.9975, 1e-4);
});

test('the unstable eigenvalue of fifth-order KdV', () => {
  for (const [p, value] of [
    [5, 0.0015199],
    [6, 0.00802162],
    [10, 0.02457277],
  ]) {
    const result = evans(fifthOrderKdv(p), { region: { re: [0.001, 1], im: [-1, 1] } });
    assertAllClose(result.values, [value], 1e-8);
    assertVerified(result, 1e-10);
  }
});

test('counts in the right half-plane', () => {
  assert.equal(evans(fifthOrderKdv(4), { region: halfPlane }).count, 0);
  assert.equal(evans(fifthOrderKdv(10), { region: halfPlane, locate: false }).count, 1);
});

test('continuation to the origin gives the threshold of instability', () => {
  const curvature = (p) =>
    taylor(evansFunction(fifthOrderKdv(p), { analyticContinuation: true }), 0, 0.002, 2).re;
  assert.ok(curvature(4.79103) > 0 && curvature(4.79105) < 0);
  const { values } = evans(kdv, { region: { center: 0, radius: 0.5 }, analyticContinuation: true });
  assertAllClose(values, [0, 0], 1e-9);
});

test('continuation does not depend on units', () => {
  for (const s of [1e-8, 1e8]) {
    const burgers = onLine("lambda*u = u'' + (s*tanh(s*x/2)*u)'", { s });
    const region = { center: 0, radius: 0.2 * s * s };
    const { values } = evans(burgers, { region, analyticContinuation: true });
    assertAllClose(
      values.map((value) => div(value, s * s)),
      [0],
      1e-10,
    );
  }
});

test('a resonance on the second sheet', () => {
  const problem = onLine("lambda^2*u = u'' - 0.1*sech(x)^2*u");
  const options = {
    region: { center: c(-0.11, 0.01), radius: 0.05 },
    analyticContinuation: true,
    reference: c(1, 1),
  };
  assertAllClose(evans(problem, options).values, [(Math.sqrt(0.6) - 1) / 2], 1e-8);
});

test('fronts', () => {
  assertAllClose(evans(allenCahn, { region: { center: 0, radius: 1.9 } }).values, [-1.5, 0], 1e-10);
  assertAllClose(evans(nagumo, { region: { re: [-0.2, 5], im: [-5, 5] } }).values, [0], 1e-10);
  // Rosen–Morse: λ = n² + B²/n², for n = 3 and 2.
  const tilted = onLine("lambda*u = u'' + (12*sech(x)^2 - 3*tanh(x))*u");
  assertAllClose(
    evans(tilted, { region: { center: 8, radius: 4.9 } }).values,
    [4.5625, 9.25],
    1e-10,
  );
  assertClose(taylor(evansFunction(nagumo), c(1, 1), 0.2, -1), 0, 1e-11);
});

test('a logistic profile, whose formula overflows far away', () => {
  const problem = onLine("lambda*u = u'' + 24*exp(2*x)/(1 + exp(2*x))^2*u");
  assertAllClose(evans(problem, { region: { center: 3, radius: 2.5 } }).values, [1, 4], 1e-10);
  const fisher = onLine("lambda*u = u'' + 5/sqrt(6)*u' + (1 - 2/(1 + exp(x/sqrt(6)))^2)*u");
  assert.equal(evans(fisher, { region: { re: [1.01, 10], im: [-3, 3] } }).count, 0);
  assertClose(essentialSpectrum(fisher).maxGrowth, 1);
});

test('a step has the Evans function of matched exponentials', () => {
  const well = onLine("lambda*u = u'' + if(abs(x - 5) < 1, 3, 0)*u");
  const [g, k] = [1, Math.SQRT2];
  const expected =
    Math.exp(-2 * g) * (Math.cos(2 * k) + ((g * g - k * k) / (2 * g * k)) * Math.sin(2 * k));
  assertClose(evansFunction(well)(1), expected, 1e-10);
});

test('bad scaling, many zeros, close zeros and samples', () => {
  for (const s of [1e-4, 1e4]) {
    const problem = onLine("lambda*u = u'' + 6*sech(x/s - 20)^2*u/s^2", { s });
    const { values } = evans(problem, { region: { center: 3 / s ** 2, radius: 2.5 / s ** 2 } });
    assertAllClose(values, [1 / s ** 2, 4 / s ** 2], 1e-9, 0);
  }
  const deep = evans(onLine("lambda*u = u'' + 110*sech(x)^2*u"), {
    region: { re: [0.5, 200], im: [-1, 1] },
  });
  assertAllClose(
    deep.values,
    range(10, 1).map((n) => n * n),
    1e-10,
  );
  const close = {
    ...wells,
    equations: ["u'' + 2*sech(x)^2*u = lambda*u", "v'' + 2*sech(x)^2*v = (lambda - 0.001)*v"],
  };
  assertAllClose(evans(close, { region: { center: 1, radius: 0.5 } }).values, [1, 1.001], 1e-8);
  const x = range(256).map((j) => (j - 128) / 6);
  const w = sampledProfile({ x, values: x.map((t) => Math.cosh(t) ** -2) });
  assertClose(
    evansFunction(onLine("lambda*u = ((4 - 12*w)*u - u'')'", { w }))(1),
    7.7978864e-4,
    1e-9,
  );
});

test('narrow wells far from the origin and from each other', () => {
  const apart = onLine("lambda*u = u'' + (2*sech(x)^2 + 6*sech(x - 2000)^2)*u");
  assertAllClose(evans(apart, { region: { center: 4, radius: 1 } }).values, [4], 1e-9);
  const [near, far] = [0, 30000].map((x0) =>
    evansFunction(onLine("lambda*u = u'' + exp(-(x - x0)^2)*u", { x0 })),
  );
  assertClose(far(1), near(1), 1e-9);
  assertAllClose(far.window, [29995, 30005], 1e-4);
});

test('a close cluster is not taken for a multiple zero', () => {
  const unknowns = ['u', 'v', 'w'];
  const equations = unknowns.map((u, j) => `${u}'' + 2*sech(x)^2*${u} = (lambda - ${j}*3e-4)*${u}`);
  const result = evans(
    { domain: 'line', unknowns, equations },
    { region: { center: 1.1, radius: 0.6 } },
  );
  assertAllClose(result.values, [1, 1.0003, 1.0006], 1e-7);
  assert.deepEqual(result.multiplicities, [1, 1, 1]);
});

test('the essential spectrum grows weakly beside a strong drift, or in a narrow bubble', () => {
  const drifting = essentialSpectrum(onLine("lambda*u = 1e6*u' - u'''' - 2*u'' - 0.999*u"));
  assertClose(drifting.maxGrowth, 1e-3, 1e-9);
  assertAllClose(drifting.residuals, [0], 1e-13);
  const equations = [
    "lambda*u = 1.7*u' - 40.2i*u + v/1000",
    "lambda*v = -0.3*v' + 40.2i*v + u/1000",
  ];
  assertClose(essentialSpectrum({ ...wells, equations }).maxGrowth, 1e-3, 1e-10);
});

test('the eigenvalue may enter analytically', () => {
  const problem = onLine("u'' + 2*exp(lambda - 1)*sech(x)^2*u = lambda*u");
  assertAllClose(evans(problem, { region: { center: 1, radius: 0.3 } }).values, [1], 1e-9);
});

test('the fourfold zero of the Schrödinger soliton', () => {
  const result = evans(nls(1), { region: { center: 0, radius: 0.5 } });
  assertAllClose(result.values, [0, 0, 0, 0], 1e-8);
});

test('the essential spectrum as curves', () => {
  const { curves, maxGrowth } = essentialSpectrum(nagumo);
  assert.deepEqual(
    curves.map((curve) => curve.end),
    ['left', 'right'],
  );
  curves.forEach(({ wavenumbers, values }, j) =>
    assertAllClose(
      values,
      wavenumbers.map((k) => c([-0.7, -0.3][j] - k * k, 0.2 * Math.SQRT2 * k)),
    ),
  );
  assertClose(maxGrowth, -0.3);
  assertClose(essentialSpectrum(onLine("lambda*u = -u'''' - 2*u'' - 0.9*u")).maxGrowth, 0.1, 1e-10);
});

test('what cannot be done is refused with its reason', () => {
  const refused = (problem, region, code, options) =>
    assertFails(() => evans(problem, { region, ...options }), code);
  refused(kdv, { center: 0.1, radius: 0.5 }, 'ESSENTIAL_SPECTRUM');
  refused(wells, { center: c(-5, 0.001), radius: 0.002 }, 'ESSENTIAL_SPECTRUM');
  refused(
    onLine("u'' + 2*sech(x)^2*u = sinh(lambda)*u"),
    { center: c(-1, 0.1), radius: 0.3 },
    'ESSENTIAL_SPECTRUM',
  );
  refused(wells, { center: 0.1, radius: 0.5 }, 'BRANCH_POINT', { analyticContinuation: true });
  refused(wells, { re: [4, 5], im: [-1, 1.3] }, 'ON_BOUNDARY');
  refused(onLine("u'' + cos(x)*u = lambda*u"), halfPlane, 'NO_LIMIT');
  refused(onLine("u'' + u/(1 + x^2) = lambda*u"), halfPlane, 'SLOW_DECAY');
  const pole = onLine("u'' + sech(x)^2*u/(lambda - 2) = lambda*u");
  refused(pole, { center: 2.1, radius: 1 }, 'NOT_ANALYTIC');
  refused(pole, { re: [1, 5], im: [-1, 2] }, 'NOT_ANALYTIC');
  assertFails(() => evansFunction(kdv)(c(0, 1)), 'ESSENTIAL_SPECTRUM');
  assertFails(() => evansFunction(nagumo)(-0.5), 'ESSENTIAL_SPECTRUM');
  assertFails(() => evansFunction(onLine(`u${"'".repeat(20)} + u = -lambda*u`))(1), 'TOO_LARGE');
  const short = evans(wells, { region: { center: 4, radius: 1 }, window: [-2, 2] });
  assert.deepEqual(warningCodes(short), ['SHORT_DOMAIN', 'INACCURATE']);
});
