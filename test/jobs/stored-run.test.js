// stored-run-1 is a folder in format 1, written under an older version number. Every release must
// collect and resume it, so it is never written again.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { version } from 'resolvent';
import { ROOT, assertAllClose } from '../support.js';
import { workspace } from './support.js';

const { folder, path, json } = workspace();
cpSync(join(ROOT, 'test/jobs/stored-run-1'), folder, { recursive: true });

function assertWhole({ points, failed, missing }) {
  const places = [failed, points].map((list) => list.map(({ parameters }) => parameters.a));
  assert.deepEqual([...places, missing], [[0], [1, 2], []]);
  assertAllClose(
    points.flatMap(({ result }) => result.values),
    [1, 3, 0.5, 1.5],
  );
}

test('a stored run of format 1 is collected whole, and resumed', () => {
  const collected = json('collect results', 1);
  assertWhole(collected);
  assert.deepEqual([collected.meta.version, collected.meta.otherVersions], ['0.0.1', undefined]);

  const kept = readFileSync(path('results/tasks/0/4.json'));
  rmSync(path('results/tasks/0/5.json'));
  const resumed = json('run job.yaml --out results --skip-failed', 1);
  assertWhole(resumed);
  assert.deepEqual([resumed.meta.version, resumed.meta.otherVersions], ['0.0.1', [version]]);
  assert.deepEqual(readFileSync(path('results/tasks/0/4.json')), kept);
});
