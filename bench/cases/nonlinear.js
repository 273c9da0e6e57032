import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { Random } from '#internal';
import {
  SparseMatrix,
  add,
  complex,
  nonlinearEig,
  operatorEig,
  pseudospectra,
  readMatrix,
  scale,
} from 'resolvent';
import { checkValues, range, stencil, writing } from '../support.js';

const { add: plus, sub, mul, div, sqrt, exp } = complex;

/** A root of `f` by the secant method. */
function secant(f, start) {
  let [a, b] = [start, mul(start, 1 + 1e-7)];
  for (let step = 0; step < 30 && complex.distance(a, b) > 1e-16 * complex.abs(b); step++) {
    [a, b] = [b, sub(b, div(mul(f(b), sub(b, a)), sub(f(b), f(a))))];
  }
  return b;
}

const [alpha, beta] = [-0.018486857142857, -0.137142857142857];
const beam = {
  domain: [0, 0.5, 1],
  equations: ["u'''' = alpha*lambda^2*u"],
  boundary: ['u(0)', "u''(0)", 'u(1)', "u''(1)", "u'''(0.5+) - u'''(0.5-) = beta*lambda*u(0.5)"],
  parameters: { alpha, beta },
};
const beamGuess = (k) => complex.of(-7.42, ((2 * k - 1) * Math.PI) ** 2 / Math.sqrt(-alpha));

/** The symmetric modes satisfy 4ω³ = βλ·(tan(ω/2) − tanh(ω/2)), where ω⁴ = αλ². */
function beamValue(k) {
  const tanh = (z) => div(sub(1, exp(mul(-2, z))), plus(1, exp(mul(-2, z))));
  return secant((lambda) => {
    const omega = sqrt(mul(lambda, complex.of(0, -Math.sqrt(-alpha))));
    const tangents = sub(
      mul(complex.of(0, -1), tanh(mul(omega, complex.of(0, 0.5)))),
      tanh(mul(omega, 0.5)),
    );
    return sub(div(mul(4, complex.pow(omega, 3)), tangents), mul(beta, lambda));
  }, beamGuess(k));
}

const string = {
  domain: [0, 1],
  equations: ["-u'' = lambda*u"],
  boundary: ['u(0)', "u'(1) + lambda/(lambda - 1)*u(1)"],
};
const stringGuess = (k) => ((k - 0.5) * Math.PI) ** 2;
const stringValue = (k) =>
  secant(
    ({ re }) => complex.of(Math.cos(re ** 0.5) + (re ** 0.5 * Math.sin(re ** 0.5)) / (re - 1)),
    complex.of(stringGuess(k)),
  );
const stringCase = (k) => ({
  run: () => operatorEig(string, { region: { center: stringGuess(k), radius: 5 * k } }).values,
  check: (answer) => checkValues(answer, [stringValue(k)], 1e-12),
});

/** Debian keeps the complex builds of PETSc and SLEPc off the default paths. */
function slepc(name, solver) {
  const home = (root) =>
    existsSync(root)
      ? readdirSync(root)
          .map((version) => `${root}/${version}/x86_64-linux-gnu-complex`)
          .find(existsSync)
      : '';
  const [PETSC_DIR, SLEPC_DIR] = ['/usr/lib/petscdir', '/usr/lib/slepcdir'].map(home);
  const PYTHONPATH = [PETSC_DIR, SLEPC_DIR]
    .map((folder) => `${folder}/lib/python3/dist-packages`)
    .join(':');
  return {
    name,
    python: '/usr/bin/python3',
    module: 'slepc_peers',
    function: solver,
    env: { PETSC_DIR, SLEPC_DIR, PYTHONPATH },
  };
}

const delay = {
  prepare: writing(() => {
    const [n, h] = [150, Math.PI / 151];
    const identity = SparseMatrix.identity(n * n);
    const feedback = range(n * n)
      .map((p) => ((p % n) + 1) * h)
      .map((x) => -4.1 + x * (1 - Math.exp(x - Math.PI)));
    return {
      'A.mtx': add(scale(stencil(n, 2, [1, -2, 1]), h ** -2), scale(identity, 20)),
      'I.mtx': identity,
      'B.mtx': SparseMatrix.diagonal(feedback),
    };
  }),
  setup: () =>
    Object.entries({ A: '1', I: '-lambda', B: 'exp(-0.2*lambda)' }).map(([name, f]) => ({
      matrix: readMatrix(`${name}.mtx`),
      f,
    })),
  run: (terms) => nonlinearEig({ terms }, { region: { center: 10, radius: 8 } }).values,
  check: (answer) =>
    checkValues(
      answer,
      [6.052604, 6.067092, 9.528525, 9.561868, 11.697539, 14.83863, 14.847271, 17.917073],
      1e-6,
    ),
};

export default [
  {
    name: 'operatorEig, the first 100 damped values of the beam',
    target: 'relative 1e-12',
    run: () =>
      range(100, 1).flatMap(
        (k) => operatorEig(beam, { region: { center: beamGuess(k), radius: 30 * k } }).values,
      ),
    check: (answer) => checkValues(answer, range(100, 1).map(beamValue), 1e-12),
    note: (answer) =>
      `worst error ${Math.max(...answer.map((z, j) => complex.distance(z, beamValue(j + 1)) / complex.abs(z))).toExponential(0)}`,
  },
  {
    name: 'operatorEig, the 1000th value of the loaded string',
    target: '0.05',
    repeats: 9,
    ...stringCase(1000),
    peer: { name: 'its 100th', ...stringCase(100) },
  },
  {
    name: 'nonlinearEig, delay equation on 150², against a contour method',
    target: '4',
    ...delay,
    peer: slepc('SLEPc CISS', 'contour'),
  },
  {
    name: 'nonlinearEig, the same, against a method told the count',
    ...delay,
    peer: slepc('SLEPc NLEIGS', 'nleigs'),
  },
  {
    name: 'pseudospectra, order 300 on 50 × 50 points',
    target: '15',
    repeats: 1,
    prepare: writing(() => ({ 'A.npy': new Random().matrix(300, 300) })),
    setup: () => readMatrix('A.npy'),
    run: (A) => pseudospectra(A, { region: { center: 0, radius: 20 }, grid: 50 }).sigmaMin.flat(),
    peer: { name: 'NumPy', module: 'linalg_peers', function: 'pseudospectra' },
    check: (answer, other) =>
      other?.forEach((value, i) => assert.ok(Math.abs(answer[i] / value - 1) < 1e-6)),
  },
];
