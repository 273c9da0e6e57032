import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import {
  ResolventError,
  complex,
  continueEquilibrium,
  formula,
  operatorEig,
  solveLinearBoundaryValue,
} from 'resolvent';
import { SEEDED, assertClose, assertFails, c, range } from '../support.js';

const value = (text, parameters) => formula(text, { variables: [], parameters }).complex();

test('precedence, numbers and names', () => {
  const cases = {
    '-2^2': -4,
    '2^3^2': 512,
    '2^-1': 0.5,
    '8/4/2': 1,
    '1-2-3': -4,
    '2i*i': -2,
    '1e-1i': c(0, 0.1),
    'sqrt(-4)': c(0, 2),
    'log(-1)': c(0, Math.PI),
    'if(1 < 2 <= 2, 3, 4)': 3,
    'abs(3+4i) + im(conj(2i))': 3,
    '3 − 1': 2,
  };
  for (const [text, expected] of Object.entries(cases)) assertClose(value(text), expected);
  assertClose(value('i*pi + sin', { i: 2, pi: 3, sin: 'i^2' }), 10);
  assertClose(value(range(5000, 1).join('+')), 12502500);
});

test('Jacobi functions match their closed forms', () => {
  assertClose(value('ellipk(0.5)'), 1.8540746773013719);
  assertClose(value('sn(ellipk(m)/2, m)', { m: 0.64 }), 1 / Math.sqrt(1.6));
  assertClose(value('dn(ellipk(m)/2, m)', { m: 0.64 }), Math.sqrt(0.6));
  assertClose(value('sn(ellipk(m) + i*ellipk(1-m), m)', { m: 0.64 }), 1.25);
  assertClose(value('cn(2, 1) - sech(2)'), 0);
  assertClose(value('sn(0.3, 4) - sn(0.6, 0.25)/2'), 0);
});

test('every derivative agrees with a difference quotient, and real with complex evaluation', () => {
  const unary =
    'exp log sqrt sin cos tan asin acos atan sinh cosh tanh sech asinh atanh cot csch log10 ellipk ellipe'.split(
      ' ',
    );
  const texts = [
    ...unary.map((f) => `${f}(x)`),
    ...['sn', 'cn', 'dn'].map((f) => `${f}(3*x, x)`),
    "(sn(2, x))'",
    'acosh(x+1)',
    'x^x',
    '1/(1+x^3)',
  ];
  const point = fc.record({
    re: fc.double({ min: 0.2, max: 0.8, noNaN: true }),
    im: fc.constantFrom(0, 0.2, -0.1),
  });
  for (const text of texts) {
    const f = formula(text);
    fc.assert(
      fc.property(point, (z) => {
        const [ahead, behind] = [1e-6, -1e-6].map((h) => f.complex(complex.add(z, h)));
        assertClose(
          f.derivative('x').complex(z),
          complex.div(complex.sub(ahead, behind), 2e-6),
          1e-7,
        );
        assertClose(f.real(z.re), f.complex(z.re), 1e-13);
      }),
      { ...SEEDED, numRuns: 6 },
    );
  }
});

test('derivatives of high order, in parameters, and of functions', () => {
  assertClose(formula('exp(x)*sin(x)').derivative('x', 16).real(1), 256 * Math.E * Math.sin(1));
  assertClose(formula('exp(-x^2)').derivative('x', 12).real(0), 665280);
  assertClose(
    formula('k*x', { parameters: { k: 'a^3', a: 2 } })
      .derivative('a', 2)
      .real(5),
    60,
  );
  assertClose(
    formula("(x*p)''", { parameters: { p: Math.sin } }).real(1),
    2 * Math.cos(1) - Math.sin(1),
    1e-9,
  );
  assertClose(formula('abs(x)^3').derivative('x', 2).real(-2), 12);
});

test('errors point at the column', () => {
  const cases = [
    ['1 + foo', 'UNKNOWN_NAME', 5],
    ['2x', 'SYNTAX', 2],
    ['(1+x)(2)', 'SYNTAX', 6],
    ['sin(x', 'SYNTAX', 6],
    ['x**2', 'SYNTAX', 2],
    ['sn(x)', 'SYNTAX', 1],
    ['constructor', 'UNKNOWN_NAME', 1],
    ['', 'SYNTAX', 1],
  ];
  for (const [text, code, column] of cases)
    assert.equal(assertFails(() => formula(text), code).column, column, text);
  assertFails(() => value('a', { a: 'b', b: 'a+1' }), 'INVALID_EQUATION', /itself/);
  assertFails(() => formula(`${'('.repeat(5000)}x`), 'TOO_LARGE', /nesting/);
  assertFails(() => formula('x+'.repeat(1e5)), 'TOO_LARGE', /longer/);
});

test('mistakes in a problem are named', () => {
  const solve =
    (equation, boundary = ['u(0)', 'u(1)']) =>
    () =>
      operatorEig(
        { domain: [0, 1], equations: [equation], boundary },
        { region: { center: 0, radius: 1 } },
      );
  assert.equal(
    assertFails(solve("u'' + lambda*u*u'"), 'NONLINEAR_TERM', /nonlinear in u and u'/).column,
    15,
  );
  assertFails(solve("u'' + lambda*sin(u)"), 'NONLINEAR_TERM');
  assertFails(solve("u'' + lambda*u", ['u(0)']), 'BOUNDARY_COUNT', /needs 2 .* has 1/);
  assertFails(solve("u' + lambda*u"), 'BOUNDARY_COUNT', /needs 1 .* has 2/);
  assertFails(solve("u'' + abs(lambda)*u"), 'NOT_ANALYTIC');
  assertFails(solve("u'' + lamda*u"), 'UNKNOWN_NAME', /Did you mean "lambda"/);
  assertFails(solve("u'' + lambda*u = 1"), 'INVALID_EQUATION', /homogeneous/);
  assertFails(solve("u'' + u"), 'INVALID_EQUATION', /appears in no/);
  assertFails(solve("u'' + lambda*u", ['u(0)', 'u(2)']), 'INVALID_EQUATION', /outside/);
  assertFails(solve("u'' + lambda*u", ['u(0)', 'u']), 'INVALID_EQUATION', /where it holds/);
});

test('any text parses or gives a coded error', () => {
  const pieces = fc.array(
    fc.constantFrom(..."x 1 2i + - * / ^ ( ) ' , < sin if integral = . \\ pi".split(' ')),
    { maxLength: 12 },
  );
  fc.assert(
    fc.property(pieces, (list) => {
      try {
        assert.equal(typeof formula(list.join('')).real(0.5), 'number');
      } catch (error) {
        assert.ok(error instanceof ResolventError, error.stack);
      }
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('any equation is solved or gives a coded error', () => {
  const { text } = fc.letrec((tie) => ({
    text: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...'x x u u(0) u(0.5+) 0 1 2.5 1i 1e300 p'.split(' ')),
      fc
        .tuple(tie('text'), fc.constantFrom(...'+-*/^<'), tie('text'))
        .map((parts) => `(${parts.join('')})`),
      fc
        .tuple(fc.constantFrom('exp', 'abs', 'sign', 'ellipk', 'integral', 'p'), tie('text'))
        .map(([name, argument]) => `${name}(${argument})`),
      tie('text').map((inner) => `(${inner})'`),
    ),
  }));
  fc.assert(
    fc.property(text, (right) => {
      try {
        const { solution } = solveLinearBoundaryValue({
          domain: [0, 1],
          equations: [`u' = ${right}`],
          boundary: ['u(0) = 1'],
          parameters: { p: (x) => 1 + x * x },
        });
        assert.ok(complex.isFinite(solution(0.5)));
      } catch (error) {
        assert.ok(error instanceof ResolventError, error.stack);
      }
    }),
    SEEDED,
  );
});

test('short text cannot ask for unbounded work', () => {
  const doubling = range(40).map((k) => [`p${k}`, `p${k + 1}(x + 1) + p${k + 1}(2*x)`]);
  const parameters = { ...Object.fromEntries(doubling), p40: 'sin(x)' };
  assertFails(() => formula('p0', { parameters }), 'TOO_LARGE', /point values/);
  const p = range(500, 1)
    .map((k) => `sin(${k}*x)`)
    .join('+');
  assertFails(() => formula(`${"p'+".repeat(500)}1`, { parameters: { p } }), 'TOO_LARGE', /primes/);
  const points = range(3000, 1)
    .map((k) => `u(1/${k})`)
    .join('+');
  const nonlocal = { domain: [0, 1], equations: [`u' = ${points}`], boundary: ['u(0) = 1'] };
  assertFails(() => solveLinearBoundaryValue(nonlocal), 'TOO_LARGE', /3001 conditions/);
});

test('a function is differentiated on its own scale', () => {
  const slope = (p, x) => formula("p'", { parameters: { p } }).real(x);
  for (const w of [1, 5e-3, 1e-9]) {
    assertClose(w * slope((x) => Math.exp(-((x / w) ** 2)), w / 2), -Math.exp(-0.25), 1e-10);
    assertClose(w * slope((x) => (x / w) * Math.exp(-((x / w) ** 2)), 0), 1, 1e-10);
    assertClose(w * slope((x) => Math.sin(x / w), w), Math.cos(1), 1e-10);
    assertClose(w * slope((x) => Math.sqrt(x / w), w / 4), 1, 1e-10);
  }
});

test('a system of functions is differenced on the scale of each state', () => {
  for (const [origin, unit] of [
    [0, 1e-9],
    [1e4, 0.01],
  ]) {
    const f = ([y], { a }) => [unit * (a - Math.sinh((y - origin) / unit))];
    const { points } = continueEquilibrium(
      { f, parameters: { a: 0 } },
      { start: [origin], free: 'a', range: [0, 1] },
    );
    for (const { values, parameters } of points)
      assertClose(values[0], -Math.hypot(1, parameters.a), 1e-6);
  }
});
