// The Taylor coefficients of the Green's function, applied to a source: the inverse power method.
import { ResolventError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import { addProduct } from '../../linalg/products.js';
import { scaleColumns } from '../../linalg/sums.js';
import type { Window } from '../far-field.js';
import { Collocation, FactoredCollocation, type MeshVector } from './collocation.js';
import { buildMesh, chooseWindow } from './mesh.js';
import type { LinePencil } from './pencil.js';
import type { SheetPoint } from './splitting.js';
import { TailSeries } from './tail-series.js';

/** Sources and observations are put where the coefficients vary, as eigenfunctions live there. */
export interface Probe {
  grid: Collocation;
  weights: number[];
  source: Matrix;
}

/** The fine grid has halved elements of higher order and, unless it is given, a wider window. */
export function discretize(
  pencil: LinePencil,
  point: SheetPoint,
  { window, seed }: { window?: Window; seed?: number },
  quality: 'coarse' | 'fine' = 'coarse',
): Probe {
  const [a, b] = window ?? chooseWindow(pencil, point.lambda);
  const margin = quality === 'fine' && !window ? 0.06 * (b - a) : 0;
  const mesh = buildMesh(pencil, [a - margin, b + margin], point.lambda);
  const halved = mesh.flatMap((x, j) => (j > 0 ? [(mesh[j - 1] + x) / 2, x] : [x]));
  const grid =
    quality === 'fine' ? new Collocation(pencil, halved, 10) : new Collocation(pencil, mesh, 8);
  const weights = grid.activity(point.lambda);
  const random = new Random(seed).matrix(grid.pencil.size, grid.elements, 'complex');
  return { grid, weights, source: scaleColumns(random, weights) };
}

/** The series in (λ − point.lambda)/radius, a term at a time. */
export class GreenSeries {
  readonly terms: MeshVector[] = [];
  /** How far from its centre the series of the coefficients holds. */
  readonly trust: number;
  readonly #probe: Probe;
  readonly #interior: Float64Array[];
  readonly #tails: TailSeries[];
  readonly #factor: FactoredCollocation;
  readonly #depth: number;

  /** With a `depth` of 1 the problem is linearized in λ. */
  constructor(probe: Probe, { lambda, splittings }: SheetPoint, radius: number, depth = Infinity) {
    const { grid } = probe;
    const { terms, trust } = grid.coefficients.expand(lambda, radius);
    const [left, right] = grid.pencil.ends.map((end) => end.expand(lambda, radius));
    this.trust = Math.min(trust, left.trust, right.trust);
    this.#probe = probe;
    this.#depth = depth;
    this.#interior = terms;
    this.#tails = [
      new TailSeries(left.terms, splittings[0].unstable, splittings[0].stable),
      new TailSeries(right.terms, splittings[1].stable, splittings[1].unstable),
    ];
    const [first, last] = this.#tails.map((tail) => tail.term(0));
    this.#factor = new FactoredCollocation(grid, terms[0], first, last);
    if (this.#factor.singular)
      throw new ResolventError('SINGULAR', 'The truncated problem is exactly singular.');
  }

  /** Adds a term, and returns what is observed of it. */
  next(): Matrix {
    const { grid, source, weights } = this.#probe;
    const { terms } = this;
    const [m, size] = [terms.length, grid.pencil.size];
    const forcing = new Matrix(size * grid.order, grid.elements, 'complex');
    const sides = this.#tails.map((tail) => new Matrix(tail.term(0).rows, 1, 'complex'));
    for (let j = 1; j <= Math.min(m, this.#depth); j++) {
      const { nodes, stages } = terms[m - j];
      if (j < this.#interior.length) grid.addImage(this.#interior[j], stages, forcing);
      sides.forEach((side, end) => {
        if (side.rows > 0)
          addProduct(side, -1, this.#tails[end].term(j), nodes.columnsView(end * grid.elements));
      });
    }
    const jumps = m === 0 ? source : new Matrix(size, grid.elements, 'complex');
    const term = this.#factor.solve(forcing, jumps, sides[0], sides[1]);
    terms.push(term);
    const { data } = scaleColumns(term.nodes.columnsView(1, grid.elements + 1), weights);
    return new Matrix(size * grid.elements, 1, 'complex', data);
  }
}
