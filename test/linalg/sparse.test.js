import assert from 'node:assert/strict';
import fc from 'fast-check';
import { onTestFinished, test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  SparseMatrix,
  add,
  cg,
  cholesky,
  complex,
  getThreads,
  gmres,
  kron,
  lobpcg,
  lu,
  multiply,
  scale,
  setThreads,
  subtract,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertMatrix,
  assertVerified,
  c,
  laplaceValue,
  range,
  sparse,
  tridiagonal,
} from '../support.js';

function randomSparse(random, n, field) {
  const index = () => Math.floor(n * random.uniform());
  return sparse(
    n,
    random
      .matrix(3 * n, 1, field)
      .column(0)
      .map((value) => [index(), index(), value]),
  );
}

const fields = fc.constantFrom('real', 'complex');
const cases = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 14 }), fields, fields);

test('sparse arithmetic agrees with dense', () => {
  fc.assert(
    fc.property(cases, ([seed, n, first, second]) => {
      const random = new Random(seed);
      const [A, B] = [randomSparse(random, n, first), randomSparse(random, n, second)];
      for (const operation of [multiply, add, subtract, kron]) {
        const expected = operation(A.toDense(), B.toDense());
        assert.ok(operation(A, B) instanceof SparseMatrix);
        for (const pair of [
          [A, B],
          [A, B.toDense()],
          [A.toDense(), B],
        ])
          assertMatrix(operation(...pair), expected);
      }
    }),
    SEEDED,
  );
  assertMatrix(kron([[1, 2]], [[1], [10]]), [
    [1, 2],
    [10, 20],
  ]);
});

test('sparse factorizations solve plain, transposed and adjoint systems', () => {
  fc.assert(
    fc.property(cases, ([seed, size, first, second]) => {
      const random = new Random(seed);
      const n = size * size;
      const [S, X] = [randomSparse(random, n, first), random.matrix(n, 3, second)];
      const identity = SparseMatrix.identity(n);
      for (const [factorize, A] of [
        [lu, add(S, scale(identity, 9))],
        [cholesky, add(multiply(S, S.adjoint()), identity)],
      ]) {
        const factor = factorize(A);
        assertMatrix(factor.solve(multiply(A, X)), X, 1e-10);
        assertMatrix(factor.solve(multiply(A.transpose(), X), { transpose: true }), X, 1e-10);
        assertMatrix(factor.solve(multiply(A.adjoint(), X), { adjoint: true }), X, 1e-10);
        assertClose(
          complex.exp(complex.sub(factor.logDeterminant(), lu(A.toDense()).logDeterminant())),
          1,
          1e-10,
        );
        factor.release();
      }
    }),
    SEEDED,
  );
});

test('a factorization is reused for new values, and refuses use after release', () => {
  for (const factorize of [lu, cholesky]) {
    const first = factorize(tridiagonal(3));
    const second = first.refactor(tridiagonal(3, -2, 4, -2));
    assertAllClose(first.solve([1, 0, 1]), [1, 1, 1]);
    first.release();
    first.release();
    assertAllClose(second.solve([1, 0, 1]), [0.5, 0.5, 0.5]);
    assertAllClose(second.refactor(SparseMatrix.diagonal([1, 2, 4])).solve([4, 4, 4]), [4, 2, 1]);
    assertFails(() => first.solve([1, 0, 1]), 'RELEASED');
  }
  assertFails(() => cholesky(tridiagonal(9, -1, 1, -1)), 'NOT_POSITIVE_DEFINITE');
  assertFails(() => lu(sparse(3, [[0, 0, 1]])).solve([1, 1, 1]), 'SINGULAR');
});

test('GMRES and CG solve with matrices, functions and preconditioners', () => {
  const n = 200;
  const x = new Random(1).vector(n);
  for (const [solver, A] of [
    [cg, tridiagonal(n, -1, 2.1, -1)],
    [gmres, tridiagonal(n, -1.3, 2.4, -0.7)],
    [gmres, tridiagonal(n, -1, c(2.2, 1), -1)],
  ]) {
    const b = multiply(A, x);
    const plain = solver(A, b, { tolerance: 1e-13 });
    assertAllClose(plain.x, Array.from(x), 1e-10);
    const helped = solver(A, b, {
      preconditioner: lu(add(A, scale(SparseMatrix.identity(n), 1e-3))),
    });
    assert.ok(helped.stats.iterations <= 6 && helped.residuals[0] <= 1e-10);
  }
  assertAllClose(cg((v) => v.map((entry, i) => (i + 1) * entry), [1, 2, 3]).x, [1, 1, 1]);
  assertAllClose(
    gmres(
      [
        [0, 1],
        [1, 0],
      ],
      [0, 0],
    ).x,
    [0, 0],
  );
  assertFails(
    () =>
      cg(
        [
          [1, 0],
          [0, -1],
        ],
        [1, 2],
      ),
    'NOT_POSITIVE_DEFINITE',
  );
  assert.equal(
    assertFails(
      () =>
        gmres(
          [
            [1, 0],
            [0, 0],
          ],
          [1, 1],
        ),
      'NO_CONVERGENCE',
    ).partial.x.length,
    2,
  );
});

test('LOBPCG finds both ends, with a mass matrix and a preconditioner', () => {
  const n = 300;
  const [A, B] = [tridiagonal(n), tridiagonal(n, 1, 4, 1)];
  const result = lobpcg(A, { k: 4, B, preconditioner: cholesky(A) });
  assertAllClose(
    result.values,
    range(4, 1).map((j) => laplaceValue(j, n) / (6 - laplaceValue(j, n))),
    1e-10,
    0,
  );
  assertVerified(result);
  assertMatrix(
    multiply(result.vectors.adjoint(), multiply(B, result.vectors)),
    Matrix.identity(4),
    1e-10,
  );
  assertAllClose(
    lobpcg(tridiagonal(40, c(0, 1), 2, c(0, -1)), { k: 2, which: 'LA' }).values,
    [39, 40].map((j) => laplaceValue(j, 40)),
  );
  assertAllClose(lobpcg(SparseMatrix.diagonal([3, 1, 1]), { k: 3 }).values, [1, 1, 3]);
  assertFails(() => lobpcg(A, { k: 2, maxIterations: 2 }), 'NO_CONVERGENCE', /preconditioner/);
});

test('pivot growth along a cycle is noticed, and the matrix factored again', () => {
  const n = 3000;
  const shift = sparse(
    n,
    range(n).map((i) => [(i + 1) % n, i, 1]),
  );
  const x = new Random(2).vector(n);
  for (const sigma of [0.5, 0.98, c(0.3, 0.6)]) {
    const A = add(shift, scale(SparseMatrix.identity(n), complex.neg(sigma)));
    assertAllClose(lu(A).solve(multiply(A, x)), Array.from(x), 1e-11);
  }
});

test('a large LU factor that is used often solves alike on any number of threads', () => {
  const before = getThreads();
  onTestFinished(() => setThreads(before));
  const grid = (side, ...bands) => {
    const [T, identity] = [tridiagonal(side, ...bands), SparseMatrix.identity(side)];
    return add(kron(T, identity), kron(identity, T));
  };
  const matrices = [
    grid(210, -1.3, 2.5, -0.7),
    grid(210, c(-0.6, 0.8), 2.5, -1),
    kron(SparseMatrix.identity(2), grid(160, -1.3, 2.5, -0.7)),
    // A small diagonal forces pivots away from it.
    grid(160, -1, 1e-4, 1),
  ];
  for (const A of matrices) {
    const x = new Random(3).matrix(A.rows, 24, A.field);
    const b = multiply(A, x);
    for (const threads of [1, 3]) {
      setThreads(threads);
      const factor = lu(A);
      assertMatrix(factor.solve(b), x, 1e-9);
      assertMatrix(factor.solve(b.columnsView(0)), x.columnsView(0), 1e-9);
      factor.release();
    }
  }
});

test('a large Cholesky factor solves alike on any number of threads', () => {
  const before = getThreads();
  onTestFinished(() => setThreads(before));
  const [side, identity] = [170, SparseMatrix.identity(170)];
  const line = tridiagonal(side, c(-0.6, 0.8), 2.5, c(-0.6, -0.8));
  const grids = [tridiagonal(side, -1, 2.5, -1), line].map((T) =>
    add(kron(T, identity), kron(identity, T)),
  );
  // Two grids that do not touch make the elimination tree a forest.
  for (const A of [...grids, kron(SparseMatrix.identity(2), grids[0])]) {
    const x = new Random(3).matrix(A.rows, 2, A.field);
    for (const threads of [1, 3]) {
      setThreads(threads);
      const factor = cholesky(A);
      assertMatrix(factor.solve(multiply(A, x)), x);
      assertMatrix(factor.solve(multiply(A, x.columnsView(0))), x.columnsView(0));
      factor.release();
    }
  }
});
