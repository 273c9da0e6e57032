import assert from 'node:assert/strict';
import { test } from 'vitest';
import {
  bogdanovTakens,
  connectingOrbit,
  continueCycle,
  continueEquilibrium,
  continueHomoclinic,
} from 'resolvent';
import { assertAllClose, assertClose, assertFails, range, warningCodes } from '../support.js';
import { LORENZ, kuramotoSivashinsky, reasonsOf, typesOf } from './systems.js';

test('Kuramoto–Sivashinsky: a Hopf point, a branching of cycles, and a doubling', () => {
  const system = kuramotoSivashinsky(16, 18);
  const start = range(16).map((k) => (k === 1 ? 5 : 0));
  const steady = continueEquilibrium(system, { start, free: 'alpha', range: [18, 31] });
  const hopf = steady.special.find(({ type }) => type === 'hopf');
  assert.ok(hopf.state[1] > 0);
  assertAllClose([hopf.parameters.alpha - 30.345232, hopf.frequency - 101.56504], [0, 0], 1e-5);
  const options = { free: 'alpha', range: [30, 32.98], meshTolerance: 1e-4 };
  const [from] = continueCycle(system, { ...options, from: hopf }).special;
  assert.equal(from.type, 'branch');
  assertClose(from.parameters.alpha - 32.85349, 0, 1e-3);
  const [doubling] = continueCycle(system, { ...options, from, direction: 'forward' }).special;
  assert.equal(doubling.type, 'period-doubling');
  assertClose(doubling.parameters.alpha - 32.97169, 0, 1e-3);
});

test('FitzHugh–Nagumo cycles pass two canard explosions', () => {
  const system = {
    equations: ["v' = v - v^3/3 - w + I", "w' = 0.08*(v + 0.7 - 0.8*w)"],
    parameters: { I: 0 },
  };
  const [from] = continueEquilibrium(system, {
    start: [-1, -0.6],
    free: 'I',
    range: [0, 2],
  }).special;
  const branch = continueCycle(system, { from, free: 'I', range: [0, 2] });
  assert.deepEqual(
    [typesOf(branch), reasonsOf(branch), branch.warnings],
    [['fold', 'fold'], ['start', 'hopf'], []],
  );
  // The system is symmetric about I = 7/8.
  assertClose(branch.special[0].parameters.I + branch.special[1].parameters.I, 7 / 4, 1e-8);
});

test('van der Pol relaxation has the period of the asymptotic series', () => {
  const system = { equations: ["x' = y", "y' = mu*(1 - x^2)*y - x"], parameters: { mu: 1 } };
  const { points, special, warnings } = continueCycle(system, {
    start: [1, 0],
    free: 'mu',
    range: [1, 100],
  });
  assert.deepEqual([special, warnings], [[], []]);
  assertClose(points[0].period, 6.6632868593, 1e-9);
  const series =
    (3 - 2 * Math.LN2) * 100 + 7.014322 / Math.cbrt(100) - ((2 / 3) * Math.log(100) + 1.3233) / 100;
  assertClose(points.at(-1).period, series, 1e-4);
});

test('a sparse Brusselator has its Hopf curve', () => {
  const n = 110;
  const diffusion = (name, i, edge) =>
    `${(n + 1) ** 2}*(${i ? name + (i - 1) : edge} - 2*${name}${i} + ${i < n - 1 ? name + (i + 1) : edge})`;
  const equations = range(n).flatMap((i) => [
    `u${i}' = 2*d*${diffusion('u', i, '2')} + 2 - (b + 1)*u${i} + u${i}^2*v${i}`,
    `v${i}' = d*${diffusion('v', i, 'b/2')} + b*u${i} - u${i}^2*v${i}`,
  ]);
  const system = { equations, parameters: { b: 5, d: 0.004 } };
  const start = equations.map((_, i) => (i % 2 ? 2.5 : 2));
  const onset = (d) => 5 + 3 * d * (2 * (n + 1) * Math.sin(Math.PI / (2 * n + 2))) ** 2;
  const { special, warnings } = continueEquilibrium(system, { start, free: 'b', range: [5, 5.3] });
  assert.deepEqual([special.length, warnings], [1, []]);
  assertClose(special[0].parameters.b, onset(0.004), 1e-9);
  const curve = continueEquilibrium(system, {
    from: special[0],
    free: ['d', 'b'],
    range: [0.004, 0.006],
    maxStep: 5e-4,
  });
  assert.equal(curve.points.at(-1).parameters.d, 0.006);
  for (const { parameters } of curve.points) assertClose(parameters.b, onset(parameters.d), 1e-9);
});

const hodgkinHuxley = (Phi) => ({
  equations: [
    "V' = I - 120*m^3*h*(V + 115) - 36*n^4*(V - VK) - 0.3*(V - 10.599)",
    "m' = Phi*((1 - m)*a/(exp(a) - 1) - 4*m*exp(V/18))",
    "n' = Phi*(0.1*(1 - n)*b/(exp(b) - 1) - 0.125*n*exp(V/80))",
    "h' = Phi*(0.07*(1 - h)*exp(V/20) - h/(1 + exp((V + 30)/10)))",
  ],
  parameters: {
    Phi,
    VK: -4.977020454108788,
    I: -0.06185214966177632,
    a: '(V + 25)/10',
    b: '(V + 10)/10',
  },
});

test('Hodgkin–Huxley, whose printed point belongs to Φ = 0.1', () => {
  const start = [-2.835463618170097, 0.07351498630356315, 0.361877602925177, 0.494859128785482];
  const options = { start, free: ['VK', 'I'] };
  const slow = bogdanovTakens(hodgkinHuxley(0.1), { ...options, refine: false });
  assertAllClose([slow.a, slow.b], [2.5515413e-5, -7.4589493e-3], 1e-6, 0);
  assertFails(
    () => bogdanovTakens(hodgkinHuxley(1), { ...options, refine: false }),
    'NOT_BOGDANOV_TAKENS',
  );
  const from = bogdanovTakens(hodgkinHuxley(1), options);
  assertAllClose(
    [...from.state, from.parameters.VK, from.parameters.I, from.a, from.b],
    [
      -4.047080726, 0.084264403, 0.381090267, 0.451564557, -5.385798048, 0.219928787, 1.8554272e-3,
      -5.0859836e-2,
    ],
    1e-6,
    0,
  );
  const curve = continueHomoclinic(hodgkinHuxley(1), {
    from,
    free: options.free,
    range: [-6, -5.2],
  });
  assert.deepEqual([curve.warnings, curve.points.at(-1).parameters.VK], [[], -5.2]);
});

test('the Lorenz homoclinic orbit', () => {
  for (const options of [{}, { method: 'arclength', intervals: 25 }]) {
    const { parameters, length } = connectingOrbit(LORENZ, {
      source: [0, 0, 0],
      free: 'lambda',
      ...options,
    });
    assertClose(parameters.lambda - 13.92655741, 0, 1e-7);
    assertClose(length - 64.899376, 0, 1e-5);
  }
});

test('a sparse Hopf point far from the origin is found, or its absence is flagged', () => {
  const system = (rate) => ({
    equations: [
      `x' = (${rate})*x - 500*y - x^3`,
      `y' = 500*x + (${rate})*y`,
      ...range(220, 1).map((k) => `u${k}' = -${k}*u${k}`),
    ],
    parameters: { p: -1 },
  });
  const options = { start: new Float64Array(222), free: 'p', range: [-1, 1], maxStep: 0.7 };
  const [hopf] = continueEquilibrium(system('p'), options).special;
  assertAllClose([hopf.parameters.p, hopf.frequency], [0, 500], 1e-9);
  assert.deepEqual(warningCodes(continueEquilibrium(system('100*p'), options)), [
    'INCOMPLETE_SEARCH',
  ]);
});

test('zero-Hopf and double Hopf points are located', () => {
  const system = {
    equations: [
      "x' = (p + z)*x - y - x^3",
      "y' = x + (p + z)*y",
      "z' = q - z^2",
      "u' = (q - 0.5)*u - 3*v",
      "v' = 3*u + (q - 0.5)*v",
    ],
    parameters: { p: -2, q: 1 },
  };
  const along = (free, range) =>
    continueEquilibrium(system, { start: [0, 0, 1, 0, 0], free, range }).special;
  const options = { free: ['p', 'q'], range: [-1.5, 0.5] };
  const hopfs = continueEquilibrium(system, { ...options, from: along('p', [-2, 0])[0] });
  assert.deepEqual(typesOf(hopfs), ['double-hopf', 'zero-hopf']);
  assertAllClose(
    hopfs.special.map(({ parameters }) => parameters.p),
    [-Math.SQRT1_2, 0],
    1e-8,
  );
  const from = along('q', [-1, 1]).find(({ type }) => type === 'fold');
  const folds = continueEquilibrium(system, { ...options, range: [-2, 1], from });
  assert.deepEqual(typesOf(folds), ['zero-hopf']);
  assertClose(folds.special[0].parameters.p, 0, 1e-8);
});
