// Checks and data that several cases share.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SparseMatrix, add, complex, kron, writeMatrix } from 'resolvent';

export const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

/** Equal as multisets, to a relative tolerance. */
export function checkValues(actual, expected, tolerance) {
  const left = [...actual];
  assert.equal(left.length, expected.length);
  for (const value of expected) {
    const distances = left.map((z) => complex.distance(z, value));
    const least = Math.min(...distances);
    assert.ok(
      least <= tolerance * complex.abs(value),
      `${complex.format(value, 15)} is off by ${least}`,
    );
    left.splice(distances.indexOf(least), 1);
  }
}

/** Writes the matrices that `build` returns, by file name, for both sides to read. */
export const writing = (build) => (folder) =>
  Object.entries(build()).forEach(([name, matrix]) => writeMatrix(join(folder, name), matrix));

/** The sum over the axes of a cube of one three-point stencil. */
export function stencil(n, dimensions, [below, diagonal, above]) {
  const [all, inner] = [range(n), range(n - 1)];
  const line = SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    i: [...all, ...inner, ...all.slice(1)],
    j: [...all, ...all.slice(1), ...inner],
    values: [...all.map(() => diagonal), ...inner.map(() => above), ...inner.map(() => below)],
  });
  const along = (axis) =>
    kron(
      kron(SparseMatrix.identity(n ** axis), line),
      SparseMatrix.identity(n ** (dimensions - 1 - axis)),
    );
  return range(dimensions)
    .map(along)
    .reduce((sum, term) => add(sum, term));
}
