// A hierarchical polynomial basis on the triangle x, y ≥ 0, x + y ≤ 1, and its integrals.
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { DenseCholesky } from '../../linalg/dense/triangular.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { combine, scaleRowsAndColumns } from '../../linalg/sums.js';

export const DEGREE = 8;
export const PER_EDGE = DEGREE - 1;
export const PER_INTERIOR = ((DEGREE - 1) * (DEGREE - 2)) / 2;
export const PER_ELEMENT = 3 + 3 * PER_EDGE + PER_INTERIOR;
/** The ends of the edge opposite each vertex. */
export const EDGES = [
  [1, 2],
  [0, 2],
  [0, 1],
] as const;

/** A value with its two partial derivatives. */
type Jet = readonly number[];
const ONE: Jet = [1, 0, 0];
const mix = (s: number, f: Jet, t: number, g: Jet): Jet =>
  f.map((entry, i) => s * entry + t * g[i]);
const times = (f: Jet, g: Jet): Jet => [
  f[0] * g[0],
  f[0] * g[1] + f[1] * g[0],
  f[0] * g[2] + f[2] * g[0],
];

/** The first `count` Jacobi polynomials tⁿ·Pₙ(x/t), for the weight (1 − x)ᵃ(1 + x). */
function jacobi(count: number, a: number, x: Jet, t: Jet): Jet[] {
  const terms = [ONE, mix((a + 3) / 2, x, (a - 1) / 2, t)];
  for (let n = 2; n < count; n++) {
    const s = 2 * n + a + 1;
    const lead = 2 * n * (n + a + 1) * (s - 2);
    const linear = mix((s - 1) * s * (s - 2), x, (s - 1) * (a * a - 1), t);
    const older = times(times(t, t), terms[n - 2]);
    terms.push(
      mix(1 / lead, times(linear, terms[n - 1]), (-2 * (n + a - 1) * n * s) / lead, older),
    );
  }
  return terms.slice(0, count);
}

/** The functions of the vertices, then of the edges, then of the interior. */
export function basisAt(x: number, y: number): Jet[] {
  const vertices = [
    [1 - x - y, -1, -1],
    [x, 1, 0],
    [y, 0, 1],
  ];
  const edges = EDGES.map(([i, j]) => {
    const [f, g] = [vertices[i], vertices[j]];
    return jacobi(PER_EDGE, 1, mix(1, g, -1, f), mix(1, g, 1, f)).map((p) => times(times(f, g), p));
  });
  const interior = edges[2].flatMap((edge, n) =>
    jacobi(PER_EDGE - 1 - n, 2 * n + 3, mix(2, vertices[2], -1, ONE), ONE).map((p) =>
      times(times(edge, vertices[2]), p),
    ),
  );
  return [...vertices, ...edges.flat(), ...interior];
}

function buildReference() {
  const rule = gaussLegendre(DEGREE + 2);
  const nodes = range(rule.nodes.length ** 2).map((q) => {
    const [i, j] = [q % rule.nodes.length, Math.floor(q / rule.nodes.length)];
    const y = (1 + rule.nodes[j]) / 2;
    const weight = (rule.weights[i] * rule.weights[j] * (1 - y)) / 4;
    return { x: ((1 - y) * (1 + rule.nodes[i])) / 2, y, weight };
  });
  const weights = nodes.map(({ weight }) => weight);
  const jets = nodes.map(({ x, y }) => basisAt(x, y));
  const [values, dx, dy] = range(3).map((part) =>
    Matrix.fromFunction(nodes.length, PER_ELEMENT, (q, i) => jets[q][i][part]),
  );
  const integral = (f: Matrix, g: Matrix) => denseProduct(f, scaleRowsAndColumns(g, weights), 'T');
  const means = integral(Matrix.fromVector(nodes.map(() => 2)), values);
  const centred = Matrix.fromFunction(
    nodes.length,
    PER_ELEMENT,
    (q, i) => values.get(q, i) - means.data[i],
  );
  // The field A∇z, with A = [[x − x², −xy], [−xy, y − y²]], is tangent to every edge, and its
  // divergence has the degree of z. So the Galerkin solution of −div A∇z = v − mean is exact.
  const weighted = (f: Matrix, by: (x: number, y: number) => number) =>
    scaleRowsAndColumns(
      f,
      nodes.map(({ x, y }) => by(x, y)),
    );
  const [fx, fy] = [
    combine([1, -1], [weighted(dx, (x) => x - x * x), weighted(dy, (x, y) => x * y)]),
    combine([1, -1], [weighted(dy, (_, y) => y - y * y), weighted(dx, (x, y) => x * y)]),
  ];
  const energy = combine(
    [1, 1, 1],
    [integral(dx, fx), integral(dy, fy), denseProduct(means, means, 'T')],
  );
  const potentials = new DenseCholesky(energy).applyInverse(integral(values, centred));
  return {
    nodes,
    values,
    dx,
    dy,
    means,
    mass: integral(values, values),
    stiffness: [
      integral(dx, dx),
      combine([1, 1], [integral(dx, dy), integral(dy, dx)]),
      integral(dy, dy),
    ],
    /** The two components, at the nodes, of that field for each basis function v. */
    bubbles: [fx, fy].map((f) => denseProduct(f, potentials)),
  };
}

let built: ReturnType<typeof buildReference> | undefined;
export const reference = () => (built ??= buildReference());
