// Run by fuzz.test.js in an empty folder, as `node fuzz.js KIND ROUNDS [SEED]`. It throws unless
// each job or damaged folder gets a right result or a coded error.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { stringify } from 'yaml';
import { Store, TaskArguments, gather, readJob, runTask, taskCount } from '#internal';
import fc from 'fast-check';
import { ResolventError } from 'resolvent';

const [kind, rounds, seed = 1] = process.argv.slice(2);
const draws = fc.sample(fc.noBias(fc.nat()), { seed: Number(seed), numRuns: 40 * Number(rounds) });
let drawn = 0;
const below = (count) => draws[drawn++ % draws.length] % count;
const any = (list) => list[below(list.length)];
const times = (count, make) => Array.from({ length: count }, (_, j) => make(j));

/** Returns the code of the error, if there is one. */
async function codeOf(attempt, input) {
  try {
    await attempt();
  } catch (error) {
    if (error instanceof ResolventError) return error.code;
    throw new Error(`No code for ${String(input).slice(0, 2000)}`, { cause: error });
  }
}

/** Reads the job, and takes its last task as far as the solver's first report. */
const tryJob = (text) =>
  codeOf(async () => {
    fs.writeFileSync('job.yaml', text);
    const { job, folder, source } = readJob('job.yaml');
    const onProgress = () => {
      throw new ResolventError('ABORTED', 'Far enough.');
    };
    const tasks = new TaskArguments(job, folder);
    const { error } = await runTask(tasks, taskCount(job) - 1, { onProgress });
    assert.notEqual(error?.code, 'EXCEPTION', error?.message);
    assert.deepEqual(Object.keys(Object.prototype), []);
    if (error) throw source.placed(new ResolventError(error.code, error.message));
  }, text);

function writeInputs() {
  fs.writeFileSync('a.csv', '2,1\n1,2\n');
  fs.writeFileSync('f.mjs', 'export default [[1]]; export const f = (z) => z;');
  fs.writeFileSync('r.json', '{"b": [1, 2], "f": {"domain": [0], "coefficients": [1]}}');
  fs.writeFileSync('deep.json', '['.repeat(1e5) + ']'.repeat(1e5));
  fs.mkdirSync('folder.csv');
  fs.symlinkSync('loop.csv', 'loop.csv');
  spawnSync('mkfifo', ['pipe.csv']);
}

const FAMILY = { family: [{ matrix: 'a.csv', f: 'q' }], parameters: { q: 1 } };
const JOBS = [
  { solver: 'eigs', problem: { A: 'a.csv' }, options: { k: 1, sigma: '1+2i' }, slurm: { time: 5 } },
  { solver: 'solve', problem: { A: 'a.csv', b: 'r.json#/b' }, sweep: { b: [[1, '2i']] } },
  { solver: 'eig', problem: FAMILY, sweep: { q: { from: 1, to: 9, count: 3, scale: 'log' } } },
  {
    solver: 'eigh',
    problem: { module: 'f.mjs', export: 'default' },
    sweep: { 'options.seed': [1] },
  },
  {
    solver: 'nonlinearEig',
    problem: { terms: [{ matrix: [[1]], f: 'lambda - q' }], parameters: { q: '1i' } },
    options: { region: { center: 0, radius: 2 } },
    sweep: { 'problem.terms[0].matrix': [[[2]]] },
    split: [2, 1],
  },
  {
    solver: 'hill',
    problem: { period: 1, equations: ["u'' = lambda*u"] },
    options: { exponents: 2, modes: 2 },
    split: 2,
  },
];
const KEYS = `__proto__ constructor toString length << module export parameters problem options values
  sweep split family matrix A problem.constructor.prototype.x options.__proto__.x problem[0] problem.`;
const PATHS = `a.csv none.mtx folder.csv loop.csv pipe.csv f.mjs none.js file:none.js r.json r.json#/f
  r.json#/b/9 r.json#/__proto__ deep.json .. a.csv/b.csv a\0.csv ..\\a.csv ${'x'.repeat(5000)}.npy`;
const ODD = [
  ...[
    null,
    true,
    0,
    -1,
    0.5,
    1e9,
    1e308,
    Infinity,
    NaN,
    '',
    '1e999i',
    'i',
    '"',
    [],
    {},
    [[]],
    [null],
  ],
  ...[
    { re: 1 },
    { toString: 1 },
    { values: 1 },
    { module: 1 },
    { from: -1e308, to: 1e308, count: 3 },
  ],
  ...PATHS.split(/\s+/),
];
const SYNTAX = [
  ...'[]{}:,-#"\'&*!|>?%@`\\\n\t \0\ufeff',
  '&a ',
  '*a',
  '<<: ',
  '---\n',
  '!!set ',
  '//',
];

/** Replaces, drops or adds one value somewhere. */
function withOddValue(value) {
  if (typeof value !== 'object' || value === null || below(8) === 0) return any(ODD);
  const entries = Object.entries(value);
  const [place, action] = [below(entries.length || 1), below(8)];
  if (action === 0) entries.splice(place, 1);
  else if (action === 1 || !entries.length) entries.push([any(KEYS.split(/\s+/)), any(ODD)]);
  else entries[place][1] = withOddValue(entries[place][1]);
  return Array.isArray(value) ? entries.map(([, entry]) => entry) : Object.fromEntries(entries);
}

function withOddText(text) {
  const [at, from] = [below(text.length + 1), below(text.length + 1)];
  const inserted = any([any(SYNTAX), '', text.slice(from, from + 20)]);
  return text.slice(0, at) + inserted + text.slice(at + below(3));
}

async function mutatedJobs() {
  writeInputs();
  for (const job of JOBS) assert.match((await tryJob(stringify(job))) ?? 'ABORTED', /ABORTED/);
  for (let round = 0; round < rounds; round++) {
    const written = any([stringify, JSON.stringify]);
    const job = any(JOBS);
    await tryJob(round % 3 ? written(withOddValue(job)) : withOddText(written(job)));
  }
}

async function hostileJobs() {
  const doubling = (body) => times(60, (j) => `a${j + 1}: &a${j + 1} ${body(`*a${j}`)}`).join('\n');
  const sweepOf = (count, values) =>
    `solver: eig\nproblem: [[1]]\nsweep:\n${times(count, (j) => `  q${j}: ${values}\n`).join('')}`;
  const expected = [
    ['TOO_LARGE', `a0: &a0 [1]\n${doubling((alias) => `[${alias}, ${alias}]`)}`],
    [
      'TOO_LARGE',
      `a0: &a0 {x: 1}\n${doubling((alias) => `{<<: ${alias}, y: ${alias}, z: ${alias}}`)}`,
    ],
    ['TOO_LARGE', `a: &a ${'x'.repeat(1e5)}\nb: [${'*a,'.repeat(1e3)}]`],
    ['TOO_LARGE', sweepOf(50, '{from: 0, to: 1, count: 1e15}')],
    ['TOO_LARGE', sweepOf(2000, '[1]')],
    ['FILE_FORMAT', `a0: &a0 [1]\n${doubling((alias) => `[[[${alias}]]]`)}`],
    ['FILE_FORMAT', `${times(1e4, (j) => `k${j}: 1\n`).join('')}k0: 2`],
    ['FILE_FORMAT', '{"solver": "eig", "problem": {"__proto__": {"A": [[1]]}}}'],
    ['FILE_FORMAT', 'solver: eig\nproblem: !!binary AAAA'],
    ...['[', '{"a":', '- ', '? '].map((opening) => ['FILE_FORMAT', opening.repeat(1e5)]),
  ];
  for (const [code, text] of expected) assert.equal(await tryJob(text), code, text.slice(0, 80));
}

const DAMAGES = [
  (file) => fs.rmSync(file),
  (file) => fs.truncateSync(file, below(fs.statSync(file).size)),
  (file) => fs.writeFileSync(file, withOddText(fs.readFileSync(file, 'utf8'))),
  (file) => fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/3(?=\D*$|\D)/, '4')),
  (file) => fs.writeFileSync(file, JSON.stringify(withOddValue(JSON.parse(fs.readFileSync(file))))),
  (file) => fs.writeFileSync(file, Buffer.alloc(fs.statSync(file).size)),
  (file) => fs.copyFileSync('whole/tasks/0/0.json', file),
  (file) => (fs.rmSync(file), fs.mkdirSync(file)),
  (file) => (fs.rmSync(file), fs.symlinkSync('nowhere', file)),
];

async function damagedFolders() {
  writeInputs();
  fs.writeFileSync('job.yaml', stringify(JOBS[2]));
  const { job, folder } = readJob('job.yaml');
  const [store, tasks] = [Store.for('whole', job), new TaskArguments(job, folder)];
  store.create();
  for (const task of [0, 1, 2]) store.write(task, {}, await runTask(tasks, task));
  const whole = gather(job, store).points;
  assert.equal(whole.length, 3);
  for (let round = 0; round < rounds; round++) {
    fs.rmSync('out', { recursive: true, force: true });
    fs.cpSync('whole', 'out', { recursive: true });
    const file = any(['resolvent-run.json', 'tasks/0/1.json', 'tasks/0/2.json']);
    any(DAMAGES)(`out/${file}`);
    const code = await codeOf(() => {
      const damaged = Store.open('out');
      const { points, missing } = gather(damaged.job, damaged);
      assert.ok(points.length >= 2 && points.length + missing.length === 3);
      for (const point of points) assert.deepEqual(point, whole[point.index]);
    }, `round ${round}`);
    assert.ok(code === undefined || file === 'resolvent-run.json');
  }
}

await { mutatedJobs, hostileJobs, damagedFolders }[kind]();
