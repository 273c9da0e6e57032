import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { Matrix as MlMatrix } from 'ml-matrix';
import { test } from 'vitest';
import { Random } from '#internal';
import { ConvergenceError, Matrix, ParseError, ResolventError } from 'resolvent';
import * as promised from 'resolvent/async';
import {
  assertAllClose,
  assertClose,
  assertSpectrum,
  c,
  laplaceValue,
  runNode,
  tridiagonal,
} from '../support.js';
import { STRING, workspace } from './support.js';

const { path, write } = workspace();
const region = { center: 3, radius: 2.5 };
const failure = (promise) =>
  promise.then(
    () => assert.fail('it did not fail'),
    (error) => error,
  );

test('matrices of every kind go in, and come out with their class', async () => {
  const dense = await promised.eigh(
    new MlMatrix([
      [2, 1],
      [1, 2],
    ]),
  );
  assertAllClose(dense.values, [1, 3]);
  assert.ok(dense.vectors instanceof Matrix && dense.values instanceof Float64Array);
  const sparse = await promised.eigsh(tridiagonal(300), { k: 1, sigma: 0 });
  assertClose(sparse.values[0], laplaceValue(1, 300));
  assertAllClose(
    await promised.solve(
      [
        [2, 0],
        [0, 4],
      ],
      [2, 2],
      { onProgress() {} },
    ),
    [1, 0.5],
  );
});

test('the input is read at the call, and is left whole', async () => {
  const A = Matrix.diagonal([1, 2]);
  const calls = [promised.eig(A), promised.eig(A)];
  A.set(0, 0, 7);
  for (const { values } of await Promise.all(calls)) assertSpectrum(values, [1, 2]);
  assert.equal(A.data.length, 4);
});

test('eigenfunctions of equations and systems arrive usable, and can be sent back', async () => {
  const { values, functions } = await promised.operatorEig(STRING, { region });
  assertAllClose(values, [1, 4], 1e-10);
  assertClose(Math.abs(functions[0].derivative()(0).re), Math.sqrt(2 / Math.PI), 1e-9);
  const { solution } = await promised.solveLinearBoundaryValue({
    domain: [0, 1],
    unknowns: ['u', 'v'],
    equations: ["u' = v", "v' = -u"],
    boundary: ['u(0) = 0', 'v(0) = 1'],
  });
  assertAllClose(solution(0.5), [Math.sin(0.5), Math.cos(0.5)]);
  const parameters = { g: solution.components.v };
  const integral = { domain: [0, 1], equations: ["u' = g"], boundary: ['u(0) = 0'], parameters };
  assertClose((await promised.solveLinearBoundaryValue(integral)).solution(1), Math.sin(1));
});

test('errors keep their class, code, place and partial result', async () => {
  const typo = await failure(promised.operatorEig({ ...STRING, equations: ['u + w'] }, { region }));
  assert.ok(typo instanceof ParseError);
  assert.equal(typo.column, 5);
  const slow = await failure(promised.lobpcg(tridiagonal(500), { k: 2, maxIterations: 1 }));
  assert.ok(slow instanceof ConvergenceError && slow.partial.vectors instanceof Matrix);
  assert.deepEqual([slow.name, slow.code], ['ConvergenceError', 'NO_CONVERGENCE']);
  assert.equal((await failure(promised.eig([[1]], { vector: true }))).code, 'UNKNOWN_OPTION');
  assert.equal((await failure(promised.eig([[1]], { signal: 1 }))).code, 'INVALID_ARGUMENT');
  assert.equal((await failure(promised.eig({ $resolvent: 'system' }))).code, 'UNKNOWN_OPTION');
  const circular = {};
  circular.self = circular;
  assert.equal((await failure(promised.eig(circular))).code, 'INVALID_ARGUMENT');
});

test('a closure is refused with the alternatives, and a module takes its place', async () => {
  const problem = (f) => ({ terms: [{ matrix: [[1]], f }] });
  const error = await failure(
    promised.nonlinearEig(
      problem((z) => z),
      { region },
    ),
  );
  assert.ok(error instanceof ResolventError);
  assert.match(error.message, /^problem\.terms\[0\]\.f is a function.*as text.*module/);
  write(
    't.mjs',
    'export const f = (z) => ({ re: z.re - 2, im: z.im - 1 }); export default (z) => [[f(z)]];',
  );
  const module = pathToFileURL(path('t.mjs'));
  for (const given of [problem({ module, export: 'f' }), path('t.mjs')])
    assertAllClose((await promised.nonlinearEig(given, { region })).values, [c(2, 1)]);
  const missing = await failure(promised.nonlinearEig({ module, export: 'g' }, { region }));
  assert.match(missing.message, /has no export "g"/);
  const operators = promised.operatorDeterminants([[[[1]], [[2]]]], { form: 'operator' });
  assert.equal((await failure(operators)).code, 'NOT_TRANSFERABLE');
});

test('progress is reported to the end, and a callback that throws rejects the call', async () => {
  const reports = [];
  const options = { region, grid: 40, onProgress: (progress) => reports.push(progress) };
  await promised.pseudospectra([[1]], options);
  assert.deepEqual(reports.at(-1), { stage: 'grid', done: 40, total: 40 });
  const onProgress = () => assert.fail('mine');
  await assert.rejects(promised.pseudospectra([[1]], { ...options, onProgress }), /mine/);
});

test('cancelling rejects running and waiting calls, even one that never ends', async () => {
  write('loop.mjs', 'export default () => { for (;;); };');
  const signal = AbortSignal.timeout(300);
  const calls = [0, 1, 2].map(() => promised.nonlinearEig(path('loop.mjs'), { region, signal }));
  for (const error of await Promise.all(calls.map(failure)))
    assert.deepEqual(
      [error.name, error.code, error.cause],
      ['AbortError', 'ABORTED', signal.reason],
    );
  assert.equal((await failure(promised.eig([[1]], { signal }))).code, 'ABORTED');
  assertAllClose((await promised.eig([[5]])).values, [5]);
});

test('a thread that exits fails its call alone', async () => {
  write('exit.mjs', 'process.exit(3);');
  const calls = [failure(promised.nonlinearEig(path('exit.mjs'), { region })), promised.eig([[5]])];
  const [error, { values }] = await Promise.all(calls);
  assert.equal(error.code, 'WORKER_FAILED');
  assertAllClose(values, [5]);
});

test('the event loop turns during a QZ', async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  await promised.qz(new Random(1).matrix(200, 200), new Random(2).matrix(200, 200));
  clearInterval(timer);
  assert.ok(turns > 3);
});

test('the pool lets the process end, under import and under require', () => {
  const use = 'eigh([[3]]).then(({ values }) => console.log(values[0]))';
  const scripts = [
    ['--input-type=module', '-e', `import { eigh } from 'resolvent/async'; ${use}`],
    [
      '-e',
      `require('./dist/plot.cjs').plot([1]); const { eigh } = require('./dist/async.cjs'); ${use}`,
    ],
  ];
  for (const args of scripts) {
    const { status, stdout, stderr } = runNode(args, { timeout: 25_000 });
    assert.deepEqual([status, stdout], [0, '3\n'], stderr);
  }
});
