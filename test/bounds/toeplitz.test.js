import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { complex, eigh, toeplitzMin } from 'resolvent';
import { SEEDED, assertClose, assertFails, c, laplaceValue, range } from '../support.js';

const dense = (row) =>
  range(row.length).map((i) =>
    range(row.length).map((j) => (j >= i ? row[j - i] : complex.conj(row[i - j]))),
  );

test('three classical matrices', () => {
  for (const [n, entry, expected] of [
    [20, (k) => 1 / (k + 1) ** 2, 0.646427643928787],
    [15, (k) => Math.cos(k) / (k + 1), 0.45356428743195],
    [40, (k) => 0.8 ** k, 0.111279575286304],
  ]) {
    const { value, bounds, residuals } = toeplitzMin(range(n).map(entry));
    assertClose(value, expected, 1e-13);
    assert.ok(bounds[0] <= expected && bounds[1] - bounds[0] < 1e-9 && residuals[0] < 1e-13);
  }
});

test('a symmetric and a skew lowest vector, at a large order and any scale', () => {
  for (const [sign, scale] of [
    [-1, 1e-200],
    [1, 1e200],
  ]) {
    const { value, vector } = toeplitzMin(range(2000).map((k) => scale * ([2, sign][k] ?? 0)));
    assertClose(value / scale, laplaceValue(1, 2000), 1e-14);
    assertClose(vector[0], -sign * vector[1999], 1e-10);
  }
});

test('singular matrices and repeated minima', () => {
  assertClose(toeplitzMin(range(100).fill(1)).value, 0);
  assertClose(toeplitzMin([0, 0]).value, 0);
  assertClose(toeplitzMin([7]).value, 7);
  assertClose(toeplitzMin(range(200).map((k) => Math.cos(k) + (k ? 0 : 0.01))).value, 0.01);
});

test('any real or Hermitian matrix agrees with the dense solver', () => {
  const entry = fc.integer({ min: -9, max: 9 });
  const rows = fc.array(fc.tuple(entry, entry), { minLength: 1, maxLength: 50, size: 'max' });
  fc.assert(
    fc.property(rows, fc.boolean(), (pairs, isReal) => {
      const row = pairs.map(([re, im], k) => (isReal || k === 0 ? re : c(re, im)));
      assertClose(toeplitzMin(row).value, eigh(dense(row)).values[0], 1e-12);
    }),
    SEEDED,
  );
});

test('bad input', () => {
  assertFails(() => toeplitzMin([]), 'INVALID_ARGUMENT');
  assertFails(() => toeplitzMin([1, NaN]), 'NOT_FINITE');
  assertFails(() => toeplitzMin([c(1, 1), 0]), 'INVALID_ARGUMENT', /real/);
  assertFails(() => toeplitzMin(new Float64Array(2e6)), 'TOO_LARGE');
});
