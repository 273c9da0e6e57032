import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import {
  Matrix,
  cholesky,
  cornerExponents,
  deflateTridiagonal,
  eig,
  eigh,
  incompleteCholesky,
  lobpcg,
  rayleighCg,
  solve,
  multiply,
} from 'resolvent';
import {
  SEEDED,
  assertAllClose,
  assertClose,
  assertFails,
  assertSpectrum,
  assertVerified,
  c,
  laplaceValue,
  range,
  sparse,
  tridiagonal,
} from '../support.js';

/** The five-point Laplacian on the L of three unit squares. */
function lShape(n) {
  const nodes = range(2 * n - 1, 1).flatMap((i) =>
    range(i < n ? 2 * n - 1 : n - 1, 1).map((j) => [i, j]),
  );
  const index = new Map(nodes.map((node, p) => [String(node), p]));
  const entries = nodes.flatMap(([i, j], p) => [
    [p, p, 4 * n * n],
    ...[
      [i - 1, j],
      [i + 1, j],
      [i, j - 1],
      [i, j + 1],
    ].map((node) => [p, index.get(String(node)), -n * n]),
  ]);
  return sparse(
    nodes.length,
    entries.filter(([, q]) => q !== undefined),
  );
}

/** Serendipity elements on [0, 5] × [0, 4], fixed at y = 0 and 4, with uₓ + u = 0 at x = 5. */
function serendipity(nx, ny) {
  const local = [
    [0, 0],
    [1, 0],
    [2, 0],
    [0, 1],
    [2, 1],
    [0, 2],
    [1, 2],
    [2, 2],
  ];
  const powers = local.with(7, [1, 1]).with(4, [2, 1]);
  const inverse = solve(
    local.map(([x, y]) => powers.map(([p, q]) => x ** p * y ** q)),
    Matrix.identity(8),
  );
  const [hx, hy] = [2.5 / nx, 2 / ny];
  const integral = (p) => (p < 0 ? 0 : 2 ** (p + 1) / (p + 1));
  const form = (entry) =>
    multiply(
      inverse.transpose(),
      multiply(
        powers.map((a) => powers.map((b) => entry(a, b, a[0] + b[0], a[1] + b[1]))),
        inverse,
      ),
    );
  const mass = form((a, b, p, q) => hx * hy * integral(p) * integral(q));
  const stiffness = form(
    (a, b, p, q) =>
      (hy / hx) * a[0] * b[0] * integral(p - 2) * integral(q) +
      (hx / hy) * a[1] * b[1] * integral(p) * integral(q - 2),
  );
  const spring = form((a, b, p, q) => hy * 2 ** p * integral(q));
  const index = new Map();
  for (const x of range(2 * nx + 1))
    for (const y of range(2 * ny - 1, 1)) if (!(x % 2 && y % 2)) index.set(`${x} ${y}`, index.size);
  const assemble = (entry) =>
    sparse(
      index.size,
      range(nx * ny).flatMap((e) => {
        const at = local.map(([x, y]) =>
          index.get(`${2 * (e % nx) + x} ${2 * Math.floor(e / nx) + y}`),
        );
        return at
          .flatMap((p, i) => at.map((q, j) => [p, q, entry(i, j, e % nx === nx - 1)]))
          .filter(([p, q]) => p >= 0 && q >= 0);
      }),
    );
  return [
    assemble((i, j, isLast) => stiffness.get(i, j) + (isLast ? spring.get(i, j) : 0)),
    assemble((i, j) => mass.get(i, j)),
  ];
}

test('a good preconditioner takes few steps on any grid', () => {
  for (const [n, expected] of [
    [30, 9.657433677],
    [60, 9.647617041],
  ]) {
    const A = lShape(n);
    const start = new Float64Array(A.rows).fill(1);
    const { values, stats } = lobpcg(A, {
      k: 1,
      start,
      preconditioner: cholesky(A),
      tolerance: (1e-8 * expected) / A.norm1(),
    });
    assertClose(values[0], expected, 1e-9);
    assert.ok(stats.iterations <= 15);
  }
});

test("Schwarz's membrane, with each preconditioner", () => {
  const [A, B] = serendipity(16, 15);
  assert.equal(A.rows, 717);
  const expected = [
    0.6858987, 1.26764156, 2.52663212, 2.53655243, 3.11829562, 4.37728886, 4.53223123, 5.62187687,
  ];
  const result = rayleighCg(A, { B, k: 8, preconditioner: incompleteCholesky(A) });
  assertAllClose(result.values, expected, 1e-8);
  assertVerified(result, 1e-10);
  assertAllClose(
    lobpcg(A, { B, k: 8, preconditioner: incompleteCholesky(A) }).values,
    expected,
    1e-8,
  );
  const [plain, incomplete, exact] = [undefined, incompleteCholesky(A), cholesky(A)].map(
    (preconditioner) => rayleighCg(A, { B, preconditioner, tolerance: 1e-9 }).stats.iterations,
  );
  assert.ok(plain < 330 && incomplete < 50 && exact < 16, String([plain, incomplete, exact]));
});

test('deflation finds repeated, negative and complex Hermitian eigenvalues', () => {
  assertAllClose(
    rayleighCg(Matrix.diagonal([3, -1, 0, -1, 3]), { k: 5 }).values,
    [-1, -1, 0, 3, 3],
  );
  assertAllClose(rayleighCg(new Matrix(2, 2), { k: 2 }).values, [0, 0]);
  const hermitian = tridiagonal(20, c(0, 1), 2, c(0, -1));
  assertAllClose(
    rayleighCg(hermitian, { k: 3 }).values,
    range(3, 1).map((j) => laplaceValue(j, 20)),
  );
  assertFails(() => rayleighCg(tridiagonal(200), { maxIterations: 3 }), 'NO_CONVERGENCE');
});

test("incomplete Cholesky is exact without fill, and survives Kershaw's matrix", () => {
  assertAllClose(incompleteCholesky(tridiagonal(3)).solve([1, 0, 1]), [1, 1, 1]);
  const kershaw = [
    [3, -2, 0, 2],
    [-2, 3, -2, 0],
    [0, -2, 3, -2],
    [2, 0, -2, 3],
  ];
  const preconditioner = incompleteCholesky(kershaw);
  assert.ok(preconditioner.shift > 0);
  assertClose(rayleighCg(kershaw, { preconditioner }).values[0], 3 - 2 * Math.SQRT2);
  assertFails(
    () =>
      incompleteCholesky([
        [0, 1],
        [1, 1],
      ]),
    'NOT_POSITIVE_DEFINITE',
  );
});

test('the deflation at which a QR step fails', () => {
  const diagonal = [6683.3333, 33336.632, 20.028014, 20.001858, 20.002287, 20.002859];
  const result = deflateTridiagonal(
    { diagonal, offDiagonal: [14899.672, 34.640987, 11.832164, 10.141851, 7.5592896] },
    { near: 4e4 },
  );
  assertClose(result.value, 40000.000374, 1e-10);
  assertAllClose(result.diagonal, [19.989939, 20.003002, 20.001858, 20.002287, 20.002859], 5e-7);
  assertAllClose(result.offDiagonal.map(Math.abs), [14.142133, 11.83216, 10.141851, 7.55929], 5e-7);
  assertClose(1 / result.sensitivity, 1.1e-14, 0.1, 0);
});

test('deflation keeps the other eigenvalues', () => {
  const entry = fc.integer({ min: -9, max: 9 });
  const valuesOf = ({ diagonal: d, offDiagonal: e }) =>
    eigh(
      Matrix.fromFunction(d.length, d.length, (i, j) =>
        i === j ? d[i] : Math.abs(i - j) === 1 ? e[Math.min(i, j)] : 0,
      ),
    ).values;
  fc.assert(
    fc.property(
      fc.array(fc.tuple(entry, entry), { minLength: 2, maxLength: 40, size: 'max' }),
      entry,
      (rows, near) => {
        const problem = {
          diagonal: rows.map(([d]) => d),
          offDiagonal: rows.slice(1).map(([, e]) => e),
        };
        const result = deflateTridiagonal(problem, { near });
        assertSpectrum([result.value, ...valuesOf(result)], Array.from(valuesOf(problem)), 1e-12);
      },
    ),
    { ...SEEDED, numRuns: 300 },
  );
});

test('a matrix on which the simplest QR shift cycles', () => {
  const { values } = eig([
    [1.052, 0.113, 0.378],
    [0.296, 0.132, -1.735],
    [0, 0.572, -0.083],
  ]);
  assertSpectrum(
    values,
    [1.100437367, c(0.000281317, 0.99947225), c(0.000281317, -0.99947225)],
    1e-8,
  );
});

test('corner exponents', () => {
  const angle = 1.5 * Math.PI;
  for (const [problem, expected] of [
    [{ angle }, [2 / 3, 4 / 3]],
    [{ angle, sides: 'mixed' }, [1 / 3, 1]],
    [{ kind: 'elasticity', angle }, [0.5444837368, 0.9085291898]],
    [{ kind: 'elasticity', angle, sides: 'clamped', poisson: 0.3 }, [0.5951563938, 0.7590419588]],
    [{ kind: 'elasticity', angle: 2 * Math.PI }, [0.5, 0.5, 1, 1.5]],
    [
      { kind: 'elasticity', angle: Math.PI / 2 },
      [c(2.7395933563, -1.1190245343), c(2.7395933563, 1.1190245343)],
    ],
    [{ kind: 'cone', angle: 0.75 * Math.PI }, [0.4630985618]],
    [{ kind: 'cone', angle: Math.PI / 2 }, [1, 3, 5]],
    [{ kind: 'vertex', eigenvalues: [12] }, [3]],
  ])
    assertAllClose(cornerExponents(problem, { k: expected.length }).values, expected, 1e-9);
  assertFails(() => cornerExponents({ angle: 270 }), 'INVALID_ARGUMENT', /radians/);
});
