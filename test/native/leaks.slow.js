import assert from 'node:assert/strict';
import { test } from 'vitest';
import { runNode } from '../support.js';

test('ten thousand solves leave memory where it was', () => {
  const script = `
    import { setImmediate } from 'node:timers/promises';
    import { eig, eigsh, lu } from 'resolvent';
    import { tridiagonal } from './test/support.js';
    const [A, small] = [tridiagonal(150), tridiagonal(6).toDense()];
    async function after(count) {
      for (let i = 0; i < count; i++) {
        // The factorization is left to the garbage collector.
        [() => eigsh(A, { k: 1, sigma: 0.01, verify: false }), () => lu(A), () => eig(small, { B: small })][i % 3]();
        if (i % 300 === 0) await setImmediate(gc());
      }
      return process.memoryUsage.rss() / 2 ** 20;
    }
    const settled = await after(3000);
    console.log((await after(10000)) - settled);`;
  const { stdout, stderr, status } = runNode(['--expose-gc', '--input-type=module', '-e', script]);
  assert.equal(status, 0, stderr);
  assert.ok(parseFloat(stdout) < 20, `memory grew by ${stdout} MB`);
});
