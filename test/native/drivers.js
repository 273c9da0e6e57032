// Every dense driver, with a check of its answer that does not rely on the driver.
import assert from 'node:assert/strict';
import { Random, native } from '#internal';
import * as r from 'resolvent';
import { assertClose, assertMatrix, assertOrthonormal, range } from '../support.js';

const { Matrix, add, multiply } = r;
const TOLERANCE = 1e-10;

const product = (...factors) => factors.reduce((a, b) => multiply(a, b));
const same = (a, b) => assertMatrix(a, b, TOLERANCE);
const scaleColumns = (a, factors) => multiply(a, Matrix.diagonal(factors));
const inLeftHalf = (value) => value.re < 0;

/** Seeded matrices of one order and field, with norms near 1. */
export function inputsOf(n, field) {
  const random = new Random(n);
  const draw = (rows, cols) => r.scale(random.matrix(rows, cols, field), 1 / Math.sqrt(n));
  const [A, B] = [draw(n, n), draw(n, n)];
  const shifted = (a, by) => add(a, r.scale(Matrix.identity(n), by));
  const H = add(A, A.adjoint());
  const P = shifted(multiply(B, B.adjoint()), 1);
  return { n, field, draw, shifted, A, B, H, P };
}

function pencil({ n, field }, A, B, blocked, infinite) {
  const packed = new Float64Array(2 * n);
  const [right, left] = range(2).map(() => new Matrix(n, n, 'complex'));
  native()[field].generalizedEigen(A, B, blocked, packed, right, left);
  const values = range(n).map((j) => ({ re: packed[2 * j], im: packed[2 * j + 1] }));
  assert.equal(values.filter(({ re }) => re === Infinity).length, infinite);
  const beta = values.map((value) => 1 / (1 + r.complex.abs(value)));
  const alpha = values.map((z, j) => (beta[j] ? { re: z.re * beta[j], im: z.im * beta[j] } : 1));
  same(scaleColumns(multiply(A, right), beta), scaleColumns(multiply(B, right), alpha));
  const rows = (a, factors) => product(Matrix.diagonal(factors), left.adjoint(), a);
  same(rows(A, beta), rows(B, alpha));
}

function checkQz(A, B, { Q, S, T, Z }) {
  same(product(Q, S, Z.adjoint()), A);
  same(product(Q, T, Z.adjoint()), B);
}

/** Those whose cost lets them run at more orders come first. */
export const FACTORIZATIONS = {
  lu({ n, A, draw, shifted }) {
    const M = shifted(A, 4);
    for (const X of [draw(n, 1), draw(n, 3)]) {
      same(r.solve(M, multiply(M, X)), X);
      same(r.lu(M).solve(multiply(M.adjoint(), X), { adjoint: true }), X);
    }
    assert.ok(r.condition(M) >= 1 - TOLERANCE);
  },
  cholesky({ n, P, draw }) {
    const factor = r.cholesky(P);
    same(multiply(factor.L, factor.L.adjoint()), P);
    for (const X of [draw(n, 1), draw(n, 3)]) same(factor.solve(multiply(P, X)), X);
    assert.ok(factor.condition() >= 1 - TOLERANCE);
  },
  banded({ n, field, A, draw, shifted }) {
    // The wider band reaches the blocked routine.
    for (const width of [2, 70]) {
      const inBand = (i, j) => (i - j <= width && j - i <= width + 1 ? A.get(i, j) : 0);
      const [M, X] = [shifted(Matrix.fromFunction(n, n, inBand, field), 4), draw(n, 2)];
      same(r.bandedLU(M).solve(multiply(M, X)), X);
    }
  },
  qr({ n, A, draw }) {
    for (const M of [A, draw(n, Math.ceil(n / 2)), draw(Math.ceil(n / 2), n)]) {
      const plain = r.qr(M);
      same(multiply(plain.Q, plain.R), M);
      const { Q, R } = r.qr(M, { pivot: true, full: true });
      assertOrthonormal(Q, TOLERANCE);
      assertClose(R.normFrobenius(), M.normFrobenius(), TOLERANCE);
    }
  },
};

export const EIGENSOLVERS = {
  svd({ n, A, draw }) {
    for (const M of [A, draw(n, Math.ceil(n / 3)), draw(Math.ceil(n / 3), n)]) {
      const { U, values, V } = r.svd(M);
      same(multiply(scaleColumns(U, values), V.adjoint()), M);
      assertClose(Math.hypot(...r.singularValues(M)), M.normFrobenius(), TOLERANCE);
      if (M !== A) assertOrthonormal(r.svd(M, { full: true }).U, TOLERANCE);
    }
  },
  eigh({ n, H, P }) {
    for (const options of [{}, { indices: [n >> 1, Math.min(n - 1, (n >> 1) + 4)] }, { B: P }]) {
      const { values, vectors } = r.eigh(H, options);
      const right = scaleColumns(vectors, values);
      same(multiply(H, vectors), options.B ? multiply(P, right) : right);
    }
    assertClose(Math.hypot(...r.eigh(H, { vectors: false }).values), H.normFrobenius(), TOLERANCE);
  },
  eig({ A }) {
    const { values, vectors, leftVectors } = r.eig(A, { left: true });
    same(multiply(A, vectors), scaleColumns(vectors, values));
    same(multiply(A.adjoint(), leftVectors), scaleColumns(leftVectors, values.map(r.complex.conj)));
  },
  schur({ n, A, draw, shifted }) {
    const { Q, T } = r.schur(A, { select: inLeftHalf });
    same(product(Q, T, Q.adjoint()), A);
    const [L, R, X] = [
      shifted(T, 4),
      Matrix.from([
        [1, 2],
        [-2, 1],
      ]),
      draw(n, 2),
    ];
    same(r.sylvester(L, R, add(multiply(L, X), multiply(X, R))), X);
  },
};

export const PENCILS = {
  plainQz: (inputs) => pencil(inputs, inputs.A, inputs.B, false, 0),
  blockedQz: (inputs) => pencil(inputs, inputs.A, inputs.B, true, 0),
  singularQz(inputs) {
    const { n, field } = inputs;
    const matrix = (entry) => Matrix.fromFunction(n, n, entry, field);
    const A = matrix((i, j) => [2, -2, -1][j - i + 1] ?? 0);
    const B = matrix((i, j) => (i === j && i % 5 ? 1 : 0));
    pencil(inputs, A, B, true, Math.ceil(n / 5));
  },
  qz: ({ A, B }) => checkQz(A, B, r.qz(A, B, { select: inLeftHalf })),
};
