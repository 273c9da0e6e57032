import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { test } from 'vitest';
import { Random } from '#internal';
import { setThreads } from 'resolvent';
import * as promised from 'resolvent/async';
import {
  ROOT,
  assertAllClose,
  assertClose,
  laplaceValue,
  range,
  runNode,
  tridiagonal,
} from '../support.js';
import { STRING, workspace } from './support.js';

const KINDS = [
  async (j, signal) => {
    const { values } = await promised.eigh(tridiagonal(300 + j).toDense(), { signal });
    assertClose(values[0], laplaceValue(1, 300 + j));
  },
  async (j, signal) => {
    const { values } = await promised.eigs(tridiagonal(3000 + j), { k: 2, sigma: 0, signal });
    assertClose(values[1], laplaceValue(2, 3000 + j));
  },
  async (q, signal) => {
    const options = { region: { center: q + 3, radius: 2.5 }, signal };
    const { values } = await promised.operatorEig({ ...STRING, parameters: { q } }, options);
    assertAllClose(values, [q + 1, q + 4], 1e-9);
  },
  async (j, signal) => {
    const A = new Random(j).matrix(80, 80);
    const { values } = await promised.eig(A, { B: A, signal });
    assertAllClose(values, range(80).fill(1), 1e-7);
  },
];

async function mixedRound() {
  const solves = range(100).map((j) => {
    const signal = j % 7 === 0 ? AbortSignal.timeout(5 * j) : undefined;
    return KINDS[j % KINDS.length](j, signal).catch((error) => {
      if (!signal || error.code !== 'ABORTED') throw error;
    });
  });
  const children = async () => {
    for (const j of range(30))
      assert.equal((await promisify(execFile)('echo', [j])).stdout, `${j}\n`);
  };
  await Promise.all([...solves, children()]);
  return process.memoryUsage().rss / 2 ** 20;
}

test('100 mixed solves at a time, with cancellations and child processes', async () => {
  setThreads(2);
  const megabytes = [];
  while (megabytes.length < 9) megabytes.push(await mixedRound());
  // A round moves about 60 MB of matrices. Garbage comes and goes, so the low points are compared.
  const growth = Math.min(...megabytes.slice(6)) - Math.min(...megabytes.slice(1, 4));
  assert.ok(growth < 100, megabytes.map(Math.round).join(' '));
});

test('a thread that is ended inside LAPACK or ARPACK leaves the process sound', () => {
  const script = `
    import { Random } from '#internal';
    import { eig, eigs, qz } from 'resolvent/async';
    import { tridiagonal } from './test/support.js';
    const [A, B] = [1, 2].map((seed) => new Random(seed).matrix(600, 600));
    const cancelled = (call) => call(AbortSignal.timeout(100)).catch(({ code }) => code);
    await eig([[1]]);
    console.log(await cancelled((signal) => qz(A, B, { signal })));
    await eig([[1]]);
    console.log(await cancelled((signal) => eigs(A, { k: 120, which: 'LR', signal })));
    console.log((await eigs(tridiagonal(900), { k: 2, sigma: 0 })).values.length);
    console.log(await cancelled((signal) => qz(A, B, { signal })));`;
  const { status, stdout, stderr } = runNode(['--input-type=module', '-e', script]);
  assert.deepEqual([status, stdout], [0, 'ABORTED\nABORTED\n2\nABORTED\n'], stderr);
});

test('a thread that is ended while it makes native handles does not abort the process', () => {
  const { path, write } = workspace();
  write(
    'spin.mjs',
    `import { SparseMatrix, lu } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
    const A = SparseMatrix.identity(200000);
    export default () => { for (;;) lu(A).release(); };`,
  );
  const script = `
    import { eig, nonlinearEig } from 'resolvent/async';
    for (let round = 0; round < 5; round++) {
      await eig([[1]]);
      const options = { region: { center: 0, radius: 1 }, signal: AbortSignal.timeout(500) };
      await nonlinearEig(process.argv[1], options).catch(({ code }) => console.log(code));
    }`;
  const { status, stdout, stderr } = runNode([
    '--input-type=module',
    '-e',
    script,
    path('spin.mjs'),
  ]);
  assert.deepEqual([status, stdout], [0, 'ABORTED\n'.repeat(5)], stderr);
});
