// The Galerkin equations of a wave of speed c, with Ψ the streamfunction of the disturbance and
// ω = ΔΨ:  (U − c)ωₓ − U″Ψₓ − Δω/Re − εω + (Ψᵧω)ₓ − (Ψₓω)ᵧ = 0.
// Each is an integral of v·f₀ + v′·f₁ + v″·f₂ for a test function v of one harmonic.
import { complexAxpy } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { denseProduct } from '../../linalg/products.js';
import { scaleRowsAndColumns } from '../../linalg/sums.js';
import { quadrature, tabulate } from './basis.js';
import type { Flow } from './flow.js';
import { type Group, type Layout, pack, unpack } from './wave-layout.js';

export interface WaveState {
  coefficients: Float64Array;
  speed: number;
  reynolds: number;
}

/** Complex values at the quadrature points. */
type Values = Float64Array;

/** Adds factor·values to the coefficient of a derivative of the trial function in one of the f. */
type AddTerm = (test: number, trial: number, re: number, im: number, values: Values) => void;

/** ψ, ψ′, ψ″ and ω of one harmonic. */
type Harmonic = [Values, Values, Values, Values];

/** target += i·factor·a·b */
function addTurnedProduct(target: Values, factor: number, a: Values, b: Values): void {
  for (let p = 0; p < a.length; p += 2) {
    target[p] -= factor * (a[p] * b[p + 1] + a[p + 1] * b[p]);
    target[p + 1] += factor * (a[p] * b[p] - a[p + 1] * b[p + 1]);
  }
}

export class WaveEquations {
  readonly layout: Layout;
  readonly #forcing: number;
  readonly #wavenumber: number;
  readonly #points: number;
  /** The basis and its two derivatives; and the same stacked, times the weights. */
  readonly #trial: Matrix[];
  readonly #test: Matrix;
  readonly #base: { one: Values; profile: Values; shear: Values };

  constructor(flow: Flow, wavenumber: number, layout: Layout) {
    const degree = layout.modes + 3;
    const exactness = 2 * degree + Math.max(degree, Math.min(flow.profile.degree, 4 * degree));
    const { points, weights } = quadrature(flow, exactness);
    const sampled = (f: (y: number) => number) =>
      Float64Array.from(points.flatMap((y) => [f(y), 0]));
    this.layout = layout;
    this.#forcing = flow.forcing;
    this.#wavenumber = wavenumber;
    this.#points = points.length;
    this.#trial = tabulate(flow, points, [-1, ...range(layout.modes)]);
    this.#test = Matrix.joinColumns(
      this.#trial.map((table) => scaleRowsAndColumns(table, weights).transpose()),
    );
    this.#base = {
      one: sampled(() => 1),
      profile: sampled(flow.profile),
      shear: sampled(flow.shear),
    };
  }

  /** The harmonics from −H to H. */
  #harmonics(coefficients: Float64Array): Map<number, Harmonic> {
    const table = unpack(this.layout, coefficients);
    const fields = this.#trial.map((trial) => denseProduct(trial, table));
    const harmonics = new Map<number, Harmonic>();
    for (const [sign, tables] of [
      [-1, fields.map((f) => f.conjugate())],
      [1, fields],
    ] as const) {
      for (const n of range(table.cols)) {
        const [value, slope, curvature] = tables.map((field) => field.columnsView(n).data);
        const vorticity = curvature.map(
          (entry, p) => entry - (n * this.#wavenumber) ** 2 * value[p],
        );
        harmonics.set(sign * n, [value, slope, curvature, vorticity]);
      }
    }
    return harmonics;
  }

  #linearTerms(n: number, { speed, reynolds }: WaveState, add: AddTerm): void {
    const { one, profile, shear } = this.#base;
    const k = n * this.#wavenumber;
    add(0, 0, k * k * (this.#forcing - (k * k) / reynolds), k ** 3 * speed, one);
    add(0, 0, 0, -(k ** 3), profile);
    add(1, 1, this.#forcing - (2 * k * k) / reynolds, k * speed, one);
    add(1, 1, 0, -k, profile);
    add(1, 0, 0, k, shear);
    add(2, 2, -1 / reynolds, 0, one);
  }

  /** How harmonic m acts on harmonic n, through harmonic n − m of the state. */
  #coupling(n: number, m: number, [value, slope, , vorticity]: Harmonic, add: AddTerm): void {
    const [kn, km] = [n * this.#wavenumber, m * this.#wavenumber];
    add(0, 1, 0, kn, vorticity);
    add(0, 2, 0, kn, slope);
    add(0, 0, 0, -kn * km * km, slope);
    add(1, 0, 0, km, vorticity);
    add(1, 2, 0, kn - km, value);
    add(1, 0, 0, -(kn - km) * km * km, value);
  }

  /** Integrates the f that `fill` gives for each harmonic. */
  #project(fill: (n: number, f: Values[]) => void): Float64Array {
    const size = 2 * this.#points;
    const integrands = new Matrix(3 * this.#points, this.layout.harmonics + 1, 'complex');
    for (const n of range(integrands.cols)) {
      const { data } = integrands.columnsView(n);
      fill(
        n,
        range(3).map((j) => data.subarray(j * size, (j + 1) * size)),
      );
    }
    return pack(this.layout, denseProduct(this.#test, integrands));
  }

  residual(state: WaveState): Float64Array {
    const harmonics = this.#harmonics(state.coefficients);
    return this.#project((n, f) => {
      const own = harmonics.get(n) as Harmonic;
      this.#linearTerms(n, state, (test, trial, re, im, factor) => {
        const product = own[trial].map((entry, p) => entry * factor[p - (p % 2)]);
        complexAxpy(complex.of(re, im), product, 'complex', f[test]);
      });
      for (const [m, [value, slope]] of harmonics) {
        const vorticity = harmonics.get(n - m)?.[3];
        if (!vorticity) continue;
        addTurnedProduct(f[0], n * this.#wavenumber, slope, vorticity);
        addTurnedProduct(f[1], m * this.#wavenumber, value, vorticity);
      }
    });
  }

  /** The derivatives of the residual in the speed and in the Reynolds number. */
  parameterSlopes({ coefficients, reynolds }: WaveState): Float64Array[] {
    const harmonics = this.#harmonics(coefficients);
    const slope = (factors: (k: number) => { re: number; im: number }[]) =>
      this.#project((n, f) =>
        factors(n * this.#wavenumber).forEach((factor, j) =>
          complexAxpy(factor, (harmonics.get(n) as Harmonic)[j], 'complex', f[j]),
        ),
      );
    return [
      slope((k) => [complex.of(0, k ** 3), complex.of(0, k)]),
      slope((k) => [k ** 4, 2 * k * k, 1].map((factor) => complex.of(factor / reynolds ** 2))),
    ];
  }

  /** Fills `factors` with the real coefficient of each trial derivative in each f, for two groups. */
  #factors(
    rows: Group,
    columns: Group,
    state: WaveState,
    harmonics: Map<number, Harmonic>,
    factors: Float64Array,
  ) {
    const [n, count] = [rows.harmonic, this.#points];
    factors.fill(0);
    for (const m of new Set([columns.harmonic, 0 - columns.harmonic])) {
      // An imaginary part enters harmonics ±m as ±i, and an imaginary equation is Re(−i·…).
      const turn = complex.mul(
        columns.part ? complex.of(0, Math.sign(m)) : 1,
        rows.part ? complex.of(0, -1) : 1,
      );
      const add: AddTerm = (test, trial, re, im, values) => {
        const [a, b] = [turn.re * re - turn.im * im, turn.re * im + turn.im * re];
        for (let q = 0, at = (3 * test + trial) * count; q < count; q++)
          factors[at + q] += a * values[2 * q] - b * values[2 * q + 1];
      };
      const through = harmonics.get(n - m);
      if (through) this.#coupling(n, m, through, add);
      if (m === n) this.#linearTerms(n, state, add);
    }
  }

  /** The derivative of the residual in the coefficients. */
  jacobian(state: WaveState): Matrix {
    const { groups, count } = this.layout;
    const jacobian = new Matrix(count, count);
    const points = this.#points;
    const harmonics = this.#harmonics(state.coefficients);
    const [value, slope, curvature] = this.#trial.map((table) => table.data);
    const [factors, images] = [new Float64Array(9 * points), new Matrix(3 * points, count)];
    const [data, tests] = [images.data, this.#test.transpose()];
    for (const rows of groups) {
      for (const columns of groups) {
        this.#factors(rows, columns, state, harmonics, factors);
        let to = 3 * points * columns.offset;
        for (const index of columns.indices) {
          for (let at = 0; at < factors.length; at += 3 * points) {
            for (let q = at, p = (index + 1) * points; q < at + points; q++, p++) {
              data[to++] =
                factors[q] * value[p] +
                factors[q + points] * slope[p] +
                factors[q + 2 * points] * curvature[p];
            }
          }
        }
      }
      const test = tests.selectColumns(rows.indices.map((index) => index + 1));
      jacobian.setBlock(rows.offset, 0, denseProduct(test, images, 'T'));
    }
    return jacobian;
  }
}
