// Runs every dense driver with guard pages and canaries round each array and workspace.
import { join } from 'node:path';
import { test } from 'vitest';
import { ON_LINUX, sharedLibrary, succeeds } from '../host/support.js';
import { ROOT, range } from '../support.js';

const LARGEST = 700;

/** Every order up to `all`, and then every `step`-th. A prime step meets each block size anew. */
const orders = (all, step, ...others) => [
  ...range(all, 1),
  ...range(Math.ceil((LARGEST - all) / step)).map((k) => LARGEST - k * step),
  ...others,
];

// In the three ranges that these stand for, the blocked QZ passes the end of its arrays.
const OVERRUNS = [502, 530, 560];

test.each([
  ['FACTORIZATIONS', 'end', orders(160, 7)],
  ['EIGENSOLVERS', 'end', orders(160, 23)],
  ['PENCILS', 'end', orders(160, 131, ...OVERRUNS)],
  ['FACTORIZATIONS', 'start', orders(80, 61)],
  ['EIGENSOLVERS', 'start', orders(80, 211)],
  ['PENCILS', 'start', range(100, 1)],
])('%s stay within the %s of their arrays', { ...ON_LINUX, timeout: 0 }, (group, side, list) => {
  const program = ['--expose-gc', join(ROOT, 'test/native/fenced-run.js'), group, side, ...list];
  const variables = { LD_PRELOAD: sharedLibrary('native/fence.c'), RESOLVENT_THREADS: '2' };
  succeeds(program, variables, { timeout: 1_200_000 });
});
