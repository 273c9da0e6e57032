import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { writeMatrix } from 'resolvent';
import { ROOT, assertSpectrum, range, tridiagonal } from '../support.js';
import { reciprocalJob, workspace } from './support.js';

const { folder, path, write, cli, json } = workspace();
const CLI = join(ROOT, 'dist/cli.js');
const stored = (out) => (existsSync(path(out, 'tasks/0')) ? readdirSync(path(out, 'tasks/0')) : []);

function assertRight({ points }) {
  for (const {
    parameters: { a },
    result,
  } of points)
    assertSpectrum(result.values, [a, 1 / a]);
  return points.length;
}

test('after kill -9, what was finished is kept and the rest is done later', async () => {
  write('job.json', reciprocalJob({ from: 1, to: 2, count: 1200 }));
  let done = 0;
  for (const files of [20, 200, 500]) {
    const args = [CLI, 'run', 'job.json', '--out', 'out', '--workers', '2'];
    const child = spawn(process.execPath, args, { cwd: folder, detached: true, stdio: 'ignore' });
    while (stored('out').length < files && child.exitCode === null) await sleep(2);
    // The whole group that was started here, or its leader alone.
    process.kill(files === 200 ? child.pid : -child.pid, 'SIGKILL');
    await once(child, 'exit');
    const collected = json('collect out', 1);
    assert.ok(assertRight(collected) >= Math.max(done, files - 6));
    done = collected.points.length;
    assert.deepEqual([collected.failed, collected.missing.length], [[], 1200 - done]);
  }
  assert.equal(assertRight(json('run job.json --out out')), 1200);
});

test('a write that runs out of room stops the run, and leaves no part of a file', () => {
  const matrix = (n) => range(n).map((i) => range(n).map((j) => 1 / (1 + i + j)));
  for (const n of [2, 40]) write(`${n}.csv`, matrix(n).join('\n'));
  write('big.json', { solver: 'eigh', problem: '2.csv', sweep: { problem: ['2.csv', '40.csv'] } });
  const command = [process.execPath, CLI, 'run', 'big.json', '--out', 'big', '--workers', '1'];
  const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', ...command];
  const { status, stderr } = spawnSync('sh', limited, { cwd: folder, encoding: 'utf8' });
  assert.equal(status, 1);
  assert.match(stderr, /Cannot write .* What was finished is kept/);
  assert.deepEqual(stored('big'), ['0.json']);
  assert.equal(json('run big.json --out big').points.length, 2);
});

write(
  'slow.mjs',
  `const f = ({ a }) => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300), a);
  export default { family: [{ matrix: [[1]], f }] };`,
);

test('a long sweep shows the time left', () => {
  write('slow.json', { solver: 'eigh', problem: 'slow.mjs', sweep: { a: range(12) } });
  assert.match(cli('run slow.json --workers 1').stderr, /\d+ of 12 done, about \d+ s left/);
});

const hasScript = /util-linux/.test(spawnSync('script', ['--version']).stdout);
const skip = !hasScript && 'the program "script" of util-linux makes the terminal';

test('a terminal has one line of progress, which is gone before the result', { skip }, () => {
  const onTerminal = (line) => {
    const env = { ...process.env, NODE: process.execPath, CLI };
    const args = ['-qec', `"$NODE" "$CLI" ${line}`, '/dev/null'];
    const { status, stdout } = spawnSync('script', args, { cwd: folder, env, encoding: 'utf8' });
    assert.equal(status, 0, stdout);
    const [, ...lines] = stdout.split('\r\x1b[K');
    assert.doesNotMatch(lines.slice(0, -1).join(''), /\n/);
    return lines;
  };
  write('slow.json', { solver: 'eigh', problem: 'slow.mjs', sweep: { a: range(3) } });
  const [first, second, third, table] = onTerminal('run slow.json --workers 1');
  assert.equal(first, '0 of 3 done');
  assert.match(`${second} ${third}`, /^1 of 3 done, about \d+ s left 2 of 3/);
  assert.match(table, /^a +# +value/);
  writeMatrix(path('a.mtx'), tridiagonal(2000));
  const lines = onTerminal('eigs a.mtx -k 1 --sigma 0');
  assert.equal(lines[0], 'reading a.mtx…');
  assert.ok(lines.length > 2);
  assert.match(lines.at(-1), /^# +real/);
});
