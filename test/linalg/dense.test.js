import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  add,
  bandedLU,
  cholesky,
  complex,
  condition,
  eig,
  eigh,
  fft,
  ifft,
  leastSquares,
  lu,
  multiply,
  qr,
  qz,
  reorderSchur,
  scale,
  schur,
  singularValues,
  solve,
  svd,
  sylvester,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  assertOrthonormal,
  assertSpectrum,
  assertVerified,
  c,
  laplaceValue,
  range,
  tridiagonal,
  warningCodes,
} from '../support.js';

const product = (...factors) => factors.reduce((a, b) => multiply(a, b));

/** Runs `check` on seeded sizes and fields, with a source of random matrices. */
function property(name, check) {
  const size = fc.integer({ min: 1, max: 36 });
  test(name, () =>
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom('real', 'complex'), size, size, (seed, field, n, m) => {
        const random = new Random(seed);
        check((rows = n, cols = rows) => random.matrix(rows, cols, field), n, m);
      }),
      SEEDED,
    ),
  );
}

property('a product matches the sum that defines it', (random, n, m) => {
  const [A, B] = [random(n, m), random(m, 3).realPart()];
  const entry = (i, j) =>
    range(m).reduce((sum, k) => complex.add(sum, complex.mul(A.get(i, k), B.get(k, j))), 0);
  assertMatrix(multiply(A, B), Matrix.fromFunction(n, 3, entry, 'complex'));
  assertMatrix(multiply(B.transpose(), A.transpose()), multiply(A, B).transpose());
});

property('LU reproduces the matrix and solves all three systems', (random, n, m) => {
  const [A, b] = [random(), random(n, m)];
  const factor = lu(A);
  assertMatrix(
    multiply(factor.L, factor.U),
    factor.permutation.map((i) => A.toArray()[i]),
  );
  assertMatrix(multiply(A, solve(A, b)), b, 1e-9);
  assertMatrix(multiply(A.transpose(), factor.solve(b, { transpose: true })), b, 1e-9);
  assertMatrix(multiply(A.adjoint(), factor.solve(b, { adjoint: true })), b, 1e-9);
  assertClose(complex.exp(factor.logDeterminant()), eig(A).values.reduce(complex.mul), 1e-9, 0);
});

property('Cholesky reproduces the matrix', (random, n) => {
  const root = random();
  const [A, b] = [add(multiply(root, root.adjoint()), Matrix.identity(n)), random(n, 2)];
  const factor = cholesky(A);
  assertMatrix(multiply(factor.L, factor.L.adjoint()), A);
  assertMatrix(multiply(A.transpose(), factor.solve(b, { transpose: true })), b, 1e-10);
});

property('QR and the SVD reproduce the matrix', (random, n, m) => {
  const A = random(n, m);
  for (const options of [{}, { full: true, pivot: true }]) {
    const { Q, R, permutation } = qr(A, options);
    assertOrthonormal(Q);
    assertMatrix(multiply(Q, R), A.selectColumns(permutation));
  }
  const { U, values, V } = svd(A);
  assertMatrix(product(U, Matrix.diagonal(values), V.adjoint()), A);
  assertAllClose(singularValues(A), values);
  assertOrthonormal(svd(A, { full: true }).V);
});

property('eig gives right and left vectors of matrices and pencils', (random, n) => {
  for (const B of [undefined, random()]) {
    const A = random();
    const result = eig(A, { B, left: true });
    const [L, M] = [Matrix.diagonal(result.values), B ?? Matrix.identity(n)];
    assertVerified(result, 1e-14);
    assertMatrix(multiply(A, result.vectors), product(M, result.vectors, L), 1e-10);
    assertMatrix(
      multiply(result.leftVectors.adjoint(), A),
      product(L, result.leftVectors.adjoint(), M),
      1e-9,
    );
    assert.deepEqual(result.values, result.values.toSorted(complex.compare));
  }
});

property('eigh diagonalizes a definite pencil', (random, n) => {
  const [half, root] = [random(), random()];
  const [A, B] = [
    add(half, half.adjoint()),
    add(multiply(root, root.adjoint()), Matrix.identity(n)),
  ];
  const result = eigh(A, { B });
  assertVerified(result, 1e-13);
  assertMatrix(product(result.vectors.adjoint(), B, result.vectors), Matrix.identity(n));
  assertMatrix(
    product(result.vectors.adjoint(), A, result.vectors),
    Matrix.diagonal(result.values),
  );
});

property('Schur and QZ forms put the selected values first', (random) => {
  const [A, B] = [random(), random()];
  const select = (z) => z.re < 0;
  const [form, pencil] = [reorderSchur(schur(A), select), qz(A, B, { select })];
  assertMatrix(product(form.Q, form.T, form.Q.adjoint()), A);
  assertMatrix(product(pencil.Q, pencil.S, pencil.Z.adjoint()), A);
  assertMatrix(product(pencil.Q, pencil.T, pencil.Z.adjoint()), B);
  for (const { values, selected } of [form, pencil]) {
    assert.deepEqual(
      values.map(select),
      values.map((_, j) => j < selected),
    );
  }
});

property('sylvester recovers a known solution', (random, n, m) => {
  const [A, B, X] = [random(), random(m), random(n, m)];
  assertMatrix(sylvester(A, B, add(multiply(A, X), multiply(X, B))), X, 1e-8);
});

test('least squares fits a line, and takes the least norm when rank is lost', () => {
  assertAllClose(
    leastSquares(
      [
        [1, 0],
        [1, 1],
        [1, 2],
      ],
      [0, 1, 1],
    ).x,
    [1 / 6, 1 / 2],
  );
  const { x, rank } = leastSquares(
    [
      [1, 1],
      [2, 2],
    ],
    [2, 4],
  );
  assertAllClose(x, [1, 1]);
  assert.equal(rank, 1);
});

test('banded solves and condition estimates match closed forms', () => {
  const n = 999;
  const factor = bandedLU(tridiagonal(n));
  assertAllClose(
    factor.solve(Array(n).fill(2)),
    range(n, 1).map((i) => i * (n + 1 - i)),
    1e-9,
  );
  assertClose(factor.logDeterminant(), Math.log(n + 1), 1e-10);
  for (const estimate of [
    factor.condition(),
    condition(tridiagonal(n)),
    condition(tridiagonal(n).toDense()),
  ]) {
    assertClose(estimate, (n + 1) ** 2 / 2, 1e-8);
  }
});

test('singular and indefinite matrices are refused, and badly scaled ones are not', () => {
  assertFails(
    () =>
      solve(
        [
          [1, 2],
          [2, 4],
        ],
        [1, 1],
      ),
    'SINGULAR',
  );
  assertFails(
    () =>
      solve(
        [
          [0.1, 0.2, 0.3],
          [0.4, 0.5, 0.6],
          [0.7, 0.8, 0.9],
        ],
        [1, 0, 0],
      ),
    'SINGULAR',
  );
  assertAllClose(
    solve(
      [
        [1e-20, 0],
        [0, 1],
      ],
      [1e-20, 2],
    ),
    [1, 2],
  );
  assertFails(
    () =>
      cholesky([
        [1, 2],
        [2, 1],
      ]),
    'NOT_POSITIVE_DEFINITE',
  );
  assertFails(
    () =>
      eigh([
        [1, 2],
        [3, 4],
      ]),
    'NOT_HERMITIAN',
    /\(1, 0\)/,
  );
  assertFails(() => eigh([[1]], { B: [[-1]] }), 'NOT_POSITIVE_DEFINITE');
  assertFails(() => sylvester([[1]], [[-1]], [[1]]), 'SINGULAR');
  assertFails(() => eig([[1, 2]]), 'SIZE_MISMATCH', /1 × 2/);
  assertFails(
    () =>
      eig([
        [1, 2],
        [Infinity, 3],
      ]),
    'NOT_FINITE',
    /\(1, 0\)/,
  );
});

test('subsets of eigenvalues', () => {
  const value = (j) => laplaceValue(j, 60);
  assertAllClose(eigh(tridiagonal(60), { indices: [2, 4] }).values, [3, 4, 5].map(value));
  assertAllClose(
    eigh(tridiagonal(60), { interval: [value(3), value(30) + 1e-9] }).values,
    range(28, 3).map(value),
  );
  assertAllClose(
    eig(Matrix.diagonal([1, 2, 3]), { region: { center: 2.5, radius: 1 } }).values,
    [2, 3],
  );
  assert.equal(eig([[1]], { vectors: false }).vectors, undefined);
  assert.deepEqual(eig([]).values, []);
});

test('a singular pencil gives its true eigenvalues alone', () => {
  const result = eig(
    [
      [6, 13, 9],
      [2, 6, 4],
      [22, 41, 29],
    ],
    {
      B: [
        [4, 7, 5],
        [1, 3, 2],
        [16, 23, 17],
      ],
    },
  );
  assertAllClose(result.values, [1, 2], 1e-10);
  assert.deepEqual(warningCodes(result), ['SINGULAR_PENCIL']);
});

property('a disguised Kronecker form keeps its regular part', (random) => {
  // The blocks L₁ and L₁ᵀ, then the eigenvalues 2, −3 and infinity.
  const build = (entries) => Matrix.fromFunction(6, 6, (i, j) => entries[`${i}${j}`] ?? 0);
  const [A, B] = [
    build({ '01': 1, 22: 1, 33: 2, 44: -3, 55: 1 }),
    build({ '00': 1, 12: 1, 33: 1, 44: 1 }),
  ];
  const [P, Q] = [qr(random(6)).Q, qr(random(6)).Q];
  const { values } = eig(product(P, A, Q), { B: product(P, B, Q) });
  assertAllClose(values.slice(0, 2), [-3, 2], 1e-9);
  assert.deepEqual(values.slice(2), [c(Infinity)]);
});

test('infinite values are marked, defective ones too, and scaling is no singularity', () => {
  const random = new Random(3);
  const [P, Q] = [0, 1].map(() => qr(random.matrix(3, 3)).Q);
  const { values } = eig(product(P, Matrix.diagonal([5, 1, 1]), Q), {
    B: product(
      P,
      [
        [1, 0, 0],
        [0, 0, 1],
        [0, 0, 0],
      ],
      Q,
    ),
  });
  assertClose(values[0], 5);
  assert.deepEqual(values.slice(1), [c(Infinity), c(Infinity)]);
  const rows = Matrix.diagonal([1e12, 1, 1e-12]);
  const scaled = eig(product(rows, P, Matrix.diagonal([1, 2, 3]), Q), { B: product(rows, P, Q) });
  assertAllClose(scaled.values, [1, 2, 3]);
  assertVerified(scaled);
});

test('a pencil is reduced only while that is as accurate as QZ', () => {
  const random = new Random(5);
  const A = random.matrix(150, 150);
  const graded = product(
    qr(random.matrix(150, 150)).Q,
    Matrix.diagonal(range(150).map((i) => 10 ** (-i / 14))),
    qr(A).Q,
  );
  for (const [B, method] of [
    [random.matrix(150, 150), 'reduction'],
    [graded, 'qz'],
  ]) {
    const result = eig(A, { B });
    assert.equal(result.stats.method, method);
    assertVerified(result, 5e-15);
  }
  assertSpectrum(
    eig(scale(tridiagonal(40), 1e200), { B: scale(Matrix.identity(40), 1e-50) }).values,
    range(40, 1).map((j) => 1e250 * laplaceValue(j, 40)),
  );
});

test('defective and non-normal matrices are flagged', () => {
  const defective = eig(
    [
      [2, 1, 0],
      [0, 3, 1],
      [1, -1, 4],
    ],
    { vectors: false },
  );
  assertAllClose(defective.values, [3, 3, 3], 1e-4);
  assert.deepEqual(warningCodes(defective), ['ILL_CONDITIONED']);
  assert.ok(warningCodes(eig(tridiagonal(100, 1.9, 0, 0.1))).includes('ILL_CONDITIONED'));
});

test('the FFT matches its definition in one to three dimensions', () => {
  for (const shape of [[7], [4, 6], [3, 4, 5]]) {
    const [a, b = 1, d = 1] = shape;
    const x = new Random(1).matrix(a * b * d, 1, 'complex').column(0);
    const place = (p) => [p % a, Math.floor(p / a) % b, Math.floor(p / (a * b))];
    const angle = (p, q) =>
      -2 *
      Math.PI *
      [a, b, d].reduce((sum, length, axis) => sum + (place(p)[axis] * place(q)[axis]) / length, 0);
    const expected = x.map((_, q) =>
      x.reduce((sum, z, p) => complex.add(sum, complex.mul(z, complex.polar(1, angle(p, q)))), 0),
    );
    assertAllClose(fft(x, { shape }), expected);
    assertAllClose(ifft(expected, { shape }), x);
  }
  assertMatrix(
    fft([
      [1, 2],
      [3, 4],
    ]),
    [
      [10, -2],
      [-4, 0],
    ],
  );
  assertFails(() => fft([1, 2, 3], { shape: [2, 2] }), 'SIZE_MISMATCH');
});

test('a diagonal similarity changes neither the values nor the trust in them', () => {
  const T = tridiagonal(6);
  const graded = eig(Matrix.fromFunction(6, 6, (i, j) => T.get(i, j) * 1e4 ** (i - j)));
  assertAllClose(
    graded.values,
    range(6, 1).map((j) => laplaceValue(j, 6)),
  );
  assertVerified(graded);
});

test('condition numbers are those that the left and right vectors give', () => {
  for (const field of ['real', 'complex']) {
    // Entries of one modulus leave nothing to balance.
    const random = new Random(4);
    const entry = () =>
      field === 'real' ? Math.sign(random.normal()) : complex.polar(1, 7 * random.uniform());
    const A = Matrix.fromFunction(120, 120, entry, field);
    const { vectors, leftVectors, conditions } = eig(A, { left: true });
    const overlaps = multiply(leftVectors.adjoint(), vectors);
    assertAllClose(
      conditions,
      range(120).map((j) => 1 / complex.abs(overlaps.get(j, j))),
      1e-10,
    );
  }
});

test('extreme scales are solved, and overflow is an error', () => {
  for (const size of [1e-300, 1e300]) {
    const { values } = eig(
      scale(
        [
          [2, 1],
          [-1, 2],
        ],
        size,
      ),
    );
    assertAllClose(values, [c(2 * size, -size), c(2 * size, size)], 1e-14, 0);
  }
  assertFails(() => eig(Matrix.fromFunction(2, 2, () => 1e308)), 'NOT_FINITE', /overflow/);
});

test('a nearly massless node does not cost the other modes their digits', () => {
  // Condensing the middle node of three springs leaves the values 1 and 2.
  for (const options of [{}, { indices: [0, 1] }]) {
    const result = eigh(tridiagonal(3), { B: Matrix.diagonal([1, 1e-14, 1]), ...options });
    assertAllClose(result.values.slice(0, 2), [1, 2], 1e-13);
    assertVerified(result);
  }
});
