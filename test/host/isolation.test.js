import assert from 'node:assert/strict';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { test } from 'vitest';
import { info } from 'resolvent';
import { ROOT, runNode, temporaryFolder } from '../support.js';
import { ON_LINUX, UNLESS_OPENMP, inline, sharedLibrary, succeeds } from './support.js';

const program = (name) => join(ROOT, `test/host/programs/${name}.mjs`);
const ADDON_FOLDER = dirname(info().addon);
const IF_BUNDLED = { skip: !existsSync(join(ADDON_FOLDER, 'lib')) };

test('a singular pencil of order 560 leaves the heap whole', () => {
  succeeds([program('singular-pencil')]);
});

test('threaded LU runs on any stack', () => {
  succeeds([program('small-stacks')]);
});

test('signals during a sparse ordering reach the program', ON_LINUX, () => {
  succeeds([program('signals')], { RESOLVENT_THREADS: '2' });
});

test('two copies of the package run ARPACK at once', () => {
  const copy = temporaryFolder();
  for (const part of ['package.json', 'dist'])
    cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  for (const part of ['resolvent.node', 'lib'].filter((p) => existsSync(join(ADDON_FOLDER, p))))
    cpSync(join(ADDON_FOLDER, part), join(copy, 'build/Release', part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  succeeds([program('two-copies'), copy]);
});

test('another BLAS in the process is never called', IF_BUNDLED, () => {
  const LD_PRELOAD = sharedLibrary('host/foreign-blas.c', '-Wl,-soname,libopenblas.so.0');
  const code = `
    const { native } = await import('#internal');
    const { tridiagonal } = await import('./test/support.js');
    const A = r.Matrix.fromFunction(300, 300, () => 1);
    const values = [
      r.multiply(A, A).get(0, 0),
      r.eigh(A).values[299],
      r.eig(r.scale(A, { re: 0, im: 1 })).values.reduce((sum, z) => sum + z.im, 0),
      r.eigs(tridiagonal(599, -1, 302, -1), { k: 1, sigma: 302.001 }).values[0].re - 2,
    ];
    try { native().real.multiply('X', 'X', 1, A, A, 0, A.clone()); } catch (error) { values.push(error.code); }
    console.log(values.map((x) => x.toFixed?.(6) ?? x).join(' '));`;
  const printed = succeeds(inline(code), { LD_PRELOAD, RESOLVENT_THREADS: '2' });
  assert.equal(printed, `${'300.000000 '.repeat(4)}INVALID_ARGUMENT`);
});

test('BLAS starts no more threads than the budget', UNLESS_OPENMP, () => {
  const code = `
    const { readdirSync } = await import('node:fs');
    const threads = () => readdirSync('/proc/self/task').length;
    const [before, A] = [threads(), r.Matrix.identity(400)];
    r.multiply(A, A);
    const alone = threads() - before;
    r.setThreads(3);
    r.multiply(A, A);
    console.log(alone, threads() - before, process.env.OPENBLAS_NUM_THREADS);`;
  const variables = { RESOLVENT_THREADS: '1', OPENBLAS_NUM_THREADS: '8' };
  assert.equal(succeeds(inline(code), variables), '0 2 8');
});

test.each([
  ['by process.exit', 'process.exit(3);', 3, /^$/],
  ['by itself', 'process.exitCode = 3;', 3, /^$/],
  ['by an error', 'throw new Error("Not " + "caught");', 1, /Not caught/],
])(
  'after a cancellation the process ends %s, without waiting for LAPACK',
  (_, ending, expected, complaint) => {
    // This QZ would run for many times as long as the process is allowed.
    const code = `
    const { Random } = await import('#internal');
    const [A, B] = [1, 2].map((seed) => new Random(seed).matrix(3000, 3000, 'complex'));
    const call = later.qz(A, B, { signal: AbortSignal.timeout(2000) });
    process.on('exit', (status) => console.log('exit', status));
    await call.catch(({ code }) => console.log(code));
    ${ending}`;
    const { status, stdout, stderr } = runNode(inline(code), {
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
    assert.deepEqual([status, stdout], [expected, `ABORTED\nexit ${expected}\n`]);
    assert.match(stderr, complaint);
  },
);

test.each(['esm', 'cjs'])('a bundle in %s format says to keep the package out', async (format) => {
  const outfile = join(temporaryFolder(), format === 'esm' ? 'out.mjs' : 'out.cjs');
  const contents = `
    import { eigh } from 'resolvent';
    import * as later from 'resolvent/async';
    const report = ({ code, message }) => console.log(code, /external/.test(message));
    try { console.log(eigh([[3]]).values[0]); } catch (error) { report(error); }
    later.eigh([[3]]).catch(report);`;
  const stdin = { contents, resolveDir: ROOT };
  await build({ stdin, outfile, format, bundle: true, platform: 'node', logLevel: 'error' });
  const run = (RESOLVENT_ADDON) => succeeds([outfile], { RESOLVENT_ADDON });
  assert.equal(run(''), 'ADDON_NOT_LOADED true\nADDON_NOT_LOADED true');
  assert.equal(run(info().addon), '3\nWORKER_FAILED true');
});
