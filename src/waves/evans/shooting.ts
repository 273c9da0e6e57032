// Shoots from both ends on the exterior power, and pairs the results.
import { complexDot, conjugateInPlace } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { binomial, range } from '../../core/lists.js';
import type { Complex, Warning } from '../../core/types.js';
import { VARIABLE, dependsOn } from '../../equations/expression.js';
import { scaleRowsAndColumns } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import type {} from '../../native/wave-kernels.js';
import { balancing } from '../balancing.js';
import { type Limits, type Window, formatWindow, widthOf } from '../far-field.js';
import type { FirstOrderSystem } from '../first-order.js';
import { Mesh } from './mesh.js';
import { type AnalyticFrame, inverted, logPairing, scaleRows } from './frames.js';

export interface EvansValue {
  /** The logarithm of E, which cannot overflow. */
  log: Complex;
  /** The cosine between the two forms at the matching point, which is zero at an eigenvalue. */
  residual: number;
}

/** Constant coefficients need no integration, but the mesh needs a window. */
const NO_WAVE: Window = [-1e-12, 1e-12];
const LARGEST_POWER = 20_000;

/** The dimension of the k-th exterior power of Cⁿ. */
function exteriorDimension(n: number, k: number): number {
  const count = Math.round(binomial(n, k));
  if (count <= LARGEST_POWER && n <= 62) return count;
  throw new ResolventError(
    'TOO_LARGE',
    `A system of order ${n} with ${k} decaying solutions has an exterior power of dimension ${count.toPrecision(3)}, above the limit of ${LARGEST_POWER}. Use hill or pointwiseSpectrum.`,
  );
}

/** The window outside which the coefficients are within `tolerance` of their limits. */
export function windowFor(limits: Limits, tolerance: number): Window {
  const [window, core, whole] = [tolerance, 1e-6, 1e-12].map(limits.window);
  if (widthOf(core) > 0 && widthOf(whole) > 50 * widthOf(core))
    throw new ResolventError(
      'SLOW_DECAY',
      `The coefficients reach their limits only outside ${formatWindow(window)}, which is far beyond their core. They are singular, or do not decay exponentially; for the latter, give window to cut them off.`,
    );
  return widthOf(window) > 0 ? window : NO_WAVE;
}

export class Shooter {
  readonly window: Window;
  readonly warnings: Warning[] = [];
  readonly tolerance: number;
  readonly #system: FirstOrderSystem;
  readonly #varying: { row: number; column: number }[];
  readonly #mesh: Mesh;

  constructor(system: FirstOrderSystem, window: Window, tolerance: number) {
    const { size, entries } = system;
    this.#system = system;
    this.window = window;
    this.tolerance = tolerance;
    const varying = range(size)
      .flatMap((row) => range(size).map((column) => ({ row, column })))
      .filter(({ row, column }) => dependsOn(entries[row][column], VARIABLE));
    // The mesh needs an entry even if all are constant.
    this.#varying = varying.length > 0 ? varying : [{ row: 0, column: 0 }];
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
    const scale = balancing([left.matrix, right.matrix, inner]);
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
