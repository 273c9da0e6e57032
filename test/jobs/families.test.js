// Results of every shape, through threads and job files.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex, hill } from 'resolvent';
import * as promised from 'resolvent/async';
import { assertAllClose, assertClose, range, warningCodes } from '../support.js';
import { workspace } from './support.js';

const { write, json } = workspace();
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
