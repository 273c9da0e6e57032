// Shards, tiles and batch scripts. scripts/check-slurm.sh runs them under a real Slurm.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'vitest';
import { mergePieces, piecesOf } from '#internal';
import { Matrix } from 'resolvent';
import { SEEDED, assertAllClose, assertSpectrum, c, warningCodes } from '../support.js';
import { reciprocalJob, workspace } from './support.js';

const { path, write, cli, json } = workspace();

test('eigenvalues on the edges and corners of tiles are counted once, with multiplicity', () => {
  const values = [c(-0.5, 0), c(0, -0.25), c(0, 0), c(0, 0), c(0.3, 0.4), c(1, 0.5)];
  const [matrix, identity] = [Matrix.diagonal(values).toArray(), Matrix.identity(6).toArray()];
  write('tiles.json', {
    solver: 'nonlinearEig',
    problem: { terms: [{ matrix }, { matrix: identity, f: '-lambda' }] },
    options: { region: { re: [-1, 1], im: [-1, 1] } },
    split: [2, 2],
  });
  assert.equal(cli('run tiles.json --out tiles --shard 1/2').status, 0);
  assert.match(cli('collect tiles').stderr, /pieces are missing: 0,2/);
  assert.equal(cli('run tiles.json --out tiles --shard 2/2').status, 0);
  const result = json('collect tiles');
  assertAllClose(result.values, values);
  assert.deepEqual(result.multiplicities, [1, 1, 2, 2, 1, 1]);
  assert.deepEqual(warningCodes(result), ['ON_BOUNDARY']);
  assertAllClose(result.vectors[4], [0, 0, 0, 0, 1, 0]);
});

test('tiles agree on each value however they round it', () => {
  const coordinate = fc.integer({ min: -95, max: 95 }).map((n) => n / 100);
  const onCuts = fc.oneof(coordinate, fc.constantFrom(0, 0.5, -1 / 3, 0.02, -0.02));
  const points = fc.array(fc.record({ re: onCuts, im: onCuts }), { maxLength: 30 });
  const [counts, box] = [fc.integer({ min: 1, max: 6 }), { re: [-1, 1], im: [-1, 1] }];
  const regions = fc.constantFrom(box, { center: 0, radius: 0.777 });
  const property = fc.property(points, counts, counts, regions, (values, across, up, region) => {
    const results = piecesOf('operatorEig', { region }, [across, up]).map((piece, j) => {
      const { re, im } = piece.region;
      const rounded = values.map((z) => c(z.re + 1e-13 * Math.sin(j), z.im + 1e-13 * Math.cos(j)));
      const inside = (z) => z.re >= re[0] && z.re <= re[1] && z.im >= im[0] && z.im <= im[1];
      return { values: rounded.filter(inside) };
    });
    const expected = values.filter((z) => region === box || Math.hypot(z.re, z.im) < 0.777);
    assertSpectrum(mergePieces('operatorEig', results, { region }, [across, up]).values, expected);
  });
  fc.assert(property, SEEDED);
});

/** Stand-ins for Slurm's commands: the site allows three tasks, and the queue is a file. */
function mockSlurm() {
  mkdirSync(path('bin'));
  const programs = {
    scontrol: 'echo "MaxArraySize            = 3"',
    sbatch: 'cat > submitted.sh; echo "41;cluster"',
    squeue: 'cat queue',
  };
  for (const [name, body] of Object.entries(programs)) {
    write(`bin/${name}`, `#!/bin/sh\n${body}\n`);
    chmodSync(path('bin', name), 0o755);
  }
  return { PATH: `${path('bin')}:${process.env.PATH}` };
}

test('submit keeps to the array limit, quotes all it writes, and resubmits what is missing', () => {
  const [env, name, out] = [mockSlurm(), "it's $(touch ran) a job.json", '50% `touch ran`'];
  write(name, { ...reciprocalJob([1, 2, 3, 4, 5, 6, 7]), slurm: { time: '1:00', mem: '1G' } });
  const submit = (...more) => cli(['submit', name, '--out', out, '--mem', '2G', ...more], env);
  const script = submit('--dry-run').stdout;
  assert.match(script, /--array=0-2\n[^]*50%% `touch[^]*--time='1:00'\n#SBATCH --mem='2G'/);
  assert.ok(!existsSync(path(out)));
  assert.match(submit().stdout, /job 41: 7 to run, in an array of 3/);
  assert.equal(readFileSync(path('submitted.sh'), 'utf8'), script);

  const task = { cwd: path(), env: { SLURM_ARRAY_TASK_ID: '0' } };
  assert.equal(spawnSync('/bin/sh', ['submitted.sh'], task).status, 0);
  assert.ok(!existsSync(path('ran')));
  write('queue', '41 2 RUNNING\n99 1 PENDING\n');
  const { tasks } = JSON.parse(cli(['status', out, '--json'], env).stdout);
  assert.deepEqual(
    [tasks.done, tasks.running, tasks.missing],
    [
      [0, 3, 6],
      [2, 5],
      [1, 4],
    ],
  );
  assert.match(submit('--dry-run', '--max-running', '2').stdout, /--array=1%2\n/);
  assert.match(submit('--partition', 'a\nb').stderr, /one line of text/);
});
