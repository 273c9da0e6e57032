import assert from 'node:assert/strict';

export const L_SHAPE = {
  host: {
    rectangle: [
      [0, 2],
      [0, 2],
    ],
  },
  inside: 'min(x, y) < 1',
};

export const atPositions = (values) => [1, 2, 3, 5, 20, 50, 104].map((n) => values[n - 1]);

/** Each true error is within its estimate, and that within a relative `limit`. */
export function assertCovered({ values, errors }, expected, limit) {
  expected.forEach((exact, j) => {
    assert.ok(
      Math.abs(values[j] - exact) <= errors[j],
      `${values[j]} ± ${errors[j]} misses ${exact}`,
    );
    assert.ok(errors[j] <= limit * values[j], `the estimate ${errors[j]} is too large`);
  });
}
