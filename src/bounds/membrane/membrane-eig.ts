// Dirichlet eigenvalues of a polygon, between Ritz's upper and Lehmann and Goerisch's lower bounds.
import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { largest, orderBy, range, sum } from '../../core/lists.js';
import type { Matrix } from '../../core/matrix.js';
import { memoryLimit, requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  listOf,
  positiveInteger,
  readFields,
  readOptions,
  required,
} from '../../core/options.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { denseProduct } from '../../linalg/products.js';
import { scaled } from '../../linalg/sums.js';
import type { Bounds, Guarantee } from '../guarantee.js';
import { definitePairs, goerischPoints, lowerBoundsFrom } from '../variational/pencils.js';
import { sampleTrials } from './fluxes.js';
import { lowestPairs } from './lowest.js';
import { Mesh, type Triangle } from './mesh.js';
import { readPoint, readPolygon } from './polygon.js';
import { DEGREE } from './reference.js';
import { findSeparator } from './separator.js';
import { Space, layoutOf } from './space.js';

export interface MembraneEigProblem {
  /** The corners [x, y] of a simple polygon, in either direction. */
  vertices: readonly ArrayLike<number>[];
}

export interface MembraneEigOptions extends CommonOptions {
  /** How many of the lowest eigenvalues to find. 1 by default. */
  k?: number;
  /** Points [x, y] at which to evaluate the eigenfunctions. */
  points?: readonly ArrayLike<number>[];
}

export interface MembraneEigResult
  extends Guarantee, Evidence<{ triangles: number; unknowns: number; iterations: number }> {
  /** Ascending, and repeated by multiplicity. */
  values: Float64Array;
  /** `bounds[j]` holds eigenvalue j. */
  bounds: Bounds[];
  /** A row for each of `points`, and a column for each eigenfunction, of unit L² norm. */
  samples?: Matrix;
}

const OPTIONS = { ...COMMON_OPTIONS, k: positiveInteger, points: listOf(readPoint) };
const MAX_ELEMENTS = 12_000;
const SMALLEST_ELEMENT = 1e-13;
/** Each bound is moved outward by this share, which exceeds the rounding seen in practice. */
const ROUNDING = 1e-12;

const bytesPerElement = (count: number) => 250_000 + 5000 * count;

/** The position, from `k` on, of the eigenvalue with the widest relative gap below it. */
function widestGap(values: Float64Array, k: number): number {
  const positions = range(values.length).slice(k);
  return positions[orderBy(positions, (j) => values[j - 1] / values[j])[0]];
}

/** The Ritz pairs on a mesh, and the matrices that bound their eigenvalues. */
function approximate(mesh: Mesh, count: number, seed?: number) {
  const layout = layoutOf(mesh);
  const space = new Space(layout, 'boundary');
  const { values, vectors } = lowestPairs(
    mesh.polygon,
    space.stiffness(),
    space.mass(),
    count,
    seed,
  );
  const { heights, gradients, fields } = sampleTrials(layout, space, vectors);
  const [mass, stiffness, goerisch] = [heights, gradients, fields].map((f) =>
    denseProduct(f, f, 'T'),
  );
  // ‖∇v − λw‖² / λ on each element. It would vanish for an eigenfunction.
  const nodes = heights.rows / layout.elements.length;
  const defects = Array.from(values, (value, j) => {
    const [slope, field] = [gradients.columnsView(j).data, fields.columnsView(j).data];
    const local = new Float64Array(layout.elements.length);
    for (let i = 0; i < slope.length; i++)
      local[Math.floor(i / nodes) % local.length] += (slope[i] - value * field[i]) ** 2 / value;
    return local;
  });
  return { layout, space, values, vectors, defects, forms: { mass, stiffness, goerisch } };
}
type Approximation = ReturnType<typeof approximate>;

function bracketsOf({ forms }: Approximation, rho: number, below: number): Bounds[] {
  const upper = definitePairs(forms.stiffness, forms.mass)?.values ?? [];
  return lowerBoundsFrom(goerischPoints(forms, rho) ?? [], below, 0).map((lower, j) => [
    Math.min(lower, upper[j]) * (1 - ROUNDING),
    upper[j] * (1 + ROUNDING),
  ]);
}

/** The error of each element, as a share of what the bounds can bear. */
function errorShares(found: Approximation, k: number, below: number, rho: number, target: number) {
  const weights = range(below).map((j) => {
    const gap = Math.max(1e-9, 1 - found.values[j] / rho);
    return 1 / (gap * (j < k ? target : Math.max(target, gap / 100)));
  });
  return found.layout.elements.map((_, e) =>
    largest(weights.map((weight, j) => weight * found.defects[j][e])),
  );
}

/** Splits the worst elements. At a corner of angle ω the error falls as size^(2π/ω), so many levels go at once. */
function refineWorst(mesh: Mesh, { layout }: Approximation, shares: number[], limit: number): void {
  const { angles } = mesh.polygon;
  const sizes = new Map<number, number>();
  const marked = new Set<string>();
  const nameOf = (triangle: Triangle) => String(triangle.toSorted((a, b) => a - b));
  const order = orderBy(shares, (share) => share);
  const bearable = Math.min(0.4, sum(shares) / 3);
  let spared = 0;
  const worst = order.filter((e) => (spared += shares[e]) > bearable);
  for (const e of worst) {
    const { vertices } = layout.elements[e];
    const size = mesh.diameter(vertices);
    if (size > SMALLEST_ELEMENT) marked.add(nameOf(vertices));
    for (const corner of vertices.filter((vertex) => vertex < angles.length)) {
      const exponent = Math.PI / angles[corner];
      if (exponent > DEGREE / 2 || Math.abs(exponent - Math.round(exponent)) < 1e-9) continue;
      const wanted = size * (30 * angles.length * shares[e]) ** (-0.5 / exponent);
      sizes.set(corner, Math.max(SMALLEST_ELEMENT, Math.min(wanted, sizes.get(corner) ?? size)));
    }
  }
  mesh.refine(
    (triangle) =>
      marked.has(nameOf(triangle)) ||
      triangle.some((vertex) => mesh.diameter(triangle) > (sizes.get(vertex) ?? Infinity)),
    limit,
  );
}

/** The lowest eigenvalues of −Δ on a simple polygon, with u = 0 on its sides. */
export function membraneEig(
  problem: MembraneEigProblem,
  options?: MembraneEigOptions,
): MembraneEigResult {
  const { vertices } = readFields('problem', problem, { vertices: readPolygon });
  const polygon = required(vertices, 'problem.vertices', 'the corners as [x, y], in order');
  const settings = readOptions('membraneEig', options, OPTIONS);
  const { k = 1, tolerance = 1e-9, maxIterations = 20, seed, points } = settings;
  let count = k + 4 + Math.ceil(k / 10);
  requireMemory(8 * count * bytesPerElement(count), `membraneEig with k = ${k}`, 'Lower k.');
  const limit = Math.min(MAX_ELEMENTS, memoryLimit() / (2 * bytesPerElement(count)));
  if (4 * count > limit)
    throw new ResolventError('TOO_LARGE', `k = ${k} needs more than ${limit} triangles. Lower k.`);
  const mesh = new Mesh(polygon);
  // By Weyl's law this is about half of the shortest wavelength.
  const longest = Math.sqrt((Math.PI * polygon.area) / count);
  mesh.refine((triangle) => mesh.diameter(triangle) > longest, limit);
  const target = Math.max(tolerance, 10 * ROUNDING);
  let separator: { below: number; rho?: number } | undefined;

  for (let refinements = 0; ; refinements++) {
    const found = approximate(mesh, count, seed);
    const below = separator?.below ?? widestGap(found.values, k);
    // Rooms of one shape give a cluster, and the bounds need a gap beyond it.
    if (!separator && found.values[below - 1] > 0.997 * found.values[below] && count < k + 20) {
      count += count - k;
      continue;
    }
    const guess = (found.values[below - 1] + found.values[below]) / 2;
    const widthAt = (rho: number) =>
      largest(
        bracketsOf(found, rho, below)
          .slice(0, k)
          .map(([low, high]) => 1 - low / high),
      );
    const isLast = refinements >= maxIterations || mesh.size >= limit;
    if (!separator && (isLast || widthAt(guess) <= target))
      separator = { below, rho: findSeparator(mesh, found.values, below, seed) };
    const rho = separator?.rho ?? guess;
    const width = widthAt(rho);
    settings.onProgress?.({ stage: 'refining', done: refinements });
    if (!(width <= target) && !isLast) {
      refineWorst(mesh, found, errorShares(found, k, below, rho, target), limit);
      continue;
    }
    const { unit } = polygon;
    const bounds = bracketsOf(found, rho, below)
      .slice(0, k)
      .map(([low, high]): Bounds => [low / unit ** 2, high / unit ** 2]);
    const result: MembraneEigResult = {
      values: Float64Array.from(bounds, ([, high]) => high / (1 + ROUNDING)),
      bounds,
      assumptions: [],
      roundingCovered: false,
      residuals: bounds.map(([low, high]) => 1 - low / high),
      warnings: [],
      stats: { triangles: mesh.size, unknowns: found.space.size, iterations: refinements },
    };
    if (points) {
      const samples = found.space.sample(
        found.vectors.columnsView(0, k),
        points.map(polygon.toLocal),
      );
      result.samples = scaled(1 / unit, samples);
    }
    if (separator?.rho === undefined) {
      const assumption = `At most ${below} eigenvalues lie below ${rho / unit ** 2}.`;
      result.assumptions.push(assumption);
      result.warnings.push({
        code: 'UNVERIFIED',
        message: `The eigenvalues are too close together to prove their count, so the lower bounds assume it. ${assumption}`,
      });
    }
    if (width <= target) return result;
    throw new ConvergenceError(
      `membraneEig narrowed the bounds to a relative width of ${width.toExponential(1)} with ${mesh.size} triangles. They still hold. Raise tolerance, or lower k.`,
      result,
    );
  }
}
