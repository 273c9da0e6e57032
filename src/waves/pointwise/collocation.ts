// Gauss collocation of v′ = A·v on a mesh, with the stages of each element condensed away.
import { maxAbs } from '../../core/arrays.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import { compress, forEachEntry } from '../../core/sparse-matrix.js';
import type { Complex } from '../../core/types.js';
import { BandedLU } from '../../linalg/dense/banded.js';
import { DenseLU } from '../../linalg/dense/triangular.js';
import { addProduct, denseProduct, kronecker } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { addScaled } from '../../linalg/sums.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import { LagrangeBasis } from '../../spectral/interpolation.js';
import type { LinePencil } from './pencil.js';
import type { Analytic } from './taylor.js';

/** Values of v: a column for each point of the mesh, and a column of stages for each element. */
export interface MeshVector {
  nodes: Matrix;
  stages: Matrix;
}

export class Collocation {
  readonly pencil: LinePencil;
  readonly mesh: readonly number[];
  readonly elements: number;
  readonly order: number;
  /** The polynomials of the left end and the stages of an element, on [−1, 1]. */
  readonly basis: LagrangeBasis;
  /** A at all the stages. */
  readonly coefficients: Analytic;
  /** The slopes at the stages and the value at the right end, from the left end and the stages. */
  readonly stencil: Record<'slopeByStart' | 'slopeByStages' | 'endByStart' | 'endByStages', Matrix>;

  constructor(pencil: LinePencil, mesh: readonly number[], order: number) {
    this.pencil = pencil;
    this.mesh = mesh;
    this.elements = mesh.length - 1;
    this.order = order;
    requireMemory(
      16 * this.elements * order * pencil.size * (pencil.size * (order + 12) + 100),
      `A system of order ${pencil.size} on ${this.elements} elements`,
    );
    const stages = Array.from(gaussLegendre(order).nodes);
    this.basis = new LagrangeBasis([-1, ...stages]);
    this.coefficients = pencil.over(
      range(this.elements).flatMap((e) => stages.map((t) => fromLocal(t, mesh[e], mesh[e + 1]))),
    );
    const slopes = Matrix.from(this.basis.differentiation());
    const end = Matrix.from([this.basis.at(1)]);
    const widen = (a: Matrix) =>
      kronecker(a, Matrix.identity(pencil.size)).toDense().over('complex');
    this.stencil = {
      slopeByStart: widen(slopes.block(1, 0, order, 1)),
      slopeByStages: widen(slopes.block(1, 1, order, order)),
      endByStart: widen(end.block(0, 0, 1, 1)),
      endByStages: widen(end.block(0, 1, 1, order)),
    };
  }

  halfWidth(element: number): number {
    return (this.mesh[element + 1] - this.mesh[element]) / 2;
  }

  /** For each element, how far A is from both of its limits, relative to the largest such. */
  activity(lambda: Complex): number[] {
    const values = this.coefficients.at(lambda);
    const limits = this.pencil.ends.map((end) => end.at(lambda));
    const length = values.length / this.elements;
    const sizes = range(this.elements).map((e) => {
      const local = values.subarray(e * length, (e + 1) * length);
      return Math.min(
        ...limits.map((limit) => maxAbs(local.map((entry, i) => entry - limit[i % limit.length]))),
      );
    });
    const peak = largest(sizes);
    return sizes.map((size) => (peak > 0 ? size / peak : 1));
  }

  /** forcing += (half the width)·A·stages at each stage, for the matrices A in `values`. */
  addImage(values: Float64Array, stages: Matrix, forcing: Matrix): void {
    const { size } = this.pencil;
    const [x, y] = [stages.data, forcing.data];
    for (let column = 0; 2 * column < x.length; column++) {
      const width = this.halfWidth(Math.floor(column / (size * this.order)));
      const re = width * x[2 * column];
      const im = width * x[2 * column + 1];
      const target = 2 * (column - (column % size));
      for (let i = 0, at = 2 * size * column; i < 2 * size; i += 2, at += 2) {
        y[target + i] += values[at] * re - values[at + 1] * im;
        y[target + i + 1] += values[at] * im + values[at + 1] * re;
      }
    }
  }
}

function stageMatrix(grid: Collocation, values: Float64Array, element: number): Matrix {
  const { size } = grid.pencil;
  const matrix = grid.stencil.slopeByStages.clone();
  const width = grid.halfWidth(element);
  for (let column = 0; column < matrix.cols; column++) {
    const from = 2 * size * (element * matrix.cols + column);
    const to = 2 * (column * matrix.rows + column - (column % size));
    for (let i = 0; i < 2 * size; i++) matrix.data[to + i] -= width * values[from + i];
  }
  return matrix;
}

function bandOf(order: number, blocks: readonly [number, number, Matrix][]): BandedLU {
  const [rows, columns, data]: number[][] = [[], [], []];
  for (const [row, column, block] of blocks) {
    forEachEntry(block, (i, j, re, im) => {
      rows.push(row + i);
      columns.push(column + j);
      data.push(re, im);
    });
  }
  return new BandedLU(compress(order, order, 'complex', rows, columns, Float64Array.from(data)));
}

/** The boundary-value problem at one λ, with the rows `left` and `right` as its conditions. */
export class FactoredCollocation {
  readonly #grid: Collocation;
  /** The stages of an element are local⁻¹·forcing − response·(its left end). */
  readonly #elements: { local: DenseLU; response: Matrix }[];
  readonly #band: BandedLU;

  constructor(grid: Collocation, values: Float64Array, left: Matrix, right: Matrix) {
    const { size } = grid.pencil;
    const { slopeByStart, endByStart, endByStages } = grid.stencil;
    this.#grid = grid;
    this.#elements = range(grid.elements).map((e) => {
      const local = new DenseLU(stageMatrix(grid, values, e));
      return { local, response: local.applyInverse(slopeByStart) };
    });
    const identity = Matrix.identity(size);
    const blocks: [number, number, Matrix][] = [[0, 0, left]];
    this.#elements.forEach(({ response }, e) => {
      const transfer = addScaled(denseProduct(endByStages, response), -1, endByStart);
      const row = left.rows + e * size;
      blocks.push([row, e * size, transfer], [row, (e + 1) * size, identity]);
    });
    blocks.push([left.rows + grid.elements * size, grid.elements * size, right]);
    this.#band = bandOf((grid.elements + 1) * size, blocks);
  }

  get singular(): boolean {
    return this.#band.singular;
  }

  /** `jumps` has a column for the right end of each element. `forcing` is overwritten. */
  solve(forcing: Matrix, jumps: Matrix, left: Matrix, right: Matrix): MeshVector {
    const { pencil, elements, stencil } = this.#grid;
    this.#elements.forEach(({ local }, e) =>
      forcing.setBlock(0, e, local.applyInverse(forcing.columnsView(e))),
    );
    const inner = addScaled(denseProduct(stencil.endByStages, forcing), 1, jumps);
    const side = new Matrix((elements + 1) * pencil.size, 1, 'complex');
    side.data.set(left.data);
    side.data.set(inner.data, left.data.length);
    side.data.set(right.data, left.data.length + inner.data.length);
    const nodes = new Matrix(
      pencil.size,
      elements + 1,
      'complex',
      this.#band.applyInverse(side).data,
    );
    this.#elements.forEach(({ response }, e) =>
      addProduct(forcing.columnsView(e), -1, response, nodes.columnsView(e)),
    );
    return { nodes, stages: forcing };
  }
}
