import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Random } from '#internal';
import {
  Matrix,
  SparseMatrix,
  complex,
  pseudospectra,
  scale,
  singularValues,
  subtract,
} from 'resolvent';
import { assertClose, c, laplaceValue, range, tridiagonal } from '../support.js';

function forEachPoint({ re, im, sigmaMin }, visit) {
  assert.deepEqual([sigmaMin.length, sigmaMin[0].length], [im.length, re.length]);
  im.forEach((y, row) => re.forEach((x, column) => visit(sigmaMin[row][column], c(x, y))));
}
const distanceTo = (points, z) => Math.min(...points.map((point) => complex.distance(z, point)));

test('matrices, pencils and matrix functions match the SVD at each point', () => {
  const random = new Random(4);
  const [A, B] = [random.matrix(70, 70), random.matrix(70, 70, 'complex')];
  const options = { region: { re: [-9, 3], im: [-1, 8] }, grid: [5, 3] };
  const terms = [{ matrix: A }, { matrix: B, f: '-lambda' }];
  for (const [result, mass] of [
    [pseudospectra(A, options), Matrix.identity(70)],
    [pseudospectra(A, { ...options, B }), B],
    [pseudospectra({ terms }, options), B],
  ]) {
    forEachPoint(result, (value, z) =>
      assertClose(value, singularValues(subtract(A, scale(mass, z))).at(-1), 1e-8, 0),
    );
  }
});

test('a normal matrix gives the distance to its spectrum', () => {
  const options = { region: { re: [0, 1], im: [0, 1e-3] }, grid: 3 };
  forEachPoint(pseudospectra(SparseMatrix.diagonal([0, 1, 5]), options), (value, z) =>
    assertClose(value, distanceTo([0, 1], z), 1e-9),
  );
  const spectrum = range(2000, 1).map((j) => laplaceValue(j, 2000));
  forEachPoint(pseudospectra(tridiagonal(2000), options), (value, z) =>
    assertClose(value, distanceTo(spectrum, z), 1e-7, 1e-7),
  );
});

test('differential operators give the distance to their spectrum', () => {
  const options = { region: { re: [-5, 150], im: [-3, 2] }, grid: 6 };
  const second = { domain: [0, 'pi'], equations: ["-u'' - lambda*u"], boundary: ['u(0)', 'u(pi)'] };
  const fourth = {
    domain: [0, 1, 'pi'],
    equations: ["u'''' - lambda*u"],
    boundary: ['u(0)', "u''(0)", 'u(pi)', "u''(pi)"],
  };
  for (const [problem, power] of [
    [second, 2],
    [fourth, 4],
  ]) {
    const result = pseudospectra(problem, options);
    forEachPoint(result, (value, z) =>
      assertClose(
        value,
        distanceTo(
          range(20, 1).map((k) => k ** power),
          z,
        ),
        1e-8,
      ),
    );
    assert.deepEqual(result.warnings, []);
  }
});

test('infinite matrices are bounded from above, with nothing spurious', () => {
  const options = { region: { center: 0, radius: 1.5 }, grid: 7 };
  const within = (value, exact) =>
    assert.ok(value >= exact - 1e-12 && value < exact + 0.01, `${value} against ${exact}`);
  forEachPoint(pseudospectra({ diagonals: { 1: 1 }, indices: 'integer' }, options), (value, z) =>
    within(value, Math.abs(complex.abs(z) - 1)),
  );
  for (const offset of [1, -1]) {
    forEachPoint(pseudospectra({ diagonals: { [offset]: 1 } }, options), (value, z) =>
      within(value, Math.max(0, complex.abs(z) - 1)),
    );
  }
  forEachPoint(pseudospectra({ diagonals: { 0: 'n^2' } }, options), (value, z) =>
    assertClose(value, distanceTo([0, 1, 4], z)),
  );
});

test('the butterfly matches the least modulus of its symbol', () => {
  const parameters = { even: '0.2i/6 + 0.1*lambda^2', odd: '1.3*lambda + lambda^3' };
  const butterfly = {
    diagonals: { '-1': 'even + odd', 0: '0.8i/6 - 0.2*lambda^2', 1: 'even - odd' },
    indices: 'integer',
    parameters,
  };
  forEachPoint(
    pseudospectra(butterfly, { region: { re: [-1, 1], im: [-1, 1] }, grid: 5 }),
    (value, z) => {
      const symbol = (t) =>
        [
          c(0, (0.2 * (4 + 2 * Math.cos(t))) / 6),
          c(0, 2.6 * Math.sin(t)),
          0.2 * (Math.cos(t) - 1),
          c(0, 2 * Math.sin(t)),
        ].reduceRight((sum, a) => complex.add(complex.mul(sum, z), a));
      const least = Math.min(
        ...range(20000).map((j) => complex.abs(symbol((j * Math.PI) / 10000))),
      );
      assert.ok(value > least - 1e-3 && value < least + 0.04, `${value} against ${least}`);
    },
  );
});

test('an integral in the equation moves the value of the constant mode', () => {
  const problem = {
    domain: [0, 'pi'],
    equations: ["-u'' + 2*integral(u) - lambda*u"],
    boundary: ["u'(0)", "u'(pi)"],
  };
  const result = pseudospectra(problem, { region: { re: [-1, 10], im: [0.1, 1] }, grid: 5 });
  forEachPoint(result, (value, z) =>
    assertClose(value, distanceTo([2 * Math.PI, 1, 4, 9, 16], z), 1e-8),
  );
});
