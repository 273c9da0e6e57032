import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { test } from 'vitest';
import { TaskArguments, asResult, pointAt, readJob, sweepRows } from '#internal';
import { chebyshev, readMatrix, version, writeMatrix } from 'resolvent';
import { assertAllClose, assertFails, c, laplaceValue, tridiagonal } from '../support.js';
import { STRING, reciprocalJob, workspace } from './support.js';

const { path, write, cli, json } = workspace();
const YAML = `# λ nearest a shift
solver: eigs
problem: a.mtx
options:
  k: 2
  sigma: 0+1e-3i
`;
mkdirSync(path('in'));
writeMatrix(path('in/a.mtx'), tridiagonal(50));
write('in/job.yaml', YAML);

test('a job finds its matrices beside it, and its result says what made it', () => {
  const { values, meta } = json('run in/job.yaml --save values.npy --plot values.svg');
  assertAllClose(values, [laplaceValue(1, 50), laplaceValue(2, 50)]);
  assert.deepEqual(meta, {
    version,
    solver: 'eigs',
    options: { k: 2, sigma: c(0, 1e-3) },
    seed: 1,
  });
  assert.deepEqual(readMatrix(path('values.npy')).column(0), values);
  assert.deepEqual(JSON.parse(readFileSync(path('values.npy.meta.json'))).meta, meta);
  assert.match(readFileSync(path('values.svg'), 'utf8'), /<circle/);
});

test('byte-order marks, UTF-16 and Windows line ends change nothing', () => {
  const windows = `\ufeff${YAML.replaceAll('\n', '\r\n')}`;
  const utf16 = Buffer.from(windows, 'utf16le');
  for (const content of [windows, utf16, Buffer.from(utf16).swap16()]) {
    write('in/saved.yaml', content);
    assert.deepEqual(readJob(path('in/saved.yaml')).job, readJob(path('in/job.yaml')).job);
  }
});

test('infinities survive in JSON and CSV', () => {
  write('pencil.json', {
    solver: 'eig',
    problem: {
      A: [
        ['2i', 0],
        [0, 1],
      ],
      B: [
        [1, 0],
        [0, 0],
      ],
    },
  });
  const { values } = json('run pencil.json --save pencil.csv');
  assert.deepEqual([values[0], values[1].re], [c(0, 2), 'Infinity']);
  const lines = readFileSync(path('pencil.csv'), 'utf8').split('\n');
  assert.equal(lines[0], 'index,real,imaginary,residual,version,seed,options');
  assert.match(lines[2], /^2,Infinity,0,/);
});

test('a solver with several inputs takes them by name, and a column is a vector', () => {
  write('b.csv', '2\n2\n');
  write('solve.json', {
    solver: 'solve',
    problem: {
      A: [
        [2, 0],
        [0, 4],
      ],
      b: 'b.csv',
    },
  });
  assert.deepEqual(json('run solve.json').values, [1, 0.5]);
});

test('a mistake in the form of a job has its line and column', () => {
  const mistakes = [
    ['solver: eigz\nproblem: [[1]]', 'UNKNOWN_NAME', /:1:9: .*Did you mean "eig/],
    ['solver: eig\nproblem: [[1]]\noption: {}', 'UNKNOWN_OPTION', /:3:1: .*"options"/],
    ['solver: eig\nproblem: [[1]\n', 'FILE_FORMAT', /:2:\d+: /],
    ['solver: eig\nsolver: eig', 'FILE_FORMAT', /:2:1: .*unique/],
    ['solver: eig\nproblem: &a [*a]', 'FILE_FORMAT', /contains itself/],
    ['solver: eig\nproblem: none.mtx', 'FILE_ACCESS', /:2:10: .*no such file/],
    ['solver: eig', 'INVALID_ARGUMENT', /problem is missing/],
    [
      'solver: eig\nsweep:\n  options.k: [1]\n  problem: [[[1]]]\n  k: [2]',
      'INVALID_ARGUMENT',
      /:5:3: .*undo/,
    ],
    ['', 'INVALID_ARGUMENT', /must be a mapping/],
    ['solver: qz\nproblem:\n  A: [[1]]', 'INVALID_ARGUMENT', /:2:1: problem.B is missing/],
    ['solver: eig\nproblem: [[1]]\nsplit: 2', 'INVALID_ARGUMENT', /:3:8: .*applies to/],
    [
      'solver: eig\nproblem: {parameters: {rho: 1}}\nsweep:\n  rh: [1]',
      'UNKNOWN_NAME',
      /:4:3: .*"rho"/,
    ],
    [
      'solver: eig\nproblem: {a: 1}\nsweep:\n  a: {from: 0, to: 1, count: 0}',
      'INVALID_ARGUMENT',
      /:4:30: /,
    ],
    [
      'solver: eig\nproblem: {a: 1, b: 1}\nsweep:\n  a: &r {from: 0, to: 1, count: 9999}\n  b: *r',
      'TOO_LARGE',
      /:3:1: /,
    ],
  ];
  for (const [text, code, message] of mistakes) {
    write('bad.yaml', text);
    assertFails(() => readJob(path('bad.yaml')), code, message);
  }
});

test('a mistake that the solver sees has its place too, and nothing is stored', () => {
  const job = (equation, option) => `solver: operatorEig
problem:
  domain: [0, 1]
  equations: ["${equation}"]
  boundary: [u(0) = 0, u(1) = 0]
options:
  region: { center: 0, radius: 20 }
  ${option}
sweep: { q: [1, 2, 3] }`;
  const mistakes = [
    [job("u'' + q*w = lambda*u", 'seed: 1'), /bad.yaml:4:24: .*"w"/],
    [job("u'' + q*u = lambda*u", 'tolerence: 1e-8'), /bad.yaml:8:3: .*"tolerance"/],
    [job("u'' + q*u = lambda*u", 'nodes: 3'), /bad.yaml:8:10: nodes must be/],
  ];
  for (const [text, message] of mistakes) {
    write('bad.yaml', text);
    const { status, stdout, stderr } = cli('run bad.yaml --out never');
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, message);
  }
  assert.throws(() => readFileSync(path('never')), { code: 'ENOENT' });
});

test('a range gives round numbers, on a linear or a log scale', () => {
  const valuesOf = (range) => {
    write('range.json', reciprocalJob(range));
    const { axes } = readJob(path('range.json')).job;
    return Array.from({ length: range.count }, (_, point) => pointAt(axes, point)[0]);
  };
  assert.deepEqual(valuesOf({ from: -0.1, to: 0.3, count: 5 }), [-0.1, 0, 0.1, 0.2, 0.3]);
  assert.deepEqual(
    valuesOf({ from: 1e-5, to: 1e-2, count: 4, scale: 'log' }),
    [1e-5, 1e-4, 1e-3, 1e-2],
  );
});

test('the published schema accepts jobs, and refuses mistakes', () => {
  const isValid = new Ajv().compile(createRequire(import.meta.url)('resolvent/job.schema.json'));
  const options = { region: { center: '1+2i', radius: 1 } };
  const job = {
    solver: 'operatorEig',
    problem: STRING,
    options,
    split: [2, 2],
    slurm: { time: 5 },
  };
  for (const good of [job, reciprocalJob({ from: 0, to: 1, count: 2 })]) assert.ok(isValid(good));
  const changes = [{ solver: 'eigz' }, { sweeps: {} }, { sweep: { q: 1 } }, { options: { k: 0 } }];
  for (const change of changes) assert.ok(!isValid({ ...job, ...change }));
});

test('what is pasted from a page or an editor reads the same, or is refused with the cause', () => {
  const jobIn = (content) => (write('pasted', content), readJob(path('pasted')).job);
  const plain = '{ "solver": "eig",\n"problem": { "A": [[1]] }, "options": { "note": "a // b" } }';
  const variants = [
    `\`\`\`json\n${plain}\n\`\`\`\n`,
    `// Ann's job\n/* of\n"May" */\n${plain.replace('\n', ' // dense\n')}`,
    plain.replace('"eig"', '" EIG"'),
    'solver: eig\nproblem: { <<: [&a { A: [[1]] }, { A: 2 }, *a] }\noptions: { note: a // b }',
  ];
  for (const text of variants) assert.deepEqual(jobIn(text), jobIn(plain));
  const legacy = Buffer.from(plain.replace('a // b', 'Müller'), 'latin1');
  assertFails(() => jobIn(legacy), 'FILE_FORMAT', /:2:\d+: .*UTF-8/);
});

test('text is a number in a matrix, and a file only where a matrix belongs', async () => {
  const argumentsOf = (job) => {
    write('text.json', job);
    return new TaskArguments(readJob(path('text.json')).job, path()).at(0);
  };
  const [row] = (await argumentsOf({ solver: 'svd', problem: [['1.5', 'i']] }))[0];
  assert.deepEqual(row, [1.5, c(0, 1)]);
  const options = { start: { A: 'x' } };
  const [, read] = await argumentsOf({ solver: 'solveBoundaryValue', problem: {}, options });
  assert.deepEqual(read, options);
  write('matrix', '3\n');
  const swept = await argumentsOf({ solver: 'eigs', problem: { A: 'matrix' }, sweep: { k: [1] } });
  assert.deepEqual([swept[0].toArray(), swept[1]], [[[3]], { k: 1 }]);
});

test('a result that is a matrix has a table and an array', () => {
  write('x.json', { solver: 'sylvester', problem: { A: [[1]], B: [[3]], C: [[2]] } });
  assert.match(cli('run x.json --csv --save x.npy').stdout, /^row,column,value,.*\n0,0,0\.5,/);
  assert.deepEqual(readMatrix(path('x.npy')).toArray(), [[0.5]]);
});

test('a table shows the answer, whatever field holds it', () => {
  const rowsOf = (result) => sweepRows([{ parameters: {}, result: asResult(result) }]);
  assert.deepEqual(rowsOf({ bounds: [1, Infinity] }), [{ lower: 1, upper: Infinity }]);
  assert.deepEqual(rowsOf({ bounds: [[1, 2]] }), [{ '#': 1, lower: 1, upper: 2 }]);
  assert.deepEqual(rowsOf({ times: [0], phase: [3] }), [{ time: 0, phase: 3 }]);
  assert.deepEqual(rowsOf({ value: 2, iterates: [c(1, 0)] }), [{ value: 2 }]);
  const samples = rowsOf({ solution: chebyshev('x^2', [0, 2]) });
  assertAllClose([samples[25].x, samples[25].u], [0.5, 0.25]);
});
