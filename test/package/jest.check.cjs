// Run by Jest, in a project that has installed the tarball.
/* global expect, test */
const { readFileSync } = require('node:fs');
const { Matrix, eigh, hill, readMatrix, writeMatrix } = require('resolvent');
const later = require('resolvent/async');

const A = [
  [2, 1],
  [1, 2],
];

test('solvers answer, here and on threads', async () => {
  for (const { values, vectors } of [eigh(A), await later.eigh(A)]) {
    expect(values[1]).toBeCloseTo(3, 12);
    expect(vectors).toBeInstanceOf(Matrix);
    expect(eigh(Matrix.diagonal(values)).values[0]).toBeCloseTo(1, 12);
  }
  const problem = { period: 2 * Math.PI, equations: ["-u'' = lambda*u"] };
  expect((await later.hill(problem)).warnings).toEqual(hill(problem).warnings);
});

test('errors and cancellations arrive', async () => {
  await expect(later.eigh([[1, 2]])).rejects.toMatchObject({
    code: expect.stringMatching(/[A-Z]/),
  });
  await expect(later.eigh(A, { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: 'ABORTED',
  });
});

test('files are written and read', () => {
  for (const path of ['a.npy', 'a.mtx.gz']) {
    writeMatrix(path, A);
    expect(readFileSync(path).length).toBeGreaterThan(0);
    expect([...readMatrix(path).data]).toEqual(A.flat());
  }
  expect(() => readMatrix('absent.mtx')).toThrow(/absent/);
});
