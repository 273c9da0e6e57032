import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import { Matrix, add, complex, eigh, multiply, nepv, scale, subtract } from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertVerified,
  c,
  range,
  tridiagonal,
  warningCodes,
} from '../support.js';
import { waveProblem } from './nepv-problems.js';

const h = (a, b, d) => [
  [a, b],
  [complex.conj(b), d],
];

function randomProblem(n, seed, field, rank = n) {
  const random = new Random(seed);
  const hermitian = (size) => {
    const a = random.matrix(size, size, field);
    return add(a, a.adjoint());
  };
  const definite = () => add(hermitian(n), scale(Matrix.identity(n), 6 * Math.sqrt(n)));
  const factor = random.matrix(n, rank, field);
  const C = multiply(multiply(factor, hermitian(rank)), factor.adjoint());
  return {
    A: hermitian(n),
    B: definite(),
    C: scale(add(C, C.adjoint()), 0.5 / n),
    P: scale(hermitian(n), 5),
    Q: definite(),
  };
}

test('a complex problem has its four solutions', () => {
  const result = nepv({
    A: h(4, c(3, 1), 1),
    B: h(16, c(2, -2), 9),
    C: h(-8, c(5, -10), -17),
    P: h(6, c(-1, 18), 4),
    Q: h(6, c(2, 1), 4),
  });
  assertVerified(result);
  assertAllClose(result.values, [-0.0683820379, 0.1905597004, 0.2612366364, 11.9362655806], 1e-9);
  assertAllClose(result.mu, [0.020686515, -1.4229368642, -0.3509830569, 4.0164202395], 1e-9);
});

test('a real, fourfold spurious value is rejected', () => {
  const result = nepv({
    A: h(8, c(-9, -6), -4),
    B: h(8, c(3, 2), 8),
    C: h(0, c(6, 4), 6),
    P: h(-4, c(6, 6), 0),
    Q: h(6, c(-3, -2), 3),
  });
  assertVerified(result);
  assertAllClose(result.values, [-8.3264712279, 1.7763934333], 1e-9);
});

test('C of rank one, by both methods', () => {
  const problem = {
    A: tridiagonal(4),
    C: Matrix.diagonal([1, 0, 0, 0]),
    P: Matrix.diagonal([1, 2, 3, 4]),
  };
  for (const options of [{}, { k: 4, method: 'arnoldi' }]) {
    const result = nepv(problem, options);
    assertVerified(result);
    assertAllClose(result.values, [-0.1477651996, 0.6976828197, 2.1598155648, 3.4777431014], 1e-9);
  }
});

test('the wave problem near a shift', () => {
  const result = nepv(waveProblem(32), { k: 1, sigma: 50 });
  assertVerified(result);
  assert.equal(result.stats.method, 'arnoldi');
  assertClose(result.values[0], 6.604480411, 1e-9);
});

test('solutions at a crossing and with Cv = 0 are found', () => {
  // The lines λ = 1 − μ and λ = μ − 1 cross at μ = 1, between the quotients 0 and 3.
  const diagonal = (entries) => Matrix.diagonal(entries);
  const result = nepv({ A: diagonal([1, -1, 7]), C: diagonal([1, -1, 0]), P: diagonal([0, 3, 2]) });
  assertAllClose(result.values, [0, 1, 2, 7], 1e-10);
  assertAllClose(result.mu, [1, 0, 3, 2], 1e-10);
});

test('every sign change along an eigenvalue curve is a solution', () => {
  const form = (a, v) => complex.re(multiply(v.adjoint(), multiply(a, v)).get(0, 0));
  const check = (n, seed, field, rank) => {
    const problem = randomProblem(n, seed, field, Math.min(n, rank));
    const { A, B, C, P, Q } = problem;
    const result = nepv(problem);
    assertVerified(result);
    const ends = eigh(P, { B: Q }).values;
    const grid = range(41).map((i) => ends[0] - 0.01 + ((ends[n - 1] - ends[0] + 0.021) * i) / 40);
    const signs = grid.map((mu) => {
      const { vectors } = eigh(subtract(A, scale(C, mu)), { B });
      return range(n).map((j) => form(subtract(P, scale(Q, mu)), vectors.columnsView(j)) > 0);
    });
    for (const i of range(40)) {
      const changes = signs[i].filter((sign, j) => sign !== signs[i + 1][j]).length;
      const inside = result.mu.filter((mu) => mu > grid[i] && mu <= grid[i + 1]).length;
      assert.ok(inside >= changes && (inside - changes) % 2 === 0);
    }
  };
  const size = fc.integer({ min: 1, max: 5 });
  fc.assert(fc.property(size, fc.nat(), fc.constantFrom('real', 'complex'), size, check), SEEDED);
});

test('Arnoldi agrees with the dense route, at full and low rank', () => {
  for (const [field, rank] of [
    ['real', 9],
    ['complex', 9],
    ['real', 8],
    ['complex', 2],
    ['real', 4],
  ]) {
    const problem = randomProblem(9, rank, field, rank);
    const [near, dense] = ['arnoldi', 'dense'].map((method) =>
      nepv(problem, { k: 4, sigma: 0.1, method }),
    );
    assertVerified(near);
    assertAllClose(near.values, Array.from(dense.values), 1e-9);
  }
});

test('Arnoldi takes a C whose eigenvalues fade to zero', () => {
  const x = range(12, 1).map((i) => -1 + (2 * i) / 13);
  const C = Matrix.diagonal(x.map((at) => -30 * Math.exp(-60 * (at - 0.1) ** 2)));
  const problem = { A: scale(tridiagonal(12), 42), C, P: Matrix.diagonal(x.map((at) => 1 + at)) };
  const [near, dense] = ['arnoldi', 'dense'].map((method) => nepv(problem, { k: 3, method }));
  assertAllClose(near.values, Array.from(dense.values), 1e-9);
});

test('the origins of λ and μ do not matter', () => {
  const problem = randomProblem(5, 3);
  const { values } = nepv(problem);
  const A = add(problem.A, scale(add(problem.B, problem.C), 1e6));
  const moved = { ...problem, A, P: add(problem.P, scale(problem.Q, 1e6)) };
  const expected = Array.from(values, (value) => value + 1e6);
  assertAllClose(nepv(moved).values, expected, 1e-13);
  const near = nepv(moved, { k: 1, sigma: expected[2], method: 'arnoldi' });
  assertAllClose(near.values, [expected[2]], 1e-13);
});

test('stiff directions leave the solutions of the soft ones', () => {
  const soft = randomProblem(3, 4);
  const [whole, stiff] = [randomProblem(5, 5), Matrix.diagonal([0, 0, 0, 1e8, 3e9])];
  for (const name of ['A', 'C', 'P']) whole[name].setBlock(0, 0, soft[name]);
  const expected = Array.from(nepv({ A: soft.A, C: soft.C, P: soft.P }).values);
  const { values } = nepv({ A: add(whole.A, stiff), C: whole.C, P: whole.P });
  assertAllClose(values.slice(0, -2), expected, 1e-5);
});

test('bad input is refused, and a shortfall is reported', () => {
  const I = Matrix.identity(2);
  assertFails(
    () =>
      nepv({
        A: [
          [1, 2],
          [3, 4],
        ],
        C: I,
        P: I,
      }),
    'NOT_HERMITIAN',
    /^A/,
  );
  assertFails(() => nepv({ A: I, C: I, P: I, Q: scale(I, -1) }), 'NOT_POSITIVE_DEFINITE', /^Q/);
  assertFails(() => nepv({ A: I, C: Matrix.identity(3), P: I }), 'SIZE_MISMATCH');
  assertFails(() => nepv({ A: I, C: I }), 'INVALID_ARGUMENT', /P is missing/);
  assertFails(() => nepv(waveProblem(300)), 'TOO_LARGE', /k and sigma/);
  assertFails(() => nepv(waveProblem(32), { k: 5, maxIterations: 5 }), 'NO_CONVERGENCE');
  assert.deepEqual(warningCodes(nepv(randomProblem(2, 1), { k: 5 })), ['FEWER_VALUES']);
});
