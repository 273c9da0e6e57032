// The exact-tail condition at one end of the window, as a Taylor series in λ.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import type { Complex } from '../../core/types.js';
import { schur } from '../../linalg/dense/schur.js';
import { addProduct, denseProduct } from '../../linalg/products.js';
import { addScaled, combine, scaled } from '../../linalg/sums.js';
import { native } from '../../native/addon.js';
import { distanceTo } from '../splitting.js';
import { squareOf } from './pencil.js';

/** An invariant subspace as the graph of H(z), where A₁₀ + A₁₁H = H·(A₀₀ + A₀₁H) and H(0) = 0. */
class GraphSeries {
  readonly #blocks: Record<'a00' | 'a01' | 'a10' | 'a11', Matrix>[];
  readonly #negated: Matrix;
  readonly #graph: Matrix[];
  /** The terms of A₀₀ + A₀₁H. */
  readonly #restricted: Matrix[];

  /** The first of the `terms` is triangular, with the `kept` exponents of the subspace first. */
  constructor(terms: readonly Matrix[], kept: number) {
    const rest = terms[0].rows - kept;
    this.#blocks = terms.map((a) => ({
      a00: a.block(0, 0, kept, kept),
      a01: a.block(0, kept, kept, rest),
      a10: a.block(kept, 0, rest, kept),
      a11: a.block(kept, kept, rest, rest),
    }));
    this.#negated = scaled(-1, this.#blocks[0].a00);
    this.#graph = [new Matrix(rest, kept, 'complex')];
    this.#restricted = [this.#blocks[0].a00];
  }

  next(): Matrix {
    const [blocks, graph, restricted] = [this.#blocks, this.#graph, this.#restricted];
    const m = graph.length;
    const term = m < blocks.length ? scaled(-1, blocks[m].a10) : graph[0].clone();
    for (let j = 1; j < m; j++) {
      if (j < blocks.length) addProduct(term, -1, blocks[j].a11, graph[m - j]);
      addProduct(term, 1, graph[j], restricted[m - j]);
    }
    if (!native().complex.triangularSylvester(blocks[0].a11, this.#negated, term))
      throw new ResolventError('SINGULAR', 'Two spatial exponents of different groups coincide.');
    graph.push(term);
    const product = blocks[m]?.a00.clone() ?? new Matrix(term.cols, term.cols, 'complex');
    for (let j = 0; j < Math.min(m, blocks.length); j++)
      addProduct(product, 1, blocks[j].a01, graph[m - j]);
    restricted.push(product);
    return term;
  }
}

/** Rows W(z) such that W(z)·v = 0 for each v in the subspace of the `inside` exponents. */
export class TailSeries {
  readonly #rows: Matrix[];
  readonly #inside: Matrix;
  readonly #graphs: GraphSeries[] = [];

  constructor(terms: readonly Float64Array[], inside: Complex[], outside: Complex[]) {
    const [first, ...later] = terms.map(squareOf);
    const select = (nu: Complex) => distanceTo(nu, inside) < distanceTo(nu, outside);
    const { Q, T, selected } = schur(first, { select });
    if (selected !== inside.length)
      throw new ResolventError('SINGULAR', 'Two spatial exponents of different groups coincide.');
    this.#inside = Q.columnsView(0, selected).adjoint();
    this.#rows = [Q.columnsView(selected, Q.cols).adjoint()];
    if (inside.length === 0 || outside.length === 0) return;
    const rotated = later.map((a) => denseProduct(Q, denseProduct(a, Q), 'C'));
    const noise = new Random().matrix(Q.rows, Q.cols, 'complex');
    const disturbed = addScaled(rotated[0].clone(), 2e-15 * T.norm1(), noise);
    this.#graphs = [rotated, [disturbed, ...rotated.slice(1)]].map(
      (list) => new GraphSeries([T, ...list], selected),
    );
  }

  /**
   * Where two exponents merely cross, rounding opens a pair of false branch points. So a term that
   * a disturbance of the size of rounding changes is dropped.
   */
  term(order: number): Matrix {
    const rows = this.#rows;
    while (rows.length <= order) {
      const [graph, twin] = this.#graphs.map((series) => series.next());
      const isSound =
        graph && combine([1, -1], [graph, twin]).normFrobenius() < 0.1 * graph.normFrobenius();
      const row = new Matrix(rows[0].rows, rows[0].cols, 'complex');
      if (isSound) addProduct(row, -1, graph, this.#inside);
      rows.push(row);
    }
    return rows[order];
  }
}

/** The size of the part of `v` that does not decay towards the end with this limit matrix. */
export function lastingPart(limit: Matrix, direction: number, v: Matrix): number {
  const margin = 1e-8 * limit.norm1();
  const select = (nu: Complex) => direction * complex.re(nu) < -margin;
  const { Q, selected } = schur(limit, { select });
  return selected === Q.cols ? 0 : denseProduct(Q.columnsView(selected, Q.cols), v, 'C').norm1();
}
