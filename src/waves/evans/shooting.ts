// Shoots from both ends on the exterior power, and pairs the results.
import { complexDot, conjugateInPlace } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';

import type { Complex, Warning } from '../../core/types.js';
import { VARIABLE, dependsOn } from '../../equations/expression.js';
import { scaleRowsAndColumns } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import type {} from '../../native/wave-kernels.js';
import type { FirstOrderSystem } from '../first-order.js';
import { Mesh } from './mesh.js';
import { type AnalyticFrame, balancing, inverted, logPairing, scaleRows } from './splitting.js';

export interface EvansValue {
  /** The logarithm of E, which cannot overflow. */
  log: Complex;
  /** The cosine between the two forms at the matching point, which is zero at an eigenvalue. */
  residual: number;
}

const LARGEST_POWER = 20_000;

/** The dimension of the k-th exterior power of Cⁿ. */
function exteriorDimension(n: number, k: number): number {
  const count = Math.round(range(k).reduce((product, i) => (product * (n - i)) / (i + 1), 1));
  if (count <= LARGEST_POWER && n <= 62) return count;
  throw new ResolventError(
    'TOO_LARGE',
    `A system of order ${n} with ${k} decaying solutions has an exterior power of dimension ${count.toPrecision(3)}, above the limit of ${LARGEST_POWER}. Use hill or pointwiseSpectrum.`,
  );
}

/** The window outside which the coefficients are within `tolerance` of their limits. */
export function windowFor({ left, right }: FirstOrderSystem, tolerance: number): [number, number] {
  const [before, after] = [left, right].map((field) => field.reach(tolerance));
  const core = Math.max(left.reach(1e-6), right.reach(1e-6));
  if (core > 0 && Math.max(left.reach(1e-12), right.reach(1e-12)) > 50 * core)
    throw new ResolventError(
      'SLOW_DECAY',
      `The coefficients reach their limits only at |x| = ${Math.max(before, after).toPrecision(2)}, so they do not decay exponentially. Give window to cut them off.`,
    );
  return before + after > 0 ? [-before, after] : [-1, 1];
}

export class Shooter {
  readonly window: [number, number];
  readonly warnings: Warning[] = [];
  readonly tolerance: number;
  readonly #system: FirstOrderSystem;
  readonly #varying: { row: number; column: number }[];
  readonly #mesh: Mesh;

  constructor(system: FirstOrderSystem, window: [number, number], tolerance: number) {
    const { size, entries } = system;
    this.#system = system;
    this.window = window;
    this.tolerance = tolerance;
    this.#varying = range(size)
      .flatMap((row) => range(size).map((column) => ({ row, column })))
      .filter(({ row, column }) => row + column === 0 || dependsOn(entries[row][column], VARIABLE));
    if (this.#varying.length > 1 && !dependsOn(entries[0][0], VARIABLE)) this.#varying.shift();
    const expressions = this.#varying.map(({ row, column }) => entries[row][column]);
    this.#mesh = new Mesh(expressions, window, Math.max(tolerance, 1e-14));
    if (this.#mesh.accuracy <= Math.max(tolerance, 1e-9)) return;
    this.warnings.push({
      code: 'NOT_SMOOTH',
      message: `The coefficients are resolved only to ${this.#mesh.accuracy.toExponential(0)}, and the Evans function is no more accurate.`,
    });
  }

  /** `left` and `right` are the frames of the two limits at one λ. */
  evaluate(left: AnalyticFrame, right: AnalyticFrame): EvansValue {
    const inner = this.#system.at(this.#mesh.middle, right.lambda);
    const isUsable = inner.data.every(Number.isFinite);
    const scale = balancing(left.matrix, right.matrix, ...(isUsable ? [inner] : []));
    const decaying = this.#shoot(right, scale, false);
    const adjoint = this.#shoot(left, inverted(scale), true);
    const cosine = complexDot(conjugateInPlace(adjoint.form), decaying.form);
    const logs = [
      complex.log(cosine),
      complex.of(decaying.logLength + adjoint.logLength),
      complex.sub(right.logFactor, left.logFactor),
      complex.neg(logPairing(left, left)),
    ];
    return { log: logs.reduce(complex.add), residual: complex.abs(cosine) };
  }

  /** The adjoint system is the same problem for −Aᵀ, from the other end. */
  #shoot(frame: AnalyticFrame, scale: Float64Array, isAdjoint: boolean) {
    const { size } = this.#system;
    const sign = isAdjoint ? -1 : 1;
    const half = isAdjoint ? this.#mesh.left : this.#mesh.right;
    const places = this.#varying.map(({ row, column }) =>
      isAdjoint ? [column, row] : [row, column],
    );
    const fixed = scaleRowsAndColumns(
      isAdjoint ? frame.matrix.transpose() : frame.matrix,
      scale.map((entry) => sign / entry),
      scale,
    );
    for (const [i, j] of places) fixed.set(i, j, 0);
    const polynomials = half.polynomials(frame.lambda);
    const factors = places.map(([i, j]) => (sign * scale[j]) / scale[i]);
    for (let column = 0, at = 0; column < polynomials.cols; column++) {
      const factor = factors[column % factors.length];
      for (const end = at + 2 * polynomials.rows; at < end; at++) polynomials.data[at] *= factor;
    }
    const form = new Float64Array(2 * exteriorDimension(size, frame.stable.length));
    const logLength = native().exteriorShoot(
      fixed,
      Int32Array.from(places, ([i, j]) => i + size * j),
      polynomials,
      half.breaks,
      scaleRows(isAdjoint ? frame.left : frame.right, inverted(scale)),
      complex.mul(sign, frame.stable.reduce(complex.add, complex.of(0))),
      Math.max(this.tolerance / 10, Number.EPSILON),
      form,
    );
    return { form, logLength };
  }
}
