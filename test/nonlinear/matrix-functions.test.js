import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  SparseMatrix,
  add,
  complex,
  determinant,
  kron,
  multiply,
  nonlinearEig,
  polyeig,
  qr,
  refineEigenvalue,
  residue,
  scale,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  assertSpectrum,
  assertVerified,
  c,
  laplaceValue,
  range,
  tridiagonal,
  warningCodes,
} from '../support.js';

const disc = (center, radius) => ({ center, radius });
const shifted = (A) => ({
  terms: [{ matrix: A }, { matrix: SparseMatrix.identity(A.rows), f: '-lambda' }],
});
const scalar = (f) => ({ terms: [{ matrix: [[1]], f }] });

function check(problem, region, expected, tolerance = 1e-11) {
  const result = nonlinearEig(problem, { region });
  assertSpectrum(result.values, expected, tolerance);
  assertVerified(result, 1e-12);
  return result;
}

/** The roots of a·λ² + b·λ + k, without cancellation. */
function quadraticRoots(a, b, k) {
  const q = complex.mul(-0.5, complex.add(b, complex.sqrt(b * b - 4 * a * k)));
  return [complex.div(q, a), complex.div(k, q)];
}

test('the contour method counts rightly', () => {
  for (const n of [10, 500]) {
    const problem = shifted(SparseMatrix.diagonal(range(n, 1)));
    check(problem, disc(2.5, 2), [1, 2, 3, 4]);
    check(problem, disc(2.5, 0.2), []);
  }
  check(
    (z) => [
      [complex.sub(complex.mul(z, z), 0.25), 0],
      [0, 1],
    ],
    disc(0, 1),
    [-0.5, 0.5],
  );
});

test('roots that hide from low moments, poles, and tiny parts', () => {
  check(
    scalar('lambda^24 - 1'),
    disc(0, 1.5),
    range(24).map((k) => complex.polar(1, (k * Math.PI) / 12)),
  );
  check(
    scalar('sin(lambda)'),
    { re: [-1, 100], im: [-1, 1] },
    range(32).map((k) => k * Math.PI),
  );
  check(
    {
      terms: [
        {
          matrix: [
            [1, 0],
            [0, 0],
          ],
        },
        {
          matrix: [
            [0, 1],
            [0, 0],
          ],
          f: '1/lambda',
        },
        {
          matrix: [
            [0, 0],
            [0, 1],
          ],
          f: (z) => complex.sub(z, 0.5),
        },
      ],
    },
    disc(0, 1),
    [0.5],
  );
  check(
    {
      terms: [
        {
          matrix: [
            [1e15, 0],
            [0, 0],
          ],
          f: 'lambda - 1',
        },
        {
          matrix: [
            [0, 0],
            [0, 1e-9],
          ],
          f: 'lambda - 2',
        },
      ],
    },
    disc(0, 3),
    [1, 2],
  );
});

test('multiple and close eigenvalues', () => {
  const many = check(
    shifted(SparseMatrix.diagonal([...Array(20).fill(1), ...range(60, 2)])),
    disc(1, 1.5),
    [...Array(20).fill(1), 2],
  );
  assert.equal(many.multiplicities[0], 20);
  const { Q } = qr(new Random(2).matrix(6, 6));
  const close = [1, 1 + 1e-9, 1 + 1e-5, 2, 2, 7];
  check(
    shifted(multiply(multiply(Q, Matrix.diagonal(close)), Q.adjoint())),
    disc(0, 3),
    close.slice(0, 5),
    1e-13,
  );
  for (const [problem, expected] of [
    [
      shifted(
        Matrix.from([
          [2, 1, 0],
          [0, 3, 1],
          [1, -1, 4],
        ]),
      ),
      [3, 3, 3],
    ],
    [scalar('(lambda - 3)^2*exp(lambda)'), [3, 3]],
  ]) {
    const result = nonlinearEig(problem, { region: disc(2.5, 1) });
    assertAllClose(result.values, expected, 1e-10);
    assert.deepEqual(warningCodes(result), ['DEFECTIVE']);
  }
});

test('a sparse delay problem matches its scalar equations', () => {
  const n = 30;
  const [T, I] = [scale(tridiagonal(n), 100), SparseMatrix.identity(n)];
  const identity = SparseMatrix.identity(n * n);
  const terms = [
    { matrix: add(kron(T, I), kron(I, T)) },
    { matrix: identity, f: '-lambda - b*exp(-lambda)' },
  ];
  const root = (mu) => range(60).reduce((z) => mu - 0.1 * Math.exp(-z), mu);
  const expected = range(n * n).map((p) =>
    root(100 * (laplaceValue(1 + (p % n), n) + laplaceValue(1 + Math.floor(p / n), n))),
  );
  const { stats } = check(
    { terms, parameters: { b: 0.1 } },
    disc(8, 7),
    expected.filter((z) => z < 15),
  );
  assert.ok(stats.nodes <= 16, `a real problem needs only half of 32 nodes, not ${stats.nodes}`);
});

test('a large problem takes one factorization, unless a value is too multiple', () => {
  const n = 4000;
  const spectrum = range(n, 1).map(
    (j) => 1e6 * (2.000001 - 2 * Math.sqrt(1 - 1e-6) * Math.cos((j * Math.PI) / (n + 1))),
  );
  const problem = shifted(tridiagonal(n, -1.001e6, 2.000001e6, -0.999e6));
  for (const region of [disc(30, 20), { re: [5, 50], im: [-1, 3] }]) {
    const inside = spectrum.filter((z) => z > (region.re?.[0] ?? 10) && z < 50);
    const { stats, conditions } = check(problem, region, inside, 1e-9);
    assert.equal(stats.method, 'reduced-basis');
    assertAllClose(conditions, nonlinearEig(problem, { region, probes: 8 }).conditions, 1e-2);
  }
  check(
    shifted(SparseMatrix.diagonal([1, 1, 1, 1, ...range(n, 1)])),
    disc(1, 1.5),
    [1, 1, 1, 1, 1, 2],
  );
});

test('singularities and singular problems are reported', () => {
  assertFails(
    () => nonlinearEig(scalar('log(lambda)'), { region: disc(0.5, 1) }),
    'SINGULARITY_ON_CONTOUR',
    /-0\.5/,
  );
  assertFails(
    () => nonlinearEig(scalar('sin(1/lambda)'), { region: disc(0, 1), maxIterations: 60 }),
    'NO_CONVERGENCE',
  );
  assertFails(
    () =>
      nonlinearEig(
        {
          terms: [
            {
              matrix: [
                [1, 2],
                [2, 4],
              ],
              f: 'exp(lambda)',
            },
          ],
        },
        { region: disc(0, 1) },
      ),
    'SINGULAR_PENCIL',
  );
  assertFails(() => nonlinearEig(scalar('lambda'), {}), 'INVALID_ARGUMENT', /region/);
  assertFails(
    () => nonlinearEig(scalar('lambda'), { region: { center: 0 } }),
    'INVALID_ARGUMENT',
    /radius/,
  );
});

test('the contour method and linearization agree on random polynomials', () => {
  const cases = fc.tuple(
    fc.nat(),
    fc.integer({ min: 1, max: 25 }),
    fc.integer({ min: 1, max: 4 }),
    fc.constantFrom('real', 'complex'),
    fc.boolean(),
  );
  fc.assert(
    fc.property(cases, ([seed, n, degree, field, isDisc]) => {
      const random = new Random(seed);
      const coefficients = range(degree + 1).map(() => random.matrix(n, n, field));
      const all = polyeig(coefficients);
      assertVerified(all, 1e-13);
      const isInside = (z) =>
        isDisc ? complex.distance(z, 0.2) < 1.3 : Math.abs(z.re) < 2 && z.im > -0.3 && z.im < 1;
      check(
        coefficients,
        isDisc ? disc(0.2, 1.3) : { re: [-2, 2], im: [-0.3, 1] },
        all.values.filter(isInside),
        1e-9,
      );
    }),
    SEEDED,
  );
});

test('polyeig scales badly scaled and heavily damped quadratics', () => {
  const T = tridiagonal(10);
  for (const [a, b, k] of [
    [1e-12, 1e-6, 1e6],
    [1, 1e9, 1],
  ]) {
    const result = polyeig([scale(T, k), scale(T, b), scale(SparseMatrix.identity(10), a)]);
    assertSpectrum(
      result.values,
      range(10, 1).flatMap((j) =>
        quadraticRoots(a, b * laplaceValue(j, 10), k * laplaceValue(j, 10)),
      ),
      1e-12,
      0,
    );
    assertVerified(result, 1e-13);
    if (b < 1) assertClose(result.values.at(-1).re, -40507.026386, 1e-10);
  }
});

test('polyeig finds a few values of a sparse problem, even at the shift', () => {
  const n = 3000;
  const T = scale(tridiagonal(n), 1e6);
  const coefficients = [T, scale(T, 1e-3), SparseMatrix.identity(n)];
  const all = range(n, 1).flatMap((j) =>
    quadraticRoots(1, 1e3 * laplaceValue(j, n), 1e6 * laplaceValue(j, n)),
  );
  for (const sigma of [0, c(0, 30), all[20]]) {
    const k = sigma === 0 ? 4 : 3;
    const result = polyeig(coefficients, { k, sigma });
    assertSpectrum(
      result.values,
      all.toSorted((p, q) => complex.distance(p, sigma) - complex.distance(q, sigma)).slice(0, k),
      1e-9,
    );
    assertVerified(result);
  }
});

const cubic = [
  Matrix.identity(3),
  [
    [1, -6, 0],
    [2, -7, 0],
    [0, 0, 0],
  ],
  [
    [0, 6, 0],
    [0, 6, 0],
    [0, 0, 1],
  ],
];
const jet = (problem, at) =>
  ['value', 'first', 'second'].map((name) => determinant(problem, { at })[name]);

test('polyeig marks infinite values', () => {
  const { values } = polyeig(cubic);
  assertSpectrum(values.slice(0, 5), [1 / 3, 1 / 2, 1, c(0, 1), c(0, -1)]);
  assert.equal(values[5].re, Infinity);
  assertFails(() => polyeig([[[1]]]), 'INVALID_ARGUMENT', /at least 2/);
});

test('determinants at regular and singular points', () => {
  assertAllClose(jet(cubic, 2), [-75, -230, -552]);
  assertAllClose(jet(cubic, 0), [1, -6, 24]);
  for (const [at, expected] of [
    [1, [0, -4, -36]],
    [0.5, [0, 0.625, 6]],
    [c(0, 1), [0, c(0, -20), c(-108, 48)]],
  ]) {
    assertAllClose(jet(cubic, at), expected, 1e-11 / 120, 120);
  }
  for (const corner of [0, -1])
    assertAllClose(
      jet(
        [
          [
            [-2, corner, 0],
            [0, -2, 0],
            [0, 0, -5],
          ],
          Matrix.identity(3),
        ],
        2,
      ),
      [0, 0, -6],
      1e-13,
    );
  assertAllClose(
    jet(
      (z) => [
        [complex.exp(z), 1],
        [0, z],
      ],
      1,
    ),
    [1, 2, 3].map((k) => k * Math.E),
    1e-10,
  );
  assertMatrix(
    residue(cubic, { at: 1 }),
    [
      [0, 0, 0],
      [1, -1, 0],
      [0, 0, 0],
    ],
    1e-11,
  );
  assertFails(() => residue(cubic, { at: 2 }), 'INVALID_ARGUMENT', /not an eigenvalue/);
});

test('a determinant of 10^1003 does not overflow', () => {
  const { scaled, logarithm, warnings } = determinant(
    [scale(tridiagonal(1000), 10), SparseMatrix.identity(1000)],
    { at: 0 },
  );
  assertClose(logarithm, 2309.49384777336, 1e-9);
  assert.equal(scaled.exponent, 1003);
  assertAllClose(
    [scaled.value, scaled.first, scaled.second],
    [1, 16700, 2 * 83666749.5].map((ratio) => 1.001 * ratio),
    1e-9,
  );
  assert.equal(warnings[0].code, 'OUT_OF_RANGE');
});

test('root refinement is cubic by Halley and quadratic by Newton', () => {
  const steps = (method) => refineEigenvalue(cubic, { near: 1.2, method }).iterates;
  assertAllClose(steps('halley').slice(0, 4), [1.0318685613, 1.0003406613, 1.0000000005, 1], 1e-9);
  const newton = steps('newton');
  assertAllClose(newton.slice(0, 3), [1.0832597266, 1.0209753299, 1.0017625029], 1e-9);
  assert.equal(
    newton.findIndex((z) => complex.distance(z, 1) < 1e-12),
    5,
  );
  assertClose(
    complex.abs(
      refineEigenvalue(scalar('lambda^2 + 1'), { near: 3, method: 'quadratic' }).value.im,
    ),
    1,
  );
  assertFails(() => refineEigenvalue(scalar('exp(lambda)'), { near: 0 }), 'NO_CONVERGENCE');
});

test('an eigenvalue is told from a pole beside it', () => {
  for (const gap of [1e-4, 1e-9]) {
    const problem = scalar(`(lambda - 0.5)*(1 - ${gap}/(lambda - 0.2))`);
    const { values } = nonlinearEig(problem, { region: disc(0, 1) });
    assertSpectrum(values, [0.2 + gap, 0.5], 1e-13);
  }
});

test('a function that cancels within itself has its double roots', () => {
  const result = nonlinearEig(scalar('1 - cos(lambda)'), { region: disc(3, 4) });
  assertSpectrum(result.values, [0, 0, 2 * Math.PI, 2 * Math.PI], 1e-7);
  assert.deepEqual(warningCodes(result), ['DEFECTIVE']);
});
