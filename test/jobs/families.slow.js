// Results of every shape, through threads and job files.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { SimulatorError, complex, hill } from 'resolvent';
import * as promised from 'resolvent/async';
import { assertAllClose, assertClose, range, warningCodes } from '../support.js';
import { workspace } from './support.js';

const { path, write, cli, json } = workspace();
const MATHIEU = { period: 'pi', equations: ["-u'' + 2*cos(2*x)*u = lambda*u"] };

test('a Bloch function goes on past its period, and samples stand for a profile', async () => {
  const values = range(16).map((j) => Math.cos((Math.PI * j) / 8));
  const parameters = { V: { values, period: Math.PI } };
  const problem = { period: 'pi', equations: ["-u'' + 2*V*u = lambda*u"], parameters };
  const result = await promised.hill(problem, { exponents: [0.3] });
  assertClose(result.values[0], hill(MATHIEU, { exponents: [0.3] }).values[0], 1e-10);
  for (const f of [result.functions[0], result.functions[1].derivative()])
    assertClose(f(0.2 - 3 * Math.PI), complex.mul(f(0.2), complex.polar(1, -0.9 * Math.PI)));
});

test('groups of Floquet exponents add up to the whole', () => {
  const options = { exponents: 7, modes: 12 };
  write('hill.json', { solver: 'hill', problem: MATHIEU, options });
  const [split, whole] = [json('run hill.json --split 3'), hill(MATHIEU, options)];
  assertAllClose(split.exponents, whole.exponents);
  split.spectra.forEach((values, j) => assertAllClose(values, whole.spectra[j], 1e-10));
  assert.equal(split.residuals.length, split.values.length);
  assert.ok(warningCodes(split).includes('INCOMPLETE_SEARCH'));
});

/** Its cycles are circles of radius √mu. */
const HOPF = {
  equations: ["x' = mu*x - y - x*(x^2 + y^2)", "y' = x + mu*y - y*(x^2 + y^2)"],
  parameters: { mu: -0.5 },
};
const ALONG = { free: 'mu', range: [-0.5, 0.25] };

test('a branch crosses threads, and its special point starts another', async () => {
  const rest = await promised.continueEquilibrium(HOPF, { ...ALONG, start: [0, 0] });
  const { points } = await promised.continueCycle(HOPF, { ...ALONG, from: rest.special[0] });
  assertClose(Math.hypot(...points.at(-1).orbit.states.column(3)), 0.5, 1e-6);
});

test('one job starts from the result of another, and draws its branch', () => {
  const job = (solver, options) => ({ solver, problem: HOPF, options: { ...ALONG, ...options } });
  write('rest.json', job('continueEquilibrium', { start: [0, 0] }));
  write('cycles.json', job('continueCycle', { from: 'branch.json#/special/0' }));
  json('run rest.json --save branch.json --plot branch.svg');
  assert.match(readFileSync(path('branch.svg'), 'utf8'), />H<[^]*>mu</);
  assertClose(Math.hypot(...json('run cycles.json').points.at(-1).state), 0.5, 1e-6);
});

test('eigenfunctions on a surface are rebuilt from their expansion', async () => {
  const problem = { host: { sphere: 1 }, inside: 'z > 0' };
  const { functions, warnings } = await promised.laplaceBeltramiEig(problem, {
    k: 1,
    tolerance: 0.01,
  });
  assertClose(Math.abs(functions[0](0, 0, 1)), Math.sqrt(1.5 / Math.PI), 0.03);
  assert.ok(!warningCodes({ warnings }).includes('NOT_TRANSFERABLE'));
});

// One unit of time of u' = a − u, which rests at a.
const RELAX = 'a + (u - a) / Math.E';
const SIMULATOR = `
  import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
  const [input, output, a] = [process.argv[2], process.argv[3], Number(process.argv[4])];
  const u = Number(readFileSync(input, 'utf8'));
  appendFileSync('calls', '.');
  writeFileSync(output, String(${RELAX}));`;

test('the timestepper of a job is a module or a command, which a check never starts', () => {
  write('step.mjs', `export const step = ([u], { a }) => [${RELAX}]; export const horizon = 1;`);
  write('simulate.mjs', SIMULATOR);
  const command = [process.execPath, 'simulate.mjs', '{input}', '{output}', '{a}'];
  const job = { solver: 'recursiveProjection', options: { start: [0] }, sweep: { a: [2, 3] } };
  write('module.json', { ...job, problem: 'step.mjs' });
  write('command.json', { ...job, problem: { command, horizon: 1 }, sweep: { a: [2] } });
  assert.equal(cli('run command.json --check').status, 0);
  assert.ok(!existsSync(path('calls')));
  for (const name of ['module', 'command']) {
    for (const { parameters, result } of json(`run ${name}.json`).points) {
      assertAllClose(result.state, [parameters.a], 1e-7);
      assertAllClose(result.values, [-1], 1e-5);
    }
  }
});

test('a semi-implicit stepper comes from a module', async () => {
  write(
    'parts.mjs',
    'export const explicit = (u, { a }) => [a], implicit = ([b], dt) => [b / (1 + dt)];',
  );
  const problem = { module: path('parts.mjs'), dt: 10, parameters: { a: 2 } };
  assertAllClose((await promised.stokesNewton(problem, { start: [0] })).state, [2], 1e-7);
});

test("a simulator's error keeps its class, and cancelling ends its program", async () => {
  const run = (script, signal) =>
    promised.recursiveProjection(
      { command: ['sh', '-c', script], horizon: 1, protocol: 'stream' },
      { start: [1], signal },
    );
  await assert.rejects(run('echo broken >&2; exit 3'), (error) => {
    return error instanceof SimulatorError && /broken/.test(error.stderr);
  });
  const controller = new AbortController();
  const hanging = run(
    `echo $$ > ${path('new')}; mv ${path('new')} ${path('pid')}; exec sleep 600`,
    controller.signal,
  );
  while (!existsSync(path('pid'))) await sleep(20);
  controller.abort();
  await assert.rejects(hanging, { code: 'ABORTED' });
  // The next call waits for the thread, which first sees its program out.
  await promised.eig([[1]]);
  await sleep(500);
  assert.throws(() => process.kill(Number(readFileSync(path('pid'), 'utf8')), 0), {
    code: 'ESRCH',
  });
});

test('a sweep supplies a field of a model, and a misspelt one is a mistake', () => {
  const problem = { profile: '1 - y^2', wavenumber: 1 };
  const job = { solver: 'orrSommerfeld', problem, options: { k: 1 } };
  write('flow.json', { ...job, sweep: { reynolds: [5000, 10000] } });
  // Plane Poiseuille flow loses stability near 5772.
  const { points } = json('run flow.json');
  assert.deepEqual(
    points.map(({ result }) => Math.sign(result.values[0].im)),
    [-1, 1],
  );
  write('flow.json', { ...job, sweep: { reynold: [5000, 10000] } });
  assert.match(cli('run flow.json').stderr, /flow.json:1:\d+: .*Did you mean "reynolds"/);
});

test('tiles of an Evans function count the bound states on their seams once', () => {
  const problem = { domain: 'line', equations: ["u'' + 6*sech(x)^2*u = lambda*u"] };
  write('evans.json', {
    solver: 'evans',
    problem,
    options: { region: { re: [0.5, 7.5], im: [-1, 1] } },
  });
  const { values, count } = json('run evans.json --split 2x2');
  assertAllClose(values, [1, 4], 1e-8);
  assert.equal(count, 2);
});
