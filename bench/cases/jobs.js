import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeMatrix } from 'resolvent';
import { stencil } from '../support.js';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** The lowest eigenvalue of a Laplacian on n² points, for `count` multiples of it. */
function writeJob(folder, n, count) {
  const laplacian = stencil(n, 2, [-1, 2, -1]);
  writeMatrix(join(folder, 'A.mtx'), laplacian);
  const family = [{ matrix: 'A.mtx', f: 'a' }];
  const job = {
    solver: 'eigsh',
    problem: { family },
    options: { k: 1, sigma: 0 },
    sweep: { a: { from: 1, to: 2, count } },
  };
  writeFileSync(join(folder, `${count}.json`), JSON.stringify(job));
}

/** The whole command, from its start to its output, as rows of [a, index, value]. */
function sweep(count, cores, more = []) {
  const csv = execFileSync(
    process.execPath,
    [CLI, 'run', `${count}.json`, '--csv', '--quiet', ...more],
    {
      env: { ...process.env, RESOLVENT_THREADS: String(cores) },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    },
  );
  const rows = csv.trim().split('\n').slice(1);
  return rows.map((row) => row.split(',').slice(0, 3).map(Number));
}

const checker = (n, count) => (rows) => {
  const lowest = 8 * Math.sin(Math.PI / (2 * n + 2)) ** 2;
  assert.equal(rows.length, count);
  for (const [a, , value] of rows) assert.ok(Math.abs(value / (a * lowest) - 1) < 1e-9);
};

const stored = (count) => sweep(count, 2, ['--out', mkdtempSync('out-')]);

export default [
  {
    name: 'Sweep of 200 sparse problems of order 10,000, on two cores',
    target: '1.7× one core',
    repeats: 1,
    prepare: (folder) => writeJob(folder, 100, 200),
    run: () => sweep(200, 2),
    peer: { name: 'one core', run: () => sweep(200, 1) },
    check: checker(100, 200),
  },
  {
    name: 'Stored sweep of 10,000 small points',
    target: 'flat cost a point: ratio at least 0.1',
    repeats: 1,
    prepare: (folder) => [1000, 10000].forEach((count) => writeJob(folder, 2, count)),
    run: () => stored(10000),
    peer: { name: '1,000 points', run: () => stored(1000), check: checker(2, 1000) },
    check: checker(2, 10000),
  },
];
