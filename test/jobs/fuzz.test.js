import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT, runNode, temporaryFolder } from '../support.js';

const CASES = {
  mutatedJobs: ['a mutated job runs, or gets a coded error', 300],
  hostileJobs: ['alias bombs, deep nesting and huge sweeps are refused in little memory', 1],
  damagedFolders: ['a damaged folder loses points or is refused, and never changes one', 60],
};

for (const [kind, [title, rounds]] of Object.entries(CASES)) {
  const cwd = temporaryFolder();
  test(title, () => {
    const args = ['--max-old-space-size=200', join(ROOT, 'test/jobs/fuzz.js'), kind, rounds];
    const { status, stderr } = runNode(args, { cwd });
    assert.equal(status, 0, stderr);
  });
}
