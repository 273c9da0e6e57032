// Checkpoints that earlier code wrote, and that every release must resume. Never write one again:
// when a stored state changes, read the old one too. Each is kept as its line of JSON, then its
// bytes in base64. With STORE_CHECKPOINTS=1, the tests first store those that are missing.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, temporaryFolder, warningCodes } from '../support.js';
import { BRANCHES } from './branches.js';

const pathOf = (name) => join(ROOT, 'test/checkpoints/format-1', `${name}.txt`);

async function store(kind) {
  const checkpoint = join(temporaryFolder(), kind);
  await BRANCHES[kind].follow({ checkpoint, maxPoints: 1 });
  const bytes = readFileSync(checkpoint);
  const end = bytes.indexOf('\n') + 1;
  const lines = bytes.toString('base64', end).replace(/.{1,100}/g, '$&\n');
  writeFileSync(pathOf(kind), bytes.toString('utf8', 0, end) + lines);
}

/** The path of a fresh copy of a stored checkpoint. */
export function restored(name) {
  const [header, ...lines] = readFileSync(pathOf(name), 'utf8').split(/\r?\n/);
  const path = join(temporaryFolder(), name);
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(`${header}\n`), Buffer.from(lines.join(''), 'base64')]),
  );
  return path;
}

export async function assertResumes(kind, name = kind) {
  if (process.env.STORE_CHECKPOINTS && !existsSync(pathOf(kind))) await store(kind);
  const { follow, check } = BRANCHES[kind];
  const branch = await follow({ checkpoint: restored(name), maxPoints: 3 });
  const { points, stats } = branch;
  assert.ok(stats.resumedPoints > 0);
  assert.equal(points.length, stats.resumedPoints + 2);
  assert.deepEqual(warningCodes(branch), ['MAX_POINTS']);
  for (const point of points) {
    assert.deepEqual(Object.keys(point).sort(), Object.keys(points.at(-1)).sort());
    check(point);
  }
}
