import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import {
  Matrix,
  aronszajnBounds,
  chebyshev,
  comparisonBounds,
  eig,
  lehmannBounds,
  quotientBounds,
  ritzBounds,
  solve,
  templeBound,
  varianceBounds,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  laplaceValue,
  range,
  tridiagonal,
} from '../support.js';

/** −u″(x) = λu(1 − x), with u(0) = u′(1) = 0. */
function reflected(powers) {
  const [v, mirrored] = ['x', '(1 - x)'].map((x) =>
    powers.map((p) => chebyshev(`${x}^${p}`, [0, 1])),
  );
  const gram = (f, g) => f.map((a) => g.map((b) => a.inner(b).re));
  const slopes = v.map((f) => f.derivative());
  const fluxes = powers.map((p) => chebyshev(`(1 - x)^${p + 1}/${p + 1}`, [0, 1]));
  return {
    stiffness: gram(slopes, slopes),
    mass: gram(v, mirrored),
    goerisch: gram(fluxes, fluxes),
  };
}

test("Albrecht's equation with a reflected argument", () => {
  const options = { separator: 2.25 * Math.PI ** 2, below: 1 };
  assertAllClose(
    lehmannBounds(reflected([1, 2]), options).bounds[0],
    [3.5066088196, 3.5527776693],
    2e-10,
  );
  const { bounds, assumptions, roundingCovered } = lehmannBounds(reflected([1, 2, 5, 6]), options);
  assertAllClose(bounds[0], [3.5160152665, 3.5160152806], 2e-10);
  assert.ok(assumptions.some((line) => line.includes('At most 1')) && !roundingCovered);
  const [[lower]] = ritzBounds(reflected([1, 2, 5, 6])).negative;
  assert.ok(-23 < lower && lower < -22.034491564667);
});

const OSCILLATOR = { domain: [0, 1], potential: '10*x^2' };
const SINES = { ...OSCILLATOR, trials: range(5, 1).map((k) => `sin(${k}*pi*x)`) };

test('Aronszajn below and Ritz above', () => {
  const { bounds } = aronszajnBounds(OSCILLATOR, { basisSize: 5 });
  const lower = [12.587555358, 42.713388392, 92.123181954, 161.227754394];
  const upper = [12.58755985, 42.713421302, 92.123347503, 161.228933677];
  for (const j of range(4)) {
    assertAllClose(bounds[j], [lower[j], upper[j]], 1e-8 / upper[j]);
    assertClose(ritzBounds(SINES).bounds[j][1], upper[j], 1e-8 / upper[j]);
  }
});

test('an intermediate problem is exact for a perturbation of rank one', () => {
  // L₀ = diag(1, 3) and B = [[1, 1], [1, 1]], with p = e₁.
  const { bounds } = aronszajnBounds({
    baseValues: [1, 3],
    coupling: [[1]],
    gram: [[1]],
    square: [[2]],
  });
  assertClose(bounds[0][0], 3 - Math.SQRT2);
});

test('variance and Temple', () => {
  const { value, variance, bounds } = varianceBounds(SINES, {
    near: 0,
    separator: 4 * Math.PI ** 2,
  });
  assertAllClose([value, variance, bounds[0]], [12.587559851, 0.001892113, 12.587489489], 7e-10);
  assert.deepEqual(templeBound({ value: 3, variance: 4 }).bounds, [1, 5]);
});

test('any trial vectors give true bounds', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 999 }), (below, seed) => {
      const entry = (i, j) =>
        Math.sin(((i + 1) * (j + 1) * Math.PI) / 13) + 0.1 * Math.sin(seed * i * i + j);
      const problem = { matrix: tridiagonal(12), trials: Matrix.fromFunction(12, 4, entry) };
      const { bounds } = lehmannBounds(problem, { separator: laplaceValue(below + 1, 12), below });
      bounds.forEach(([low, high], j) =>
        assert.ok(low <= laplaceValue(j + 1, 12) && laplaceValue(j + 1, 12) <= high),
      );
      const [low, high] = varianceBounds(problem).bounds;
      assert.ok(
        range(12, 1).some((j) => low <= laplaceValue(j, 12) && laplaceValue(j, 12) <= high),
      );
    }),
    SEEDED,
  );
});

test("Collatz's comparison of weights", () => {
  const options = { referenceWeight: 'inverse-square', offset: 1 / Math.expm1(0.25) };
  const { bounds, quotient } = comparisonBounds({ domain: [0, 1], weight: 'exp(-x/2)' }, options);
  assertAllClose([...quotient, ...bounds[0]], [12.396115, 12.591155, 12.561491, 12.759132], 5e-7);
  const exact = comparisonBounds(
    { domain: [-1, 1], weight: '1/(1 + x^2)^2' },
    { referenceWeight: 'lorentzian', offset: 1, k: 2 },
  );
  assertAllClose(exact.bounds.flat(), [3, 3, 15, 15]);
});

test('−u″(x) = λu(x/2), by quotients of iterates', () => {
  // P acts on the coefficients of polynomials.
  const term = (j) => 1 / (2 ** j * (j + 1) * (j + 2));
  const P = Matrix.fromFunction(
    20,
    20,
    (i, j) => term(j) * (Number(i === j % 2) - Number(i === j + 2)),
  );
  const values = eig(P)
    .values.map(({ re }) => re)
    .sort((a, b) => b - a)
    .slice(0, 4);
  assertAllClose(
    values.map((value) => 1 / value),
    [2.090663486756, 13.054850013177, 51.609092458445, 169.728649376682],
    1e-10,
  );
  const powers = range(6).map((i) => range(6).map((j) => (i / 10) ** (2 * j)));
  const apply = (samples) => {
    const coefficients = solve(powers, samples);
    return range(6).map((i) =>
      range(6).reduce(
        (total, j) => total + coefficients[j] * term(2 * j) * (1 - (i / 10) ** (2 * j + 2)),
        0,
      ),
    );
  };
  const { bounds } = quotientBounds({ size: 6, apply }, { maxIterations: 5 });
  assertAllClose(bounds, [2.0906632, 2.0906647], 4e-8);
});

test('a separator that is a Ritz value, and an interval far from the origin', () => {
  const options = { separator: 4 * Math.PI ** 2, below: 1 };
  const sines = { domain: [0, 1], trials: ['sin(pi*x)', 'sin(2*pi*x)'] };
  assertAllClose(lehmannBounds(sines, options).bounds[0], [Math.PI ** 2, Math.PI ** 2]);
  // The parabola has the Rayleigh quotient 10 and the variance 20.
  const far = { domain: [1e6, 1e6 + 1], trials: ['(x - 1e6)*(1e6 + 1 - x)'] };
  assertAllClose(
    lehmannBounds(far, options).bounds[0],
    [10 - 20 / (options.separator - 10), 10],
    1e-8,
  );
});

test('quotients that never agree say so', () => {
  const { radius, warnings } = quotientBounds([
    [0, 2],
    [8, 0],
  ]);
  assert.deepEqual([radius, warnings[0].code], [[2, 8], 'WEAK_BOUNDS']);
});

test('bad input', () => {
  assertFails(() => lehmannBounds(SINES, { separator: 50, below: 1 }), 'INVALID_SEPARATOR');
  assertFails(() => ritzBounds({ ...OSCILLATOR, trials: ['x'] }), 'INADMISSIBLE');
  assertFails(
    () => varianceBounds({ ...OSCILLATOR, trials: ['min(x, 1 - x)'] }),
    'INVALID_ARGUMENT',
    /slopes/,
  );
  assertFails(
    () =>
      quotientBounds([
        [1, -1],
        [0, 1],
      ]),
    'NOT_POSITIVE',
  );
  assertFails(() => comparisonBounds({ domain: [-1, 1], weight: 'x' }), 'NOT_POSITIVE');
});
