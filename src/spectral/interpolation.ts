// Polynomial interpolation through any distinct nodes, in barycentric form. See Berrut and
// Trefethen, "Barycentric Lagrange interpolation".
import { largest, range, sum } from '../core/lists.js';

/** The Lagrange polynomials of some nodes. Polynomial j is 1 at node j and 0 at the others. */
export class LagrangeBasis {
  readonly nodes: readonly number[];
  readonly #weights: readonly number[];
  #differentiation?: number[][];

  /** `weights` are the barycentric ones, up to a common factor, where a formula for them is known. */
  constructor(nodes: ArrayLike<number>, weights?: readonly number[]) {
    this.nodes = Array.from(nodes);
    this.#weights = weights ?? barycentricWeights(this.nodes);
  }

  /** The value of each polynomial at `t`: the weights of the nodes in the interpolant there. */
  at(t: number): number[] {
    const terms = this.nodes.map((node, j) => this.#weights[j] / (t - node));
    const hit = terms.findIndex((term) => Math.abs(term) === Infinity);
    const total = sum(terms);
    return terms.map((term, j) => (hit < 0 ? term / total : Number(j === hit)));
  }

  /** Row i has the slope of each polynomial at node i. The rows are shared: do not change them. */
  differentiation(): readonly (readonly number[])[] {
    const [nodes, weights] = [this.nodes, this.#weights];
    return (this.#differentiation ??= nodes.map((node, i) => {
      const row = nodes.map((other, j) => (j === i ? 0 : weights[j] / weights[i] / (node - other)));
      // A constant then has a slope of exactly zero, which keeps rounding small.
      return row.with(i, -sum(row));
    }));
  }

  /** The slope of each polynomial at `t`. */
  slopesAt(t: number): number[] {
    const [values, rows] = [this.at(t), this.differentiation()];
    return values.map((_, j) => sum(values.map((value, i) => value * rows[i][j])));
  }
}

function barycentricWeights(nodes: readonly number[]): number[] {
  // In units of a quarter of the span, the products neither overflow nor underflow.
  const unit = largest(nodes.map((node) => Math.abs(node - nodes[0]))) / 4;
  return nodes.map((node, j) =>
    nodes.reduce((weight, other, k) => (k === j ? weight : (weight * unit) / (node - other)), 1),
  );
}

/** The basis of the nodes cos(jπ/degree), which descend from 1 to −1. */
export function chebyshevLobattoBasis(degree: number): LagrangeBasis {
  const indices = range(degree + 1);
  return new LagrangeBasis(
    indices.map((j) => Math.sin((Math.PI * (degree - 2 * j)) / (2 * degree))),
    indices.map((j) => (-1) ** j * (j % degree ? 1 : 0.5)),
  );
}
