import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT } from '../support.js';

const matchesIn = (path, pattern) =>
  [...readFileSync(join(ROOT, path), 'utf8').matchAll(pattern)].map((match) => match[1]);

// The compiler checks those that TypeScript gives.
test('each code that the addon throws is in the public list', () => {
  const listed = matchesIn('src/core/codes.ts', /'(\w+)'/g);
  const thrown = readdirSync(join(ROOT, 'src-native'), { recursive: true })
    .filter((file) => /\.(h|cpp)$/.test(file))
    .flatMap((file) => matchesIn(join('src-native', file), /Failure\(\s*"(\w+)"/g));
  assert.ok(thrown.includes('RELEASED'));
  assert.deepEqual(
    thrown.filter((code) => !listed.includes(code)),
    [],
  );
});
