// The promise forms at realistic sizes on two threads: alone, when BLAS is threaded, and together.
import assert from 'node:assert/strict';
import { beforeAll, test } from 'vitest';
import * as r from 'resolvent';
import * as later from 'resolvent/async';
import { inputsOf } from '../native/drivers.js';
import {
  assertAllClose,
  assertClose,
  assertMatrix,
  assertSpectrum,
  laplaceValue,
  range,
  sum,
  tridiagonal,
} from '../support.js';

const { Matrix, SparseMatrix, add, kron, multiply, scale } = r;
const same = (a, b) => assertMatrix(a, b, 1e-10);
const lowest = (count, n) => range(count, 1).map((j) => laplaceValue(j, n));

function grid(...sides) {
  const identity = (n) => SparseMatrix.identity(n);
  const A = sides
    .map((n) => tridiagonal(n))
    .reduce((a, b) => add(kron(a, identity(b.rows)), kron(identity(a.rows), b)));
  return [A, sum(sides.map((n) => laplaceValue(1, n)))];
}

function denseCalls(field) {
  const { A, B, H, P, draw, shifted } = inputsOf(450, field);
  const large = inputsOf(1200, field);
  const eigenpairs = (M, N, { values, vectors }) =>
    same(multiply(M, vectors), multiply(N, multiply(vectors, Matrix.diagonal(values))));
  const I = Matrix.identity(450);
  return {
    async solve() {
      const [M, X] = [large.shifted(large.A, 4), large.draw(1200, 5)];
      same(await later.solve(M, multiply(M, X)), X);
    },
    async leastSquares() {
      const [M, X] = [draw(1500, 450), draw(450, 2)];
      same((await later.leastSquares(M, multiply(M, X))).x, X);
    },
    async qr() {
      const { Q, R } = await later.qr(large.A);
      same(multiply(Q, R), large.A);
    },
    async svd() {
      const { U, values, V } = await later.svd(A);
      same(multiply(A, V), multiply(U, Matrix.diagonal(values)));
    },
    eig: async () => eigenpairs(A, I, await later.eig(A)),
    pencil: async () => eigenpairs(A, shifted(B, 4), await later.eig(A, { B: shifted(B, 4) })),
    eigh: async () => eigenpairs(H, P, await later.eigh(H, { B: P })),
    async schur() {
      const { Q, T } = await later.schur(A);
      same(multiply(A, Q), multiply(Q, T));
    },
    async qz() {
      const { Q, S, T, Z } = await later.qz(A, B);
      same(multiply(A, Z), multiply(Q, S));
      same(multiply(B, Z), multiply(Q, T));
    },
    async sylvester() {
      const M = shifted(A, 5);
      same(await later.sylvester(M, B, add(multiply(M, H), multiply(H, B))), H);
    },
  };
}

const L = tridiagonal(400).toDense();
const STRUCTURED = {
  async condition() {
    // The inverse has the entries i·(n + 1 − j) / (n + 1), and the largest column sum 200·201 / 2.
    assertClose(await later.condition(L), 4 * 20100, 1e-8);
  },
  async denseShift() {
    const { values } = await later.eigs(L, { k: 3, sigma: { re: 0, im: 1e-5 } });
    assertSpectrum(values, lowest(3, 400));
  },
  async cholesky() {
    const [A, least] = grid(38, 35, 33);
    assertAllClose((await later.eigsh(A, { k: 1, sigma: 0 })).values, [least]);
  },
  async sparseLu() {
    const [A, least] = grid(300, 290);
    const { values } = await later.eigs(A, { k: 1, sigma: { re: 0, im: 1e-5 } });
    assertSpectrum(values, [least]);
  },
  async polyeig() {
    const n = 200;
    const [K, I] = [tridiagonal(n).toDense(), Matrix.identity(n)];
    const { values } = await later.polyeig([K, scale(I, 0.01), I]);
    const parts = lowest(n, n).map((value) => Math.sqrt(value - 0.005 ** 2));
    assertSpectrum(
      values,
      parts.flatMap((im) => [im, -im].map((im) => ({ re: -0.005, im }))),
      1e-9,
    );
  },
  async nonlinearEig() {
    const terms = [
      { matrix: L, f: '1' },
      { matrix: Matrix.identity(400), f: '1 - exp(lambda)' },
    ];
    const { values } = await later.nonlinearEig({ terms }, { region: { center: 0, radius: 7e-4 } });
    assertSpectrum(values, lowest(3, 400).map(Math.log1p), 1e-10);
  },
};

beforeAll(() => r.setThreads(2));

test.each([
  ['real', () => denseCalls('real')],
  ['complex', () => denseCalls('complex')],
  ['structured', () => STRUCTURED],
])('%s problems, one at a time and all at once', async (_, make) => {
  const calls = Object.values(make());
  assert.equal(r.getThreads(), 2);
  for (const call of calls) await call();
  await Promise.all(calls.map((call) => call()));
});
