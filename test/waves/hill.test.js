import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { complex, hill, sampledProfile } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertSpectrum,
  assertVerified,
  c,
  range,
  warningCodes,
} from '../support.js';
import {
  allenCahn,
  boussinesq,
  boussinesqWave,
  cnoidalBoussinesq,
  mathieu,
  nagumo,
  onLine,
} from './wave-problems.js';

const periodic = (equation, period = '2*pi', parameters) => ({
  period,
  equations: [equation],
  parameters,
});
const smallest = (values, count) =>
  [...values].sort((a, b) => complex.abs(a) - complex.abs(b)).slice(0, count);
const MATHIEU = [
  [-0.455138604107, 3.917024772998, 4.371300982735],
  [-0.110248816992, 1.859108072514],
];

test('Mathieu values, with fixed and chosen modes', () => {
  for (const modes of [16, undefined]) {
    const result = hill(mathieu, { exponents: [0, 1], modes });
    MATHIEU.forEach((expected, j) =>
      assertAllClose(result.spectra[j].slice(0, expected.length), expected, 1e-11),
    );
    assertVerified(result, modes ? 1e-3 : 1e-8);
    assert.ok(result.residuals[0] < 1e-12);
    assert.equal(result.maxGrowth, Infinity);
  }
});

test('Lamé band edges', () => {
  const bandsOf = (l) =>
    hill(periodic("-u'' + l*(l + 1)*m*sn(x, m)^2*u = lambda*u", '2*ellipk(m)', { l, m: 0.5 }), {
      exponents: 7,
      modes: 16,
    }).bands.flat();
  assertAllClose(bandsOf(1).slice(0, 3), [0.5, 1, 1.5], 1e-11);
  assertAllClose(bandsOf(2).slice(0, 5), [3 - Math.sqrt(3), 1.5, 3, 4.5, 3 + Math.sqrt(3)], 1e-11);
});

test('a band edge inside the zone', () => {
  const { bands } = hill(periodic("u'''' + 0.18*u'' = lambda*u"), { exponents: 8 });
  assertClose(bands[0][0], -0.0081, 1e-11);
  const close = hill(periodic("u'''' + 0.0018*u'' = lambda*u"), { exponents: 1 });
  assertClose(close.bands[0][0], -8.1e-7, 1e-10);
});

test('Bloch functions solve the equation on the whole line', () => {
  const { values, functions } = hill(mathieu, { exponents: [4.3] });
  const u = functions[2];
  assertClose(u.norm(), 1);
  assertClose(u(0.4 + 3 * Math.PI), complex.mul(u(0.4), complex.polar(1, 4.3 * 3 * Math.PI)));
  assertClose(
    u.derivative(2)(7),
    complex.mul(complex.sub(2 * Math.cos(14), values[2]), u(7)),
    1e-9,
  );
});

test('growth of a cnoidal Boussinesq wave', () => {
  const result = hill(cnoidalBoussinesq(0.8), { exponents: 20, modes: 30 });
  assertClose(result.maxGrowth, 2.97e-3, 0.01, 0);
  const again = hill(cnoidalBoussinesq(0.8), { exponents: [result.maxGrowthAt.exponent] });
  assertClose(again.maxGrowth, result.maxGrowth, 1e-7, 0);
});

test('a strongly unstable Boussinesq operator at the edge of the zone', () => {
  const profile = {
    W: 0.4,
    s: 'cn(3*x/sqrt(10), 0.999999)^2',
    eta: '7.5*s - 11.25*s^2',
    w: '1.2*s',
  };
  const problem = boussinesq([0, 1 / 6, 0, 1 / 6], profile, '2*ellipk(0.999999)*sqrt(10)/3');
  const options = { exponents: [Math.PI / 17.4853958], modes: 70, functions: false };
  assertClose(hill(problem, options).maxGrowth, 1.2494669, 5e-7);
});

test('transverse instability of a solitary wave', () => {
  for (const [eta0, rho, growth] of [
    [-0.5, 0.2, 0.0375264],
    [-1, 0.3, 0.0718384],
  ]) {
    const profile = { rho, ...boussinesqWave(eta0, 'sech(kappa*x)^2') };
    const problem = boussinesq([-8 / 9, 10 / 9, -8 / 9, 1], profile, 60);
    assertClose(
      hill(problem, { exponents: [0], modes: 70, functions: false }).maxGrowth,
      growth,
      1e-6,
    );
  }
});

test('a bubble far narrower than the grid is found', () => {
  // λ = ±√(ε² − (k − k₀)²) + 0.7ik
  const problem = {
    period: '2*pi',
    unknowns: ['u', 'v'],
    equations: ["lambda*u = 1.7*u' - i*k0*u + e*v", "lambda*v = -0.3*v' + i*k0*v + e*u"],
    parameters: { k0: 2.2345, e: 1e-6 },
  };
  const result = hill(problem, { exponents: 10 });
  assert.deepEqual(result.growth, Array(10).fill(0));
  assertClose(result.maxGrowth, 1e-6, 1e-6, 0);
  assertClose(result.maxGrowthAt.exponent, 0.2345, 1e-8);
});

test('a weak modulational instability, and a second parameter', () => {
  // λ² = K(2a² − K), with K = k² + ρ²
  const stokes = (a, rho = 0) => ({
    period: '2*pi',
    unknowns: ['u', 'v'],
    equations: ["lambda*u = -v'' + rho^2*v", "lambda*v = u'' - rho^2*u + 2*a^2*u"],
    parameters: { a, rho },
  });
  const weak = hill(stokes(0.003), { exponents: 8 });
  assertClose(weak.maxGrowth, 9e-6, 1e-6, 0);
  const swept = hill(stokes(0.4), {
    exponents: [0],
    sweep: { rho: { from: 0, to: 0.9, count: 4 } },
  });
  assertClose(swept.maxGrowth, 0.16, 1e-7);
  assertClose(swept.maxGrowthAt.parameters.rho, 0.4, 1e-3);
  assertAllClose(swept.sweep.maxGrowth, [0, Math.sqrt(0.09 * 0.23), 0, 0]);
  assert.equal(swept.spectra.length, 4);
});

test('rounding at the Jordan block of a stable KdV wave is not growth', () => {
  const wave = { m: 0.9, w: '2*m*cn(x, m)^2', c: '8*m - 4' };
  const period = '2*ellipk(m)';
  const direct = hill(periodic("lambda*u = (c*u - 6*w*u - u'')'", period, wave), { exponents: 8 });
  assert.equal(direct.maxGrowth, 0);
  assert.equal(direct.spectra[3].filter((z) => complex.abs(z) < 1e-3).length, 3);
  const shifted = { ...wave, w: '2*m*cn(x - 0.3, m)^2' };
  const singular = hill(periodic("lambda*u' = (c*u - 6*w*u - u'')''", period, shifted), {
    exponents: 8,
  });
  assert.equal(singular.maxGrowth, 0);
  const byHeight = (values) =>
    smallest(values, 7)
      .map(complex.im)
      .sort((a, b) => a - b);
  assertAllClose(byHeight(singular.spectra[3]), byHeight(direct.spectra[3]), 1e-3);
});

test('a singular mass operator, a constraint, a weight and a polynomial eigenvalue', () => {
  const kp = hill(periodic("lambda*u' + u'''' + u = 0"), { exponents: [0] });
  assertSpectrum(smallest(kp.values, 4), [c(0, 2), c(0, -2), c(0, 8.5), c(0, -8.5)]);
  const constrained = {
    period: 'pi',
    unknowns: ['u', 'v'],
    equations: ["-v' + 2*cos(2*x)*u = lambda*u", "v = u'"],
  };
  assertAllClose(hill(constrained, { exponents: [0] }).values.slice(0, 3), MATHIEU[0], 1e-10);
  const weighted = periodic("(2 + sin(2*x))*(-u'' + 2*cos(2*x)*u - lambda*u)", 'pi');
  assertAllClose(hill(weighted, { exponents: [0] }).values.slice(0, 3), MATHIEU[0], 1e-10);
  const quadratic = hill(periodic("lambda^2*u = u'' - 2*cos(2*x)*u", 'pi'), { exponents: 8 });
  assertClose(quadratic.maxGrowth, Math.sqrt(-MATHIEU[0][0]), 1e-10);
});

test('a Sturm–Liouville problem with function coefficients is self-adjoint', () => {
  // With y = ∫dx/p this is −u_yy = λu on a period of 4π.
  const problem = periodic("-(p*u')' = lambda*u/p", '2*pi', { p: (x) => 1 / (2 + Math.sin(x)) });
  assertAllClose(
    hill(problem, { exponents: 4 }).bands.slice(0, 2).flat(),
    [0, 1 / 16, 1 / 16, 1 / 4],
    1e-10,
  );
});

test('the modes reach an instability of short waves', () => {
  const problem = periodic("lambda*u = -u'''' - 2*u'' - 0.9*u", 200);
  assertClose(hill(problem, { exponents: 4 }).maxGrowth, 0.1, 1e-8);
  assert.deepEqual(warningCodes(hill(problem, { exponents: 4, modes: 8 })), ['UNRESOLVED']);
});

test('a step potential has the Kronig–Penney spectrum', () => {
  const result = hill(periodic("-u'' + if(abs(x) < 0.3, 4, 0)*u = lambda*u", 2), {
    exponents: [0.5],
  });
  assert.deepEqual(warningCodes(result), ['NOT_SMOOTH']);
  const [k, q] = [Math.sqrt(result.values[0].re), Math.sqrt(4 - result.values[0].re)];
  const mixed = ((q * q - k * k) / (2 * k * q)) * Math.sin(1.4 * k) * Math.sinh(0.6 * q);
  assertClose(Math.cos(1.4 * k) * Math.cosh(0.6 * q) + mixed, Math.cos(1), 1e-6);
});

test('the spectrum does not depend on units, a shift or a gauge', () => {
  const real = (low, high) => fc.double({ min: low, max: high, noNaN: true });
  fc.assert(
    fc.property(real(-5, 5), real(-1, 1), real(-1, 1), (digits, shift, gauge) => {
      const parameters = { s: 10 ** digits, shift, g: `${gauge}*sin(2*x/s)/s` };
      const equation = "-(u' + g*u)' - g*(u' + g*u) + 2*cos(2*(x/s - shift))*u/s^2 = lambda*u";
      const { values } = hill(periodic(equation, 'pi*s', parameters), {
        exponents: [0],
        functions: false,
      });
      assertAllClose(
        values.slice(0, 3).map((z) => complex.mul(z, parameters.s ** 2)),
        MATHIEU[0],
        1e-9,
      );
    }),
    { ...SEEDED, numRuns: 15 },
  );
});

test('twenty Hermite functions have the known errors', () => {
  const { values } = hill(allenCahn, { basis: 'hermite', modes: 20, scale: 1, verify: false });
  assertClose(values.at(-1), -6.09e-7, 0.01, 0);
  assertClose(values.at(-2).re + 1.5, -1.109e-3, 0.01, 0);
  assertClose(hill(allenCahn, { basis: 'hermite', modes: 59, scale: 1 }).values.at(-1), 0, 2e-12);
});

test('isolated eigenvalues on the line, in both bases', () => {
  for (const basis of ['fourier', 'hermite']) {
    const result = hill(allenCahn, { basis });
    assertAllClose(result.values, [-1.5, 0], 1e-8);
    assertVerified(result, 1e-5);
    assert.equal(result.maxGrowth, 0);
    assertClose(
      complex.div(result.functions[1](1), result.functions[1](0)),
      Math.cosh(Math.SQRT1_2) ** -2,
      1e-7,
    );
  }
  const front = hill(nagumo);
  assertAllClose(front.values, [0], 1e-8);
  assertVerified(front, 1e-5);
});

test('a confining potential of any width and place', () => {
  const { values } = hill(onLine("-u'' + 1e-8*(x - 3000)^2*u = lambda*u"));
  assertAllClose(values.slice(0, 4), [1e-4, 3e-4, 5e-4, 7e-4], 1e-10, 0);
  const morse = hill(onLine("lambda*u = u'' - (9*exp(-2*x) - 18*exp(-x))*u"));
  assertClose(morse.values.at(-1), 6.25, 1e-8);
  assert.deepEqual(warningCodes(morse), ['INCOMPLETE_SEARCH']);
  assertFails(() => hill(onLine("-u'' + cos(x)*u = lambda*u")), 'NO_LIMIT');
});

test('a wave far from the origin, given as a function', () => {
  const w = (x) => Math.cosh(x - 1000) ** -2;
  const result = hill(onLine("lambda*u = u'' + 6*w*u", { w }));
  assertAllClose(result.values, [1, 4], 1e-9);
  assertClose(result.functions[1](1000), Math.sqrt(0.75), 1e-7);
});

test('a state that the period hides in the essential spectrum is announced', () => {
  const result = hill(onLine("lambda*u = u'' + 1.02*2.02*sech(x)^2*u"));
  assertAllClose(result.values, [1.02 ** 2], 1e-9);
  assert.deepEqual(warningCodes(result), ['INCOMPLETE_SEARCH']);
});

test('a self-adjoint problem has bands in any form', () => {
  const problem = periodic("-p*(p*u')' = lambda*u", '2*pi', { p: '1/(2 + sin(x))' });
  const { bands, warnings } = hill(problem, { exponents: 4 });
  assertAllClose(bands.slice(0, 2).flat(), [0, 1 / 16, 1 / 16, 1 / 4], 1e-10);
  assert.deepEqual(warnings, []);
});

test('a narrow band of unstable short waves beside slower long ones', () => {
  const pair = (...equations) => ({ period: '2*pi', unknowns: ['u', 'v'], equations });
  const turing = pair(
    "lambda*u = u'' + 0.01*u",
    "lambda*v = 0.02*v - (v'''' + 800*v'' + 160000*v)/1000",
  );
  assertClose(hill(turing, { exponents: [0] }).maxGrowth, 0.02, 1e-10);
  const bubble = pair("lambda*u = 1.7*u' - 21i*u + v/1000", "lambda*v = -0.3*v' + 21i*v + u/1000");
  assertClose(hill(bubble, { exponents: [0] }).maxGrowth, 0.001, 1e-10);
});

test('thin layers, spikes and jumps that the text does not show', () => {
  // A narrow well of area a acts as a delta function, whose ground state has 2q·tanh(q/2) = a.
  for (const [V, area] of [
    ['if(abs(x - 0.1234) < 5e-5, 1000, 0)', 0.1],
    ['1000*exp(-((x - 0.1234)*1e4)^2)', Math.sqrt(Math.PI) / 10],
  ]) {
    const { values } = hill(periodic("lambda*u = u'' + V*u", 1, { V }), { exponents: [0] });
    const q = Math.sqrt(values.at(-1).re);
    assertClose(2 * q * Math.tanh(q / 2), area, 1e-4);
  }
  const [byText, byFunction] = ['if(abs(x) < 0.3003, 4, 0)', (x) => 4 * (Math.abs(x) < 0.3003)].map(
    (V) => hill(periodic("-u'' + V*u = lambda*u", 2, { V }), { exponents: [0], modes: 20 }),
  );
  assertClose(byFunction.values[0], byText.values[0], 1e-8);
});

test('a leading coefficient that jumps', () => {
  const layers = periodic("-p*u'' = lambda*u", 1, { p: 'if(abs(x) < 0.25, 4, 1)' });
  const k = Math.sqrt(hill(layers, { exponents: [1] }).values[0].re);
  const trace = Math.cos(k / 4) * Math.cos(k / 2) - 1.25 * Math.sin(k / 4) * Math.sin(k / 2);
  assertClose(trace, Math.cos(1), 1e-7);
});

test('a rapid coefficient has no false seam', () => {
  const rapid = periodic("-u'' + 2e4*cos(200*x)*u = lambda*u", 'pi');
  const result = hill(rapid, { exponents: [0], modes: 4, verify: false });
  assert.deepEqual(warningCodes(result), ['UNVERIFIED']);
});

test('a weakly bound state is found, or named in a warning', () => {
  const well = onLine("lambda*u = u'' + 0.24*sech(x)^2*u");
  assertAllClose(hill(well, { tolerance: 1e-5 }).values, [0.04], 1e-6);
  const cramped = hill(well, { maxModes: 100 });
  assert.deepEqual([cramped.values, warningCodes(cramped)], [[], ['UNRESOLVED']]);
  assertClose(cramped.maxGrowth, 0.04, 1e-3);
});

test('profiles from samples', () => {
  const values = range(16).map((j) => 2 * Math.cos((2 * Math.PI * j) / 16));
  const q = sampledProfile({ values, period: Math.PI });
  assertClose(q.derivative()(10), -4 * Math.sin(20));
  assertAllClose(
    hill(periodic("-u'' + q*u = lambda*u", 'pi', { q }), { exponents: [0] }).values.slice(0, 3),
    MATHIEU[0],
    1e-11,
  );
  const x = range(201).map((j) => 2 * Math.sinh((j - 100) / 35));
  const front = sampledProfile({ x, values: x.map(Math.tanh) });
  assertClose(front.derivative()(0.77), Math.cosh(0.77) ** -2, 1e-9);
  assert.equal(front(-1e9), Math.tanh(x[0]));
  assertFails(
    () => sampledProfile({ x: [0, 1, 1, 2], values: [0, 1, 2, 3] }),
    'INVALID_ARGUMENT',
    /ascending/,
  );
  assertFails(() => sampledProfile({ x: [0, 1], values: [0, 1, 2, 3] }), 'SIZE_MISMATCH');
});

test('what cannot be trusted is a warning or an error', () => {
  const codes = (problem, options) => warningCodes(hill(problem, { exponents: [0], ...options }));
  assert.deepEqual(codes({ ...mathieu, period: 3 }), ['SEAM_MISMATCH']);
  assert.deepEqual(codes(periodic("lambda*u = -u'' + (1 + cos(x))*u'")), ['UNBOUNDED_GROWTH']);
  assert.deepEqual(codes(mathieu, { verify: false }), ['UNVERIFIED']);
  const deep = periodic("lambda*u = u'' + 4000*cos(x)*u");
  assert.deepEqual(codes(deep, { modes: 12 }), ['UNRESOLVED']);
  assert.equal(
    assertFails(() => hill(deep, { maxModes: 16 }), 'NO_CONVERGENCE').partial.stats.modes,
    16,
  );
  assertFails(() => hill(mathieu, { modes: 1e7 }), 'TOO_LARGE');
  assertFails(() => hill(mathieu, { exponents: 1e12 }), 'TOO_LARGE');
  assertFails(
    () => hill(mathieu, { sweep: { rho: [1] } }),
    'INVALID_ARGUMENT',
    /problem.parameters/,
  );
  const twice = {
    period: 1,
    unknowns: ['u', 'v'],
    equations: ["lambda*u = v''", "lambda*u' = v'''"],
  };
  assertFails(() => hill(twice), 'INVALID_EQUATION', /independent/);
  assertFails(() => hill(periodic("u'' = exp(lambda)*u")), 'NOT_POLYNOMIAL');
  assertFails(() => hill(periodic("u'' + u/x = lambda*u")), 'NOT_FINITE');
  assertFails(() => hill({ equations: mathieu.equations }), 'INVALID_ARGUMENT', /period/);
  assertFails(() => hill(nagumo, { basis: 'fourier' }), 'INVALID_ARGUMENT', /hermite/);
});

test('a short period does not drown the growth of the longest wave', () => {
  const { maxGrowth } = hill({ period: 1e-3, equations: ["lambda*u = -u'''' + 0.01*u"] });
  assertClose(maxGrowth, 0.01, 1e-12);
});
