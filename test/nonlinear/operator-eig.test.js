import assert from 'node:assert/strict';
import { test } from 'vitest';
import { complex, operatorEig } from 'resolvent';
import {
  assertAllClose,
  assertClose,
  assertFails,
  assertSpectrum,
  assertVerified,
  c,
  range,
  warningCodes,
} from '../support.js';

const disc = (center, radius) => ({ center, radius });
const dirichlet = (equation, a, b, rest) => ({
  domain: [a, b],
  equations: [equation],
  boundary: [`u(${a})`, `u(${b})`],
  ...rest,
});

function check(problem, region, expected, tolerance = 1e-11) {
  const result = operatorEig(problem, { region });
  assertSpectrum(result.values, expected, tolerance);
  assertVerified(result, 1e-12);
  return result;
}

const acoustic = (chi, m = 0) => ({
  domain: [0, 1],
  equations: ["u'' + ((2*pi*lambda)^2 - (m*pi)^2)*u = 0"],
  boundary: ['u(0) = 0', "chi*u'(1) + 2*pi*i*lambda*u(1) = 0"],
  parameters: { chi, m },
});

test('acoustic waves in one dimension', () => {
  check(acoustic(1), disc(0, 1), []);
  check(
    acoustic(1.0001),
    disc(c(0.5, 0.8), 0.5),
    [0.25, 0.75].map((re) => c(re, 0.7880984776916994)),
    1e-9,
  );
});

test('acoustic waves in two dimensions', () => {
  check(acoustic(1, 1), { re: [0.55, 1.2], im: [0, 0.3] }, [
    c(0.678306342022986, 0.0934484925728772),
    c(1.08372620754026, 0.203501994677428),
  ]);
  check(acoustic(1, 2), disc(1.1, 0.08), [c(1.11121522419622, 0.0331145680174378)]);
});

const string = {
  domain: [0, 1],
  equations: ["-u'' = lambda*u"],
  boundary: ['u(0)', "u'(1) + lambda/(lambda - 1)*u(1)"],
};

test('the loaded string, whose pole is no eigenvalue', () => {
  check(
    string,
    disc(60, 70),
    [
      0.4573183239631182, 4.482024295559809, 24.218701391200156, 63.690026700718,
      122.90530363111449,
    ],
  );
  const { values } = operatorEig(string, { region: { re: [2, 98000], im: [-1, 1] } });
  assert.equal(values.length, 100);
  assertClose(values[99], 97713.55097529615, 1e-11);
  assertFails(
    () => operatorEig(string, { region: disc(0, 1) }),
    'SINGULARITY_ON_CONTOUR',
    /near 1\b/,
  );
});

test('the damped beam', () => {
  const beam = {
    domain: [0, 0.5, 1],
    equations: ["u'''' = alpha*lambda^2*u"],
    boundary: ['u(0)', "u''(0)", 'u(1)', "u''(1)", "u'''(0.5+) - u'''(0.5-) = beta*lambda*u(0.5)"],
    parameters: { alpha: -0.018486857142857, beta: -0.137142857142857 },
  };
  const first = [c(-7.4229801152550206, 72.23065279604661), c(0, 290.3542545414468)];
  check(beam, disc(0, 400), [...first, ...first.map(complex.conj)]);
  check(beam, disc(c(0, 26204), 100), [c(-7.418318085153607, 26204.44065810661)], 1e-12);
  check(
    beam,
    { re: [-15, 5], im: [2.86e6, 2.91e6] },
    [c(-7.418396829229171, 2874579.7055365574), c(0, 2903542.545414468)],
    1e-12,
  );
});

test('the planar waveguide', () => {
  const waveguide = {
    domain: [0, 0.5, 1, 1.5, 2],
    equations: ["u'' + (k^2*eta^2 - (plus + minus^2/(4*lambda^2) + lambda^2))*u"],
    boundary: [
      "u'(0) + (minus/(2*lambda) - lambda)*u(0)",
      "u'(2) + (minus/(2*lambda) + lambda)*u(2)",
    ],
    parameters: {
      k: '2*pi/0.6328',
      plus: 'k^2*(1.5^2 + 1)/2',
      minus: 'k^2*(1.5^2 - 1)/2',
      eta: (x) => [1.66, 1.6, 1.53, 1.66][Math.floor(2 * x)],
    },
  };
  check(
    waveguide,
    { re: [5.8, 10], im: [-0.1, 0.1] },
    [6.089769249295856, 8.000614036855419, 9.072844598040444, 9.418108715906252],
  );
});

test('the spatial Orr–Sommerfeld problem', () => {
  for (const [omega, expected] of [
    [0.264002, c(1.00637819218, 9.7181278e-5)],
    [0.26943, c(1.02056100406, 8.07e-9)],
  ]) {
    const problem = {
      variable: 'y',
      eigenvalue: 'a',
      domain: [-1, 1],
      equations: ["(u'''' - 2*a^2*u'' + a^4*u)/R = i*((a*U - omega)*(u'' - a^2*u) - a*U''*u)"],
      boundary: ['u(-1)', "u'(-1)", 'u(1)', "u'(1)"],
      parameters: { R: 5772.22, omega, U: '1 - y^2' },
    };
    check(problem, disc(1, 0.06), [expected], 1e-9);
  }
});

test('eigenfunctions are normalized, and a self-adjoint problem has condition 1', () => {
  const { functions, conditions } = check(
    dirichlet("-u'' = lambda*u", 0, 'pi'),
    disc(5, 5),
    [1, 4, 9],
  );
  functions.forEach((u, j) =>
    assertClose(complex.abs(u(1)), Math.sqrt(2 / Math.PI) * Math.abs(Math.sin(j + 1))),
  );
  assertAllClose(conditions, [1, 1, 1], 1e-6);
  // With convection 2c, the right and left functions are exp(±cx)·sin(x).
  const skewed = check(dirichlet("-u'' + 2*u' = lambda*u", 0, 'pi'), disc(2, 1), [2]);
  assertClose(skewed.conditions[0], Math.sinh(Math.PI) / (2 * Math.PI), 1e-6);
});

test('values that share an eigenfunction are all found', () => {
  check(
    dirichlet("u'' = lambda^2*u", 0, 'pi'),
    disc(0, 2.5),
    [1, -1, 2, -2].map((k) => c(0, k)),
  );
  // λ = −exp(−λ) has the roots W_k(−1).
  const roots = [
    c(-0.3181315052047641, 1.3372357014306895),
    c(-2.062277729598284, 7.588631178472513),
  ];
  check(
    dirichlet("lambda*u = 100*(u'' + u) - exp(-lambda)*u", 0, 'pi'),
    { re: [-2.3, 1], im: [-9, 9] },
    [...roots, ...roots.map(complex.conj)],
  );
});

test('multiple values, semisimple and defective', () => {
  const periodic = {
    domain: [0, '2*pi'],
    equations: ["-u'' = lambda*u"],
    boundary: ['u(0) = u(2*pi)', "u'(0) = u'(2*pi)"],
  };
  const { multiplicities, functions } = check(periodic, disc(2, 3), [0, 1, 1, 4, 4]);
  assert.deepEqual(multiplicities, [1, 2, 2, 2, 2]);
  assert.ok(complex.abs(functions[1].inner(functions[2])) < 0.9);
  const chain = {
    domain: [0, 'pi'],
    unknowns: ['u', 'v'],
    equations: ["-u'' + v = lambda*u", "-v'' = lambda*v"],
    boundary: ['u(0)', 'u(pi)', 'v(0)', 'v(pi)'],
  };
  const defective = operatorEig(chain, { region: disc(2, 3) });
  assertAllClose(defective.values, [1, 1, 4, 4], 1e-10);
  assert.deepEqual(warningCodes(defective), ['DEFECTIVE']);
});

test('singular endpoints need no condition', () => {
  check(
    { domain: [-1, 1], equations: ["((1 - x^2)*u')' + lambda*u"] },
    disc(10, 11),
    [0, 2, 6, 12, 20],
  );
  const bessel = (m, boundary) => ({
    domain: [0, 1],
    equations: ["u'' + u'/x - m^2/x^2*u + lambda^2*u"],
    boundary,
    parameters: { m },
  });
  check(bessel(0, ['u(1)']), disc(4, 3), [2.404825557695773, 5.520078110286311]);
  check(bessel(0, ["u'(0)", 'u(1)']), disc(4, 3), [2.404825557695773, 5.520078110286311]);
  check(bessel(2, ['u(1)']), disc(7, 3), [5.135622301840683, 8.417244140399864]);
  check(
    dirichlet("-u''/2 - u/x = lambda*u", 0, 120),
    { re: [-0.6, -0.04], im: [-0.1, 0.1] },
    [1, 2, 3].map((n) => -0.5 / n ** 2),
  );
});

test('poles away from the origin, and conditions that a singular end implies', () => {
  check(
    { domain: [-1, 1], equations: ["((1 - x^2)*u')' - 4/(1 - x^2)*u + lambda*u"] },
    disc(10, 11),
    [6, 12, 20],
  );
  check(
    { domain: [0, 'pi'], equations: ["(sin(x)*u')'/sin(x) + lambda*u"] },
    disc(5, 6),
    [0, 2, 6],
  );
  check(
    dirichlet("-u''/2 + u/x^2 - u/x = lambda*u", 0, 150),
    { re: [-0.6, -0.03], im: [-0.1, 0.1] },
    [2, 3, 4].map((n) => -0.5 / n ** 2),
  );
});

test('a narrow well in a long domain', () => {
  check(dirichlet("-u'' - 12*sech(x)^2*u = lambda*u", -30, 30), disc(-5, 4.5), [-9, -4, -1]);
});

test('a crowded region is split, and localized functions are not missed', () => {
  check(
    dirichlet("-u'' + x^2*u = lambda*u", -18, 18),
    disc(70, 70),
    range(70).map((n) => 2 * n + 1),
  );
});

test('a value on the boundary is included, with a warning', () => {
  const result = operatorEig(dirichlet("-u'' = lambda*u", 0, 'pi'), {
    region: { re: [1, 9], im: [-1, 1] },
  });
  assertAllClose(result.values, [1, 4, 9]);
  assert.deepEqual(warningCodes(result), ['ON_BOUNDARY']);
});

test('terms and coefficient functions stand in for text', () => {
  const problem = {
    domain: [1, Math.E],
    equations: [
      [
        { order: 2, coefficient: (x) => x * x },
        { order: 1, coefficient: 'x' },
        { coefficient: (x, lambda) => complex.mul(lambda, lambda) },
      ],
    ],
    boundary: [[{ at: 1 }], [{ at: Math.E }]],
  };
  check(problem, disc(5, 3), [Math.PI, 2 * Math.PI]);
  check(
    dirichlet("(p*u')' + lambda^2*u/x", 1, Math.E, { parameters: { p: (x) => x } }),
    disc(5, 3),
    [Math.PI, 2 * Math.PI],
  );
});

test('continuous spectrum in the region is refused', () => {
  const rayleigh = dirichlet("(x - lambda)*(u'' - u)", -1, 1);
  assertFails(() => operatorEig(rayleigh, { region: disc(0.5, 0.2) }), 'ESSENTIAL_SPECTRUM');
  check(rayleigh, disc(c(0, 1), 0.5), []);
});

test('a branch cut and a singular problem are reported', () => {
  assertFails(
    () => operatorEig(dirichlet("u'' + sqrt(lambda)*u", 0, 'pi'), { region: disc(1, 3) }),
    'SINGULARITY_ON_CONTOUR',
  );
  check(dirichlet("u'' + sqrt(lambda)*u", 0, 'pi'), { re: [0.1, 20], im: [-3, 3] }, [1, 16]);
  assertFails(
    () =>
      operatorEig(
        { domain: [0, 1], equations: ["u'' + lambda*u"], boundary: ['u(0)', '2*u(0)'] },
        { region: disc(1, 3) },
      ),
    'SINGULAR_PENCIL',
  );
});

test('a value at which a condition vanishes is found', () => {
  const boundary = ['(lambda - 3)*u(0) = 0', 'u(1) = 0'];
  const problem = dirichlet("u'' + lambda*u = 0", 0, 1, { boundary });
  assertSpectrum(operatorEig(problem, { region: disc(6, 5) }).values, [3, Math.PI ** 2], 1e-11);
});

test('strong convection gives every value, a warning or an error', () => {
  for (const speed of [2, 8, 12, 16, 20]) {
    const problem = dirichlet(`u'' + ${speed}*u' + lambda*u = 0`, 0, 'pi');
    const offset = speed ** 2 / 4;
    let result;
    try {
      result = operatorEig(problem, { region: disc(offset + 5, 6) });
    } catch (error) {
      assert.ok(speed > 8 && /far from normal/.test(error.message), error.message);
    }
    if (result && !warningCodes(result).includes('INCOMPLETE_SEARCH'))
      assertSpectrum(result.values, [offset + 1, offset + 4, offset + 9], 1e-4);
  }
});
