// Results of every shape, through threads and job files.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { complex, hill } from 'resolvent';
import * as promised from 'resolvent/async';
import { assertAllClose, assertClose, range, warningCodes } from '../support.js';
import { workspace } from './support.js';

const { path, write, json } = workspace();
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
  assert.ok(warningCodes(split).includes('NOT_REFINED'));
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
  json('run rest.json -o branch.json --plot branch.svg');
  assert.match(readFileSync(path('branch.svg'), 'utf8'), />H<[^]*>mu</);
  assertClose(Math.hypot(...json('run cycles.json').points.at(-1).state), 0.5, 1e-6);
});
