import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Random } from '#internal';
import { add, eig, eigh, eigs, eigsh, readMatrix } from 'resolvent';
import { checkValues, range, stencil, writing } from '../support.js';

const scipy = (name) => ({ name: 'SciPy', module: 'linalg_peers', function: name });
const agree = (answer, other) => other && checkValues(answer, other, 1e-7);

function verified({ values, residuals, warnings }) {
  assert.deepEqual(warnings, []);
  assert.ok(residuals.every((residual) => residual < 1e-12));
  return values;
}

function dense(name, target, peer, build, solve) {
  const files = peer === 'pencil' ? ['A.npy', 'B.npy'] : ['A.npy'];
  return {
    name,
    target,
    repeats: 5,
    prepare: writing(() =>
      Object.fromEntries(files.map((file, seed) => [file, build(new Random(seed))])),
    ),
    setup: () => files.map((file) => readMatrix(file)),
    run: (matrices) => verified(solve(...matrices)),
    peer: scipy(peer),
    check: agree,
  };
}

function sparse(name, target, solver, n, dimensions, weights = [-1, 2, -1]) {
  const line = range(10, 1).map(
    (j) => weights[1] - 2 * Math.sqrt(weights[0] * weights[2]) * Math.cos((j * Math.PI) / (n + 1)),
  );
  const spectrum = range(dimensions)
    .reduce((sums) => sums.flatMap((sum) => line.map((value) => sum + value)), [0])
    .sort((a, b) => a - b);
  // SciPy can miss a copy of a repeated value, so its answer need only consist of eigenvalues.
  const amongSpectrum = (answer) =>
    answer.forEach((z) =>
      assert.ok(spectrum.some((value) => Math.abs((z.re ?? z) / value - 1) < 1e-8)),
    );
  return {
    name,
    target,
    prepare: writing(() => ({ 'A.mtx': stencil(n, dimensions, weights) })),
    setup: () => readMatrix('A.mtx'),
    run: (A) => verified(solver(A, { k: 10, sigma: 0 })).slice(0, 10),
    peer: { ...scipy(solver === eigs ? 'eigs' : 'eigsh'), check: amongSpectrum },
    check: (answer) => checkValues(answer, spectrum.slice(0, 10), 1e-8),
  };
}

const symmetric = (A) => add(A, A.transpose());
const pencil = (A, B) => eig(A, { B });
const node = (code) => String(execFileSync(process.execPath, ['--input-type=module', '-e', code]));

export default [
  dense('eig, order 800', '0.85', 'eig', (random) => random.matrix(800, 800), eig),
  dense('eigh, order 2000', '0.85', 'eigh', (random) => symmetric(random.matrix(2000, 2000)), eigh),
  dense('Real pencil, order 800', '1.7', 'pencil', (random) => random.matrix(800, 800), pencil),
  dense(
    'Complex pencil, order 500',
    '2',
    'pencil',
    (random) => random.matrix(500, 500, 'complex'),
    pencil,
  ),
  {
    ...dense(
      'eig, order 4, 50,000 times',
      '1.5',
      'small',
      (random) => random.matrix(4, 4),
      (A) => {
        for (let i = 1; i < 50000; i++) eig(A);
        return eig(A);
      },
    ),
    peer: { ...scipy('small'), name: 'NumPy' },
  },
  sparse('eigsh, 10 nearest 0, Laplacian on 500²', '1.2, less memory', eigsh, 500, 2),
  sparse('eigsh, 10 nearest 0, Laplacian on 35³', '4, half the memory', eigsh, 35, 3),
  sparse('eigs, 10 nearest 0, convection–diffusion on 30³', '2.5', eigs, 30, 3, [-1.1, 2, -0.9]),
  {
    ...sparse('eigsh, 10 nearest 0, Laplacian on 1000²', '', eigsh, 1000, 2),
    repeats: 1,
    long: true,
  },
  {
    name: 'Starting Node and importing the package',
    target: 'adds under 0.1 s',
    repeats: 15,
    run: () =>
      node(
        `console.log(typeof (await import(${JSON.stringify(import.meta.resolve('resolvent'))})).eig)`,
      ),
    peer: { name: 'bare Node', run: () => node('console.log(typeof Math.abs)') },
    check: (answer) => assert.equal(answer, 'function\n'),
  },
];
