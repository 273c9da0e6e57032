import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { continueEquilibrium } from 'resolvent';
import { assertFails, temporaryFolder } from '../support.js';
import { BRANCHES } from './branches.js';
import { assertResumes, restored } from './stored.js';

for (const [kind, { isSlow }] of Object.entries(BRANCHES))
  if (!isSlow) test(`a stored checkpoint resumes: ${kind}`, () => assertResumes(kind));

test('a checkpoint that has no owner resumes by its identity', () =>
  assertResumes('equilibrium', 'equilibrium-without-owner'));

test('a damaged, foreign or newer checkpoint is refused, and left as it is', () => {
  const checkpoint = restored('equilibrium');
  const good = readFileSync(checkpoint, 'latin1');
  const refuses = (contents, code, message) => {
    assert.notEqual(contents, good);
    writeFileSync(checkpoint, contents, 'latin1');
    assertFails(() => BRANCHES.equilibrium.follow({ checkpoint }), code, message);
    assert.equal(readFileSync(checkpoint, 'latin1'), contents);
  };
  for (const foreign of ['', 'notes\n', '{"points":[]}', '\0'.repeat(1e5), good.slice(0, 200)])
    refuses(foreign, 'FILE_FORMAT', /not a checkpoint/);
  for (const damaged of [
    good.slice(0, -1),
    `${good.slice(0, -8)}12345678`,
    good.replace('"count":1', '"count":2'),
    good.replace('"version":1', '"version":"x"'),
    good.replace('"arrays"', '"arrayz"'),
    good.replace('"state"', '"stale"'),
    ...['null', '["f8",-1]', '["f8",0.5]', '["f8",1e15]', '["f4",2]'].map((entry) =>
      good.replace(/\["f8",\d+]/, entry),
    ),
  ])
    refuses(damaged, 'FILE_FORMAT', /is damaged/);
  refuses(good.replace('"version":1', '"version":2'), 'FILE_FORMAT', /newer release/);
  refuses(readFileSync(restored('cycle'), 'latin1'), 'PROBLEM_CHANGED', /another problem/);
  const folder = temporaryFolder();
  assertFails(() => BRANCHES.equilibrium.follow({ checkpoint: folder }), 'FILE_ACCESS', /folder/);
});

test('the last digits of a computed start may differ, but not the start', () => {
  const checkpoint = join(temporaryFolder(), 'branch');
  const system = { equations: ["x' = p - x^2"], parameters: { p: 1 } };
  const follow = (x, p) => {
    const from = { state: [x], parameters: { p } };
    return continueEquilibrium(system, { from, free: 'p', range: [0.5, 2], checkpoint });
  };
  const { points } = follow(1, 1);
  assert.equal(follow(1 + 1e-12, 1 + 2e-12).stats.resumedPoints, points.length);
  assertFails(() => follow(-1, 1), 'PROBLEM_CHANGED');
});
