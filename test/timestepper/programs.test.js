import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { test } from 'vitest';
import { continueTimestepper, recursiveProjection } from 'resolvent';
import { ROOT, assertAllClose, runNode, temporaryFolder } from '../support.js';
import { assertRejects, brusselator } from './steppers.js';

const folder = temporaryFolder();
const here = (name) => join(ROOT, 'test/timestepper', name);
const program = join(folder, 'my simulator');
execFileSync('cc', [here('simulator.c'), '-o', program]);
const python = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'])
  .toString()
  .trim();

const common = { horizon: 1, parameters: { p: 2 } };
const start = [1, 1, 1];
const STATE = [1, 2, 3].map((i) => Math.sqrt(6.25 + 20 / i) - 2.5);

function assertSolved({ state, multipliers }) {
  assertAllClose(state, STATE, 1e-8);
  assertAllClose(multipliers, STATE.map((x) => 0.5 - x / 5).reverse(), 1e-6);
}

let runs = 0;
function faulty(fault, ...words) {
  const pidFile = join(folder, `pids-${runs++}`);
  const command = [python, '-S', here('simulator.py'), fault, pidFile, ...words];
  return { pidFile, stepper: { ...common, command, protocol: 'stream' } };
}

async function until(condition) {
  for (let waits = 0; !condition(); waits++) {
    assert.ok(waits < 1500, `It never happened: ${condition}`);
    await delay(20);
  }
}

function isRunning(pid) {
  if (existsSync('/proc/self')) {
    try {
      return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  }
  return spawnSync('ps', ['-p', pid]).status === 0;
}
const allEnded = (pidFile) =>
  until(() => !readFileSync(pidFile, 'utf8').trim().split(' ').some(isRunning));

for (const format of ['text', 'binary']) {
  test(`a C program with ${format} files and streams`, async () => {
    const files = { ...common, format, command: [program, 'files', format, '{p}'] };
    assertSolved(await recursiveProjection(files, { start, concurrency: 3 }));
    const stream = { ...common, format, command: [program, 'stream', format], protocol: 'stream' };
    assertSolved(await recursiveProjection(stream, { start, concurrency: 2 }));
    const { points } = await continueTimestepper(stream, { start, free: 'p', range: [2, 5] });
    assertAllClose(
      points.at(-1).state,
      [1, 2, 3].map((i) => Math.sqrt(6.25 + 50 / i) - 2.5),
      1e-8,
    );
  });
}

test('a program with fixed file names runs in a folder of its own', async () => {
  const command = [program, 'files', 'text', '{p}', 'fort.10', 'fort.11'];
  const stepper = { ...common, command, inputFile: 'fort.10', outputFile: 'fort.11' };
  assertSolved(await recursiveProjection(stepper, { start, concurrency: 2 }));
});

test('a Python program that writes Fortran exponents, and a module', async () => {
  const { stepper, pidFile } = faulty('none');
  assertSolved(await recursiveProjection(stepper, { start }));
  await allEnded(pidFile);
  const path = join(folder, 'map.mjs');
  writeFileSync(
    path,
    `export const horizon = 1, parameters = { p: 2 };
    export const step = (x, { p }) => x.map((v, i) => v / 2 + p / (i + 1) - v * v / 10);`,
  );
  assertSolved(await recursiveProjection(path, { start }));
});

test('a failure brings the error output and the last good state, and leaves no process', async () => {
  const word = '$(echo a); `echo b` *';
  const fails = async ([fault, code, timeout]) => {
    const { stepper, pidFile } = faulty(fault, word);
    const error = await assertRejects(
      recursiveProjection({ ...stepper, timeout }, { start }),
      code,
    );
    assert.equal(error.stderr, `trouble: ${word}\n`);
    assert.ok(error.message.includes(word));
    assertAllClose(error.lastGoodState, start, 1e-3);
    await allEnded(pidFile);
  };
  const faults = [
    ['exit', 'SIMULATOR_EXIT'],
    ['nan', 'SIMULATOR_NOT_FINITE'],
    ['short', 'SIMULATOR_OUTPUT'],
    ['hang', 'SIMULATOR_TIMEOUT', 3],
  ];
  await Promise.all(faults.map(fails));
  await assertRejects(
    recursiveProjection({ ...common, command: join(folder, 'absent') }, { start }),
    'SIMULATOR_START',
  );
  await assertRejects(
    recursiveProjection({ ...common, command: 'true' }, { start }),
    'SIMULATOR_OUTPUT',
    /no output/,
  );
});

test('cancelling or killing the run ends a hung program and its children', async () => {
  const [first, second] = [faulty('hang'), faulty('hang')];
  const controller = new AbortController();
  const run = recursiveProjection(first.stepper, { start, signal: controller.signal });
  const code = `import('resolvent').then((r) => r.recursiveProjection(${JSON.stringify(second.stepper)}, { start: [1] }))`;
  const parent = spawn(process.execPath, ['-e', code], { cwd: ROOT, stdio: 'ignore' });
  await until(() => existsSync(first.pidFile) && existsSync(second.pidFile));
  controller.abort();
  parent.kill('SIGKILL');
  await Promise.all([assertRejects(run, 'ABORTED'), once(parent, 'exit')]);
  await Promise.all([first, second].map(({ pidFile }) => allEnded(pidFile)));
});

test('a killed continuation resumes to the same branch', async () => {
  const options = { start: [2, 2.1], free: 'b', range: [3, 6] };
  const saving = { ...options, checkpoint: join(folder, 'branch') };
  const code = `import { continueTimestepper } from 'resolvent';
    import { brusselator } from './test/timestepper/steppers.js';
    import { statSync } from 'node:fs';
    const options = ${JSON.stringify(saving)};
    const onProgress = ({ done }) => {
      if (done > 5 && statSync(options.checkpoint).size > 4000) process.kill(process.pid, 'SIGKILL');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 * done);
    };
    await continueTimestepper(brusselator(4), { ...options, onProgress });`;
  assert.equal(runNode(['--input-type=module', '-e', code]).signal, 'SIGKILL');
  const resumed = await continueTimestepper(brusselator(4), saving);
  const whole = await continueTimestepper(brusselator(4), options);
  assert.deepEqual([resumed.points, resumed.special], [whole.points, whole.special]);
  assert.ok(resumed.stats.resumedPoints > 1 && resumed.stats.calls < whole.stats.calls);
  await assertRejects(continueTimestepper(brusselator(3.5), saving), 'PROBLEM_CHANGED');
});
