// With ψ = √r·w(t) and t = log r, angular momentum l gives −w″ + (l + ½)²w + W₋w = W₊w/μ on the
// line. Outside the well the solutions are exponentials, which gives exact conditions at the ends.
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { eigh } from '../../linalg/dense/eigh.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { combine, scaleRowsAndColumns } from '../../linalg/sums.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import type { Levels } from './potential.js';
import { type Well, radialMesh } from './radial-mesh.js';

const DEGREES = [12, 16];
const MAX_UNKNOWNS = 2000;
/** The largest number of angular momenta times the cube of the unknowns. */
const MAX_WORK = 2e11;

/** The left hat function, the integrated Legendre polynomials and the right hat, at Gauss nodes. */
function shapeFunctions(degree: number) {
  const rule = gaussLegendre(degree + 10);
  const [values, slopes] = range(2).map(() => new Matrix(rule.nodes.length, degree + 1));
  rule.nodes.forEach((x, q) => {
    const legendre = [1, x];
    for (let n = 1; n < degree; n++) {
      legendre.push(((2 * n + 1) * x * legendre[n] - n * legendre[n - 1]) / (n + 1));
      values.set(q, n, (legendre[n + 1] - legendre[n - 1]) / (2 * n + 1));
      slopes.set(q, n, legendre[n]);
    }
    for (const [column, sign] of [
      [0, -1],
      [degree, 1],
    ]) {
      values.set(q, column, (1 + sign * x) / 2);
      slopes.set(q, column, sign / 2);
    }
  });
  return { rule, values, slopes };
}

/** Returns the eigenvalues μ, descending, as a function of the angular momentum. */
function discretize(well: Well, points: number[], degree: number): (l: number) => Float64Array {
  const { rule, values, slopes } = shapeFunctions(degree);
  const size = degree * (points.length - 1) + 1;
  const [kinetic, mass, attraction, ends] = range(4).map(() => new Matrix(size, size));
  points.slice(1).forEach((b, e) => {
    const half = (b - points[e]) / 2;
    const depths = rule.nodes.map((x) => well(fromLocal(x, points[e], b)));
    const add = (target: Matrix, shapes: Matrix, density: (depth: number) => number) => {
      const weights = rule.weights.map((weight, q) => weight * density(depths[q]));
      const block = denseProduct(shapes, scaleRowsAndColumns(shapes, weights), 'T');
      const before = target.block(e * degree, e * degree, degree + 1, degree + 1);
      target.setBlock(e * degree, e * degree, combine([1, 1], [before, block]));
    };
    add(kinetic, slopes, () => 1 / half);
    add(kinetic, values, (depth) => half * Math.max(0, -depth));
    add(mass, values, () => half);
    add(attraction, values, (depth) => half * Math.max(0, depth));
  });
  for (const end of [0, size - 1]) ends.set(end, end, 1);
  return (l) => {
    const B = combine([1, (l + 0.5) ** 2, l + 0.5], [kinetic, mass, ends]);
    return eigh(attraction, { B, vectors: false, verify: false }).values.reverse();
  };
}

/** Sweeps the angular momenta until one has nothing to add, as μ falls with l. */
function sweep(well: Well, points: number[], wanted: number) {
  const [coarse, fine] = DEGREES.map((degree) => discretize(well, points, degree));
  let levels: { value: number; error: number; l: number }[] = [];
  for (let l = 0; ; l++) {
    const values = fine(l);
    const cut = levels.length >= wanted ? levels[levels.length - 1].value : 0;
    if (values[0] <= cut && cut < 1) return levels;
    const rough = coarse(l);
    const count = Math.max(wanted, values.findIndex((value) => value < 1 - 1e-6) + 1);
    for (const [j, value] of values.subarray(0, count).entries()) {
      const error = Math.abs(value - (rough[j] ?? 0)) + 1e-10 * value + 1e-14 * values[0];
      levels.push(...range(2 * l + 1).map(() => ({ value, error, l })));
    }
    levels.sort((a, b) => b.value - a.value);
    const free = levels.findIndex(({ value }) => value < 1 - 1e-6);
    levels = levels.slice(0, Math.max(wanted, free + 1));
  }
}

export function radialLevels(
  potential: (r: number) => number,
  wanted: number,
  tolerance = 1e-9,
): Levels {
  const mesh = radialMesh(potential);
  if (!mesh)
    return { values: [], errors: [], angularMomenta: [], stats: { method: 'radial', unknowns: 0 } };
  const unknownsOf = (points: number[]) => DEGREES[1] * (points.length - 1) + 1;
  const isAffordable = (unknowns: number) =>
    unknowns <= MAX_UNKNOWNS && Math.sqrt(mesh.depth + wanted) * unknowns ** 3 <= MAX_WORK;
  if (!isAffordable(unknownsOf(mesh.points))) {
    throw new ResolventError(
      'TOO_LARGE',
      `The potential is too deep or too rough: r²V reaches ${mesh.depth.toPrecision(3)}, and needs ${unknownsOf(mesh.points)} unknowns.`,
    );
  }
  for (let [points, last] = [mesh.points, Infinity]; ;) {
    const levels = sweep(mesh.well, points, wanted);
    const worst = largest(
      levels.map(({ value, error }) => error / Math.max(value, levels[0].value / 1e3)),
    );
    const isStuck = worst > last / 8;
    last = worst;
    if (worst <= Math.max(tolerance, 2e-10) || isStuck || !isAffordable(2 * unknownsOf(points))) {
      return {
        values: levels.map(({ value }) => value),
        errors: levels.map(({ error }) => error),
        angularMomenta: levels.map(({ l }) => l),
        stats: { method: 'radial', unknowns: unknownsOf(points) },
      };
    }
    points = points.flatMap((t, i, all) => (i ? [(all[i - 1] + t) / 2, t] : [t]));
  }
}
