// Runs under the Slurm that scripts/check-slurm.sh starts, which allows arrays of four.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { STRING, workspace } from './support.js';
import { assertAllClose, range } from '../support.js';

assert.ok(process.env.SLURM_CONF, 'Run this through "npm run test:slurm".');
const { path, write, cli, json } = workspace();
const limit = { timeout: 300_000 };

function succeed(...args) {
  const { status, stdout, stderr } = cli(args);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

test(
  'a task is cancelled midway, and a resubmission gives what a local run gives',
  limit,
  async (t) => {
    // Point 5 is the second of array task 1. It waits for as long as the file "hold" exists.
    write(
      'problem.mjs',
      `import { existsSync, writeFileSync } from 'node:fs';
    function f({ a }) {
      while (a === 5 && existsSync('hold')) {
        writeFileSync('held', '');
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
      }
      return a;
    }
    export default { family: [{ matrix: [[2, 1], [1, 2]], f }] };`,
    );
    write('job.json', { solver: 'eigh', problem: 'problem.mjs', sweep: { a: range(14) } });
    write('hold', '');
    const out = `it's "100%j" #1 $HOME`;
    const submit = (...more) => succeed('submit', 'job.json', '--out', out, '--time', '5', ...more);
    const status = () => JSON.parse(succeed('status', out, '--json'));
    const until = async (condition) => {
      while (!condition()) await sleep(300, undefined, { signal: t.signal });
    };

    const [, id] = /job (\d+): 14 to run, in an array of 4/.exec(submit('--job-name', `a 'b' \\c`));
    await until(() => existsSync(path('held')) && status().done === 11);
    assert.deepEqual(status().tasks.running, [5, 9, 13]);
    assert.match(execFileSync('squeue', ['-h', '-o', '%j'], { encoding: 'utf8' }), /^a 'b' \\c$/m);
    assert.equal(submit(), '');
    execFileSync('scancel', [`${id}_1`]);
    await until(() => status().running === 0);
    const { missing, failed } = status().tasks;
    assert.deepEqual([missing, failed], [[5, 9, 13], []]);
    assert.equal(readdirSync(path(out, 'slurm')).filter((name) => name.endsWith('.log')).length, 4);

    rmSync(path('hold'));
    const { ino } = statSync(path(out, 'tasks/0/1.json'));
    assert.match(submit('--wait'), /3 to run, in an array of 1/);
    assert.equal(statSync(path(out, 'tasks/0/1.json')).ino, ino);
    const collected = JSON.parse(succeed('collect', out, '--json'));
    assert.deepEqual(collected, json('run job.json'));
    collected.points.forEach(({ result }, a) => assertAllClose(result.values, [a, 3 * a]));
  },
);

test('the tiles of a region give each eigenvalue once', limit, () => {
  const options = { region: { re: [0, 8], im: [-1, 1] } };
  write('tiles.json', { solver: 'operatorEig', problem: STRING, options });
  succeed('submit', 'tiles.json', '--split', '2x2', '--wait');
  assertAllClose(json('collect tiles.results').values, [1, 4], 1e-10);
});
