import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { native } from '#internal';
import { Matrix, ResolventError, lu, readMatrix, writeMatrix } from 'resolvent';
import { SEEDED, temporaryFolder, tridiagonal } from '../support.js';

function succeedsOrIsCoded(call) {
  try {
    call();
  } catch (error) {
    assert.ok(error instanceof ResolventError, error.stack);
  }
}

test('every kernel survives arguments of any kind and size', () => {
  const size = fc.integer({ min: 0, max: 4 });
  const filled = (length) => new Float64Array(length).map((_, i) => Math.sin(i + 1));
  const released = lu(tridiagonal(3));
  released.release();
  const detached = filled(4);
  structuredClone(detached, { transfer: [detached.buffer] });
  const argument = fc.oneof(
    fc.constantFrom(undefined, true, false, 'N', 'C', 'L', 'U', 'LM', -1, 0, 1, 2, 3, 1e9, NaN),
    fc
      .constantFrom(0, 1, 2)
      .map((index) => [lu(tridiagonal(3)).handle, released.handle, tridiagonal(3)][index]),
    size.map((length) => filled(2 * length)),
    fc.constantFrom(detached, { rows: 2, cols: 2, data: detached }),
    fc
      .tuple(fc.constantFrom('columnStart', 'rowIndex'), fc.nat(3), fc.integer({ min: -2, max: 9 }))
      .map(([part, at, value]) => {
        const damaged = tridiagonal(3);
        damaged[part][at] = value;
        return damaged;
      }),
    fc
      .array(fc.integer({ min: -1, max: 5 }), { maxLength: 4 })
      .map((list) => Int32Array.from(list)),
    fc
      .tuple(size, size, fc.constantFrom('real', 'complex'))
      .map(
        ([rows, cols, field]) =>
          new Matrix(rows, cols, field, filled(rows * cols * (field === 'real' ? 1 : 2))),
      ),
  );
  const { real, complex, ...others } = native();
  const kernels = [real, complex, others]
    .flatMap(Object.entries)
    .filter(([name]) => name !== 'setThreadBudget' && name !== 'exitAfter');
  const pool = fc.sample(argument, { ...SEEDED, numRuns: 300 });
  const choices = fc.sample(fc.nat(pool.length - 1), { ...SEEDED, numRuns: 400 });
  for (const [, kernel] of kernels) {
    // Changing one argument at a time, and keeping a change that gets further, reaches past the type checks.
    let args = [];
    let last = '';
    choices.forEach((choice, step) => {
      const trial = [...args];
      trial[step % 16] = pool[choice];
      succeedsOrIsCoded(() => {
        try {
          kernel(...trial);
          args = trial;
        } catch (error) {
          if (!/^Expected/.test(error.message) || error.message !== last)
            [args, last] = [trial, error.message];
          throw error;
        }
      });
    });
  }
});

test('a damaged matrix file is read or refused with a coded error', () => {
  const folder = temporaryFolder();
  const clean = ['mtx', 'mtx.gz', 'npy'].map((ending) => {
    writeMatrix(join(folder, `a.${ending}`), tridiagonal(3));
    return readFileSync(join(folder, `a.${ending}`));
  });
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0-,;"\n .e')))),
    { minLength: 1, maxLength: 4 },
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...clean, Buffer.from('a,b\n1.5,2\n3,4\n')),
      edits,
      (original, changes) => {
        const bytes = Buffer.from(original);
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        writeFileSync(join(folder, 'damaged'), bytes);
        succeedsOrIsCoded(() => readMatrix(join(folder, 'damaged')));
      },
    ),
    { ...SEEDED, numRuns: 1500 },
  );
});
