// Estimates of eigenvalues from contour integrals of the resolvent, by a block Hankel pencil.
// See Beyn, "An integral method for solving nonlinear eigenvalue problems".
//
// Quadrature error only reweights the poles and lets in some from outside. So the integrals need
// not converge: it is enough that the poles found explain them.
import { firstNonFinite } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { indicesWhere, pick, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import type { Complex } from '../../core/types.js';
import { columnNorms } from '../../linalg/columns.js';
import { standardEigensystem } from '../../linalg/dense/eigensystem.js';
import { svd } from '../../linalg/dense/orthogonal.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import {
  combine,
  nearestPowerOfTwo,
  scaleColumns,
  scaleRowsAndColumns,
} from '../../linalg/sums.js';
import type { Cell } from './cell.js';
import type { Resolvent } from './problem.js';

/** Relative to the size of the integrand, singular values below this are rounding. */
const NOISE_FLOOR = 1e-13;
/** The most that a pencil may ignore, relative to the pole of a well-conditioned eigenvalue. */
const MAX_CONCEALMENT = 0.1;

export interface Estimate {
  value: Complex;
  vector(): Matrix;
  /** Whether it stands so little above the noise that it may be an artefact. */
  isFaint: boolean;
}

export interface Plan {
  nodes: number;
  probes: number;
  /** The block rows of the Hankel matrix, which takes twice as many moments. */
  blocks: number;
}

const reshaped = (a: Matrix, rows: number) =>
  new Matrix(rows, (a.rows * a.cols) / rows, a.field, a.data);

/** The integrals round one cell. */
export class Moments {
  /** The relative rounding error of a solve, once it is measured. */
  noise = 0;
  /** What the last pencil had no room for, relative to the integrand. */
  overflow = 0;
  /** Whether only the upper half of the contour is used. */
  readonly #isSymmetric: boolean;
  readonly #cell: Cell;
  readonly #resolvent: Resolvent;
  readonly #plan: Plan;
  readonly #nodes: Complex[];
  /** The nodes and weights, after the cell is moved to the unit disc. */
  readonly #points: Complex[];
  readonly #weights: Complex[];
  /** A point inside, at which the solution tests the poles found. */
  readonly #witness: Complex;
  readonly #left: Matrix;
  /** A random projection of the solution at each node, and last at the witness. */
  readonly #sketches: Matrix;
  /** The first `blocks` moments, not projected. */
  readonly #moments: Matrix;

  constructor(cell: Cell, resolvent: Resolvent, plan: Plan, isSymmetric: boolean) {
    const { size } = resolvent;
    const { probes, blocks } = plan;
    const rule = cell.quadrature(plan.nodes);
    const used = indicesWhere(rule.nodes, (z) => !isSymmetric || z.im > 0);
    const local = (z: Complex) => complex.div(complex.sub(z, cell.center), cell.radius);
    const mean = complex.div(rule.nodes.reduce(complex.add), rule.nodes.length);
    const inside = complex.add(mean, complex.mul(0.2371, complex.sub(rule.nodes[3], mean)));
    const witness = isSymmetric ? complex.of(inside.re) : inside;
    this.#cell = cell;
    this.#resolvent = resolvent;
    this.#plan = plan;
    this.#isSymmetric = isSymmetric;
    this.#nodes = pick(rule.nodes, used);
    this.#points = this.#nodes.map(local);
    this.#weights = pick(rule.weights, used).map((weight) =>
      complex.div(weight, isSymmetric ? cell.radius / 2 : cell.radius),
    );
    this.#witness = local(witness);
    const width = probes + 4;
    this.#left = (
      size <= width ? Matrix.identity(size) : new Random(size).matrix(size, width)
    ).over('complex');
    this.#sketches = new Matrix(this.#left.cols * probes, used.length + 1, 'complex');

    const moments = new Matrix(size * probes, blocks, 'complex');
    const powers = this.#powers(blocks);
    let done = 0;
    for (const batch of resolvent.solve([...this.#nodes, witness], probes)) {
      this.#sketches.setBlock(0, done, this.#sketch(batch));
      addProduct(moments, 1, batch, powers.block(done, 0, batch.cols, blocks));
      done += batch.cols;
    }
    // A node is an eigenvalue.
    if (firstNonFinite(this.#sketches.data) >= 0) this.noise = Infinity;
    this.#moments = reshaped(this.#fold(moments), size);
  }

  get nodeCount(): number {
    return this.#nodes.length;
  }

  #sketch(batch: Matrix): Matrix {
    return reshaped(
      denseProduct(this.#left, reshaped(batch, this.#left.rows), 'T'),
      this.#sketches.rows,
    );
  }

  /** The lower half of a symmetric contour adds the conjugate of what the upper half gives. */
  #fold(integrals: Matrix): Matrix {
    return this.#isSymmetric ? integrals.realPart() : integrals;
  }

  /** Weight times z^k for each node, and a zero row for the witness. */
  #powers(count: number): Matrix {
    const entry = (j: number, k: number) =>
      j < this.#points.length ? complex.mul(this.#weights[j], complex.pow(this.#points[j], k)) : 0;
    return Matrix.fromFunction(this.#sketches.cols, count, entry, 'complex');
  }

  /** Measures `noise` at the worst node, which `estimates` then allows for. */
  measureNoise(): number {
    return (this.noise ||= this.#noiseAt(this.#nodesBySize().pop()));
  }

  /** Whether the solves are all rounding even at the best node. */
  isSingularEverywhere(): boolean {
    return this.#noiseAt(this.#nodesBySize().shift()) > 1e-2;
  }

  /**
   * Whether the last pencil would have shown a well-conditioned eigenvalue. Far from normality the
   * resolvent dwarfs its pole. If rounding alone hides it, no better contour can help.
   */
  completeness(): 'complete' | 'retry' | 'doubtful' {
    const order = this.#nodesBySize();
    const median = order[order.length >> 1];
    const gain = this.#cell.radius * this.#resolvent.amplification(this.#nodes[median]);
    const unevenness = this.#integrandSize() / this.#sketches.columnsView(median).normFrobenius();
    if (!(gain * this.#relativeFloor() <= MAX_CONCEALMENT / 10)) return 'doubtful';
    return gain * unevenness * this.overflow > MAX_CONCEALMENT ? 'retry' : 'complete';
  }

  #integrandSize(): number {
    const norms = columnNorms(this.#sketches);
    return sum(this.#weights.map((weight, j) => complex.abs(weight) * norms[j]));
  }

  #relativeFloor(): number {
    return Math.max(NOISE_FLOOR, 3 * this.noise);
  }

  /** The nodes with a finite solution, by its size. */
  #nodesBySize(): number[] {
    const sizes = columnNorms(this.#sketches).slice(0, -1);
    return indicesWhere(sizes, Number.isFinite).sort((i, j) => sizes[i] - sizes[j]);
  }

  /** From a second difference, over a step too short for anything else to show. */
  #noiseAt(index: number | undefined): number {
    if (index === undefined) return Infinity;
    const [node, sketch] = [this.#nodes[index], this.#sketches.columnsView(index)];
    const step = nearestPowerOfTwo(Math.max(1e-9 * this.#cell.radius, 1e-13 * complex.abs(node)));
    const nearby = [-1, 1].map((sign) => complex.add(node, complex.of(sign * step, sign * step)));
    const sketches = Matrix.joinColumns(
      Array.from(this.#resolvent.solve(nearby, this.#plan.probes), (batch) => this.#sketch(batch)),
    );
    const difference = combine(
      [1, -2, 1],
      [sketches.columnsView(0), sketch, sketches.columnsView(1)],
    );
    const noise = difference.normFrobenius() / sketch.normFrobenius();
    return Number.isNaN(noise) ? Infinity : noise;
  }

  /** The poles that the moments show, or nothing if they do not explain the resolvent. */
  estimates(): Estimate[] | undefined {
    const [blocks, rows, cols] = [this.#plan.blocks, this.#left.cols, this.#plan.probes];
    const norms = columnNorms(this.#sketches);
    // The rank is judged against the integrand, so that an empty region has rank zero.
    const size = this.#integrandSize();
    const floor = this.#relativeFloor() * size;
    const quietest = norms.toSorted((a, b) => a - b)[norms.length >> 3];
    if (!(floor <= 1e-4 * quietest)) return undefined;

    const integrals = this.#fold(denseProduct(this.#sketches, this.#powers(2 * blocks)));
    const [hankel, shifted] = [0, 1].map((shift) => {
      const matrix = new Matrix(rows * blocks, cols * blocks, integrals.field);
      for (const i of range(blocks)) {
        for (const j of range(blocks))
          matrix.setBlock(i * rows, j * cols, reshaped(integrals.columnsView(i + j + shift), rows));
      }
      return matrix;
    });
    const { U, values, V } = svd(hankel);
    // Weak poles from outside may fill the pencil. They count as noise, up to a point.
    const threshold = Math.max(floor, values[values.length - 2]);
    this.overflow = threshold / size;
    if (threshold > Math.max(floor, 1e-10 * size)) return undefined;
    const rank = values.filter((value) => value > threshold).length;
    const [u, v, strengths] = [
      U.columnsView(0, rank),
      V.columnsView(0, rank),
      values.subarray(0, rank),
    ];
    const right = scaleColumns(
      v,
      strengths.map((value) => 1 / value),
    );
    const pencil = denseProduct(u, denseProduct(shifted, right), 'C');
    const amplitudes = scaleRowsAndColumns(v.block(0, 0, cols, rank).adjoint(), strengths);
    if (!this.#explains(u.block(0, 0, rows, rank), pencil, amplitudes, threshold + 1e-12 * size))
      return undefined;

    const system = standardEigensystem(pencil, true, false);
    const weights = columnNorms(scaleRowsAndColumns(system.left, strengths));
    const faintness = Math.max(300 * threshold, threshold > floor ? 1e-7 * size : 0);
    return system.values.map((value, j) => ({
      value: complex.add(this.#cell.center, complex.mul(this.#cell.radius, value)),
      vector: () => denseProduct(this.#moments, denseProduct(right, system.right.columnsView(j))),
      isFaint: weights[j] * Math.min(system.conditions[j], 1e8) < faintness,
    }));
  }

  /**
   * Cauchy's formula, corrected for the poles found, must give the solution at the witness. It
   * fails if eigenvalues hide by sharing a vector, so that their low moments cancel.
   */
  #explains(output: Matrix, pencil: Matrix, input: Matrix, noise: number): boolean {
    const kernel = this.#points.map((z, j) =>
      complex.div(this.#weights[j], complex.sub(z, this.#witness)),
    );
    const total = kernel.reduce(complex.add);
    const filter = this.#isSymmetric ? total.re : total;
    const measured = this.#fold(
      denseProduct(this.#sketches, Matrix.fromVector([...kernel, complex.neg(filter)])),
    );
    const resolvent = new DenseLU(
      combine([1, complex.neg(this.#witness)], [pencil, Matrix.identity(pencil.rows)]),
    );
    const predicted = denseProduct(output, resolvent.applyInverse(input));
    const misfit = combine([1, -1], [reshaped(measured, output.rows), predicted]).normFrobenius();
    return misfit <= 1e3 * noise + 1e-6 * predicted.normFrobenius();
  }
}
