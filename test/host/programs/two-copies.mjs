// ARPACK keeps its state in static variables. The argument is the folder of a second copy.
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import * as first from 'resolvent';
import * as firstLater from 'resolvent/async';

const fromCopy = (file) => import(pathToFileURL(`${process.argv[2]}/dist/${file}.js`));
first.info();
delete process.env.RESOLVENT_ADDON;
const [second, secondLater] = [await fromCopy('index'), await fromCopy('async')];
first.setThreads(1);
second.setThreads(2);
assert.deepEqual([first.getThreads(), second.getThreads()], [1, 2]);

async function solveMany({ SparseMatrix }, later, n) {
  const i = Array.from({ length: 2 * n - 1 }, (_, p) => p >> 1);
  const j = i.map((row, p) => row + (p % 2));
  const values = i.map((row, p) => (p % 2 ? 0.1 : row + 1));
  const A = SparseMatrix.fromTriplets({ rows: n, cols: n, i, j, values });
  for (let round = 0; round < 15; round++) {
    const found = (await later.eigs(A, { k: 4 })).values.map(({ re }) => re).sort((a, b) => b - a);
    assert.equal(found.length, 4);
    found.forEach((value, k) => assert.ok(Math.abs(value - (n - k)) < 1e-7, `${found}`));
  }
}

await Promise.all([solveMany(first, firstLater, 600), solveMany(second, secondLater, 900)]);
