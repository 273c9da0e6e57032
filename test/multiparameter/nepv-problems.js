import { Matrix, scale } from 'resolvent';
import { range, sparse, tridiagonal } from '../support.js';

/** −u″ + f(u)·c(x)·u = λu on [−1, 1] by differences, where f is a weighted integral of u′². */
export function waveProblem(n) {
  const h = 2 / (n + 1);
  const x = (k) => -1 + k * h;
  const p = (k) => (5 * Math.cos((Math.PI * x(k)) / 2)) / (4 * h * h);
  const beside = range(n - 2).flatMap((i) => [
    [i, i + 2, -p(i + 2)],
    [i + 2, i, -p(i + 2)],
  ]);
  return {
    A: scale(tridiagonal(n), 1 / h ** 2),
    C: Matrix.diagonal(range(n, 1).map((k) => Math.exp(-((10 * x(k) - 1) ** 2) / 10) - 1)),
    P: sparse(n, [...range(n).map((i) => [i, i, p(i) + p(i + 2)]), ...beside]),
  };
}
