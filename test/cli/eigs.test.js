import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'vitest';
import { SparseMatrix, readMatrix, scale, version, writeMatrix } from 'resolvent';
import { assertAllClose, laplaceValue, runCli, temporaryFolder, tridiagonal } from '../support.js';

const folder = temporaryFolder();
const run = (line, env) => runCli(line.split(' '), { cwd: folder, env });
writeMatrix(join(folder, 'a.mtx'), tridiagonal(200));
writeMatrix(join(folder, 'b.npy'), scale(SparseMatrix.identity(200), 2));

test('eigs prints a table of values and residuals', () => {
  const { status, stdout, stderr } = run('eigs a.mtx -k 2 --which sr --vectors v.npy');
  assert.deepEqual([status, stderr], [0, '']);
  const [heading, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  assert.deepEqual(heading, ['#', 'real', 'imaginary', 'residual']);
  assertAllClose(
    rows.map((row) => Number(row[1])),
    [1, 2].map((j) => laplaceValue(j, 200)),
  );
  assert.equal(readMatrix(join(folder, 'v.npy')).cols, 2);
});

test('--json prints the result and nothing else', () => {
  const result = JSON.parse(run('eigs a.mtx -k 1 --sigma -1e-3+1e-3i --mass b.npy --json').stdout);
  assertAllClose(result.values, [laplaceValue(1, 200) / 2]);
  assert.equal(result.vectors.length, 200);
  assert.deepEqual([result.meta.version, result.meta.seed, result.meta.options.k], [version, 1, 1]);
});

test('a failure exits non-zero with a message and no stack', () => {
  const failures = {
    'none.mtx -k 1': /no such file/,
    'a.mtx': /-k/,
    'a.mtx -k 1 --vectors none/v.npy': /no such folder/,
    'a.mtx -k 0': /k must be/,
    'a.mtx -k 1 --which XX': /one of LM/,
    'a.mtx -k 1 --sigma x': /1\+2i/,
  };
  for (const [line, message] of Object.entries(failures)) {
    const { status, stdout, stderr } = run(`eigs ${line}`);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /\n\s+at /);
  }
  assert.match(run('eigs --help').stdout, /Examples/);
});

test('info shows the libraries, and a thread budget that follows Slurm', () => {
  const { stdout } = run('info', {
    ...process.env,
    RESOLVENT_THREADS: '',
    SLURM_CPUS_PER_TASK: '1',
  });
  assert.match(stdout, /threads +1 \(SLURM_CPUS_PER_TASK\)/);
  assert.match(stdout, /blas kernel[^]*lapack +3\./);
});
