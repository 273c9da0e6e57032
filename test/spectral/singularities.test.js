import assert from 'node:assert/strict';
import { test } from 'vitest';
import {
  chebyshev,
  linearBoundaryValueSolver,
  operatorEig,
  pseudospectra,
  solveLinearBoundaryValue,
} from 'resolvent';
import {
  assertAllClose,
  assertClose,
  assertFails,
  assertVerified,
  warningCodes,
} from '../support.js';

const solve = (problem) => solveLinearBoundaryValue({ domain: [0, 1], ...problem });

function assertEigenvalues(problem, re, expected) {
  const result = operatorEig({ domain: [0, 1], ...problem }, { region: { re, im: [-1, 1] } });
  assertVerified(result);
  assertAllClose(result.values, expected, 1e-11);
  return result;
}

test('jumps and kinks of a function are found to the last digit', () => {
  assert.deepEqual(chebyshev(Math.floor, [0, 3.5]).domain, [0, 1, 2, 3, 3.5]);
  const kinked = chebyshev((x) => Math.abs(Math.cos(x)), [0, 3]);
  assertAllClose(kinked.domain, [0, Math.PI / 2, 3], 1e-15);
  assertClose(kinked.integral(), 2 - Math.sin(3), 1e-14);
  assertClose(chebyshev((x) => Number(x > 1e-7), [0, 1]).integral(), 1 - 1e-7, 1e-14);
});

test('narrow peaks are not stepped over', () => {
  const peak = chebyshev('exp(-1e12*(x - 0.3)^2)', [0, 1]);
  assertClose(1e6 * peak.integral(), Math.sqrt(Math.PI), 1e-10);
  assertClose(chebyshev((x) => Number(x > 0.4 && x < 0.401), [0, 1]).integral(), 0.001, 1e-15);
  assertClose(chebyshev('if((x - 0.3)^2 < 1e-12, 1, 0)', [0, 1]).integral(), 2e-6, 1e-15);
});

test('branch points are graded, and poles and noise are refused', () => {
  const circle = chebyshev('sqrt(1 - x^2)');
  assertClose(circle.integral(), Math.PI / 2, 1e-14);
  assertClose(circle(0.6), 0.8, 1e-14);
  assertClose(chebyshev('sqrt(x)', [0, 1])(0), 0);
  // At a branch point away from the origin, the value is that of a neighbouring float.
  assertClose(circle(-1) ** 2, 0, 4 * Number.EPSILON);
  assertFails(() => chebyshev(Math.tan, [0, 2]), 'NOT_FINITE', /unbounded near 1.57/);
  assertFails(() => chebyshev('log(x)', [0, 1]), 'NOT_FINITE', /unbounded/);
  assertFails(
    () => solve({ equations: ["u' = u/(x - 0.3)"], boundary: ['u(0) = 1'] }),
    'UNRESOLVED',
    /pole at 0.3/,
  );
});

test('rounding does not pass for roughness', () => {
  assertClose(chebyshev('sin(x)', [1e8, 1e8 + 1]).integral(), Math.cos(1e8) - Math.cos(1e8 + 1));
  assertClose(chebyshev('(exp(x) - 1)/x', [0, 1])(0), 1, 1e-11);
});

test('singular right sides, in the text or given later', () => {
  const { solution, warnings } = solve({
    equations: ["u'' = log(x)"],
    boundary: ['u(0)', "u'(0)"],
  });
  assert.deepEqual(warnings, []);
  assertClose(solution(0.5), (Math.log(0.5) / 2 - 0.75) / 4);
  const solver = linearBoundaryValueSolver({
    domain: [0, 1],
    equations: ["u'"],
    boundary: ['u(0)'],
  });
  for (const [forcing, integral] of [
    ['sqrt(x)', 2 / 3],
    [(x) => Number(x > 0.3), 0.7],
    ['x', 0.5],
  ]) {
    const result = solver.solve({ forcing: [forcing] });
    assertClose(result.solution(1), integral);
    assert.ok(result.stats.factorizations > 0);
  }
});

test('high derivatives stay accurate on very short pieces', () => {
  const { solution } = solve({
    equations: ["u'''' = sqrt(x)"],
    boundary: ['u(0) = 1', "u'(0) = 1", "u''(0) = 1", "u'''(1) = 5/3"],
  });
  assertClose(solution(1), 2.5 + 1 / 6 + 16 / 945);
  assertClose(solution.derivative(3)(0), 1, 1e-10);
});

test('what a singularity costs is reported', () => {
  const { solution, warnings } = solve({ equations: ["u' = (1 - x)^-0.7"], boundary: ['u(0)'] });
  assertClose(solution(1), 1 / 0.3, 1e-3);
  assert.deepEqual(warningCodes({ warnings }), ['ILL_CONDITIONED']);
});

test('fast growth is not mistaken for singularity', () => {
  const result = solve({ domain: [0, 60], equations: ["u' = u"], boundary: ['u(0) = 1'] });
  assert.deepEqual(result.warnings, []);
  for (const x of [1, 60]) assertClose(result.solution(x), Math.exp(x), 1e-11);
});

test('a jump under a prime is warned of, with the condition that cures it', () => {
  for (const p of ['if(x < 0.25, 1, 3)', (x) => (x < 0.25 ? 1 : 3)]) {
    const problem = { equations: ["(p*u')'"], parameters: { p }, boundary: ['u(0)', 'u(1) = 1'] };
    const smooth = solve(problem);
    assertClose(smooth.solution(0.25), 0.25);
    assert.deepEqual(warningCodes(smooth), ['INTERFACE_JUMP']);
    const [, flux] = /add "(.*)" to boundary/.exec(smooth.warnings[0].message);
    assert.equal(flux, "(p*u')(0.25-) = (p*u')(0.25+)");
    const cured = solve({ ...problem, boundary: [...problem.boundary, flux] });
    assert.deepEqual(cured.warnings, []);
    assertClose(cured.solution(0.25), 0.5);
    assert.deepEqual(solve({ ...problem, equations: ["p*u''"] }).warnings, []);
  }
  const kinked = { equations: ["((1 + abs(x - 0.5))*u')'"], boundary: ['u(0)', 'u(1) = 1'] };
  assert.deepEqual(solve(kinked).warnings, []);
});

test('only a condition on the right derivative silences the warning of a jump', () => {
  const parameters = { p: 'if(x < 0.5, 1, 3)' };
  const warningsOf = (equation, ...boundary) =>
    solve({ equations: [equation], parameters, boundary: ['u(0)', 'u(1) = 1', ...boundary] })
      .warnings;
  assert.equal(warningsOf("(p*u')'", 'u(0.5-) = u(0.5+)').length, 1);
  assert.match(warningsOf("u'' + (p*u)'")[0].message, /Write its effect/);
  assert.deepEqual(warningsOf("u'' + (p*u)'", "(u' + p*u)(0.5-) = (u' + p*u)(0.5+)"), []);
  const beam = ["(p*u'')''", "u'(0)", "u'(1)"];
  const remedies = warningsOf(...beam)[0].message.match(/(?<=")\(.*?(?=")/g);
  assert.equal(warningsOf(...beam, remedies[0]).length, 1);
  assert.deepEqual(warningsOf(...beam, ...remedies), []);
});

test('the solvers of spectra pass on the warning of a jump', () => {
  const problem = {
    domain: [0, 1],
    equations: ["(if(x < 0.5, 1, 4)*u')' + lambda*u"],
    boundary: ['u(0)', 'u(1)'],
  };
  const region = { re: [1, 30], im: [-1, 1] };
  for (const result of [
    operatorEig(problem, { region }),
    pseudospectra(problem, { region, grid: 2 }),
  ])
    assert.deepEqual(warningCodes(result), ['INTERFACE_JUMP']);
  // With k² = λ, tan(k/2) = −tan(k/4)/2, and so tan²(k/4) = 5.
  const boundary = [...problem.boundary, "u'(0.5-) = 4*u'(0.5+)"];
  assertEigenvalues({ ...problem, boundary }, region.re, [(4 * Math.atan(Math.sqrt(5))) ** 2]);
});

test('eigenfunctions with fractional powers at the ends', () => {
  const bessel = {
    equations: ["u'' + u'/x + (lambda - 0.25/x^2)*u"],
    boundary: ["u'(1) + u(1)/2"],
  };
  const [u] = assertEigenvalues(bessel, [1, 10], [Math.PI ** 2 / 4]).functions;
  const exact = (x) => Math.sin((Math.PI * x) / 2) / Math.sqrt(x);
  assertClose(u(1e-4).re / u(1).re, exact(1e-4));
  const legendre = { domain: [-1, 1], equations: ["((1-x^2)*u')' + (lambda - 1/(1-x^2))*u"] };
  assertEigenvalues(legendre, [-1, 7], [2, 6]);
});

test('Sturm–Liouville forms with awkward weights', () => {
  const jacobi = {
    domain: [-1, 1],
    equations: ["(w*(1-x^2)*u')' + lambda*w*u"],
    parameters: { w: '(1-x)^0.3*(1+x)^1.5' },
  };
  assertEigenvalues(jacobi, [1, 10], [3.8, 9.6]);
  const hermite = {
    domain: [-9, 9],
    equations: ["(exp(-x^2)*u')' + lambda*exp(-x^2)*u"],
    boundary: ["u'(-9)", "u'(9)"],
  };
  assertEigenvalues(hermite, [1, 5], [2, 4]);
});

test('a potential with a branch point, on a line and in three dimensions', () => {
  // By shooting with SciPy's DOP853.
  const value = 10.562991896413356;
  const line = { equations: ["-u'' + sqrt(x)*u = lambda*u"], boundary: ['u(0)', 'u(1)'] };
  assertEigenvalues(line, [9, 12], [value]);
  const radial = { equations: ["-u'' - 2/x*u' + sqrt(x)*u = lambda*u"], boundary: ['u(1)'] };
  assertEigenvalues(radial, [9, 12], [value]);
});
