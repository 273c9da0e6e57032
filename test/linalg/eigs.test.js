import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { Random } from '#internal';
import {
  ConvergenceError,
  Matrix,
  SparseMatrix,
  add,
  complex,
  eig,
  eigs,
  eigsh,
  kron,
  lu,
  multiply,
  readMatrix,
  scale,
} from 'resolvent';
import {
  REFERENCE_MATRICES,
  SEEDED,
  assertAllClose,
  assertFails,
  assertMatrix,
  assertOrthonormal,
  assertSpectrum,
  assertVerified,
  c,
  laplaceValue,
  range,
  sparse,
  tridiagonal,
  warningCodes,
} from '../support.js';

const D = SparseMatrix.diagonal;
const neumann = (n) =>
  tridiagonal(n, -1, 2, -1, [
    [0, 0, -1],
    [n - 1, n - 1, -1],
  ]);
const neumannValue = (j, n) => laplaceValue(j, n - 1);
const periodic = (n, z = -1) =>
  tridiagonal(n, z, 2, complex.conj(z), [
    [0, n - 1, z],
    [n - 1, 0, complex.conj(z)],
  ]);
const rotations = (pairs, extra = []) =>
  sparse(2 * pairs + extra.length, [
    ...range(pairs, 1).flatMap((j) => [
      [2 * j - 2, 2 * j - 2, -j / 10],
      [2 * j - 1, 2 * j - 1, -j / 10],
      [2 * j - 2, 2 * j - 1, j],
      [2 * j - 1, 2 * j - 2, -j],
    ]),
    ...extra.map((value, i) => [2 * pairs + i, 2 * pairs + i, value]),
  ]);
const asFunction = (A) => ({ size: A.rows, apply: (x) => multiply(A, x) });

for (const [n, method] of [
  [50, 'auto'],
  [50, 'iterative'],
  [400, 'auto'],
  [2400, 'auto'],
]) {
  describe(`known pitfalls at order ${n}, method ${method}`, () => {
    const check = (solver, A, options, expected, tolerance = 1e-9) => {
      const result = solver(A, { ...options, method });
      assertSpectrum(result.values, expected, tolerance);
      assertVerified(result, 100 * (options.tolerance ?? 1e-13));
      if (solver === eigsh && !options.B) assertOrthonormal(result.vectors, 1e-10);
      return result;
    };

    test('every copy of a repeated value is found', () => {
      const A = D([...range(n - 4, 1), n, n, n, n]);
      check(eigsh, A, { k: 4 }, [n, n, n, n]);
      check(eigs, add(A, sparse(n, [[0, 1, 1]])), { k: 4 }, [n, n, n, n]);
      const top = [0, 1, 1, 2, 2].map((j) => 2 + 2 * Math.cos((2 * Math.PI * j) / n));
      const real = tridiagonal(n, -1, 2, -1, [
        [0, n - 1, -1],
        [n - 1, 0, -1],
      ]);
      check(eigsh, real, { k: 5, tolerance: 1e-8 }, top, 1e-8);
      check(eigsh, periodic(n, c(-1, 0)), { k: 5, tolerance: 1e-8 }, top, 1e-8);
    });

    test('a zero eigenvalue is kept', () => {
      for (const which of ['SA', 'SM']) check(eigsh, D(range(n)), { k: 3, which }, [0, 1, 2]);
      check(eigs, add(D(range(n)), sparse(n, [[5, 6, 1]])), { k: 3, which: 'SR' }, [0, 1, 2]);
    });

    test('a breakdown at the start is survived', () => {
      check(eigsh, sparse(n, []), { k: 2 }, [0, 0]);
      check(eigs, sparse(n, []), { k: 2, sigma: 0 }, [0, 0]);
      check(
        eigsh,
        neumann(n),
        { k: 2, start: Array(n).fill(1) },
        [n - 1, n - 2].map((j) => neumannValue(j, n)),
      );
    });

    test('the shift may be an eigenvalue', () => {
      check(eigsh, D(range(n, 1)), { k: 3, sigma: 10 }, [9, 10, 11]);
      check(
        eigsh,
        neumann(n),
        { k: 3, sigma: 0 },
        range(3).map((j) => neumannValue(j, n)),
        1e-13,
      );
      check(eigs, rotations(n / 2), { k: 1, sigma: c(-0.5, 5) }, [c(-0.5, 5)]);
    });

    test('an indefinite mass matrix gives the right values', () => {
      const options = { k: 3, sigma: 0, B: D(range(n).map((i) => (-1) ** i)) };
      check(eigs, D(range(n, 1)), options, [1, -2, 3]);
      const result = eigsh(D(range(n, 1)), { ...options, method });
      assertAllClose(result.values, [-2, 1, 3]);
      assert.deepEqual(warningCodes(result), ['INDEFINITE_MASS']);
    });

    test('a singular mass matrix gives only finite values', () => {
      const B = D(range(n).map((i) => Number(i < 3)));
      check(eigs, D(range(n, 1)), { k: 2, sigma: 0, B }, [1, 2]);
      const result = eigs(D(range(n, 1)), { k: 5, sigma: 0, B, method });
      assertSpectrum(result.values, [1, 2, 3]);
      assert.deepEqual(warningCodes(result), ['FEWER_VALUES']);
    });

    test('runs repeat exactly', () => {
      const run = () => eigsh(tridiagonal(n), { k: 2, method });
      assert.deepEqual(run(), run());
    });

    test('a conjugate pair is kept whole', () => {
      const { values } = check(eigs, rotations(n / 2, [0.05]), { k: 2, which: 'LR' }, [
        0.05,
        c(-0.1, 1),
        c(-0.1, -1),
      ]);
      assertAllClose(values, [0.05, c(-0.1, 1), c(-0.1, -1)], 1e-9);
    });

    test('a real matrix takes a complex shift', () => {
      check(eigs, rotations(n / 2), { k: 2, sigma: c(0, 5.2) }, [c(-0.5, 5), c(-0.6, 6)]);
    });

    test('values far from normality come with a warning', () => {
      const result = eigs(tridiagonal(Math.min(2 * n, 900), 1.9, 0, 0.1), {
        k: 10,
        which: 'LR',
        method,
      });
      assert.ok(warningCodes(result).includes('ILL_CONDITIONED'));
    });
  });
}

test('a shift may lie far from the spectrum', () => {
  const A = D(range(3000, 1));
  assertAllClose(eigsh(A, { k: 2, sigma: 1e7 }).values, [2999, 3000]);
  const skewed = eigs(add(A, sparse(3000, [[5, 6, 1]])), { k: 2, sigma: c(-1e6, 10) });
  assertAllClose(skewed.values, [1, 2]);
  assertVerified(skewed);
});

test('k may be near or equal to the order', () => {
  for (const method of ['auto', 'iterative']) {
    assertAllClose(eigs(D([1, 2, 3, 4]), { k: 3, method }).values, [4, 3, 2]);
    assertAllClose(eigsh(D([1, 2, 3, 4]), { k: 4, method }).values, [1, 2, 3, 4]);
  }
});

test('bad input is named', () => {
  assertFails(
    () => eigs(tridiagonal(30, -1, 2, -1, [[3, 3, NaN]]), { k: 2 }),
    'NOT_FINITE',
    /NaN at \(3, 3\)/,
  );
  assertFails(() => eigs(D([1, 2]), { k: 3 }), 'INVALID_ARGUMENT', /at most the order/);
  assertFails(() => eigs(D([1, 2]), {}), 'INVALID_ARGUMENT', /k is missing/);
  assertFails(() => eigs(D([1, 2]), { k: 1, sgima: 0 }), 'UNKNOWN_OPTION', /Did you mean "sigma"/);
  assertFails(() => eigs(D([1, 2]), { k: 1, B: D([1]) }), 'SIZE_MISMATCH', /B has order 1/);
  assertFails(() => eigsh(tridiagonal(9, 1, 2, 3), { k: 1 }), 'NOT_HERMITIAN', /Use eigs/);
  assertFails(() => eigsh(asFunction(tridiagonal(9, 1, 2, 3)), { k: 1 }), 'NOT_HERMITIAN');
  assertFails(() => eigs(() => [1], { k: 1, size: 200 }), 'SIZE_MISMATCH', /must return 200/);
  assertFails(() => eigs((x) => x.fill(NaN), { k: 1, size: 200 }), 'NOT_FINITE');
});

test('counts past 32 bits give the answer or a range error', () => {
  assertAllClose(eigsh(D(range(300, 1)), { k: 1, maxIterations: 2 ** 32 + 1 }).values, [300]);
  assertFails(() => eigsh(SparseMatrix.identity(2e6), { k: 5e4 }), 'TOO_LARGE');
  assertFails(() => eig(SparseMatrix.identity(2e5)), 'TOO_LARGE', /Use eigs/);
});

test('running out of restarts throws what was found', () => {
  const error = assertFails(
    () => eigsh(add(tridiagonal(3000), sparse(3000, [[0, 0, 50]])), { k: 3, maxIterations: 2 }),
    'NO_CONVERGENCE',
  );
  assert.ok(error instanceof ConvergenceError);
  // A point potential v at the end of the half-line binds one state, at 2 + v + 1/v.
  assertAllClose(error.partial.values, [52.02]);
});

test('an operator may solve inside its callback, or throw', () => {
  const A = D(range(200, 1));
  const inner = () => eigsh(D(range(150).map((i) => 1 / (i + 1))), { k: 1 }).values[0];
  assertAllClose(
    eigsh(
      (x) =>
        multiply(A, x).map(
          (
            (factor) => (y) =>
              factor * y
          )(inner()),
        ),
      { k: 2, size: 200 },
    ).values,
    [199, 200],
  );
  const failure = new Error('from the callback');
  assert.throws(
    () =>
      eigs(
        () => {
          throw failure;
        },
        { k: 1, size: 200 },
      ),
    (error) => error === failure,
  );
  assertAllClose(eigs(asFunction(A), { k: 1 }).values, [200]);
});

test('an operator takes a shift, with its own solver or without', () => {
  const A = tridiagonal(300, -1, 4, -1);
  const expected = [1, 2].map((j) => 2 + laplaceValue(j, 300));
  const factor = lu(add(A, scale(SparseMatrix.identity(300), -1.99)));
  assertAllClose(
    eigsh(asFunction(A), { k: 2, sigma: 1.99, solve: (x) => factor.solve(x) }).values,
    expected,
  );
  assertAllClose(eigsh(asFunction(D(range(150, 1))), { k: 2, sigma: 0 }).values, [1, 2]);
});

test('a finite-element pencil has B-orthonormal vectors at any scale', () => {
  const n = 500;
  const value = (j) => laplaceValue(j, n) / (6 - laplaceValue(j, n));
  for (const [stiffness, mass] of [
    [1, 1],
    [1e18, 1e-9],
    [1e-20, 1e7],
  ]) {
    const [A, B] = [scale(tridiagonal(n), stiffness), scale(tridiagonal(n, 1, 4, 1), mass)];
    for (const [options, js] of [
      [{ sigma: 0 }, [1, 2, 3]],
      [{ which: 'SA' }, [1, 2, 3]],
      [{ which: 'LA' }, [n - 2, n - 1, n]],
    ]) {
      const result = eigsh(A, { k: 3, B, ...options });
      assertAllClose(
        result.values,
        js.map((j) => (value(j) * stiffness) / mass),
        1e-10,
        0,
      );
      assertMatrix(
        multiply(result.vectors.adjoint(), multiply(B, result.vectors)),
        Matrix.identity(3),
        1e-10,
      );
    }
  }
});

test('the triple values of a cube are all found', () => {
  const [T, I] = [tridiagonal(12), SparseMatrix.identity(12)];
  const A = add(add(kron(kron(T, I), I), kron(kron(I, T), I)), kron(kron(I, I), T));
  const all = range(12 ** 3)
    .map((p) =>
      [1, 12, 144].reduce(
        (sum, stride) => sum + laplaceValue((Math.floor(p / stride) % 12) + 1, 12),
        0,
      ),
    )
    .sort((a, b) => a - b);
  for (const options of [{ sigma: 0 }, { which: 'SA' }])
    assertAllClose(eigsh(A, { k: 17, ...options }).values, all.slice(0, 17));
});

test('the rightmost values of a large stiff system are found away from the origin', () => {
  const n = 3000;
  const block = [
    [-0.5, 40],
    [-40, -0.5],
  ];
  const diffusion = scale(tridiagonal(n, 1, -2, 1), (n + 1) ** 2);
  const A = add(kron(diffusion, SparseMatrix.identity(2)), kron(SparseMatrix.identity(n), block));
  const result = eigs(A, { k: 4, which: 'LR' });
  const expected = [1, 2].flatMap((j) =>
    [40, -40].map((im) => c(-0.5 - (n + 1) ** 2 * laplaceValue(j, n), im)),
  );
  assertSpectrum(result.values, expected, 1e-8);
  assertVerified(result);
});

test('every rule agrees with the dense solver on random matrices', () => {
  const rules = {
    LM: complex.abs,
    SM: (z) => -complex.abs(z),
    LR: (z) => z.re,
    SR: (z) => -z.re,
    LI: (z) => z.im,
    SI: (z) => -z.im,
  };
  const cases = fc.tuple(
    fc.nat(),
    fc.constantFrom('real', 'complex'),
    fc.constantFrom(...Object.keys(rules)),
    fc.integer({ min: 1, max: 6 }),
    fc.constantFrom('sparse', 'dense', 'pencil'),
  );
  fc.assert(
    fc.property(cases, ([seed, field, which, k, form]) => {
      const dense = new Random(seed).matrix(140, 140, field);
      const B = form === 'pencil' ? tridiagonal(140, 1, 5, 2) : undefined;
      const rank = (z) => rules[which](field === 'real' ? c(z.re, Math.abs(z.im)) : z);
      const result = eigs(form === 'dense' ? dense : SparseMatrix.fromDense(dense), {
        k,
        which,
        B,
      });
      const best = eig(dense, { B })
        .values.map(rank)
        .sort((a, b) => b - a);
      assertAllClose(result.values.slice(0, k).map(rank), best.slice(0, k), 1e-9);
      assertVerified(result);
    }),
    SEEDED,
  );
});

if (REFERENCE_MATRICES) {
  const read = (file) => readMatrix(join(REFERENCE_MATRICES, file));
  for (const { file, solver, options, values, mass } of JSON.parse(
    readFileSync(join(REFERENCE_MATRICES, 'expected.json'), 'utf8'),
  )) {
    for (const method of ['auto', 'iterative']) {
      test(`reference matrix ${file} ${JSON.stringify(options)} ${method}`, () => {
        const result = { eigs, eigsh }[solver](read(file), {
          ...options,
          method,
          B: mass && read(mass),
        });
        assertSpectrum(result.values, values, 1e-6, 0);
        if (method === 'auto') assertVerified(result);
      });
    }
  }
}
