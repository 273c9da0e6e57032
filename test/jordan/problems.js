// Families whose exceptional points are known.
import { Matrix, SparseMatrix, add, kron, multiply, scale } from 'resolvent';
import { range, sparse, tridiagonal } from '../support.js';

export const unit = (n, i, j) => Matrix.fromFunction(n, n, (r, s) => Number(r === i && s === j));

/** Defective at (0, 9), with the eigenvalue −2 and the chain below, and triple at (0, 0). */
export const cusp = (p1, p2) => ({
  family: [
    {
      matrix: [
        [1, 3, 0],
        [0, 1, 0],
        [2, 3, 1],
      ],
    },
    { matrix: unit(3, 1, 0), f: 'p1' },
    { matrix: unit(3, 1, 2), f: 'p2' },
  ],
  parameters: { p1, p2 },
});
export const CUSP_CHAIN = Matrix.from(
  [
    [3, 11],
    [-3, 8],
    [1, -9],
  ].map(([x, j]) => [x / 19 ** 0.5, j / 19 ** 1.5]),
);

export const linear = (A, B, g) => ({
  family: [{ matrix: A }, { matrix: B, f: 'g' }],
  parameters: { g },
});

export const frank = (n) =>
  Matrix.fromFunction(n, n, (i, j) => (j >= i - 1 ? n - Math.max(i, j) : 0));

/** A panel in supersonic flow under the load R, clamped or simply supported. */
export function panel(isClamped, R, g) {
  const [n, h] = isClamped ? [196, 1 / 199] : [200, 1 / 201];
  const second = tridiagonal(n, 1, -2, 1);
  const corners = sparse(
    n,
    [0, n - 1].map((i) => [i, i, Number(isClamped)]),
  );
  const fourth = add(multiply(second, second), corners);
  const first = isClamped ? tridiagonal(n, -1, 1, 0) : tridiagonal(n, -0.5, 0, 0.5);
  const stiffness = add(scale(fourth, h ** -4), scale(second, R / h ** 2));
  return linear(scale(stiffness, Math.PI ** -4), scale(first, Math.PI ** -4 / h), g);
}

/** B⊗I + I⊗L, where B is within `error` of having the chain e₁, e₂ at 0. */
export function separable(n, error) {
  const B = sparse(n, [
    ...range(n - 2, 2).map((i) => [i, i, i + 1]),
    ...range(n - 1).map((i) => [i, i + 1, 1]),
    [1, 0, error],
  ]);
  const [I, factor] = [SparseMatrix.identity(n), ((n + 1) / Math.PI) ** 2];
  const mode = (k) => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * (k + 1)) / (n + 1));
  return {
    A: add(kron(B, I), kron(I, scale(tridiagonal(n), factor))),
    derivative: kron(sparse(n, [[1, 0, 1]]), I),
    value: 4 * factor * Math.sin(Math.PI / (2 * n + 2)) ** 2,
    chain: Matrix.fromFunction(n * n, 2, (i, j) => (Math.floor(i / n) === j ? mode(i % n) : 0)),
  };
}
