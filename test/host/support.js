import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { info } from 'resolvent';
import { ROOT, runNode, temporaryFolder } from '../support.js';

export const ON_LINUX = { skip: process.platform !== 'linux' };

/** An OpenMP runtime, and not the addon, starts the threads of such a BLAS and maps their buffers. */
export const UNLESS_OPENMP = { skip: ON_LINUX.skip || info().libraries.blas.includes('OPENMP') };

/** Compiles a C file under test/ into a shared library, and returns its path. */
export function sharedLibrary(source, ...flags) {
  const library = join(temporaryFolder(), 'library.so');
  const common = ['-O2', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', '-o', library];
  execFileSync('cc', [...common, join(ROOT, 'test', source), ...flags]);
  return library;
}

/** Runs Node, which must succeed, with these variables added. Returns what it printed. */
export function succeeds(args, variables, options) {
  const env = { ...process.env, ...variables };
  const { status, signal, stdout, stderr } = runNode(args, { env, ...options });
  assert.equal(signal ?? status, 0, `${signal ?? status}: ${stdout.slice(-100)}${stderr}`);
  return stdout.trim();
}

export const inline = (code) => [
  '--input-type=module',
  '-e',
  `import * as r from 'resolvent'; import * as later from 'resolvent/async'; ${code}`,
];

/** Runs code in a process that may map only so many more megabytes once it has started. */
export function underLimit(megabytes, code, variables = { RESOLVENT_THREADS: '' }) {
  const limiting = `
    const status = (await import('node:fs')).readFileSync('/proc/self/status', 'utf8');
    const bytes = 1024 * /VmSize:\\s+(\\d+)/.exec(status)[1] + ${megabytes} * 2 ** 20;
    (await import('node:child_process')).execFileSync('prlimit', ['--as=' + bytes, '--pid=' + process.pid]);`;
  return succeeds(inline(limiting + code), variables, { timeout: 60_000, killSignal: 'SIGKILL' });
}
