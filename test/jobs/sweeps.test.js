import assert from 'node:assert/strict';
import { readFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import { test } from 'vitest';
import { assertAllClose, assertSpectrum } from '../support.js';
import { STRING, reciprocalJob, workspace } from './support.js';

const { path, write, cli, json } = workspace();

test('a grid covers every combination, with the last name fastest', () => {
  const problem = { ...STRING, equations: ["-p*u'' + q*u = lambda*u"] };
  const options = { region: { center: 1, radius: 2.5 } };
  write('grid.json', {
    solver: 'operatorEig',
    problem,
    options,
    sweep: { p: [1, 2], q: [0, '1i'] },
  });
  const { points } = json('run grid.json --workers 2');
  assert.deepEqual(points[1].parameters, { p: 1, q: { re: 0, im: 1 } });
  const expected = [1, { re: 1, im: 1 }, 2, { re: 2, im: 1 }];
  assertAllClose(
    points.flatMap(({ result }) => result.values),
    expected,
    1e-10,
  );
  assert.deepEqual(Object.keys(points[0].result.functions[0]), ['domain', 'coefficients']);
});

test('a failed point is recorded, and a rerun does only what has no result', () => {
  write('job.json', reciprocalJob([0, 2, 4, 5]));
  const first = json('run job.json --out out', 1);
  assert.deepEqual(
    first.failed.map(({ parameters }) => parameters),
    [{ a: 0 }],
  );
  for (const {
    parameters: { a },
    result,
  } of first.points)
    assertSpectrum(result.values, [a, 1 / a]);
  const file = (task) => path(`out/tasks/0/${task}.json`);
  const { ino } = statSync(file(1));
  rmSync(file(2));
  truncateSync(file(3), 100);
  const { stdout, stderr, status } = cli('collect out --csv');
  assert.equal(status, 1);
  assert.match(stdout, /^a,index,real,.*\n2,1,0\.5,/);
  assert.match(stderr, /failed: point 0 \(a = 0\).*\nmissing: point 2 \(a = 4\)\nmissing: point 3/);
  assert.deepEqual(json('run job.json --out out', 1), first);
  assert.equal(statSync(file(1)).ino, ino);
});

test('a change to the job, or to a file that it reads, is refused', () => {
  write('value.mjs', 'export const value = 1;');
  write('m.mjs', "import { value } from './value.mjs'; export default [[value]];");
  write('m.yaml', 'solver: eig\nproblem: m.mjs');
  assert.equal(cli('run m.yaml --out m').status, 0);
  write('m.yaml', '# The same job.\n{ problem: m.mjs, solver: eig }');
  assert.match(cli('run m.yaml --out m').stderr, /1 of 1 were done before/);
  write('value.mjs', 'export const value = 2;');
  write('m.yaml', 'solver: eig\nproblem: m.mjs\noptions: { seed: 2 }');
  assert.match(
    cli('run m.yaml --out m').stderr,
    /changed: the options, value.mjs.*PROBLEM_CHANGED/,
  );
  const manifest = JSON.parse(readFileSync(path('m/resolvent-run.json')));
  write('m/resolvent-run.json', { ...manifest, formatVersion: 2 });
  assert.match(cli('collect m').stderr, /format version 2/);
});

test('a point that crashes its process or prints does not harm the others', () => {
  write(
    'crash.mjs',
    `const f = ({ a }) => (console.log('noise'), a === 2 ? process.kill(process.pid, 'SIGKILL') : a);
    export default { family: [{ matrix: [[1]], f }] };`,
  );
  write('crash.json', { solver: 'eigh', problem: 'crash.mjs', sweep: { a: [1, 2, 3] } });
  const { points, failed } = json('run crash.json', 1);
  assert.deepEqual(
    points.map(({ result }) => result.values),
    [[1], [3]],
  );
  assert.equal(failed[0].error.code, 'WORKER_FAILED');
});
