// The Orr–Sommerfeld equation in Galerkin form. Its mass matrix is positive definite and its
// viscous part dissipative, as in the equation itself, so it has no spurious growing modes.
import { norm2 } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { orderBy, pick, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues, standardEigensystem } from '../../linalg/dense/eigensystem.js';
import { DenseCholesky, DenseLU, solveTriangular } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { combine, scaleRowsAndColumns } from '../../linalg/sums.js';
import { quadrature, tabulate } from './basis.js';
import type { Flow } from './flow.js';

export interface Setting {
  reynolds: number;
  wavenumber: number;
}

export const MAX_MODES = 1200;

/** ∫vφ, ∫v′φ′, ∫v″φ″, ∫Uvφ and ∫v′(Uφ′ − U′φ). The last needs no second derivative of U. */
function assemble(flow: Flow, size: number): Matrix[] {
  const { profile, shear } = flow;
  const { points, weights } = quadrature(flow, 2 * size + 6 + Math.min(profile.degree, 4 * size));
  const [value, slope, curvature] = tabulate(flow, points, range(size));
  const form = (test: Matrix, trial: Matrix, factor: (y: number) => number = () => 1) =>
    denseProduct(
      test,
      scaleRowsAndColumns(
        trial,
        points.map((y, q) => weights[q] * factor(y)),
      ),
      'T',
    );
  return [
    form(value, value),
    form(slope, slope),
    form(curvature, curvature),
    form(value, value, profile),
    combine([1, -1], [form(slope, slope, profile), form(slope, value, shear)]),
  ];
}

/** The relative size of the last coefficients of a mode. */
export function tailOf({ data }: Matrix): number {
  return norm2(data.subarray(-2 * Math.max(4, Math.floor(data.length / 32)))) / norm2(data);
}

/** A·φ = c·M·φ for the wave speed c, at any size. */
export class Pencil {
  readonly flow: Flow;
  #forms: Matrix[] = [];

  constructor(flow: Flow) {
    this.flow = flow;
  }

  /** The basis is nested, so a smaller pencil is a corner of a larger one. */
  #sum(size: number, weights: Complex[]): Matrix {
    if (!(this.#forms[0]?.rows >= size)) this.#forms = assemble(this.flow, size + 16);
    return combine(
      weights,
      this.#forms.map((form) => form.block(0, 0, size, size)),
    );
  }

  /** About how many functions resolve the least stable modes. */
  firstSize({ reynolds, wavenumber }: Setting): number {
    const { speedRange, halfWidth, profile } = this.flow;
    const layers = Math.cbrt(wavenumber * reynolds * speedRange * halfWidth ** 2);
    const rest = 2 * Math.sqrt(wavenumber * halfWidth) + Math.min(profile.degree / 4, 100);
    return Math.ceil(16 + 2.2 * layers + rest);
  }

  mass(size: number, { wavenumber }: Setting): Matrix {
    return this.#sum(size, [wavenumber ** 2, 1, 0, 0, 0].map(complex.from));
  }

  /** A − c·M, or its derivative in the logarithm of the Reynolds number or of the wavenumber. */
  shifted(size: number, setting: Setting, c: Complex, slopeIn?: keyof Setting): Matrix {
    const { reynolds, wavenumber: a } = setting;
    const monomial = (inWavenumber: number, inReynolds = 0) =>
      a ** inWavenumber *
      reynolds ** inReynolds *
      (slopeIn ? { wavenumber: inWavenumber, reynolds: inReynolds }[slopeIn] : 1);
    const inertia = (power: number, viscous: number) =>
      complex.of(
        -c.re * monomial(power),
        -c.im * monomial(power) + this.flow.forcing * monomial(power - 1) - viscous,
      );
    return this.#sum(size, [
      inertia(2, monomial(3, -1)),
      inertia(0, 2 * monomial(1, -1)),
      complex.of(0, -monomial(-1, -1)),
      complex.of(monomial(2)),
      complex.of(monomial(0)),
    ]);
  }

  /**
   * Lᵀ(A − sM)⁻¹L, for M = LLᵀ and an s above every mode. It is bounded in the energy norm, so
   * that the stiff viscous modes cost the others no digits.
   */
  #inverted(size: number, setting: Setting) {
    const { meanSpeed, maxShear, forcing, halfWidth, parity } = this.flow;
    const { wavenumber, reynolds } = setting;
    const margin =
      maxShear * Math.min(1 / wavenumber, halfWidth) + 1 / (wavenumber * reynolds * halfWidth ** 2);
    const shift = complex.of(meanSpeed, forcing / wavenumber + margin);
    const [mass, shifted] = [this.mass(size, setting), this.shifted(size, setting, shift)];
    // An even profile keeps even and odd modes apart. Some pairs of them differ only by rounding.
    const all = range(size);
    const classes =
      parity === 'even' ? [0, 1].map((rest) => all.filter((k) => k % 2 === rest)) : [all];
    const parts = classes.map((indices) => {
      const restricted = (a: Matrix) =>
        a.selectColumns(indices).transpose().selectColumns(indices).transpose();
      const { L } = new DenseCholesky(restricted(mass));
      const solved = new DenseLU(restricted(shifted)).applyInverse(L);
      return { indices, L, matrix: denseProduct(L, solved, 'T').over('complex') };
    });
    return { parts, speedOf: (value: Complex) => complex.add(shift, complex.div(1, value)) };
  }

  /** Every wave speed, least stable first. */
  speeds(size: number, setting: Setting): Complex[] {
    const { parts, speedOf } = this.#inverted(size, setting);
    const speeds = parts.flatMap(({ matrix }) => eigenvalues(matrix).map(speedOf));
    return pick(speeds, this.#leastStableFirst(speeds));
  }

  modes(size: number, setting: Setting, count: number) {
    const { parts, speedOf } = this.#inverted(size, setting);
    const pairs = parts.flatMap(({ indices, L, matrix }) => {
      const { values, right } = standardEigensystem(matrix, false);
      return values.map((value, j) => ({
        speed: speedOf(value),
        indices,
        L,
        vector: right.columnsView(j),
      }));
    });
    const chosen = pick(
      pairs,
      this.#leastStableFirst(pairs.map(({ speed }) => speed)).slice(0, count),
    );
    const vectors = new Matrix(size, chosen.length, 'complex');
    chosen.forEach(({ indices, L, vector }, j) => {
      const entries = solveTriangular(L, 'L', vector, 'T');
      indices.forEach((index, i) => vectors.set(index, j, complex.from(entries.get(i, 0))));
    });
    return { speeds: chosen.map(({ speed }) => speed), vectors };
  }

  /** Mirror images grow at one rate, so a slight tilt orders them by speed instead of by rounding. */
  #leastStableFirst(speeds: Complex[]): number[] {
    const tilt = this.flow.parity === 'odd' ? 1e-6 : 0;
    return orderBy(speeds, (c) => (complex.isFinite(c) ? tilt * c.re - c.im : Infinity));
  }
}

export function padded(vectors: Matrix, size: number): Matrix {
  const longer = new Matrix(size, vectors.cols, vectors.field);
  longer.setBlock(0, 0, vectors);
  return longer;
}
