import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '#internal';
import { ResolventError, SparseMatrix, readMatrix, writeMatrix } from 'resolvent';
import { SEEDED, assertFails, c, temporaryFolder } from '../support.js';

const folder = temporaryFolder();
function read(content, name = 'a.mtx') {
  writeFileSync(join(folder, name), content);
  return readMatrix(join(folder, name)).toArray();
}
const market = (kind, ...lines) => [`%%MatrixMarket matrix ${kind}`, ...lines, ''].join('\n');
const single = (value, field = 'real') =>
  market(`coordinate ${field} general`, '1 1 1', `1 1 ${value}`);
const csv = (text) => read(text, 'a.csv');

function npy(descr, shape, data) {
  const header =
    `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`.padEnd(117) + '\n';
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, 'latin1'),
    Buffer.from(data.buffer),
  ]);
}

test('Matrix Market numbers as people write them', () => {
  for (const [text, value] of [
    ['1.5D+03', 1500],
    ['+1.5', 1.5],
    ['1,5', 1.5],
    ['.5', 0.5],
    ['1.0-100', 1e-100],
  ]) {
    assert.deepEqual(read(single(text)), [[value]]);
  }
  assertFails(() => read(single('1,500')), 'FILE_FORMAT', /line 3.*ambiguous/);
  assertFails(() => read(single('2.7', 'integer')), 'FILE_FORMAT', /line 3.*integer/);
  for (const bad of ['0x10', '1.5abc', 'nan', '1 2'])
    assertFails(() => read(single(bad)), 'FILE_FORMAT', /line 3/);
});

test('every symmetry is mirrored, and nothing is doubled', () => {
  const symmetric = (...entries) =>
    market('coordinate real symmetric', `2 2 ${entries.length}`, ...entries);
  for (const entries of [['2 1 3'], ['1 2 3'], ['2 1 3', '1 2 3']])
    assert.deepEqual(read(symmetric(...entries)), [
      [0, 3],
      [3, 0],
    ]);
  assertFails(() => read(symmetric('2 1 3', '1 2 4')), 'FILE_FORMAT', /line 4.*disagree/);
  assert.deepEqual(read(market('coordinate integer skew-symmetric', '2 2 1', '2 1 3')), [
    [0, -3],
    [3, 0],
  ]);
  assert.deepEqual(read(market('coordinate pattern symmetric', '2 2 2', '1 1', '2 1')), [
    [1, 1],
    [1, 0],
  ]);
  assert.deepEqual(read(market('coordinate complex hermitian', '2 2 1', '2 1 1 2')), [
    [c(0), c(1, -2)],
    [c(1, 2), c(0)],
  ]);
  assert.deepEqual(read(market('array real general', '2 2', 1, 2, 3, 4)), [
    [1, 3],
    [2, 4],
  ]);
  assert.deepEqual(read(market('array real symmetric', '2 2', 1, 2, 3)), [
    [1, 2],
    [2, 3],
  ]);
  assert.deepEqual(read(market('array real skew-symmetric', '2 2', 5)), [
    [0, -5],
    [5, 0],
  ]);
});

test('mistakes give their line', () => {
  const general =
    (...lines) =>
    () =>
      read(market('coordinate real general', ...lines));
  assert.equal(assertFails(general('2 2 2', '1 1 1'), 'FILE_FORMAT', /1 of its 2/).line, 3);
  assertFails(general('2 2 1', '1 1 1', '2 2 1'), 'FILE_FORMAT', /line 4.*more entries/);
  assertFails(general('2 2 1', '0 1 1'), 'FILE_FORMAT', /line 3.*from 1 to 2/);
  assertFails(general('9999999999 2 1'), 'TOO_LARGE');
  assertFails(() => read('2 2 1\n1 1 1\n'), 'FILE_FORMAT', /header/);
  assertFails(() => read(''), 'FILE_FORMAT', /empty/);
  assertFails(() => readMatrix(join(folder, 'none.mtx')), 'FILE_ACCESS', /no such file/);
  assertFails(() => readMatrix(folder), 'FILE_ACCESS', /folder/);
});

test('encodings, line ends, letter case and gzip make no difference', () => {
  const expected = [
    [1.5, 0],
    [0, -2],
  ];
  for (const [name, clean] of [
    ['a.mtx', market('coordinate real general', '% é', '2 2 2', '1 1 1.5', '2 2 -2')],
    ['a.csv', '1.5,0\n0,-2\n'],
  ]) {
    const wide = Buffer.from(`\ufeff${clean}`, 'utf16le');
    const forms = [
      ...['\r\n', '\r', '\n\n'].map((end) => clean.replaceAll('\n', end)),
      ...[
        `\ufeff${clean}`,
        `My matrix\n\n${clean}`,
        clean.toUpperCase(),
        clean.trim(),
        clean.replaceAll(' ', ';'),
      ],
      ...[
        wide,
        wide.subarray(2),
        Buffer.from(wide).swap16(),
        Buffer.from(clean, 'latin1'),
        gzipSync(clean),
      ],
    ];
    for (const form of forms) assert.deepEqual(read(form, name), expected);
  }
  assertFails(() => read(gzipSync(single(1)).subarray(0, -6)), 'FILE_FORMAT', /gzip/);
});

test('CSV as spreadsheets and data frames save it', () => {
  for (const text of [
    '1,5;2\n3;4',
    'sep=;\n1.5;2\n3;4',
    '"1,5","2"\n"3","4"',
    '1.5\t2\n3\t4',
    ' 1.5  2\n 3  4',
    '1,5 2\n3 4',
    'Stiffness 2026,\n,\na,b\n1.5,2\n,\n3,4',
    ',0,1\n0,1.5,2\n1,3,4',
    '"","V1","V2"\n"1",1.5,2\n"2",3,4',
    'x,1.5,2\ny,3,4',
    'name,a,b\n"first\nrow",1.5,2\n"second\n\nrow",3,4',
    '"V1" "V2"\n"1" 1.5 2\n"2" 3 4',
    'A 12" plate\n1.5,2\n3,4',
    ',1.5,2,\n,3,4,',
    '# saved by numpy\n1.5e+00,2\n3,4',
  ]) {
    assert.deepEqual(
      csv(text),
      [
        [1.5, 2],
        [3, 4],
      ],
      text,
    );
  }
  assert.deepEqual(csv('(1+2j), −3'), [[c(1, 2), c(-3)]]);
  assertFails(() => csv('1,2\n3\n'), 'FILE_FORMAT', /line 2/);
  assertFails(() => csv('1,x2\n3,4\n'), 'FILE_FORMAT', /line 1.*"x2"/);
  assertFails(() => csv('1,2\nx3,4\n'), 'FILE_FORMAT', /line 2.*"x3"/);
  assertFails(() => csv('1,,2\n3,4,5\n'), 'FILE_FORMAT', /line 1.*empty/);
});

test('a row or a sign is never dropped in silence', () => {
  for (const [text, message] of [
    ['1,(2)\n3,4', /line 1.*"\(2\)" is ambiguous/],
    ['(1,2);(3,4)', /line 1.*ambiguous/],
    ['x,1,2\ny,3,4\nTotal,4,6', /line 3.*summary/],
    ['name,a,b\nfirst,1\nsecond,3,4', /values, but the first has/],
    ['NA,NA\n1,2', /line 1.*"NA"/],
    ['a,b,note\n1,2,good\n3,4,bad', /line 3.*"bad".*first column/],
    ['"x,1,2\ny,3,4', /line 1.*never closed/],
  ])
    assertFails(() => csv(text), 'FILE_FORMAT', message);
});

test('NumPy arrays and SciPy archives', () => {
  assert.deepEqual(read(npy('<i4', '2, 3', Int32Array.of(1, 2, 3, 4, 5, 6)), 'a.npy'), [
    [1, 2, 3],
    [4, 5, 6],
  ]);
  assertFails(
    () => read(npy('<f8', '2, 3', Float64Array.of(1)), 'a.npy'),
    'FILE_FORMAT',
    /1 of its 6/,
  );
  assertFails(() => read(npy('|O', '1,', Float64Array.of(1)), 'a.npy'), 'FILE_FORMAT', /dtype/);
  const list = (...entries) => npy('<i4', `${entries.length},`, Int32Array.from(entries));
  const archive = (indices) =>
    zipSync({
      'format.npy': npy('|S3', '', Uint8Array.of(99, 115, 114)),
      'shape.npy': list(2, 2),
      'indptr.npy': list(0, 1, 2),
      'indices.npy': indices,
      'data.npy': list(7, 8),
    });
  assert.deepEqual(read(archive(list(1, 1)), 'a.npz'), [
    [0, 7],
    [0, 8],
  ]);
  assertFails(() => read(archive(list(1, 2)), 'a.npz'), 'FILE_FORMAT', /outside/);
});

const python = (code) => spawnSync('python3', ['-c', code], { cwd: folder });

test('files pass to and from SciPy', { skip: python('import scipy').status !== 0 }, () => {
  const rows = [
    [c(1, 1), c(0), c(2), c(0)],
    [c(0), c(3), c(0), c(4)],
  ];
  for (const name of ['ours.npy', 'ours.mtx.gz']) writeMatrix(join(folder, name), rows);
  const { status, stderr } = python(`
import numpy as np, scipy.io, scipy.sparse as sp
a = np.load('ours.npy')
assert (a == [[1+1j, 0, 2, 0], [0, 3, 0, 4]]).all() and (scipy.io.mmread('ours.mtx.gz') == a).all()
for f in ['csr', 'csc', 'coo', 'dia']: sp.save_npz('theirs-' + f, sp.coo_matrix(a).asformat(f), f != 'coo')
sp.save_npz('theirs-bsr', sp.bsr_matrix(a, blocksize=(2, 2)))
np.savez('theirs-dense', a)
np.save('theirs-big', np.ascontiguousarray(a).astype('>c8'))`);
  assert.equal(status, 0, String(stderr));
  const files = readdirSync(folder).filter((name) => name.startsWith('theirs'));
  assert.equal(files.length, 7);
  for (const name of files) assert.deepEqual(readMatrix(join(folder, name)).toArray(), rows, name);
});

test('what is written reads back exactly, and damage gives a coded error', () => {
  const cases = fc.tuple(
    fc.nat(),
    fc.constantFrom('real', 'complex'),
    fc.constantFrom('mtx', 'mtx.gz', 'npy'),
    fc.boolean(),
  );
  fc.assert(
    fc.property(cases, ([seed, field, ending, isSparse]) => {
      const path = join(folder, `round.${ending}`);
      const dense = new Random(seed).matrix(3, 2, field);
      writeMatrix(path, isSparse ? SparseMatrix.fromDense(dense) : dense);
      assert.deepEqual(readMatrix(path).toDense(), dense);
      const bytes = readFileSync(path);
      assert.throws(
        () => read(bytes.subarray(0, seed % (bytes.length >> 1)), `cut.${ending}`),
        ResolventError,
      );
    }),
    SEEDED,
  );
  const large = new Random(1).matrix(400, 400);
  writeMatrix(join(folder, 'large.mtx.gz'), large);
  assert.deepEqual(readMatrix(join(folder, 'large.mtx.gz')), large);
});

test('a mutated file of any format is read or refused with a code', () => {
  const list = (...entries) => npy('<i4', `${entries.length},`, Int32Array.from(entries));
  const format = (name) => npy('|S3', '', Uint8Array.from(Buffer.from(name)));
  const block = (shape) => npy('<i4', shape, Int32Array.of(7, 8));
  const [shape, indptr, indices] = [list(2, 2), list(0, 1, 2), list(1, 0)];
  const archives = [
    { format: format('csr'), shape, indptr, indices, data: list(7, 8) },
    { format: format('bsr'), shape, indptr, indices, data: block('2, 1, 1') },
    { format: format('coo'), shape, row: indices, col: indices, data: list(7, 8) },
    { format: format('dia'), shape, offsets: list(0), data: block('1, 2') },
  ];
  const zip = (members) =>
    zipSync(Object.fromEntries(Object.entries(members).map(([k, v]) => [`${k}.npy`, v])));
  const files = [
    market('coordinate complex hermitian', '2 2 2', '1 1 1 0', '2 1 1.5 2'),
    market('array real symmetric', '2 2', 1, 2, 3),
    'title\n,a,b\n"x",1.5,2\ny,3,4e1\n',
    npy('<f8', '1, 2', Float64Array.of(1, 2)),
    gzipSync('1 2\n3 4\n'),
    zip(archives[0]),
  ];
  const insert = fc.oneof(
    fc.constantFrom('', '"', ',', ';', '\n', ' ', '-', '0', '9', '.', 'e', '99999999999', '\xff'),
    fc.nat(255).map((code) => String.fromCharCode(code)),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), insert), { minLength: 1, maxLength: 3 });
  const mutated = (bytes, changes) =>
    changes.reduce((old, [position, cut, text]) => {
      const at = position % old.length;
      return Buffer.concat([
        old.subarray(0, at),
        Buffer.from(text, 'latin1'),
        old.subarray(at + cut),
      ]);
    }, Buffer.from(bytes));
  // The checksum would catch damage to an archive, so its arrays are also changed before packing.
  const member = fc.oneof(
    fc.array(fc.integer({ min: -2, max: 3 }), { maxLength: 4 }).map((entries) => list(...entries)),
    fc.constantFrom('', '0, 99999999999', '2, 1', '1, 1, 2', '2, 0, 1').map(block),
    fc.constant(npy('<f8', '2,', Float64Array.of(NaN, 0.5))),
  );
  const contents = fc.oneof(
    fc.tuple(fc.constantFrom(...files), edits).map(([file, changes]) => mutated(file, changes)),
    fc
      .tuple(fc.constantFrom(...archives), fc.nat(), member)
      .map(([members, k, bytes]) =>
        zip({ ...members, [Object.keys(members).at((k % 4) - 3)]: bytes }),
      ),
  );
  const path = join(folder, 'mutated');
  fc.assert(
    fc.property(contents, (content) => {
      writeFileSync(path, content);
      try {
        const { rows, cols } = readMatrix(path);
        assert.ok(Number.isInteger(rows) && Number.isInteger(cols));
      } catch (error) {
        assert.match(String(error.code), /^(FILE_FORMAT|TOO_LARGE|NOT_FINITE)$/, error.stack);
      }
    }),
    { ...SEEDED, numRuns: 600 },
  );
});
