import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { test } from 'vitest';
import { Random } from '#internal';
import { Matrix, readMatrix, writeMatrix } from 'resolvent';
import { assertFails, range, temporaryFolder } from '../support.js';

const path = join(temporaryFolder(), 'a.mtx.gz');
function read(...parts) {
  writeFileSync(path, Buffer.concat(parts));
  return readMatrix(path);
}

const TEXT = '%%MatrixMarket matrix array real general\n2 1\n3\n4\n';
const SMALL = Matrix.from([[3], [4]]);

test('a flipped bit in any member is noticed', () => {
  const random = new Random(3);
  const A = random.matrix(260, 260);
  writeMatrix(path, A);
  const clean = readFileSync(path);
  for (let flip = 0; flip < 40; flip++) {
    const damaged = Buffer.from(clean);
    damaged[Math.floor(random.uniform() * clean.length)] ^= 1 << (flip % 8);
    assert.throws(() => gunzipSync(damaged));
    assertFails(() => read(damaged), 'FILE_FORMAT');
  }
});

test('members may be tiny or empty, and zeros may follow them', () => {
  const members = [...TEXT, ''].map((letter) => gzipSync(letter));
  for (const zeros of [0, 1, 3, 4, 512, 2 ** 18 + 5]) {
    assert.deepEqual(read(gzipSync(TEXT), Buffer.alloc(zeros)), SMALL);
    assert.deepEqual(read(...members, Buffer.alloc(zeros)), SMALL);
  }
  assert.deepEqual(read(members[0], Buffer.alloc(9), ...members.slice(1)), SMALL);
});

test('every cut, a wrong length and trailing rubbish are refused', () => {
  const [head, tail] = [TEXT.slice(0, -1), '\n'].map((text) => gzipSync(text));
  for (const length of range(tail.length - 1, 1))
    assertFails(() => read(head, tail.subarray(0, length)), 'FILE_FORMAT', /gzip/);
  assertFails(() => read(head, tail, Buffer.from('rubbish')), 'FILE_FORMAT', /gzip/);
  head[head.length - 4]++;
  assertFails(() => read(head, tail), 'FILE_FORMAT', /gzip/);
});
