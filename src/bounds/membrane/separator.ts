// A rough lower bound of a given eigenvalue from Crouzeix–Raviart elements, after Liu, "A framework
// of verified eigenvalue bounds for self-adjoint differential operators".
import { largest } from '../../core/lists.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { lowestPairs } from './lowest.js';
import { Mesh } from './mesh.js';
import { layoutOf } from './space.js';

/** The interpolation error on any triangle is at most this times its longest edge. */
const INTERPOLATION_CONSTANT = 0.1893;
const MAX_TRIANGLES = 250_000;

function lowerBound(mesh: Mesh, index: number, seed?: number): number {
  const { elements, neighbours } = layoutOf(mesh);
  let size = 0;
  const unknowns = neighbours.map((beside) => (beside.length === 2 ? size++ : -1));
  if (size <= index) return 0;
  const mass = new Float64Array(size);
  const [i, j, values]: number[][] = [[], [], []];
  for (const { edges, ax, ay, bx, by, determinant } of elements) {
    const [x, y] = [
      [bx - ax, -bx, ax],
      [by - ay, -by, ay],
    ];
    edges.forEach((edge, a) => {
      if (unknowns[edge] < 0) return;
      mass[unknowns[edge]] += Math.abs(determinant) / 6;
      edges.forEach((other, b) => {
        if (unknowns[other] < 0) return;
        i.push(unknowns[edge]);
        j.push(unknowns[other]);
        values.push((2 * (x[a] * x[b] + y[a] * y[b])) / Math.abs(determinant));
      });
    });
  }
  const stiffness = SparseMatrix.fromTriplets({ rows: size, cols: size, i, j, values });
  const B = SparseMatrix.diagonal(mass);
  const value = lowestPairs(mesh.polygon, stiffness, B, index + 1, seed).values[index];
  const longest = largest(elements.map(({ vertices }) => mesh.diameter(vertices)));
  return ((1 - 1e-8) * value) / (1 + (INTERPOLATION_CONSTANT * longest) ** 2 * value);
}

/**
 * A lower bound of eigenvalue `index`, counted from 0, that lies well above the Ritz value before
 * it. It returns nothing if that takes too fine a mesh.
 */
export function findSeparator(
  graded: Mesh,
  ritzValues: Float64Array,
  index: number,
  seed?: number,
): number | undefined {
  const [below, above] = [ritzValues[index - 1], ritzValues[index]];
  const mesh = new Mesh(graded);
  for (let longest = Math.sqrt(8 * (above - below)) / above; ; longest /= 2) {
    if (!((8 * mesh.polygon.area) / longest ** 2 < MAX_TRIANGLES)) return undefined;
    mesh.refine((triangle) => mesh.diameter(triangle) > longest, MAX_TRIANGLES);
    const bound = lowerBound(mesh, index, seed);
    if (bound > below + (above - below) / 5) return bound;
  }
}
