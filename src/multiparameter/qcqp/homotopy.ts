// Every isolated complex KKT point, by a homotopy from products of random linear forms. Points and
// multipliers are both projective, so that no path runs off to infinity.
import { norm2, partOf } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { binomial, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { newton } from '../../linalg/newton.js';
import { denseProduct } from '../../linalg/products.js';
import { addScaled, scaled } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import type { Quadratic } from './quadratic.js';

export interface Candidates {
  /** Near the real KKT points. */
  starts: Float64Array[];
  /** Near feasible points at which the gradients of the constraints are dependent. */
  irregular: Float64Array[];
  isComplete: boolean;
}

/** The number of complex KKT points of a generic problem, which bounds the isolated ones of any. */
export const genericCount = (n: number, m: number): number => 2 ** m * binomial(n, m);

export function* subsets(count: number, size: number, from = 0): Generator<number[]> {
  if (size === 0) return yield [];
  for (let first = from; first + size <= count; first++) {
    for (const rest of subsets(count, size - 1, first + 1)) yield [first, ...rest];
  }
}

/**
 * n + m quadratic forms in z = (x, x₀, λ₀, λ), and two linear equations that fix the scale of each
 * group. The forms are stored as one tensor, whose product with z is their Jacobian.
 */
class KktHomotopy {
  readonly size: number;
  readonly #n: number;
  readonly #target: Matrix;
  /** The start system is (first·z)(second·z), row by row. */
  readonly #first: Matrix;
  readonly #second: Matrix;
  readonly #patches: Matrix;

  constructor(terms: Quadratic[], random: Random) {
    const n = (this.#n = terms[0].rows - 1);
    const size = (this.size = n + 1 + terms.length);
    const rows = (isOnPoint: (k: number) => boolean, count: number) =>
      Matrix.fromFunction(
        count,
        size,
        (k, j) =>
          isOnPoint(k) === j <= n ? complex.polar(size ** -0.5, 2 * Math.PI * random.uniform()) : 0,
        'complex',
      );
    this.#first = rows(() => true, size - 2);
    this.#second = rows((k) => k >= n, size - 2);
    this.#patches = rows((k) => k === 0, 2);
    const target = new Matrix(size * size, size);
    terms.forEach(({ data }, i) => {
      for (let j = 0; j <= n; j++) {
        for (let k = 0; k <= n; k++) {
          const entry = data[k + j * (n + 1)];
          if (i > 0) target.set(n + i - 1 + j * size, k, 2 * entry);
          if (k === n) continue;
          target.set(k + j * size, n + 1 + i, entry);
          target.set(k + (n + 1 + i) * size, j, entry);
        }
      }
    });
    this.#target = target.over('complex');
  }

  *starts(): Generator<Matrix> {
    const [n, m] = [this.#n, this.size - this.#n - 2];
    const sides = Matrix.fromFunction(this.size, 1, (k) => Number(k >= n + m), 'complex');
    for (const chosen of subsets(n, m)) {
      for (let bits = 0; bits < 2 ** m; bits++) {
        const system = new Matrix(this.size, this.size, 'complex');
        for (const k of range(n + m)) {
          const isSecond = k < n ? chosen.includes(k) : (bits >> (k - n)) & 1;
          system.setBlock(k, 0, (isSecond ? this.#second : this.#first).block(k, 0, 1, this.size));
        }
        system.setBlock(n + m, 0, this.#patches);
        yield new DenseLU(system).applyInverse(sides);
      }
    }
  }

  #targetJacobian(z: Matrix): Matrix {
    return new Matrix(this.size, this.size, 'complex', denseProduct(this.#target, z).data);
  }

  isRegularAt(z: Matrix): boolean {
    const jacobian = this.#targetJacobian(z);
    jacobian.setBlock(this.size - 2, 0, this.#patches);
    return new DenseLU(jacobian).condition() < 1e8;
  }

  /**
   * Newton's correction and the derivative of the path, as two columns, which are NaN where the
   * Jacobian is singular. The target is at t = 0.
   */
  solve(z: Matrix, t: number): Matrix {
    const { size } = this;
    const jacobian = this.#targetJacobian(z);
    const sides = new Matrix(size, 2, 'complex');
    const target = denseProduct(jacobian, z).data;
    const [a, b, patch] = [this.#first, this.#second, this.#patches].map(
      (forms) => denseProduct(forms, z).data,
    );
    const [entries, p, q] = [jacobian.data, this.#first.data, this.#second.data];
    for (let k = 0; k < 2 * size - 4; k += 2) {
      const product = [a[k] * b[k] - a[k + 1] * b[k + 1], a[k] * b[k + 1] + a[k + 1] * b[k]];
      for (let part = 0; part < 2; part++) {
        sides.data[k + part] = -t * product[part] - ((1 - t) * target[k + part]) / 2;
        sides.data[2 * size + k + part] = target[k + part] / 2 - product[part];
      }
      for (let at = k, from = k; at < entries.length; at += 2 * size, from += 2 * size - 4) {
        const re =
          p[from] * b[k] - p[from + 1] * b[k + 1] + q[from] * a[k] - q[from + 1] * a[k + 1];
        const im =
          p[from] * b[k + 1] + p[from + 1] * b[k] + q[from] * a[k + 1] + q[from + 1] * a[k];
        entries[at] += t * (re - entries[at]);
        entries[at + 1] += t * (im - entries[at + 1]);
      }
    }
    jacobian.setBlock(size - 2, 0, this.#patches);
    sides.data.set([1 - patch[0], -patch[1], 1 - patch[2], -patch[3]], 2 * size - 4);
    const pivots = new Int32Array(size);
    if (!(z.normFrobenius() < 1e50) || native().complex.luFactor(jacobian, pivots) !== 0) {
      return scaled(NaN, sides);
    }
    native().complex.luSolve('N', jacobian, pivots, sides);
    return sides;
  }
}

/** The point of the path near `guess`, unless the first step exceeds `limit` or the steps stall. */
function correct(homotopy: KktHomotopy, guess: Matrix, t: number, limit: number) {
  const size = guess.normFrobenius();
  const asPoint = (data: Float64Array) => new Matrix(guess.rows, 1, 'complex', data);
  const lengths: number[] = [];
  let tangent = guess;
  // One factorization gives the step and the tangent, so the step itself serves as the residual.
  const residual = (x: Float64Array) => {
    const solved = homotopy.solve(asPoint(x), t);
    const length = solved.columnsView(0).normFrobenius() / size;
    if (!(length < (lengths.length > 0 ? lengths[lengths.length - 1] / 8 : limit)))
      return undefined;
    lengths.push(length);
    tangent = solved.columnsView(1);
    return solved.columnsView(0).data.map((entry) => -entry);
  };
  const outcome = newton({ residual, step: (_, step) => step }, guess.data, {
    residualTolerance: 1e-8 * size,
    maxIterations: 3,
    maxHalvings: 0,
  });
  if (outcome.status !== 'converged') return undefined;
  const z = addScaled(asPoint(outcome.x), -1, asPoint(outcome.residual));
  return { z, tangent, error: lengths[0] };
}

/** Follows one path by Runge–Kutta steps. A singular end is approached until the steps fail. */
function track(homotopy: KktHomotopy, start: Matrix, accuracy: number) {
  let [z, t, step] = [start, 1, 0.05];
  let tangent = homotopy.solve(z, t).columnsView(1);
  for (let count = 0; t > 0 && step > 1e-7 * t && t > 1e-20 && count < 3000; count++) {
    const h = step > 0.9 * t ? t : step;
    const moved = (slope: Matrix, part: number) => addScaled(z.clone(), -part * h, slope);
    const slopes = [tangent];
    for (const part of [0.5, 0.5, 1]) {
      slopes.push(
        homotopy.solve(moved(slopes[slopes.length - 1], part), t - part * h).columnsView(1),
      );
    }
    const next = z.clone();
    slopes.forEach((slope, j) => addScaled(next, -h / (j % 3 ? 3 : 6), slope));
    const corrected = correct(homotopy, next, t - h, 10 * accuracy);
    if (corrected) [z, t, tangent] = [corrected.z, t - h, corrected.tangent];
    step = corrected ? h * Math.min(2.5, 0.9 * (accuracy / corrected.error) ** 0.2) : h / 2;
  }
  return { z, t };
}

/** Whether two regular ends coincide, which means that a path jumped to another. */
function hasRepeatedEnd(ends: Matrix[]): boolean {
  const sorted = [...ends].sort((a, b) => a.data[0] - b.data[0]);
  const distance = (a: Matrix, b: Matrix) =>
    addScaled(a.clone(), -1, b).normFrobenius() / a.normFrobenius();
  return sorted.some((z, j) => j > 0 && distance(z, sorted[j - 1]) < 1e-11);
}

function collect(
  { z, t }: { z: Matrix; t: number },
  n: number,
  isRegular: boolean,
  into: Candidates,
) {
  const point = z.block(0, 0, n + 1, 1);
  const scale = point.get(n, 0);
  if (complex.abs(scale) < 1e-7 * point.normFrobenius()) return;
  const { data } = scaled(complex.div(1, scale), point.block(0, 0, n, 1));
  const [re, im] = [partOf(data, 0), partOf(data, 1)];
  if (isRegular && t === 0 && norm2(im) > 1e-4 * (1 + norm2(re))) return;
  // An end on a complex curve of solutions says only that its real points may be near.
  const starts = isRegular
    ? [re]
    : [0, 1, -1].map((sign) => re.map((entry, j) => entry + sign * im[j]));
  const weights = z.block(n + 1, 0, z.rows - n - 1, 1);
  const objectiveWeight = complex.abs(weights.get(0, 0)) / weights.normFrobenius();
  if (objectiveWeight > 1e-9) into.starts.push(...starts);
  if (objectiveWeight < 1e-2) into.irregular.push(re);
}

/** `terms` has at most as many constraints as variables. */
export function candidatesByHomotopy(terms: Quadratic[], random: Random): Candidates {
  const candidates: Candidates = { starts: [], irregular: [], isComplete: false };
  for (const accuracy of [3e-4, 1e-5, 1e-7]) {
    const homotopy = new KktHomotopy(terms, random);
    const ends = Array.from(homotopy.starts(), (start) => track(homotopy, start, accuracy));
    const isRegular = ends.map(({ z, t }) => t === 0 && homotopy.isRegularAt(z));
    ends.forEach((end, j) => collect(end, terms[0].rows - 1, isRegular[j], candidates));
    candidates.isComplete =
      ends.every(({ t }) => t < 1e-4) &&
      !hasRepeatedEnd(ends.filter((_, j) => isRegular[j]).map(({ z }) => z));
    if (candidates.isComplete) break;
  }
  return candidates;
}
