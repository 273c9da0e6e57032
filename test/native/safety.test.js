import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { test } from 'vitest';
import { native } from '#internal';
import { Matrix, eig, getThreads, lu, setThreads } from 'resolvent';
import { assertAllClose, assertFails, laplaceValue, tridiagonal } from '../support.js';

function inWorker(body) {
  const imports = `const [r, { tridiagonal }] = await Promise.all([import(${JSON.stringify(import.meta.resolve('resolvent'))}), import(${JSON.stringify(import.meta.resolve('../support.js'))})]);`;
  return new Worker(
    `(async () => { ${imports} const { parentPort } = require('node:worker_threads'); ${body} })()`,
    { eval: true },
  );
}

test('the addon checks every array that it is given', () => {
  const { real } = native();
  const A = Matrix.identity(3);
  assertFails(() => real.luFactor(A, new Int32Array(2)), 'INVALID_ARGUMENT');
  assertFails(
    () => real.luSolve('N', A, Int32Array.of(1, 2, 9), A.clone()),
    'INVALID_ARGUMENT',
    /pivot/,
  );
  assertFails(
    () => real.luFactor({ rows: 9, cols: 9, data: A.data }, new Int32Array(9)),
    'INVALID_ARGUMENT',
  );
  assertFails(() => real.multiply('X', 'X', 1, A, A, 0, A.clone()), 'INVALID_ARGUMENT', /DGEMM/);
  assertFails(
    () => real.standardEigen(Matrix.from([[NaN]]), true, new Float64Array(2)),
    'NOT_FINITE',
  );
  assertFails(() => real.sparsePivotRatio({}), 'INVALID_ARGUMENT');
  assertFails(
    () => native().complex.sparsePivotRatio(lu(tridiagonal(3)).handle),
    'INVALID_ARGUMENT',
    /kind/,
  );
  const broken = tridiagonal(3);
  broken.rowIndex[1] = 99;
  assertFails(() => real.sparseLuAnalyze(broken), 'INVALID_ARGUMENT', /range/);
  broken.rowIndex.set([1, 0]);
  assertFails(() => real.sparseCholeskyAnalyze(broken), 'INVALID_ARGUMENT', /ascend/);
});

test('a buffer that has gone to another thread is refused, by the solvers and by the addon', () => {
  const detach = (array) => structuredClone(array, { transfer: [array.buffer] });
  const A = Matrix.identity(3);
  detach(A.data);
  assertFails(() => eig(A), 'INVALID_ARGUMENT', /transferred/);
  assertFails(() => native().real.choleskyFactor(A), 'INVALID_ARGUMENT', /transferred/);
  for (const part of ['columnStart', 'rowIndex', 'values']) {
    const S = tridiagonal(3);
    const factor = lu(S);
    detach(S[part]);
    assertFails(() => lu(S), 'INVALID_ARGUMENT');
    assertFails(() => factor.refactor(S), 'INVALID_ARGUMENT');
    assertFails(() => native().real.sparseLuAnalyze(S), 'INVALID_ARGUMENT');
  }
});

test('four workers run ARPACK at once', async () => {
  const sizes = [300, 400, 500, 600];
  const solve = (n) =>
    `let last; for (let i = 0; i < 20; i++) last = r.eigsh(tridiagonal(${n}), { k: 2, sigma: 0 }); parentPort.postMessage(last.values);`;
  const answers = await Promise.all(sizes.map((n) => once(inWorker(solve(n)), 'message')));
  sizes.forEach((n, w) =>
    assertAllClose(
      answers[w][0],
      [1, 2].map((j) => laplaceValue(j, n)),
    ),
  );
});

test('spawning a child does not hang threaded BLAS', { timeout: 120_000 }, async () => {
  setThreads(2);
  assert.equal(getThreads(), 2);
  const worker = inWorker(`
    const A = r.Matrix.fromFunction(500, 500, () => 1);
    parentPort.postMessage('started');
    let product;
    for (let i = 0; i < 60; i++) product = r.multiply(A, A);
    parentPort.postMessage(product.get(0, 0));`);
  await once(worker, 'message');
  for (let i = 0; i < 20; i++) execFileSync('true');
  assert.deepEqual(await once(worker, 'message'), [500]);
  assertFails(() => setThreads(0), 'INVALID_ARGUMENT');
});
