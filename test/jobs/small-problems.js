// A small job for every registered solver, as [problem, options, the kind of its plot].
// Text such as 'solver.json#/a/0' is part of the result of a solver further up.
import { range } from '../support.js';
import { STRING } from './support.js';

/** Rows are parted by semicolons. */
const matrix = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

const [A, S, I] = ['1 2; -1 4', '2 1; 1 3', '1 0; 0 1'].map(matrix);
const T = range(12).map((i) => range(12).map((j) => [2, -1][Math.abs(i - j)] ?? 0));
const SYSTEM = { A: S, b: [1, 2] };
const region = { center: 1, radius: 0.9 };
const DELAY = { terms: [{ matrix: [[1]], f: 'exp(lambda) - 3' }] };
const WELL = { domain: 'line', equations: ["lambda*u = u'' + 2*sech(x)^2*u"] };
const PULSE = { equations: ["u'' - a*u + u^2"], parameters: { a: 1 } };
const BUMP = { start: 'sech(x/2)^2' };
const TRIALS = { domain: [0, 1], potential: 'x^2', trials: ['sin(pi*x)', 'sin(2*pi*x)'] };
const POISEUILLE = { profile: '1 - y^2' };
const ONSET = { near: { reynolds: 5772, wavenumber: 1.02 } };
const RADIAL = { dimension: 5, nonlinearity: 'phi^3' };
const HOPF = {
  equations: ["x' = mu*x - y - x*(x^2 + y^2)", "y' = x + mu*y - y*(x^2 + y^2)"],
  parameters: { mu: -0.5 },
};
const ALONG = { free: 'mu', range: [-0.5, 0.25] };
const BRATU = {
  equations: ["u'' + a*exp(u) = 0"],
  domain: [0, 1],
  boundary: ['u(0) = 0', 'u(1) = 0'],
  parameters: { a: 1 },
};
const NAGUMO = {
  equations: ["u' = v", "v' = c*v - u*(1 - u)*(u - a)"],
  parameters: { a: 0.25, c: 0.2 },
};
const TAKENS = { equations: ["x' = y", "y' = p + q*y + x^2 + x*y"], parameters: { p: 0, q: 0.1 } };
const FAMILY = {
  family: [{ matrix: matrix('3 0; 0 1') }, { matrix: matrix('0 1; -1 0'), f: 's' }],
  parameters: { s: 0.5 },
};
const FEW = { maxPoints: 3 };

export const MODULES = {
  'step.mjs': `export const horizon = 1, parameters = { a: 1 };
    export const step = ([u], { a }) => [a + (u - a) / Math.E];`,
  // The state (1, 0, 0) is steady for L = −diag(1, 4, 9) and W(u) = u³.
  'parts.mjs': `export const dt = 10;
    export const linear = (v) => v.map((x, j) => -((j + 1) ** 2) * x);
    export const implicit = (b, dt) => b.map((x, j) => x / (1 + dt * (j + 1) ** 2));
    export const explicit = (u) => u.map((x) => x ** 3);
    export const imaginaryDerivative = (u, v) => v.map((x, j) => u[j] ** 2 * x);`,
};

export const SMALL_PROBLEMS = {
  eig: [A, {}, 'spectrum'],
  eigh: [S, {}, 'spectrum'],
  eigs: [T, { k: 2 }, 'spectrum'],
  eigsh: [T, { k: 2 }, 'spectrum'],
  lobpcg: [T, { k: 1 }, 'spectrum'],
  schur: [A, {}, 'spectrum'],
  qz: [{ A, B: S }, {}, 'spectrum'],
  svd: [A, {}, 'spectrum'],
  singularValues: [A, {}, 'spectrum'],
  qr: [A],
  condition: [A],
  solve: [SYSTEM],
  leastSquares: [SYSTEM],
  cg: [SYSTEM],
  gmres: [SYSTEM],
  sylvester: [{ A, B: S, C: I }],

  solveLinearBoundaryValue: [{ ...STRING, equations: ["u'' = 1"] }, {}, 'functions'],
  polyeig: [[A, S, I], {}, 'spectrum'],
  nonlinearEig: [DELAY, { region }, 'spectrum'],
  operatorEig: [STRING, { region }, 'spectrum'],
  pseudospectra: [A, { region, grid: 6 }, 'pseudospectra'],
  determinant: [DELAY, { at: 1 }],
  refineEigenvalue: [DELAY, { near: 1 }],
  residue: [DELAY, { at: Math.log(3) }],

  operatorDeterminants: [[[A, S]]],
  multiparameterEig: [[['1', '1', '2'].map(matrix), [A, S, I]]],
  nepv: [{ A: S, C: I, P: matrix('1 0; 0 2') }, {}, 'spectrum'],
  qcqp: [{ objective: { Q: S, q: [1, 2] }, equalities: [{ Q: I, gamma: -1 }] }],
  exceptionalPoint: [FAMILY, { free: 's', near: 2 }],
  inverseEig: [
    { A0: matrix('0 1; 1 0'), basis: ['1 0; 0 0', '0 0; 0 1'].map(matrix), targets: [0, 3] },
    { start: [0, 3] },
    'spectrum',
  ],
  jordanChain: [matrix('2 1; 0 2'), { near: 2 }],
  nearestDefective: [A, { multiplicity: 2, near: 2.5 }],

  hill: [
    { period: 'pi', equations: ["-u'' + cos(2*x)*u = lambda*u"] },
    { exponents: [0, 0.5], modes: 6 },
    'hill',
  ],
  evans: [WELL, { region: { center: 1, radius: 0.5 } }, 'spectrum'],
  essentialSpectrum: [WELL, {}, 'spectrum'],
  pointwiseSpectrum: [WELL, { near: 0.9 }],
  spreadingSpeed: [{ domain: 'line', equations: ["lambda*u = u'' + u"] }],
  stationaryPulse: [PULSE, BUMP, 'functions'],
  pulseSpectrum: [{ equations: ["u'' - u + u^3"] }, { start: 'sqrt(2)*sech(x)' }, 'spectrum'],
  continuePulse: [PULSE, { ...BUMP, ...FEW, free: 'a', range: [1, 2], stability: false }, 'branch'],

  recursiveProjection: ['step.mjs', { start: [0] }, 'spectrum'],
  continueTimestepper: ['step.mjs', { start: [0], free: 'a', range: [1, 2] }, 'branch'],
  stokesNewton: ['parts.mjs', { start: [0.9, 0, 0] }],
  inverseArnoldi: ['parts.mjs', { state: [1, 0, 0], k: 1, sigma: 0 }, 'spectrum'],
  hamiltonianEig: ['parts.mjs', { state: [1, 0, 0], k: 1 }, 'spectrum'],

  continueEquilibrium: [HOPF, { ...ALONG, start: [0, 0] }, 'branch'],
  continueCycle: [
    HOPF,
    { ...ALONG, ...FEW, from: 'continueEquilibrium.json#/special/0' },
    'branch',
  ],
  solveBoundaryValue: [BRATU, {}, 'functions'],
  continueBoundaryValue: [BRATU, { ...FEW, free: 'a', range: [1, 2] }, 'branch'],
  bogdanovTakens: [TAKENS, { start: [0.1, 0], free: ['p', 'q'] }],
  continueHomoclinic: [
    TAKENS,
    { ...FEW, from: 'bogdanovTakens.json#', free: ['p', 'q'], range: [-0.25, 0] },
    'branch',
  ],
  connectingOrbit: [NAGUMO, { source: [0, 0], target: [1, 0], free: 'c' }, 'functions'],
  continueConnectingOrbit: [
    NAGUMO,
    { ...FEW, from: 'connectingOrbit.json#', free: ['a', 'c'], range: [0.25, 0.3] },
    'branch',
  ],
  continueSubspace: [FAMILY, { free: 's', range: [0, 0.5], near: [3] }, 'branch'],

  toeplitzMin: [[2, 1, 0.5]],
  stationaryDistribution: [matrix('0.9 0.1; 0.3 0.7')],
  rayleighCg: [T, {}, 'spectrum'],
  deflateTridiagonal: [{ diagonal: [9, 2, 1], offDiagonal: [1, 1] }, { near: 9 }],
  cornerExponents: [{ kind: 'elasticity', angle: 4 }, { k: 1 }, 'spectrum'],
  membraneEig: [{ vertices: matrix('0 0; 1 0; 0 1') }, { k: 1, tolerance: 0.01 }, 'spectrum'],
  laplaceBeltramiEig: [
    { host: { sphere: 1 }, inside: 'z > 0' },
    { k: 1, tolerance: 0.1 },
    'spectrum',
  ],
  levelSpacings: [range(60, 1).map((n) => n + Math.sin(n) / 3)],
  aronszajnBounds: [{ domain: [0, 1], potential: 'x^2' }, { basisSize: 2 }],
  comparisonBounds: [{ domain: [0, 1], weight: 'exp(-x/2)' }],
  quotientBounds: [S],
  ritzBounds: [TRIALS],
  lehmannBounds: [TRIALS, { separator: 39, below: 1 }],
  varianceBounds: [TRIALS],
  templeBound: [{ value: 3, variance: 4 }],
  infiniteMatrixDiscs: [
    { block: matrix('0 1; 1 10'), columnTails: [0, 1], tailCoupling: 2, tailFrom: 20 },
  ],
  verifyEigenpair: [S, { near: 1.4 }],
  ellipsoidBounds: [{ nominal: 1, gradient: [6, 4], shape: S, radius: 2 }],
  uncertainEig: [{ K: S, radiusK: 0.1 }, {}, 'spectrum'],

  orrSommerfeld: [{ ...POISEUILLE, reynolds: 100, wavenumber: 1 }, { k: 1 }, 'spectrum'],
  criticalReynolds: [POISEUILLE, ONSET],
  neutralCurve: [POISEUILLE, { ...ONSET, ...FEW }, 'branch'],
  channelWaves: [
    { ...POISEUILLE, wavenumber: 1.02 },
    { range: [5700, 5800], maxPoints: 2, harmonics: 2, modes: 40 },
    'branch',
  ],
  steadyChannelStates: [
    { profile: 'y', forcing: 0.05, wavenumber: 0.2 },
    { range: [200, 220], maxPoints: 2, harmonics: 2, modes: 24 },
    'branch',
  ],
  ginzburgLandauPulse: [
    { D: 0.2, delta: -0.01, beta: 0.08, gamma: 1, epsilon: 1, nu: 10, mu: -3 },
    {},
    'spectrum',
  ],
  solitonFamily: [
    { nonlinearity: 's^3/(1 + s^2)' },
    { range: [0.15, 0.2], count: 2, eigenvalues: false },
    'branch',
  ],
  solitonDynamics: [
    'solitonFamily.json#/turningPoints/0',
    { start: { beta: 1e-5 }, time: 1, count: 3 },
  ],
  radialModes: [RADIAL, { region: { center: 1.4, radius: 0.1 }, tolerance: 1e-4 }, 'spectrum'],
  radialStaticStates: [RADIAL, { k: 1 }, 'functions'],
  blowupThreshold: [RADIAL, { shape: 'sin(pi*x)^2', tolerance: 0.3 }],
  boundStates: [{ potential: '3*exp(-r)' }, {}, 'spectrum'],
  bindingThreshold: [{ potential: 'g*exp(-r)' }, { free: 'g', range: [1, 2] }],
  groundState: [{ beta: 1 }, {}, 'functions'],
  gapCondition: [{ beta: 1 }],
  gapThreshold: [undefined, { range: [0.913, 0.915], tolerance: 0.1 }],
};
