import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { ROOT } from '../support.js';

const REPORT = `const { threads, threadSource } = require('resolvent').info(); console.log(threads, threadSource);`;

function budgetUnder(launcher, variables) {
  const [command, ...args] = [...launcher, process.execPath, '-e', REPORT];
  const env = { ...process.env, RESOLVENT_THREADS: '', ...variables };
  const { stdout, stderr } = spawnSync(command, args, { cwd: ROOT, encoding: 'utf8', env });
  return stdout.trim() || stderr;
}

test(
  'CPU affinity limits the threads, unless they are set outright',
  { skip: process.platform !== 'linux' },
  () => {
    const [, cpu] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
    const pinned = ['taskset', '-c', cpu];
    assert.equal(budgetUnder(pinned, { SLURM_CPUS_PER_TASK: '8' }), '1 CPU affinity');
    assert.equal(budgetUnder(pinned, { RESOLVENT_THREADS: '3' }), '3 RESOLVENT_THREADS');
  },
);
