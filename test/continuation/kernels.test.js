import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Random, native } from '#internal';
import { Matrix, lu, solve } from 'resolvent';
import { assertAllClose, assertClose, assertFails, range } from '../support.js';

/** Random arguments of `factorCollocation`, and the same system as a dense matrix. */
function randomSystem(random, { n, degree, intervals, scalars }) {
  const values = (intervals * degree + 1) * n;
  const breaks = Float64Array.from(range(intervals + 1), (i) => i * i);
  const scales = Float64Array.from(range(n, 1));
  const stencil = random.matrix(degree + 1, 2 * degree);
  const slopes = random.matrix(n * (1 + n + scalars), intervals * degree);
  const conditions = random.matrix(values + scalars, n + scalars);
  const rows = range(values - n).map((equation) => {
    const [point, r] = [Math.floor(equation / n), equation % n];
    const [i, k] = [Math.floor(point / degree), point % degree];
    const slopeIn = (j) => (breaks[i + 1] - breaks[i]) * slopes.get((1 + j) * n + r, point);
    const row = Array(values + scalars).fill(0);
    for (const node of range(degree + 1))
      for (const c of range(n))
        row[(i * degree + node) * n + c] =
          (c === r ? stencil.get(node, degree + k) : 0) - stencil.get(node, k) * slopeIn(c);
    for (const c of range(scalars)) row[values + c] = -slopeIn(n + c);
    return row.map((entry) => entry / scales[r]);
  });
  const dense = Matrix.from([...rows, ...conditions.transpose().toArray()]);
  return { args: [breaks, scales, stencil, stencil, stencil, slopes, conditions], dense };
}

test('the structured factorization agrees with a dense one, also in its sign', () => {
  const random = new Random();
  for (const [n, degree, intervals, scalars] of [
    [1, 1, 1, 0],
    [2, 1, 4, 1],
    [3, 4, 3, 2],
  ]) {
    const signs = range(8).map(() => {
      const { args, dense } = randomSystem(random, { n, degree, intervals, scalars });
      const factors = native().factorCollocation(...args);
      const [b, x] = [random.matrix(dense.rows, 1), new Float64Array(dense.rows)];
      native().solveCollocation(factors, b.data, x);
      assertAllClose(x, solve(dense, b).data, 1e-7);
      return native().collocationSign(factors) * Math.sign(Math.cos(lu(dense).logDeterminant().im));
    });
    assert.equal(new Set(signs).size, 1);
  }
});

test('the collocation kernels refuse every wrong length, and released factors', () => {
  const shape = { n: 2, degree: 2, intervals: 3, scalars: 1 };
  const { args, dense } = randomSystem(new Random(), shape);
  args.forEach((arg, k) => {
    const wrong = arg.rows
      ? [new Matrix(arg.rows - 1, arg.cols), new Matrix(arg.rows, arg.cols - 1)]
      : [arg.slice(1), new Float64Array(0)];
    for (const other of wrong)
      assertFails(() => native().factorCollocation(...args.with(k, other)), 'INVALID_ARGUMENT');
  });
  const factors = native().factorCollocation(...args);
  const b = new Float64Array(dense.rows);
  assertFails(() => native().solveCollocation(factors, b, b.slice(1)), 'INVALID_ARGUMENT');
  assertFails(() => native().solveCollocation(factors, b.slice(1), b), 'INVALID_ARGUMENT');
  native().release(factors);
  assertFails(() => native().collocationSign(factors), 'RELEASED');
});

test('the Floquet kernels take a midpoint step, and refuse inconsistent steps', () => {
  const midpoint = Matrix.from([
    [0.5, -1],
    [0.5, 1],
  ]);
  const [jacobians, flows] = [
    [1, 0, 0, -1],
    [1, 0],
  ].map((entries) => Matrix.from([entries]).transpose());
  const across = new Matrix(1, 1);
  const args = [midpoint, midpoint, Int32Array.of(1), Int32Array.of(1), jacobians, flows, across];
  assertClose(native().transfersAcrossFlow(...args), 3);
  assertClose(across.data[0], 1 / 3);
  for (const [k, wrong] of [
    [2, Int32Array.of(2)],
    [2, new Int32Array(0)],
    [3, Int32Array.of(2)],
    [4, new Matrix(4, 0)],
    [5, new Matrix(3, 1)],
    [6, new Matrix(1, 2)],
  ])
    assertFails(() => native().transfersAcrossFlow(...args.with(k, wrong)), 'INVALID_ARGUMENT');
  const outputs = [new Float64Array(2), new Float64Array(4)];
  assertFails(() => native().productEigenvalues(across, ...outputs), 'INVALID_ARGUMENT');
});
