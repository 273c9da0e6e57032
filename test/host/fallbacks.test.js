import assert from 'node:assert/strict';
import { test } from 'vitest';
import { info } from 'resolvent';
import { runNode } from '../support.js';
import { ON_LINUX, inline, sharedLibrary } from './support.js';

test('when a driver fails to converge, another gives the answer', ON_LINUX, () => {
  // Loaded in the ordinary way first, the addon binds to the preloaded drivers.
  const code = `
    process.dlopen({ exports: {} }, process.env.ADDON);
    const { EIGENSOLVERS, PENCILS, inputsOf } = await import('./test/native/drivers.js');
    for (const n of [1, 2, 7, 30, 31, 90])
      for (const field of ['real', 'complex'])
        for (const run of Object.values({ ...EIGENSOLVERS, ...PENCILS })) run(inputsOf(n, field));`;
  const LD_PRELOAD = sharedLibrary('host/failing-drivers.c');
  const env = { ...process.env, LD_PRELOAD, ADDON: info().addon };
  const { status, stderr } = runNode(inline(code), { env });
  assert.equal(status, 0, stderr.slice(-2000));
  assert.equal(new Set(stderr.match(/\w+_/g)).size, 16);
});
