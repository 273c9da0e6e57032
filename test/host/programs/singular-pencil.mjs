// LAPACK's blocked QZ writes past its arrays of values at this order.
import assert from 'node:assert/strict';
import { Matrix, eig } from 'resolvent';

const n = 560;
const A = Matrix.fromFunction(n, n, (i, j) => [2, -2, -1][j - i + 1] ?? 0);
const B = Matrix.fromFunction(n, n, (i, j) => (i === j && i % 5 ? 1 : 0));
const { values, residuals } = eig(A, { B });
const finite = values.filter(({ re }) => re !== Infinity);
assert.equal(finite.length, 448);
assert.ok(Math.max(...residuals) < 1e-12);
// Eliminating a constraint adds 2·(−1)/2 to the diagonal beside it. The first has one neighbour.
const trace = -2 * 448 - (2 * 112 - 1);
assert.ok(Math.abs(finite.reduce((sum, { re }) => sum + re, 0) - trace) < 1e-8);
