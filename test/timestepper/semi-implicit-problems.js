import {
  Matrix,
  SparseMatrix,
  add,
  cholesky,
  fft,
  ifft,
  kron,
  lu,
  scale,
  stokesNewton,
} from 'resolvent';
import { range, sparse, tridiagonal } from '../support.js';

/** ∂u/∂t = ∇²u + 6·exp(u) on n² inner nodes of the unit square. */
export function bratu(n, dt = 1000) {
  const [line, identity] = [tridiagonal(n), SparseMatrix.identity(n)];
  const laplacian = add(kron(line, identity), kron(identity, line));
  const factor = cholesky(add(SparseMatrix.identity(n * n), scale(laplacian, dt * (n + 1) ** 2)));
  const wave = (i) => Math.sin((Math.PI * (i + 1)) / (n + 1));
  return {
    bump: (height) =>
      Float64Array.from(range(n * n), (i) => height * wave(i % n) * wave(Math.floor(i / n))),
    stepper: {
      dt,
      implicit: (b) => factor.solve(b),
      explicit: (u) => u.map((entry) => 6 * Math.exp(entry)),
      derivative: (u, v) => v.map((entry, i) => 6 * Math.exp(u[i]) * entry),
    },
  };
}

/** `stokesNewton`, and the most products with the Jacobian that any of its steps took. */
export async function countedNewton(stepper, start) {
  const products = [];
  const derivative = (u, v) => (products[products.length - 1]++, stepper.derivative(u, v));
  const options = { start, innerTolerance: 1e-8, onProgress: () => products.push(0) };
  const result = await stokesNewton({ ...stepper, derivative }, options);
  return { ...result, mostProducts: Math.max(...products) };
}

const wavenumber = (i, n) => (i < n / 2 ? i : i - n);

/** Multiplies the transform of interleaved complex data by a real symbol. */
function filter(data, shape, symbol) {
  const modes = fft(new Matrix(data.length / 2, 1, 'complex', data), { shape });
  for (let i = 0; i < data.length; i++) modes.data[i] *= symbol(i >> 1);
  return ifft(modes, { shape }).data;
}

/** ∂A/∂t = 8A − |A|²A + A″ on 32 points, with real and imaginary parts interleaved. */
export const eckhaus = {
  dt: 1,
  implicit: (b, dt) => filter(b, [32], (i) => 1 / (1 + dt * wavenumber(i, 32) ** 2)),
  explicit: (a) => a.map((entry, i) => (8 - entry ** 2 - a[i ^ 1] ** 2) * entry),
};

/** The condensate's explicit parts, where the density at a node is `factor` times its square. */
function condensate(potential, factor, mu) {
  const linearized = (weight) => (u, v, p) =>
    v.map((entry, i) => (p.mu - potential[i] + weight * factor[i] * u[i] ** 2) * entry);
  return {
    dt: 0.2,
    parameters: { mu },
    explicit: (u, p) => linearized(1)(u, u, p),
    derivative: linearized(3),
    imaginaryDerivative: linearized(1),
  };
}

/** The isotropic condensate for u = rΨ, in a sine basis on 0 < r < 8. */
export function radialCondensate(n = 95) {
  const h = 8 / (n + 1);
  const r = range(n, 1).map((i) => i * h);
  const sines = range(n, 1).map((j) =>
    Float64Array.from(r, (x) => Math.sin((j * Math.PI * x) / 8)),
  );
  const transform = (v) => {
    const result = new Float64Array(n);
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) result[j] += sines[j][i] * v[i];
    return result;
  };
  const k = range(n, 1).map((j) => (j * Math.PI) / 8);
  const through = (v, symbol) =>
    transform(transform(v).map((c, j) => (2 * c * symbol(k[j])) / (n + 1)));
  return {
    stepper: (mu) => ({
      ...condensate(
        r.map((x) => x ** 2 / 2),
        r.map((x) => x ** -2),
        mu,
      ),
      linear: (v) => through(v, (q) => -(q ** 2) / 2),
      implicit: (b, dt) => through(b, (q) => 1 / (1 + (dt * q ** 2) / 2)),
    }),
    start: r.map((x) => 1.3 * x * Math.exp(-0.65 * x * x)),
    particles: (u) => 4 * Math.PI * h * u.reduce((sum, entry) => sum + entry ** 2, 0),
    center: (u) => transform(u).reduce((sum, c, j) => sum + (2 * c * k[j]) / (n + 1), 0),
  };
}

/** The isotropic condensate at μ = 1 on n³ Fourier points in a box of side 10. */
export function boxCondensate(n) {
  const squares = (coordinate) =>
    Float64Array.from(range(n ** 3), (i) =>
      [i % n, Math.floor(i / n) % n, Math.floor(i / n ** 2)].reduce(
        (sum, j) => sum + coordinate(j) ** 2,
        0,
      ),
    );
  const r2 = squares((j) => (10 * wavenumber(j, n)) / n);
  const k2 = squares((j) => (Math.PI * wavenumber(j, n)) / 5);
  const through = (v, symbol) => {
    const { data } = new Matrix(v.length, 1, 'real', v).over('complex');
    return new Matrix(v.length, 1, 'complex', filter(data, [n, n, n], symbol)).realPart().data;
  };
  return {
    stepper: {
      ...condensate(
        r2.map((x) => x / 2),
        r2.map(() => 1),
        1,
      ),
      linear: (v) => through(v, (i) => -k2[i] / 2),
      implicit: (b, dt) => through(b, (i) => 1 / (1 + (dt * k2[i]) / 2)),
    },
    start: r2.map((x) => 1.3 * Math.exp(-0.65 * x)),
    particles: (u) => (10 / n) ** 3 * u.reduce((sum, entry) => sum + entry ** 2, 0),
  };
}

/** An axisymmetric condensate, even in z, by finite volumes of side h. */
export function axialCondensate([radial, axial], h) {
  const [nr, nz] = [radial, axial].map((omega) => Math.round((omega < 1 ? 7 : 4) / h));
  const cells = range(nr * nz).map((c) => [((c % nr) + 0.5) * h, (Math.floor(c / nr) + 0.5) * h]);
  const weight = 0.2 / 2 / h ** 2;
  const entries = cells.flatMap(([r, z], c) => {
    const faces = [
      [c - 1, 1 - h / 2 / r, r > h],
      [c + 1, 1 + h / 2 / r, c % nr < nr - 1],
      [c - nr, z > h ? 1 : 0, z > h],
      [c + nr, 1, c + nr < nr * nz],
    ];
    const diagonal = 1 + weight * faces.reduce((sum, face) => sum + face[1], 0);
    const inner = faces.filter((face) => face[2]);
    return [[c, c, diagonal], ...inner.map(([other, area]) => [c, other, -weight * area])];
  });
  const factor = lu(sparse(nr * nz, entries));
  const potential = cells.map(([r, z]) => ((radial * r) ** 2 + (axial * z) ** 2) / 2);
  return {
    stepper: (mu) => ({
      ...condensate(
        potential,
        cells.map(() => 1),
        mu,
      ),
      implicit: (b) => factor.solve(b),
    }),
    start: cells.map(
      ([r, z]) => 1.7 * Math.exp(-(0.3 + radial / 2) * r * r - (0.3 + axial / 2) * z * z),
    ),
    particles: (u) =>
      4 * Math.PI * h * h * u.reduce((sum, entry, c) => sum + cells[c][0] * entry ** 2, 0),
  };
}

/** The vertex of the parabola through three values at a spacing of `h` about `x`. */
export function vertex(x, h, [a, b, c]) {
  const shift = (a - c) / (2 * (a - 2 * b + c));
  return { at: x + h * shift, value: b - ((a - c) * shift) / 4 };
}
