// Continuous piecewise polynomials on a mesh.
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { type SparseMatrix, compress } from '../../core/sparse-matrix.js';
import { type Mesh, type Triangle, edgeKey } from './mesh.js';
import type { Point } from './polygon.js';
import { EDGES, PER_EDGE, PER_ELEMENT, PER_INTERIOR, basisAt, reference } from './reference.js';

export interface Element {
  /** Ascending, so that neighbours agree on the direction of an edge. */
  vertices: Triangle;
  /** The edge opposite each vertex. */
  edges: number[];
  /** The map from the reference triangle is origin + x·(ax, ay) + y·(bx, by). */
  origin: Point;
  ax: number;
  ay: number;
  bx: number;
  by: number;
  determinant: number;
}

export interface Layout {
  elements: Element[];
  /** For each edge, the one or two elements beside it. */
  neighbours: number[][];
}

export function layoutOf(mesh: Mesh): Layout {
  const numbers = new Map<number, number>();
  const neighbours: number[][] = [];
  const elements = mesh.triangles().map(([first, second, third], index): Element => {
    const vertices = [first, Math.min(second, third), Math.max(second, third)] as const;
    const edges = EDGES.map(([i, j]) => {
      const key = edgeKey(vertices[i], vertices[j]);
      const edge = numbers.get(key) ?? neighbours.push([]) - 1;
      numbers.set(key, edge);
      neighbours[edge].push(index);
      return edge;
    });
    const [origin, a, b] = vertices.map((vertex) => mesh.points[vertex]);
    const [ax, ay, bx, by] = [
      a[0] - origin[0],
      a[1] - origin[1],
      b[0] - origin[0],
      b[1] - origin[1],
    ];
    return { vertices, edges, origin, ax, ay, bx, by, determinant: ax * by - ay * bx };
  });
  return { elements, neighbours };
}

export class Space {
  readonly size: number;
  readonly #elements: Element[];
  /** The unknown of each basis function of each element, or −1 if it is held at zero. */
  readonly #unknowns: Int32Array;

  /** The functions vanish on the whole boundary, or else only at one corner. */
  constructor({ elements, neighbours }: Layout, vanishing: 'boundary' | 'corner') {
    const isFixed = (edge: number) => vanishing === 'boundary' && neighbours[edge].length === 1;
    const vertexUnknown = new Map([[0, -1]]);
    for (const { vertices, edges } of elements) {
      edges.forEach((edge, i) => {
        if (isFixed(edge)) for (const end of EDGES[i]) vertexUnknown.set(vertices[end], -1);
      });
    }
    let size = 0;
    const take = (count: number) => range(count).map(() => size++);
    const ofEdge = neighbours.map((_, edge) =>
      isFixed(edge) ? range(PER_EDGE).fill(-1) : take(PER_EDGE),
    );
    const ofVertex = (vertex: number) => {
      const unknown = vertexUnknown.get(vertex) ?? size++;
      vertexUnknown.set(vertex, unknown);
      return unknown;
    };
    this.#unknowns = Int32Array.from(
      elements.flatMap(({ vertices, edges }) => [
        ...vertices.map(ofVertex),
        ...edges.flatMap((edge) => ofEdge[edge]),
        ...take(PER_INTERIOR),
      ]),
    );
    this.#elements = elements;
    this.size = size;
  }

  #assemble(parts: Matrix[], weightsOf: (element: Element) => number[]): SparseMatrix {
    const capacity = this.#elements.length * PER_ELEMENT ** 2;
    const [rows, cols] = [new Int32Array(capacity), new Int32Array(capacity)];
    const entries = new Float64Array(capacity);
    let count = 0;
    this.#elements.forEach((element, e) => {
      const weights = weightsOf(element);
      const unknowns = this.#unknowns.subarray(e * PER_ELEMENT);
      for (let j = 0; j < PER_ELEMENT; j++) {
        for (let i = 0; i < PER_ELEMENT; i++) {
          if (unknowns[i] < 0 || unknowns[j] < 0) continue;
          const at = Math.min(i, j) * PER_ELEMENT + Math.max(i, j);
          for (let m = 0; m < parts.length; m++) entries[count] += weights[m] * parts[m].data[at];
          rows[count] = unknowns[i];
          cols[count++] = unknowns[j];
        }
      }
    });
    return compress(this.size, this.size, 'real', rows.subarray(0, count), cols, entries);
  }

  stiffness(): SparseMatrix {
    return this.#assemble(reference().stiffness, ({ ax, ay, bx, by, determinant }) =>
      [bx * bx + by * by, -ax * bx - ay * by, ax * ax + ay * ay].map(
        (entry) => entry / Math.abs(determinant),
      ),
    );
  }

  mass(): SparseMatrix {
    return this.#assemble([reference().mass], ({ determinant }) => [Math.abs(determinant)]);
  }

  /** The coefficients of a function, with a column for each element. */
  scatter(x: Float64Array): Matrix {
    const local = new Matrix(PER_ELEMENT, this.#elements.length);
    this.#unknowns.forEach((unknown, i) => (local.data[i] = unknown < 0 ? 0 : x[unknown]));
    return local;
  }

  /** The transpose of `scatter`. */
  gather(local: Matrix): Matrix {
    const x = new Matrix(this.size, 1);
    this.#unknowns.forEach((unknown, i) => unknown >= 0 && (x.data[unknown] += local.data[i]));
    return x;
  }

  /** The value of each column of `functions` at each point. It is zero outside the mesh. */
  sample(functions: Matrix, points: Point[]): Matrix {
    const samples = new Matrix(points.length, functions.cols);
    points.forEach((point, row) =>
      this.#elements.some(({ origin, ax, ay, bx, by, determinant }, e) => {
        const [u, v] = [point[0] - origin[0], point[1] - origin[1]];
        const [x, y] = [(u * by - v * bx) / determinant, (v * ax - u * ay) / determinant];
        if (!(Math.min(x, y, 1 - x - y) >= -1e-10)) return false;
        basisAt(x, y).forEach(([value], i) => {
          const unknown = this.#unknowns[e * PER_ELEMENT + i];
          for (let j = 0; j < functions.cols && unknown >= 0; j++)
            samples.data[row + j * points.length] +=
              value * functions.data[unknown + j * this.size];
        });
        return true;
      }),
    );
    return samples;
  }
}
