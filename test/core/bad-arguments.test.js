import assert from 'node:assert/strict';
import { test } from 'vitest';
import * as root from 'resolvent';
import * as models from 'resolvent/models';
import * as plots from 'resolvent/plot';

const circular = {};
circular.self = circular;
const NONSENSE = [
  undefined,
  null,
  NaN,
  -1,
  2n,
  'x y',
  Symbol('x'),
  [],
  [null],
  [[]],
  {},
  circular,
  Object.create(null),
  () => 1,
];

const isClass = (value) => /^class\b/.test(String(value));
const functions = Object.entries({ ...root, ...models, ...plots }).filter(
  ([, value]) => typeof value === 'function' && !isClass(value),
);

test('every function answers nonsense with a coded error', async () => {
  const faults = new Map();
  // These two have a whole problem without any argument, or write to the path that they are given.
  for (const [name, call] of functions.filter(
    ([name]) => !['gapThreshold', 'writeMatrix'].includes(name),
  )) {
    for (const first of NONSENSE) {
      for (const second of [undefined, null, {}, first]) {
        try {
          const result = await call(first, second);
          await result?.next?.();
        } catch (error) {
          if (!(error instanceof root.ResolventError))
            faults.set(name, error.stack.split('\n', 3).join());
        }
      }
    }
  }
  assert.deepEqual([...faults], []);
});
