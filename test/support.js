// Assertions and matrices that many tests share.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Matrix, ResolventError, SparseMatrix, complex, multiply, subtract } from 'resolvent';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);
export const sum = (terms) => terms.reduce((a, b) => a + b, 0);
export const c = complex.of;

/** Settings that make fast-check quick and repeatable. */
export const SEEDED = { seed: 20261221, numRuns: 40 };

/** Within `tolerance` times the larger of `floor` and the expected size. */
export function assertClose(actual, expected, tolerance = 1e-12, floor = 1) {
  const error = complex.distance(actual, expected);
  assert.ok(
    error <= tolerance * Math.max(floor, complex.abs(expected)),
    `${complex.format(actual, 16)} differs from ${complex.format(expected, 16)} by ${error}`,
  );
}

export function assertAllClose(actual, expected, tolerance, floor) {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, i) => assertClose(actual[i], value, tolerance, floor));
}

/** Equal as multisets. */
export function assertSpectrum(actual, expected, tolerance, floor) {
  const left = Array.from(actual);
  assert.equal(
    left.length,
    expected.length,
    `got ${left.map((z) => complex.format(z)).join(', ')}`,
  );
  for (const value of expected) {
    left.sort((a, b) => complex.distance(b, value) - complex.distance(a, value));
    assertClose(left.pop(), value, tolerance, floor);
  }
}

export function assertMatrix(actual, expected, tolerance = 1e-12) {
  const error = subtract(actual, expected).norm1();
  assert.ok(error <= tolerance * Math.max(1, actual.norm1()), `the matrices differ by ${error}`);
}

export const assertOrthonormal = (Q, tolerance) =>
  assertMatrix(multiply(Q.adjoint(), Q), Matrix.identity(Q.cols), tolerance);

export const warningCodes = (result) => result.warnings.map((warning) => warning.code);

/** Small residuals for every value, and no warning. */
export function assertVerified(result, limit = 1e-11) {
  assert.deepEqual(result.warnings, []);
  assert.equal(result.residuals.length, result.values.length);
  for (const residual of result.residuals)
    assert.ok(residual <= limit, `a residual is ${residual}`);
}

/** Throws a ResolventError with this code, and returns it. */
export function assertFails(call, code, message = /./) {
  let caught;
  assert.throws(call, (error) => (caught = error) instanceof ResolventError);
  assert.equal(caught.code, code, caught.message);
  assert.match(caught.message, message);
  return caught;
}

/** A square sparse matrix from [row, column, value] entries. */
export function sparse(order, entries) {
  const [i, j, values] = range(3).map((part) => entries.map((entry) => entry[part]));
  return SparseMatrix.fromTriplets({ rows: order, cols: order, i, j, values });
}

export function tridiagonal(order, below = -1, diagonal = 2, above = -1, extra = []) {
  const beside = range(order - 1).flatMap((i) => [
    [i + 1, i, below],
    [i, i + 1, above],
  ]);
  return sparse(order, [...range(order).map((i) => [i, i, diagonal]), ...beside, ...extra]);
}

/** Eigenvalue j = 1…n of tridiagonal(n). */
export const laplaceValue = (j, n) => 4 * Math.sin((j * Math.PI) / (2 * n + 2)) ** 2;

/** A folder that is removed when the run ends; see setup.js. */
export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'resolvent-'));

export const runNode = (args, options) =>
  spawnSync(process.execPath, args, {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 240_000,
    maxBuffer: 2 ** 28,
    ...options,
  });

export const runCli = (args, options) => runNode([join(ROOT, 'dist/cli.js'), ...args], options);

/** Reference matrices from the SuiteSparse collection, which are kept outside the repository. */
export const REFERENCE_MATRICES = process.env.RESOLVENT_MATRICES;
