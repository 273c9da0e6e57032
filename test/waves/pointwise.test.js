import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { complex, pointwiseSpectrum, spreadingSpeed } from 'resolvent';
import { SEEDED, assertClose, assertFails, assertVerified, c, warningCodes } from '../support.js';

const line = (equations, parameters, unknowns) => ({
  domain: 'line',
  equations: [equations].flat(),
  parameters,
  unknowns,
});

function assertNearest(problem, near, kind, expected, tolerance = 1e-9) {
  const result = pointwiseSpectrum(problem, { near });
  assertClose(result.value, expected, tolerance);
  assert.equal(result.kind, kind);
  assertVerified(result, 1e-8);
  return result;
}

const ALLEN_CAHN = line("lambda*u = u'' + (1 - 3*tanh(x/sqrt(2))^2)*u");
const ROOT7 = Math.sqrt(7);
const CAHN_HILLIARD = {
  speed: (2 * (2 + ROOT7) * Math.sqrt(ROOT7 - 1)) / (3 * Math.sqrt(6)),
  frequency: (3 + ROOT7) * Math.sqrt((2 + ROOT7) / 96),
};

test('branch points of constant coefficients', () => {
  const drift = assertNearest(line("lambda*u = u'' + 2*u' + u"), 1, 'branch-point', 0);
  assertClose(drift.exponent, -1, 1e-9);
  assertNearest(line("lambda*u = -u'''' - 2*u'' - u"), c(1, 1), 'branch-point', 0);
  assertNearest(line("lambda*u = u''"), 0, 'branch-point', 0);
});

test('Cahn–Hilliard is marginal in its critical frame, and a conjugate tie does not stall', () => {
  const problem = line("lambda*u = -u'''' - u'' + c*u'", { c: CAHN_HILLIARD.speed });
  for (const near of [c(0.5, 1), 1])
    assertNearest(problem, near, 'branch-point', c(0, CAHN_HILLIARD.frequency));
});

test('a double root that is not pinched is passed over', () => {
  // λ = −ν⁴ + ν² has double roots at 1/4, where two growing exponents meet, and at 0.
  assertNearest(line("lambda*u = -u'''' + u''"), 0.3, 'branch-point', 0);
});

test('the eigenvalues and the branch point of the Allen–Cahn front', () => {
  const [mode] = assertNearest(ALLEN_CAHN, 0.5, 'eigenvalue', 0).functions;
  assertClose(complex.div(mode(1), mode(0)), Math.cosh(Math.SQRT1_2) ** -2, 1e-9);
  assertNearest(ALLEN_CAHN, 100, 'eigenvalue', 0);
  assertNearest(ALLEN_CAHN, -1.4, 'eigenvalue', -1.5);
  assert.deepEqual(assertNearest(ALLEN_CAHN, -1.9, 'branch-point', -2).functions, []);
});

test('a resonance behind a point where the exponents cross', () => {
  const problem = { ...line("gamma^2*u = u'' - 0.1*sech(x)^2*u"), eigenvalue: 'gamma' };
  for (const near of [0.3, 0.01])
    assertNearest(problem, near, 'resonance', (Math.sqrt(0.6) - 1) / 2);
});

test('an eigenvalue beside the continuous spectrum, on a short window', () => {
  const result = pointwiseSpectrum(line("lambda*u = u'' + 0.0101*sech(x)^2*u"), {
    near: 0.012 ** 2,
    window: [-10, 10],
  });
  assertClose(result.value, 1e-4, 1e-9);
  assert.equal(result.kind, 'eigenvalue');
  assert.deepEqual([result.stats.window, result.warnings], [[-10, 10], []]);
  const cut = pointwiseSpectrum(ALLEN_CAHN, { near: 1, window: [-2, 2] });
  assert.deepEqual(warningCodes(cut), ['SHORT_DOMAIN']);
});

test('jumps, unequal ends, and an eigenvalue on the highest derivative', () => {
  const well = pointwiseSpectrum(line("lambda*u = u'' + if(abs(x) < 1, 1, 0)*u"), { near: 1 });
  const k = Math.sqrt(1 - well.value.re);
  assertClose(k * Math.tan(k), Math.sqrt(well.value.re), 1e-10);
  assertNearest(line("lambda*u = u'' + (tanh(x/2)*u)'"), 1, 'eigenvalue', 0);
  // With s = √(λ/(1 + λ)), the ground state has s·(s + 1) = 6·(1 − s²).
  assertNearest(line("lambda*(u - u'') = u'' + 6*sech(x)^2*u"), 2, 'eigenvalue', 36 / 13);
});

test('Pöschl–Teller wells of any depth, width and place', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(between(0.05, 3), between(-4, 4), between(-5, 5), (s, exponent, shift) => {
      const k = 10 ** exponent;
      const problem = line("lambda*u = u'' + s*(s + 1)*k^2*sech(k*x - shift)^2*u", { s, k, shift });
      const result = pointwiseSpectrum(problem, { near: (s * s + 1) * k * k });
      assertClose(result.value, (s * k) ** 2, 1e-9, k * k);
      assert.equal(result.kind, 'eigenvalue');
    }),
    { ...SEEDED, numRuns: 5 },
  );
});

test('spreading speeds of steady fronts', () => {
  const r = Math.sqrt(1 - 12 * 0.04);
  const extended = spreadingSpeed(line("lambda*u = -0.04*u'''' + u'' + u"), { near: 2.2 });
  assertClose(extended.speed, ((r + 2) * Math.sqrt(6 - 6 * r)) / 1.8, 1e-9);
  assert.equal(extended.kind, 'steady');
  assert.deepEqual(extended.warnings, []);
  const drifting = line("lambda*u = u'' + 5*u' + u");
  assertClose(spreadingSpeed(drifting).speed, -3, 1e-9);
  assertClose(spreadingSpeed(drifting, { direction: 'left' }).speed, -7, 1e-9);
  assertClose(spreadingSpeed(line("lambda*u = 1e-9*u'' + 1e3*u")).speed, 2e-3, 1e-9, 0);
  assertClose(
    spreadingSpeed(line("0.1*lambda^2*u + lambda*u = u'' + u")).speed,
    2 / Math.sqrt(1.4),
    1e-9,
  );
});

test('spreading speeds of oscillatory fronts', () => {
  const result = spreadingSpeed(line("lambda*u = -u'''' - u''"));
  assertClose(result.speed, CAHN_HILLIARD.speed, 1e-9);
  assertClose(result.frequency, CAHN_HILLIARD.frequency, 1e-9);
  assert.equal(result.kind, 'oscillatory');
  assertClose(spreadingSpeed(line("lambda*u = (1 + 2i)*u'' + u")).speed, 2 * Math.sqrt(5), 1e-9);
});

test('an edge on a characteristic, and dispersion with no finite speed', () => {
  const wave = spreadingSpeed(line("lambda^2*u = 9*u'' + u"));
  assertClose(wave.speed, 3, 1e-10);
  assert.equal(wave.kind, 'characteristic');
  assertClose(spreadingSpeed(line("lambda*u = 2*u' + u"), { direction: 'left' }).speed, -2, 1e-10);
  assertFails(() => spreadingSpeed(line("lambda*u = i*u'' + u")), 'NOT_FOUND', /finite/);
  const airy = line("lambda*u = -u''' + u");
  assertClose(spreadingSpeed(airy).speed, 3 / Math.cbrt(4), 1e-9);
  assertFails(() => spreadingSpeed(airy, { direction: 'left' }), 'NOT_FOUND');
});

test('problems with no answer, and bad input', () => {
  assertFails(() => pointwiseSpectrum(line("lambda*u = u'"), { near: 1 }), 'NOT_FOUND');
  assertFails(() => pointwiseSpectrum(ALLEN_CAHN, {}), 'INVALID_ARGUMENT', /near/);
  assertFails(() => pointwiseSpectrum(ALLEN_CAHN, { naer: 1 }), 'UNKNOWN_OPTION');
  assertFails(
    () => pointwiseSpectrum({ ...ALLEN_CAHN, domain: [0, 1] }, { near: 1 }),
    'INVALID_ARGUMENT',
    /line/,
  );
  assertFails(() => pointwiseSpectrum(line("lambda*u = u'' + cos(x)*u"), { near: 1 }), 'NO_LIMIT');
  const { partial } = assertFails(
    () => pointwiseSpectrum(ALLEN_CAHN, { near: -1.9, maxIterations: 2 }),
    'NO_CONVERGENCE',
  );
  assertClose(partial.value, -2, 1e-2);
  assertFails(() => spreadingSpeed(line("lambda*u = u'' - u")), 'NO_INSTABILITY');
  assertFails(() => spreadingSpeed(line("lambda*u = -u'' + u")), 'ILL_POSED');
  assertFails(() => spreadingSpeed(ALLEN_CAHN), 'INVALID_EQUATION', /constant/);
});

test('spreading where weighted norms hold only up to some rate of decay', () => {
  // λ = (1 + ν²)/(1 − ν²) has a pole at ν = −1.
  const decay = Math.sqrt(Math.sqrt(5) - 2);
  const { speed } = spreadingSpeed(line("lambda*(u - u'') = u'' + u"));
  assertClose(speed, (1 + decay ** 2) / (decay - decay ** 3), 1e-9);
  // To the left, short waves are damped only while Re ν ≤ 1/3.
  const burgers = line("lambda*u = -u''' + u'' + u");
  assertClose(spreadingSpeed(burgers, { direction: 'left' }).speed, -29 / 9, 1e-9);
});

test('a spreading speed depends neither on units nor on a fast rotation', () => {
  assertClose(spreadingSpeed(line("lambda*u = 1e-30*u'' + u")).speed, 2e-15, 1e-9, 0);
  assertClose(spreadingSpeed(line("lambda*u = u'' + (1 + 1e6*i)*u")).speed, 2, 1e-7);
});
