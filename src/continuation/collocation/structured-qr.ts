// Solves the linear systems of collocation in time linear in the mesh. Interior nodes are eliminated
// within each interval, and Householder reflections sweep over the block-bidiagonal remainder. Row
// pivoting in that sweep would be unstable on fine meshes.
import { type Mesh, intervalsOf, valueCount } from './mesh.js';
import {
  applyElimination,
  applyReflection,
  backSubstitute,
  eliminate,
  reflect,
} from './small-dense.js';

/** The collocation equations, factored, with the conditions that make the system square. */
export interface SquareSystem {
  /** `b` lists the right sides of the collocation equations, then those of the conditions. */
  solve(b: Float64Array): Float64Array;
  /** The sign of the determinant, up to one that depends only on the sizes, and on the parity of the mesh. */
  sign(): number;
  /** Hands the memory of the factors on to the next factorization. */
  release(): void;
}

const spare: Float64Array[] = [];

/** A zeroed array. Fresh ones of this size would cost as much as the elimination in them. */
export function workspace(length: number): Float64Array {
  const index = spare.findIndex((array) => array.length === length);
  return index < 0 ? new Float64Array(length) : spare.splice(index, 1)[0].fill(0);
}

function recycle(arrays: Float64Array[]): void {
  spare.splice(0, spare.length, ...arrays.filter((array) => array.length < 2 ** 20));
}

/**
 * The block of an interval has columns for its interior nodes, its two ends and the scalars. The
 * block of sweep i has columns for mesh points i, 0 and i + 1, and the scalars.
 */
export class StructuredQR {
  readonly #n: number;
  readonly #intervals: number;
  readonly #rows: number;
  readonly #interior: number;
  readonly #scalars: number;
  readonly #values: number;
  readonly #width: number;
  readonly #sweepWidth: number;
  readonly #blocks: Float64Array;
  readonly #pivots: Int32Array;
  readonly #sweeps: Float64Array;
  readonly #taus: Float64Array;
  readonly #work: Float64Array;

  /** Overwrites `blocks`, which holds the row-major block of each interval. */
  constructor(mesh: Mesh, scalars: number, blocks: Float64Array) {
    const n = (this.#n = mesh.size);
    const intervals = (this.#intervals = intervalsOf(mesh));
    const rows = (this.#rows = mesh.degree * n);
    const interior = (this.#interior = rows - n);
    const width = (this.#width = rows + n + scalars);
    this.#scalars = scalars;
    this.#values = valueCount(mesh);
    this.#sweepWidth = 3 * n + scalars;
    this.#blocks = blocks;
    this.#pivots = new Int32Array(intervals * interior);
    this.#sweeps = workspace((intervals + 1) * 2 * n * this.#sweepWidth);
    this.#taus = new Float64Array(intervals * n);
    this.#work = new Float64Array(width + n);
    for (let i = 0; i < intervals; i++) {
      eliminate(blocks, i * rows * width, rows, width, interior, this.#pivots, i * interior);
      this.#sweep(i);
    }
  }

  #sweepAt(i: number): number {
    return i * 2 * this.#n * this.#sweepWidth;
  }

  /** Joins interval `i` to the relation between points 0 and i, giving one between 0 and i + 1. */
  #sweep(i: number): void {
    const [n, width, sweeps, blocks] = [this.#n, this.#sweepWidth, this.#sweeps, this.#blocks];
    const at = this.#sweepAt(i);
    for (let r = 0; r < n; r++) {
      const from = (i * this.#rows + this.#interior + r) * this.#width + this.#interior;
      const to = at + (n + r) * width;
      for (let c = 0; c < n; c++) sweeps[to + (i === 0 ? n : 0) + c] = blocks[from + c];
      for (let c = 0; c < n + this.#scalars; c++) sweeps[to + 2 * n + c] = blocks[from + n + c];
    }
    if (i > 0) reflect(sweeps, at, 2 * n, width, n, this.#taus, i * n);
    for (let r = 0; r < n; r++) {
      const from = at + (n + r) * width;
      const to = this.#sweepAt(i + 1) + r * width;
      for (let c = 0; c < n; c++) {
        sweeps[to + c] = sweeps[from + 2 * n + c];
        sweeps[to + n + c] = sweeps[from + n + c];
      }
      for (let c = 3 * n; c < width; c++) sweeps[to + c] = sweeps[from + c];
    }
  }

  /** Copies the entries of `x` that a block involves into the work vector, or back. */
  #exchange(x: Float64Array, i: number, isSweep: boolean, isBack: boolean): void {
    const n = this.#n;
    const here = i * this.#rows;
    const lead = isSweep ? n : this.#interior;
    this.#copy(x, isSweep ? here : here + n, 0, lead, isBack);
    this.#copy(x, isSweep ? 0 : here, lead, n, isBack);
    this.#copy(x, here + this.#rows, lead + n, n, isBack);
    this.#copy(x, this.#values, lead + 2 * n, this.#scalars, isBack);
  }

  #copy(x: Float64Array, from: number, to: number, count: number, isBack: boolean): void {
    const work = this.#work;
    if (isBack) for (let j = 0; j < count; j++) x[from + j] = work[to + j];
    else for (let j = 0; j < count; j++) work[to + j] = x[from + j];
  }

  #reduceBy(row: Float64Array, i: number, isSweep: boolean): void {
    const work = this.#work;
    const a = isSweep ? this.#sweeps : this.#blocks;
    const width = isSweep ? this.#sweepWidth : this.#width;
    const count = isSweep ? this.#n : this.#interior;
    const at = isSweep ? this.#sweepAt(i) : i * this.#rows * width;
    const lead = i * this.#rows + (isSweep ? 0 : this.#n);
    let first = 0;
    while (first < count && row[lead + first] === 0) first++;
    if (first === count) return;
    this.#exchange(row, i, isSweep, false);
    for (let k = first; k < count; k++) {
      const top = at + k * width;
      const factor = (work[k] /= a[top + k]);
      for (let j = k + 1; j < width; j++) work[j] -= factor * a[top + j];
    }
    this.#exchange(row, i, isSweep, true);
  }

  /** Reduces a condition to the two ends and the scalars. Its other entries become multipliers. */
  reduce(gradient: Float64Array): Float64Array {
    const row = workspace(gradient.length);
    row.set(gradient);
    // A boundary condition is already reduced.
    let inside = this.#n;
    while (inside < this.#values - this.#n && row[inside] === 0) inside++;
    if (inside === this.#values - this.#n) return row;
    for (let i = 0; i < this.#intervals; i++) this.#reduceBy(row, i, false);
    for (let i = 1; i < this.#intervals; i++) this.#reduceBy(row, i, true);
    return row;
  }

  /** Transforms the right side. Each entry of the result sits at the unknown that it determines. */
  #forward(b: Float64Array): Float64Array {
    const [n, rows, interior, work] = [this.#n, this.#rows, this.#interior, this.#work];
    const width = this.#width;
    const y = new Float64Array(this.#values + this.#scalars);
    y.set(b.subarray(0, this.#values - n), n);
    for (let i = 0; i < this.#intervals; i++) {
      const here = i * rows;
      applyElimination(
        this.#blocks,
        here * width,
        rows,
        width,
        interior,
        this.#pivots,
        i * interior,
        y,
        here + n,
      );
      if (i === 0) continue;
      this.#copy(y, here, 0, n, false);
      this.#copy(y, here + rows, n, n, false);
      for (let k = 0, at = this.#sweepAt(i); k < n; k++)
        applyReflection(this.#sweeps, at, 2 * n, this.#sweepWidth, k, this.#taus[i * n + k], work);
      this.#copy(y, here, 0, n, true);
      this.#copy(y, here + rows, n, n, true);
    }
    return y;
  }

  #backward(x: Float64Array): void {
    const [n, rows, work] = [this.#n, this.#rows, this.#work];
    for (let i = this.#intervals - 1; i >= 0; i--) {
      if (i > 0) {
        this.#exchange(x, i, true, false);
        backSubstitute(this.#sweeps, this.#sweepAt(i), this.#sweepWidth, n, work);
        this.#copy(x, i * rows, 0, n, true);
      }
      this.#exchange(x, i, false, false);
      backSubstitute(this.#blocks, i * rows * this.#width, this.#width, this.#interior, work);
      this.#copy(x, i * rows + n, 0, this.#interior, true);
    }
  }

  /** Completes the system with conditions from `reduce`, one for each component and scalar. */
  close(conditions: readonly Float64Array[]): SquareSystem {
    const n = this.#n;
    const order = 2 * n + this.#scalars;
    const last = this.#values - n;
    const core = new Float64Array(order * order);
    for (let r = 0; r < n; r++) {
      const from = this.#sweepAt(this.#intervals - 1) + (n + r) * this.#sweepWidth + n;
      for (let c = 0; c < order; c++) core[r * order + c] = this.#sweeps[from + c];
    }
    conditions.forEach((row, r) => {
      for (let c = 0; c < order; c++) core[(n + r) * order + c] = row[c < n ? c : last + c - n];
    });
    const pivots = new Int32Array(order);
    eliminate(core, 0, order, order, order, pivots, 0);
    const solve = (b: Float64Array) => {
      const x = this.#forward(b);
      const ends = new Float64Array(order);
      for (let r = 0; r < n; r++) ends[r] = x[last + r];
      conditions.forEach((row, r) => {
        let value = b[last + r];
        for (let j = n; j < last; j++) value -= row[j] * x[j];
        ends[n + r] = value;
      });
      applyElimination(core, 0, order, order, order, pivots, 0, ends, 0);
      backSubstitute(core, 0, order, order, ends);
      for (let c = 0; c < order; c++) x[c < n ? c : last + c - n] = ends[c];
      this.#backward(x);
      return x;
    };
    const release = () => recycle([this.#blocks, this.#sweeps, ...conditions]);
    return { solve, sign: () => this.#sign(core, pivots), release };
  }

  #sign(core: Float64Array, corePivots: Int32Array): number {
    let sign = 1;
    const include = (pivot: number, isExchanged: boolean) => {
      if (pivot < 0 !== isExchanged) sign = -sign;
    };
    for (let i = 0; i < this.#intervals; i++) {
      for (let k = 0; k < this.#interior; k++)
        include(
          this.#blocks[(i * this.#rows + k) * this.#width + k],
          this.#pivots[i * this.#interior + k] !== k,
        );
      for (let k = 0; i > 0 && k < this.#n; k++)
        include(this.#sweeps[this.#sweepAt(i) + k * this.#sweepWidth + k], false);
    }
    corePivots.forEach((row, k) => include(core[k * corePivots.length + k], row !== k));
    return sign;
  }
}
