// For each trial function v, the smallest field w with −div w = v, as Goerisch's bounds need. It is
// any such field plus the curl of a stream function. Fields are held at the quadrature nodes, times
// the square roots of the weights, so that inner products are dot products.
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { releasing } from '../../linalg/factorization.js';
import { denseProduct } from '../../linalg/products.js';
import { cholesky } from '../../linalg/solve.js';
import { addScaled } from '../../linalg/sums.js';
import { reference } from './reference.js';
import { type Element, type Layout, Space } from './space.js';

/** A 2 × 2 matrix, by rows, for each element. */
type Transform = (element: Element) => number[];

const GRADIENT: Transform = ({ ax, ay, bx, by, determinant: d }) => [
  by / d,
  -ay / d,
  -bx / d,
  ax / d,
];
const TANGENT: Transform = ({ ax, ay, bx, by }) => [ax, bx, ay, by];
const CURL: Transform = (element) => TANGENT(element).map((entry) => entry / element.determinant);
const CURL_TRANSPOSED: Transform = (element) => [0, 2, 1, 3].map((i) => CURL(element)[i]);

/** Transforms two components, each with a row for each node and a column for each element. */
function weighted({ elements }: Layout, [u, v]: Matrix[], transform: Transform): Matrix[] {
  const roots = reference().nodes.map(({ weight }) => Math.sqrt(weight));
  const [x, y] = [new Matrix(u.rows, u.cols), new Matrix(u.rows, u.cols)];
  elements.forEach((element, e) => {
    const size = Math.sqrt(Math.abs(element.determinant));
    const [a, b, c, d] = transform(element);
    for (let q = 0, at = e * u.rows; q < u.rows; q++, at++) {
      x.data[at] = size * roots[q] * (a * u.data[at] + b * v.data[at]);
      y.data[at] = size * roots[q] * (c * u.data[at] + d * v.data[at]);
    }
  });
  return [x, y];
}

/** Each element with the edge that leads towards the boundary, outermost first. */
function drainage({ elements, neighbours }: Layout): Map<number, number> {
  const outlets = new Map<number, number>();
  neighbours.forEach((beside, edge) => beside.length === 1 && outlets.set(beside[0], edge));
  for (const e of outlets.keys()) {
    for (const edge of elements[e].edges)
      for (const next of neighbours[edge]) if (!outlets.has(next)) outlets.set(next, edge);
  }
  return outlets;
}

/** A field with −div w = v and continuous normal components, in reference coordinates. */
function particularField(layout: Layout, outlets: [number, number][], local: Matrix): Matrix[] {
  const { nodes, bubbles, means } = reference();
  const [u, v] = bubbles.map((part) => denseProduct(part, local));
  const averages = denseProduct(means, local).data;
  const carried = new Float64Array(layout.neighbours.length);
  for (const [e, outlet] of outlets) {
    const { edges, determinant } = layout.elements[e];
    const size = Math.abs(determinant);
    const total = (-averages[e] * size) / 2;
    carried[outlet] = edges.reduce((flux, edge) => flux + carried[edge], total);
    const outward = edges.map((edge) => (edge === outlet ? carried[edge] : -carried[edge]));
    nodes.forEach(({ x, y }, q) => {
      u.data[e * u.rows + q] += (total * x - outward[1]) / size;
      v.data[e * u.rows + q] += (total * y - outward[2]) / size;
    });
  }
  return [u, v];
}

/** The values, gradients and fields of the trial functions, one in each column. */
export function sampleTrials(layout: Layout, space: Space, trials: Matrix) {
  const { values, dx, dy } = reference();
  const length = values.rows * layout.elements.length;
  const heights = new Matrix(length, trials.cols);
  const [gradients, fields] = range(2).map(() => new Matrix(2 * length, trials.cols));
  const store = (target: Matrix, j: number, parts: Matrix[]) =>
    parts.forEach(({ data }, i) => target.data.set(data, j * target.rows + i * length));
  const outlets = [...drainage(layout)].reverse();
  const streams = new Space(layout, 'corner');
  const rotated = [dy, addScaled(new Matrix(dx.rows, dx.cols), -1, dx)];
  releasing(cholesky(streams.stiffness()), (factor) => {
    for (let j = 0; j < trials.cols; j++) {
      const local = space.scatter(trials.columnsView(j).data);
      const height = denseProduct(values, local);
      store(heights, j, weighted(layout, [height, height], () => [1, 0, 0, 0]).slice(0, 1));
      const slopes = [dx, dy].map((part) => denseProduct(part, local));
      store(gradients, j, weighted(layout, slopes, GRADIENT));
      const field = weighted(layout, particularField(layout, outlets, local), TANGENT);
      const [first, second] = weighted(layout, field, CURL_TRANSPOSED).map((part, i) =>
        denseProduct(rotated[i], part, 'T'),
      );
      const stream = factor.applyInverse(streams.gather(addScaled(first, 1, second)));
      const localStream = streams.scatter(stream.data);
      const curl = weighted(
        layout,
        rotated.map((part) => denseProduct(part, localStream)),
        CURL,
      );
      store(
        fields,
        j,
        field.map((part, i) => addScaled(part, -1, curl[i])),
      );
    }
  });
  return { heights, gradients, fields };
}
