import assert from 'node:assert/strict';
import { Random } from '#internal';
import { multiparameterEig, readMatrix } from 'resolvent';
import { checkValues, range, writing } from '../support.js';

const FILES = range(2).map((i) => range(3).map((j) => `A${i}${j}.npy`));

function twoParameters(name, target, n, options, peer) {
  return {
    name,
    target,
    repeats: 1,
    prepare: writing(() =>
      Object.fromEntries(FILES.flat().map((file, seed) => [file, new Random(seed).matrix(n, n)])),
    ),
    setup: () => FILES.map((row) => row.map((file) => readMatrix(file))),
    run(A) {
      const { tuples, residuals } = multiparameterEig(A, options);
      assert.ok(residuals.every((residual) => residual < 1e-12));
      // Conjugates may tie for the last place, so signs of imaginary parts are left out.
      return tuples.map(([a, b]) => ({ re: a.re + b.re, im: Math.abs(a.im + b.im) }));
    },
    peer: peer && { name: 'SciPy', module: 'multiparameter_peers', function: peer },
    check(answer, other) {
      assert.equal(answer.length, options.k ?? n * n);
      if (other) checkValues(answer, other, 1e-6);
    },
  };
}

const NEAREST = { k: 10, sigma: 0 };

export default [
  twoParameters('Two parameters, all tuples, n = 30', '2', 30, {}, 'all_tuples'),
  {
    ...twoParameters('Two parameters, 10 nearest 0, n = 40', '20', 40, NEAREST, 'nearest'),
    long: true,
  },
  twoParameters('Two parameters, 10 nearest 0, n = 300', 'under 1 GB', 300, NEAREST),
];
