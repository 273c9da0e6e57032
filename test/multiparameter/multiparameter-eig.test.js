import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  add,
  complex,
  eig,
  kron,
  multiparameterEig,
  multiply,
  operatorDeterminants,
  qr,
  scale,
  subtract,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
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

const randomProblem = (sizes, seed, field) => {
  const random = new Random(seed);
  return sizes.map((n) => range(sizes.length + 1).map(() => random.matrix(n, n, field)));
};

/** A generic linear function tells tuples apart, so equal images mean equal pairings. */
const fingerprint = (tuple) =>
  tuple.reduce((sum, z, j) => complex.add(sum, complex.mul(z, complex.polar(1, j))), 0);
const assertTuples = (actual, expected, tolerance = 1e-9) =>
  assertSpectrum(actual.map(fingerprint), expected.map(fingerprint), tolerance);

test('the determinants follow their definition', () => {
  const A = randomProblem([2, 3], 1, 'complex');
  const minor = (j, k) => subtract(kron(A[0][j], A[1][k]), kron(A[0][k], A[1][j]));
  const expected = [minor(1, 2), minor(0, 2), minor(1, 0)];
  operatorDeterminants(A).forEach((delta, j) => assertMatrix(delta, expected[j]));
});

test('the operators act as the matrices do', () => {
  for (const field of ['real', 'complex']) {
    const A = randomProblem([2, 3, 4], 2, field);
    A[1][2] = tridiagonal(3);
    const x = new Random(3).matrix(24, 1, field);
    const matrices = operatorDeterminants(A);
    operatorDeterminants(A, { form: 'operator' }).forEach((operator, j) =>
      assertAllClose(operator.apply(x.data), Array.from(multiply(matrices[j], x).data), 1e-12),
    );
  }
});

test('tuples stay paired when each coordinate repeats', () => {
  const [I, Z, X] = [
    Matrix.identity(2),
    Matrix.diagonal([1, -1]),
    [
      [0, 1],
      [1, 0],
    ],
  ];
  const result = multiparameterEig([
    [I, Z, X],
    [I, scale(Z, 0.5), scale(X, 2)],
  ]);
  assertVerified(result);
  const expected = [-2, 2].flatMap((a) => [-1, 1].map((b) => [a / Math.sqrt(5), b / Math.sqrt(5)]));
  expected.forEach((tuple, t) => assertAllClose(result.tuples[t], tuple, 1e-13));
});

test('random problems have the spectra of their determinants, and true vectors', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 });
  const check = (orders, seed, field) => {
    const A = randomProblem(orders, seed, field);
    const result = multiparameterEig(A);
    assertVerified(result);
    const [B, ...deltas] = operatorDeterminants(A);
    deltas.forEach((delta, j) =>
      assertSpectrum(
        result.tuples.map((tuple) => tuple[j]),
        eig(delta, { B }).values,
        1e-8,
      ),
    );
    A.forEach(([first, ...rest], i) => {
      const v = result.vectors[i].columnsView(0);
      const sum = rest.map((a, j) => scale(a, result.tuples[0][j])).reduce((a, b) => add(a, b));
      assertMatrix(multiply(first, v), multiply(sum, v), 1e-10);
    });
  };
  fc.assert(fc.property(sizes, fc.nat(), fc.constantFrom('real', 'complex'), check), SEEDED);
});

test('the units of equations and parameters do not matter', () => {
  const A = randomProblem([4, 3], 5);
  const result = multiparameterEig(
    A.map((row, i) => row.map((a, j) => scale(a, [1e-9, 1e12][i] * [1, 1e8, 1e-7][j]))),
  );
  assertVerified(result);
  assertTuples(
    result.tuples.map(([a, b]) => [complex.mul(a, 1e8), complex.mul(b, 1e-7)]),
    multiparameterEig(A).tuples,
  );
});

/** Its determinant is k + x·λ + y·μ + xx·λ² + xy·λμ + yy·μ². */
const conic = ({ k = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0 }) => [
  [
    [k, x, y],
    [0, -1, 0],
    [0, 0, -1],
  ],
  [
    [0, -xx, -xy],
    [-1, 0, 0],
    [0, 0, 0],
  ],
  [
    [0, 0, -yy],
    [0, 0, 0],
    [-1, 0, 0],
  ],
];

test('a singular problem gives only its true tuples', () => {
  const circle = conic({ k: -5, xx: 1, yy: 1 });
  for (const seed of range(10)) {
    const result = multiparameterEig([circle, conic({ k: -2, xy: 1 })], { seed });
    assert.deepEqual(warningCodes(result), ['SINGULAR_PENCIL']);
    assertTuples(result.tuples, [
      [1, 2],
      [2, 1],
      [-1, -2],
      [-2, -1],
    ]);
    const twoCircles = multiparameterEig([circle, conic({ k: -3, x: -2, xx: 1, yy: 1 })], { seed });
    assertTuples(twoCircles.tuples, [
      [1, 2],
      [1, -2],
    ]);
    assert.deepEqual(
      multiparameterEig([circle, conic({ k: -1, xx: 1, yy: 1 })], { seed }).tuples,
      [],
    );
  }
});

test('a singular problem may have its tuples at any scale', () => {
  for (const [sx, sy] of [
    [1e-6, 1e-6],
    [1e8, 1e8],
    [1e-7, 1e5],
  ]) {
    const ellipse = conic({ k: -5, xx: sx ** -2, yy: sy ** -2 });
    const { tuples } = multiparameterEig([ellipse, conic({ k: -2 * sx * sy, xy: 1 })]);
    const unscaled = tuples.map(([x, y]) => [complex.div(x, sx), complex.div(y, sy)]);
    assertTuples(
      unscaled,
      [
        [1, 2],
        [2, 1],
        [-1, -2],
        [-2, -1],
      ],
      1e-12,
    );
  }
});

test('a negligible matrix does not set the units', () => {
  const A = randomProblem([4, 3], 6);
  const [exact, ...noisy] = [0, 1e-17, 1e-60].map((size) =>
    multiparameterEig([[A[0][0], A[0][1], scale(A[0][2], size)], A[1]]),
  );
  assertSpectrum(
    exact.values,
    range(3).flatMap(() => eig(A[0][0], { B: A[0][1] }).values),
    1e-10,
  );
  for (const result of noisy) {
    assertVerified(result);
    assertTuples(result.tuples, exact.tuples);
  }
});

test('a defective tuple of a singular problem keeps its copies', () => {
  for (const seed of range(5)) {
    const result = multiparameterEig([conic({ xx: 1 }), conic({ yy: 1 })], { seed });
    assertTuples(result.tuples, Array(4).fill([0, 0]), 1e-5);
    assert.deepEqual(warningCodes(result), ['SINGULAR_PENCIL', 'ILL_CONDITIONED']);
  }
});

test('a long chain of infinite tuples adds no finite ones', () => {
  for (const seed of range(8)) {
    const random = new Random(seed);
    const [U, V] = range(2).map(() => qr(random.matrix(8, 8)).Q);
    const entry = (i, j, part) => (i < j ? 0.3 * random.normal() : +(i === j && i * part === 0));
    const first = range(3).map((part) =>
      multiply(
        U,
        multiply(
          Matrix.fromFunction(8, 8, (i, j) => entry(i, j, part)),
          V,
        ),
      ),
    );
    // The determinant of the first equation is 1 − λ − μ.
    const { tuples } = multiparameterEig([first, randomProblem([4, 4], seed)[1]]);
    assertAllClose(
      tuples.map(([a, b]) => complex.add(a, b)),
      [1, 1, 1, 1],
      1e-6,
    );
  }
});

test('an equation whose determinant is constant has no tuples', () => {
  const { Q } = qr(new Random(1).matrix(3, 3));
  const rotated = (entry) => multiply(Q, multiply(Matrix.fromFunction(3, 3, entry), Q.transpose()));
  const first = [(i, j) => +(i === j), (i, j) => +(i < j), (i, j) => (i < j ? i + j : 0)].map(
    rotated,
  );
  assert.deepEqual(multiparameterEig([first, randomProblem([2, 2], 1)[1]]).tuples, []);
});

test('a tangency is a double tuple, with a warning', () => {
  const result = multiparameterEig([conic({ k: -1, xx: 1, yy: 1 }), [[[1]], [[0.6]], [[0.8]]]]);
  assertTuples(
    result.tuples,
    [
      [0.6, 0.8],
      [0.6, 0.8],
    ],
    1e-6,
  );
  assert.ok(warningCodes(result).includes('ILL_CONDITIONED'));
});

test('shift-invert agrees with the dense route', () => {
  for (const [field, sigma, sizes] of [
    ['real', 0.3, [12, 11]],
    ['real', c(0.2, 1), [3, 37]],
    ['complex', 0, [35, 4]],
    ['real', c(0.1, 0.2), [5, 6, 4]],
  ]) {
    const A = randomProblem(sizes, 7, field);
    const result = multiparameterEig(A, { k: 6, sigma });
    assert.equal(result.stats.method, 'shift-invert');
    assertVerified(result);
    assertTuples(result.tuples, multiparameterEig(A, { k: 6, sigma, method: 'dense' }).tuples);
  }
});

test('shift-invert separates tuples that share a first coordinate, with the shift on it', () => {
  const n = 15;
  const [T, I] = [tridiagonal(n), Matrix.identity(n)];
  const result = multiparameterEig(
    [
      [T, I, I],
      [T, I, scale(I, -1)],
    ],
    { k: n, sigma: 2 },
  );
  assert.equal(result.stats.method, 'shift-invert');
  assertTuples(
    result.tuples,
    range(n, 1).map((j) => [2, laplaceValue(j, n) - 2]),
  );
  const decoupled = multiparameterEig(
    [
      [T, I, Matrix.zeros(n)],
      [T, I, I],
    ],
    { k: 4, sigma: 0 },
  );
  assertAllClose(decoupled.values, Array(4).fill(laplaceValue(1, n)), 1e-10);
  assert.equal(new Set(decoupled.tuples.map(([, mu]) => mu.re.toFixed(6))).size, 4);
});

test('shift-invert takes rows of boundary conditions, which make the problem singular', () => {
  for (const [sizes, count] of [
    [[11, 12], 90],
    [[4, 5, 5], 18],
  ]) {
    const A = randomProblem(sizes, 9);
    for (const row of A) for (const a of row.slice(1)) a.setBlock(0, 0, Matrix.zeros(2, a.cols));
    const result = multiparameterEig(A, { k: 5, sigma: c(0, 0.1), method: 'shift-invert' });
    const all = multiparameterEig(A, { sigma: c(0, 0.1) });
    assert.equal(all.tuples.length, count);
    assertTuples(result.tuples, all.tuples.slice(0, 5));
  }
});

/** Diagonal equations, one list of diagonals for each, hidden by random changes of basis. */
function disguised(diagonals, seed) {
  const random = new Random(seed);
  return diagonals.map((row) => {
    const [left, right] = range(2).map(() => random.matrix(row[0].length, row[0].length));
    return row.map((entries) => multiply(left, multiply(Matrix.diagonal(entries), right)));
  });
}

/** The modes of a box: λ₁ is the sum of one square for each side, and the rest name the squares. */
function box(m, n, seed) {
  const squares = range(n, 1).map((j) => j * j);
  const weight = (i, j) => (i > 0 ? Number(i === j) : j === 0 ? 1 : -1);
  const diagonals = range(m).map((i) => [
    squares,
    ...range(m).map((j) => Array(n).fill(weight(i, j))),
  ]);
  const tuples = range(n ** m).map((index) => {
    const parts = range(m).map((i) => squares[Math.floor(index / n ** i) % n]);
    return [parts.reduce((a, b) => a + b), ...parts.slice(1)];
  });
  return { A: disguised(diagonals, seed), tuples };
}

test('a shift on or beside a repeated first coordinate gives each tuple once', () => {
  for (const [m, n, sigma, reach] of [
    [2, 9, 5, 30],
    [2, 9, 5 + 1e-6, 30],
    [2, 9, 5 + 1e-12, 30],
    [3, 5, 6, 8.5],
    [3, 5, 6 + 1e-9, 8.5],
  ]) {
    for (const seed of range(2)) {
      const { A, tuples } = box(m, n, seed);
      const near = tuples.filter(([lambda]) => Math.abs(lambda - sigma) < reach);
      const result = multiparameterEig(A, { k: near.length, sigma, method: 'shift-invert' });
      assertTuples(result.tuples, near);
    }
  }
});

test('tuples that are all far from the origin keep their digits', () => {
  const A = randomProblem([9, 8], 4).map((row) =>
    row.map((a) => Matrix.fromFunction(a.rows, a.cols, (i, j) => Math.round(8 * a.get(i, j)))),
  );
  const origin = 2 ** 32;
  const moved = A.map(([a, b, d]) => [add(a, scale(b, origin)), b, d]);
  for (const options of [{}, { k: 6, method: 'shift-invert' }]) {
    const { tuples } = multiparameterEig(moved, { ...options, sigma: c(origin, 0.1) });
    assertTuples(
      tuples.map(([lambda, mu]) => [complex.sub(lambda, origin), mu]),
      multiparameterEig(A, { k: options.k, sigma: c(0, 0.1) }).tuples,
      1e-6,
    );
  }
});

test('Lagrange multipliers leave the tuples of the constrained problem', () => {
  const free = randomProblem([6, 5], 3);
  const A = free.map((row) =>
    row.map((a, j) => {
      const whole = new Random(j).matrix(a.rows + 2, a.rows + 2);
      whole.setBlock(0, 0, Matrix.zeros(1, a.rows + 2));
      whole.setBlock(0, 0, Matrix.zeros(a.rows + 2, 1));
      whole.setBlock(2, 2, a);
      whole.set(0, 1, Number(j === 0));
      whole.set(1, 0, Number(j === 0));
      return whole;
    }),
  );
  for (const method of ['dense', 'shift-invert']) {
    const result = multiparameterEig(A, { k: 4, sigma: c(0, 0.1), method });
    assertTuples(result.tuples, multiparameterEig(free, { k: 4, sigma: c(0, 0.1) }).tuples);
    assert.ok(Math.max(...result.residuals) < 1e-14);
  }
});

test('shift-invert passes off no infinite tuple as a finite one', () => {
  // λμ = 1 and λμ² = 2 meet at (1/2, 2), and twice at infinity.
  const A = [
    [
      Matrix.from([
        [0, 1],
        [1, 0],
      ]),
      Matrix.diagonal([1, 0]),
      Matrix.diagonal([0, 1]),
    ],
    [
      Matrix.from([
        [0, 1, 0],
        [0, 0, 1],
        [2, 0, 0],
      ]),
      Matrix.diagonal([1, 0, 0]),
      Matrix.diagonal([0, 1, 1]),
    ],
  ];
  assertTuples(multiparameterEig(A).tuples, [[0.5, 2]]);
  for (const sigma of [0.1, 0.4]) {
    const search = () => multiparameterEig(A, { k: 1, sigma, method: 'shift-invert' });
    if (sigma > 0.25) assertTuples(search().tuples, [[0.5, 2]]);
    else assertTuples(assertFails(search, 'NO_CONVERGENCE').partial.tuples, [[0.5, 2]]);
  }
});

test('bad input is refused', () => {
  const [I, J] = [Matrix.identity(2), Matrix.identity(3)];
  assertFails(
    () =>
      multiparameterEig([
        [I, I],
        [I, I],
      ]),
    'SIZE_MISMATCH',
    /3 matrices/,
  );
  assertFails(
    () =>
      multiparameterEig([
        [I, I, J],
        [I, I, I],
      ]),
    'SIZE_MISMATCH',
    /A\[0\]\[2\]/,
  );
  assertFails(() => multiparameterEig([]), 'INVALID_ARGUMENT');
  assertFails(() => multiparameterEig([[I, I]], { k: 3 }), 'INVALID_ARGUMENT');
  const huge = range(2).map(() => Array(3).fill(tridiagonal(3000)));
  assertFails(() => multiparameterEig(huge), 'TOO_LARGE', /k and sigma/);
  assertFails(() => operatorDeterminants(huge), 'TOO_LARGE', /operator/);
  const stopped = () =>
    multiparameterEig(randomProblem([20, 20], 1), { k: 10, maxIterations: 1, basisSize: 14 });
  assert.ok(assertFails(stopped, 'NO_CONVERGENCE').partial.tuples.length < 10);
});
