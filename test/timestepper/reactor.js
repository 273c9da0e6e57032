// The tubular reactor of Koronaki, Boudouvis and Kevrekidis, on 20 quadratic Galerkin elements.
// A state holds the conversion at the 41 nodes, then the temperature.
import { Matrix, eig, solve } from 'resolvent';

const ELEMENTS = 20;
export const NODES = 2 * ELEMENTS + 1;
export const SIZE = 2 * NODES;
const WIDTH = 1 / ELEMENTS;
const POINTS = [-Math.sqrt(0.6), 0, Math.sqrt(0.6)];
const WEIGHTS = [5 / 9, 8 / 9, 5 / 9].map((weight) => (weight * WIDTH) / 2);
const SHAPES = POINTS.map((s) => [(s * (s - 1)) / 2, 1 - s * s, (s * (s + 1)) / 2]);
const SLOPES = POINTS.map((s) => [s - 0.5, -2 * s, s + 0.5].map((slope) => (2 * slope) / WIDTH));

/** A matrix with five diagonals, by rows. Entry (i, j) is at 5i + j − i + 2. */
function assemble(integrand) {
  const band = new Float64Array(5 * NODES);
  for (let e = 0; e < 2 * ELEMENTS; e += 2) {
    for (let q = 0; q < 3; q++) {
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b < 3; b++)
          band[5 * (e + a) + b - a + 2] += WEIGHTS[q] * integrand(q, a, b);
      }
    }
  }
  return band;
}
const MASS = assemble((q, a, b) => SHAPES[q][a] * SHAPES[q][b]);
const TRANSPORT = assemble((q, a, b) => -(SLOPES[q][a] / 5 + SHAPES[q][a]) * SLOPES[q][b]);
const COOLED = TRANSPORT.map((entry, i) => entry - 1.5 * MASS[i]);

function addBandProduct(band, x, y, offset) {
  for (let i = 0; i < NODES; i++) {
    let sum = 0;
    const last = Math.min(NODES - 1, i + 2);
    for (let j = Math.max(0, i - 2); j <= last; j++) sum += band[4 * i + j + 2] * x[offset + j];
    y[offset + i] += sum;
  }
}

const FACTORS = MASS.slice();
for (let k = 0; k < NODES; k++) {
  for (let i = k + 1; i <= Math.min(NODES - 1, k + 2); i++) {
    const factor = (FACTORS[4 * i + k + 2] /= FACTORS[5 * k + 2]);
    for (let j = k + 1; j <= k + 2; j++) FACTORS[4 * i + j + 2] -= factor * FACTORS[4 * k + j + 2];
  }
}

function solveMass(y, offset) {
  for (let i = 1, k = offset + 1; i < NODES; i++, k++) {
    y[k] -= FACTORS[5 * i + 1] * y[k - 1] + (i > 1 ? FACTORS[5 * i] * y[k - 2] : 0);
  }
  for (let i = NODES - 1, k = offset + i; i >= 0; i--, k--) {
    if (i < NODES - 1) y[k] -= FACTORS[5 * i + 3] * y[k + 1];
    if (i < NODES - 2) y[k] -= FACTORS[5 * i + 4] * y[k + 2];
    y[k] /= FACTORS[5 * i + 2];
  }
}

/** The time derivative, given the two gradients at the inlet. */
export function rate(x, Da, y = new Float64Array(SIZE), first = 5 * x[0], second = 5 * x[NODES]) {
  y.fill(0);
  addBandProduct(TRANSPORT, x, y, 0);
  addBandProduct(COOLED, x, y, NODES);
  y[0] -= first / 5;
  y[NODES] -= second / 5;
  for (let e = 0; e < 2 * ELEMENTS; e += 2) {
    for (let q = 0, t = NODES + e; q < 3; q++) {
      const shape = SHAPES[q];
      const conversion = shape[0] * x[e] + shape[1] * x[e + 1] + shape[2] * x[e + 2];
      const heat = shape[0] * x[t] + shape[1] * x[t + 1] + shape[2] * x[t + 2];
      const w = WEIGHTS[q] * Da * (1 - conversion) * Math.exp(heat / (1 + heat / 20));
      for (let a = 0; a < 3; a++) {
        y[e + a] += w * shape[a];
        y[t + a] += 12 * w * shape[a];
      }
    }
  }
  solveMass(y, 0);
  solveMass(y, NODES);
  return y;
}

/** Forward Euler. */
export function reactor(Da, steps = 1000, dt = 1e-4) {
  const change = new Float64Array(SIZE);
  const step = (x, parameters) => {
    for (let count = 0; count < steps; count++) {
      rate(x, parameters.Da, change);
      for (let i = 0; i < SIZE; i++) x[i] += dt * change[i];
    }
    return x;
  };
  return { step, horizon: steps * dt, scheme: 'forward-euler', steps, parameters: { Da } };
}

export function jacobian(f, x) {
  const columns = Array.from(x, (entry, j) => {
    const [ahead, behind] = [1e-5, -1e-5].map((h) => f(x.with(j, entry + h)));
    return ahead.map((value, i) => (value - behind[i]) / 2e-5);
  });
  return Matrix.from(columns).transpose();
}

/** Newton's method with a dense Jacobian, which owes nothing to a timestepper. */
function root(f, start) {
  let x = start;
  for (let size = 1, count = 0; size > 1e-10 && count < 40; count++) {
    const step = solve(jacobian(f, x), f(x));
    size = Math.hypot(...step);
    x = x.map((entry, i) => entry - step[i]);
  }
  return x;
}

export const directState = (Da, near = new Float64Array(SIZE)) => root((x) => rate(x, Da), near);
export const directSpectrum = (Da, x) => eig(jacobian((y) => rate(y, Da), x)).values;

/** The steady state at `Da` near a given conversion at the outlet, which names its branch. */
export function stateOnBranch(Da, outlet) {
  let x = Float64Array.of(...new Float64Array(SIZE), 0);
  for (let stage = 1; stage <= 5; stage++) {
    const gap = (y) => y[NODES - 1] - (outlet * stage) / 5;
    x = root((y) => Float64Array.of(...rate(y, y[SIZE]), gap(y)), x);
  }
  return directState(Da, x.slice(0, SIZE));
}

const pair = (re, im) => [
  { re, im },
  { re, im: -im },
];

/** `from` gives the start, as the arguments of `stateOnBranch`. */
export const ROWS = {
  A: { Da: 0.09, outlet: 0.14605, values: pair(-1.94248, 0.49487), unstable: 0 },
  B: {
    Da: 0.121816,
    from: [0.12, 0.32],
    outlet: 0.383548,
    values: [-0.21734, -1.44405],
    unstable: 0,
  },
  C: { Da: 0.115, from: [0.116, 0.6], outlet: 0.620612, values: [1.63102, -1.23574], unstable: 1 },
  D: {
    Da: 0.1103,
    from: [0.1105, 0.83],
    outlet: 0.816893,
    values: pair(-0.04201, 0.77196),
    unstable: 0,
  },
  E: {
    Da: 0.1101,
    from: [0.1103, 0.817],
    outlet: 0.803079,
    values: pair(0.02117, 0.57523),
    unstable: 2,
  },
};

export const startOf = ({ from }) => (from ? stateOnBranch(...from) : new Float64Array(SIZE));
