import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Factorizer, Random, factorBordered, findRoot, gaussLegendre, newton } from '#internal';
import { Matrix } from 'resolvent';
import { assertClose, assertMatrix, tridiagonal } from '../support.js';

test('Newton is damped far from a root, and says when there is none', () => {
  const scalar = (f, slope) => ({
    residual: (x) => x.map(f),
    step: ([x], r) => r.map((value) => value / slope(x)),
  });
  const far = newton(
    scalar(Math.atan, (x) => 1 / (1 + x * x)),
    [20],
  );
  assert.equal(far.status, 'converged');
  assertClose(far.x[0], 0);
  assert.equal(
    newton(
      scalar(
        (x) => x * x + 1,
        (x) => 2 * x,
      ),
      [3],
    ).status,
    'stalled',
  );
});

test('a bordered solve is accurate when the inner matrix is singular', () => {
  const n = 300;
  const random = new Random(1);
  const a = tridiagonal(n, -1, 2, -1, [
    [0, 0, -1],
    [n - 1, n - 1, -1],
  ]);
  const borders = {
    right: random.matrix(n, 2),
    bottom: random.matrix(2, n, 'complex'),
    corner: Matrix.zeros(2),
  };
  const [sparse, dense] = [a, a.toDense()].map((inner) =>
    factorBordered({ a: inner, ...borders }, new Factorizer()),
  );
  const b = random.matrix(n + 2, 2);
  for (const options of [{}, { adjoint: true }])
    assertMatrix(sparse.solve(b, options), dense.solve(b, options), 1e-10);
});

test('roots, jumps and Gauss rules', () => {
  assertClose(findRoot(Math.cos, 0, 3), Math.PI / 2, 1e-15);
  assertClose(
    findRoot((x) => (x < 0.3 ? -1 : 1e9), 0, 1),
    0.3,
    1e-15,
  );
  const { nodes, weights } = gaussLegendre(11);
  assertClose(
    nodes.reduce((sum, x, j) => sum + weights[j] * x ** 20, 0),
    2 / 21,
    1e-15,
  );
});
