import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { jobSchema, solverNamed, solverNames } from '#internal';
import * as root from 'resolvent';
import * as promised from 'resolvent/async';
import * as models from 'resolvent/models';
import { ROOT } from '../support.js';

/** Exported functions that are no solvers. Every other one belongs in src/jobs/solvers.ts. */
const NOT_SOLVERS = [
  // Classes, settings and files.
  'ConvergenceError ParseError SimulatorError ResolventError Matrix SparseMatrix',
  'getThreads setThreads info readMatrix writeMatrix',
  // Arithmetic, which costs less than the copy to a thread.
  'add subtract multiply scale kron fft ifft reorderQZ reorderSchur',
  // These return functions, iterators or native handles, which stay on their thread.
  'lu cholesky incompleteCholesky bandedLU linearBoundaryValueSolver chebyshev formula evansFunction sampledProfile orbitFunction',
  'laplaceBeltramiFunctions',
  // This only writes a problem.
  'ginzburgLandau',
].flatMap((line) => line.split(' '));

test('every exported solver is registered, and has a promise form', () => {
  const solvers = Object.entries({ ...root, ...models })
    .filter(([name, value]) => typeof value === 'function' && !NOT_SOLVERS.includes(name))
    .filter(([name]) => !name.startsWith('iterate'))
    .map(([name]) => name)
    .sort();
  assert.deepEqual(solverNames().sort(), solvers, 'add a line to src/jobs/solvers.ts');
  assert.deepEqual(Object.keys(promised).sort(), solvers);
  assert.deepEqual(jobSchema().properties.solver.enum.sort(), solvers);
});

test('importing the root loads no command-line, plotting or YAML code', () => {
  const files = new Set(['./index.js']);
  for (const file of files) {
    const code = readFileSync(join(ROOT, 'dist', file), 'utf8');
    assert.doesNotMatch(code, /^\/\/ src\/(cli|plot|jobs)\b|from "(yaml|commander|d3-)/m, file);
    for (const [, name] of code.matchAll(/(?:from|import) "(\.\/.*)"/g)) files.add(name);
  }
  assert.ok(files.size > 1);
});

test('each entry names the arguments that come before the options', () => {
  for (const { name, inputs } of solverNames().map(solverNamed))
    assert.ok([0, 1].includes({ ...root, ...models }[name].length - inputs.length), name);
});
