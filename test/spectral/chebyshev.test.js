import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { linearBoundaryValueSolver, chebyshev, complex, solveLinearBoundaryValue } from 'resolvent';
import { SEEDED, assertAllClose, assertClose, assertFails, c } from '../support.js';

function assertSolves(problem, exact, tolerance = 1e-12) {
  const result = solveLinearBoundaryValue(problem);
  const [a, b] = [problem.domain[0], problem.domain.at(-1)];
  for (const x of [0, 0.123, 0.49, 0.77, 1].map((s) => a + s * (b - a))) {
    assertAllClose([result.solution(x)].flat(), [exact(x)].flat(), tolerance);
  }
  assert.deepEqual(result.warnings, []);
  assert.ok(result.residuals[0] < 1e-13, `the residual is ${result.residuals}`);
  return result;
}

test('calculus on exp(ikx) matches closed forms', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 300 }), (k) => {
      const f = chebyshev((x) => complex.polar(1, k * x), [0, 0.7, 2]);
      const primitive = (x) => complex.div(complex.sub(complex.polar(1, k * x), 1), c(0, k));
      assertClose(f(1.3), complex.polar(1, 1.3 * k));
      assertClose(f.derivative()(0.2), complex.polar(k, 0.2 * k + Math.PI / 2), 1e-11);
      assertClose(f.integral(), primitive(2));
      assertClose(f.antiderivative()(1.5), primitive(1.5));
      assertClose(f.inner(chebyshev('1', [0, 1, 2])), complex.conj(primitive(2)));
      assertClose(f.norm(), Math.SQRT2);
      assert.ok(f.degree < k + 30);
    }),
    SEEDED,
  );
});

test('text is split at its kinks, and what cannot be resolved is refused', () => {
  const f = chebyshev('abs(x - 0.3) + if(x < -0.5, 1, 0)');
  assertAllClose(f.domain, [-1, -0.5, 0.3, 1]);
  assertClose(f.integral(), 1.59);
  assertClose(f.times(f).plus(1)(0), 1.09);
  assert.equal(chebyshev('x^5').degree, 5);
  assertFails(() => chebyshev(Math.sign, [-1, 1], { split: false }), 'UNRESOLVED');
  assertFails(() => chebyshev(Math.log), 'NOT_FINITE');
  assertFails(() => f(2), 'INVALID_ARGUMENT', /\[-1, 1\]/);
});

test('variable coefficients, high order and systems', () => {
  assertSolves(
    {
      domain: [0, 2],
      equations: ["((2+sin(x))*u')' + i*u = ((2+sin(x))*exp(x))' + i*exp(x)"],
      boundary: ['u(0) = 1', "u'(2) = u(2)"],
    },
    Math.exp,
  );
  assertSolves(
    {
      domain: [0, 1],
      equations: ["u'''''' = -sin(x)"],
      boundary: [
        'u(0)',
        "u'(0) = 1",
        "u''(0)",
        'u(1) = sin(1)',
        "u'(1) = cos(1)",
        "u'''(1) = -cos(1)",
      ],
    },
    Math.sin,
  );
  assertSolves(
    {
      domain: [0, 9],
      unknowns: ['u', 'v', 'w'],
      equations: ['w = u*x', "v' = -u", "u' = v"],
      boundary: ['u(0)', 'v(0) = 1'],
    },
    (x) => [Math.sin(x), Math.cos(x), x * Math.sin(x)],
  );
});

test('interfaces, integral conditions, nonlocal terms and singular ends', () => {
  const layered = {
    domain: [0, 1, 2],
    equations: ["(p*u')'"],
    parameters: { p: 'if(x < 1, 1, 3)' },
  };
  assertSolves({ ...layered, boundary: ['u(0)', 'u(2) = 4', "(p*u')(1-) = (p*u')(1+)"] }, (x) =>
    x < 1 ? 3 * x : x + 2,
  );
  assertSolves(
    { domain: [0, 1], equations: ["u'' = 0"], boundary: ['integral(x*u) = 1', "integral(u') = 3"] },
    (x) => 3 * x,
  );
  assertSolves(
    { domain: [0, 1], equations: ["u' + integral(u) + u(1) = 5"], boundary: ['u(0)'] },
    (x) => 2 * x,
  );
  assertSolves(
    { domain: [0, 1], equations: ["u'' + 2/x*u' = 6"], boundary: ['u(1) = 2'] },
    (x) => 1 + x * x,
  );
});

test('a thin layer takes a high degree', () => {
  const { stats } = assertSolves(
    { domain: [0, 1], equations: ["1e-12*u'' = u - 1"], boundary: ['u(0)', 'u(1) = 1'] },
    (x) => 1 - Math.exp(-1e6 * x),
    1e-10,
  );
  assert.ok(stats.degree > 3000);
});

test('one factorization serves many right-hand sides', () => {
  const solver = linearBoundaryValueSolver({
    domain: [0, 'pi'],
    equations: ["-u''"],
    boundary: ['u(0)', 'u(pi)'],
  });
  const counts = [9, 5, 2].map((k) => {
    const { solution, stats } = solver.solve({
      forcing: [(x) => Math.sin(k * x)],
      boundary: [k, k],
    });
    assertClose(solution(1), k + Math.sin(k) / k ** 2);
    return stats.factorizations;
  });
  assert.equal(counts[2], counts[0]);
});

test('a problem without a unique solution is refused', () => {
  assertFails(
    () =>
      solveLinearBoundaryValue({
        domain: [0, 1],
        equations: ["u'' = 1"],
        boundary: ["u'(0)", "u'(1)"],
      }),
    'SINGULAR',
  );
  assertFails(
    () =>
      solveLinearBoundaryValue({
        domain: [0, 'pi'],
        equations: ["u'' + u = 1"],
        boundary: ['u(0)', 'u(pi)'],
      }),
    'SINGULAR',
  );
});
