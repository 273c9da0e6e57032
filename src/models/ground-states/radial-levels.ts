// With ψ = √r·w(t) and t = log r, angular momentum l gives −w″ + (l + ½)²w + W₋w = W₊w/μ on the
// line. Outside the well the solutions are exponentials, which gives exact conditions at the ends.
import { largest, range, sum } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import type { CommonOptions } from '../../core/types.js';
import { eigh } from '../../linalg/dense/eigh.js';
import { eigsh } from '../../linalg/krylov/eigs.js';
import { denseProduct } from '../../linalg/products.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { combine, scaleRowsAndColumns } from '../../linalg/sums.js';
import { fromLocal } from '../../spectral/chebyshev-function.js';
import { legendreIntegral, legendreValues } from '../../spectral/legendre.js';
import type { Levels, RadialPotential } from './potential.js';
import { radialMesh, tooDeep } from './radial-mesh.js';
import { type Well, scanWell } from './radial-well.js';

const [COARSE, FINE] = [12, 16];
/** Up to this many unknowns, all the eigenvalues cost less than a few. */
const MAX_DENSE = 200;
/** The most work, as `workOf` counts it, for a count; and for a mesh that only adds digits. */
const [MAX_WORK, MAX_SPARE_WORK] = [1e10, 5e7];
/** The values go on to the first that is below 1 beyond doubt. */
const UNBOUND = 1 - 1e-6;
const MAX_DEFECT = 1e-3;
const ROUGH =
  'The potential is too rough or oscillatory to resolve fully; see errors. If it is a function that cancels near r = 0, rounding may have added states: give it as text.';

/** The left hat function, the integrated Legendre polynomials and the right hat, at Gauss nodes. */
function shapeFunctions(degree: number) {
  const rule = gaussLegendre(degree + 10);
  const rows = Array.from(rule.nodes, (x) => {
    const legendre = legendreValues(degree, x);
    const inner = range(degree).slice(1);
    return {
      values: [(1 - x) / 2, ...inner.map((n) => legendreIntegral(legendre, n)), (1 + x) / 2],
      slopes: [-0.5, ...inner.map((n) => legendre[n]), 0.5],
    };
  });
  const [values, slopes] = (['values', 'slopes'] as const).map((name) =>
    Matrix.from(rows.map((row) => row[name])),
  );
  return { rule, values, slopes };
}

/** ∫w′² + W₋w², ∫w² and ∫W₊w², on elements of one degree. */
function assemble(well: Well, points: number[], degree: number): SparseMatrix[] {
  const { rule, values, slopes } = shapeFunctions(degree);
  const blocks = points.slice(1).map((b, e) => {
    const half = (b - points[e]) / 2;
    const depths = rule.nodes.map((x) => well.at(fromLocal(x, points[e], b)));
    const form = (shapes: Matrix, density: (depth: number) => number) => {
      const weights = rule.weights.map((weight, q) => weight * density(depths[q]));
      return denseProduct(shapes, scaleRowsAndColumns(shapes, weights), 'T');
    };
    const barrier = form(values, (depth) => half * Math.max(0, -depth));
    return [
      combine([1 / half, 1], [form(slopes, () => 1), barrier]),
      form(values, () => half),
      form(values, (depth) => half * Math.max(0, depth)),
    ];
  });
  const [width, size] = [degree + 1, degree * blocks.length + 1];
  const entries = range(blocks.length * width ** 2);
  const offset = (entry: number) => degree * Math.floor(entry / width ** 2);
  const i = entries.map((entry) => offset(entry) + (entry % width));
  const j = entries.map((entry) => offset(entry) + (Math.floor(entry / width) % width));
  return range(3).map((which) => {
    const { data } = Matrix.joinColumns(blocks.map((forms) => forms[which]));
    return SparseMatrix.fromTriplets({ rows: size, cols: size, i, j, values: data });
  });
}

/** The `count` largest eigenvalues μ of one angular momentum, descending. */
type Spectrum = (l: number, count: number) => number[];

function discretize(well: Well, points: number[], degree: number, seed?: number): Spectrum {
  const [kinetic, mass, attraction] = assemble(well, points, degree);
  const size = mass.rows;
  const ends = SparseMatrix.diagonal(range(size).map((i) => Number(i === 0 || i === size - 1)));
  return (l, count) => {
    const B = combine([1, (l + 0.5) ** 2, l + 0.5], [kinetic, mass, ends]);
    const { values } =
      size <= MAX_DENSE
        ? eigh(attraction, { B, vectors: false, verify: false })
        : eigsh(attraction, { B, k: Math.min(count, size), which: 'LA', seed });
    return Array.from(values).reverse().slice(0, count);
  };
}

interface Level {
  l: number;
  value: number;
  /** How far the value is from that of the lower degree. */
  change: number;
}

const multiplicityOf = ({ l }: Level) => 2 * l + 1;

/** Descending, through the first unbound one and at least `wanted` states. μ falls with l. */
function sweep(well: Well, [coarse, fine]: Spectrum[], wanted: number): Level[] {
  // The first levels of the angular momenta up to this one are already enough states.
  const enough = Math.ceil(Math.sqrt(wanted)) - 1;
  const floor = Math.min(UNBOUND, fine(enough, 1)[0]);
  const levels: Level[] = [];
  for (let l = 0, count = Math.ceil(well.phase / Math.PI) + 2; count > 1 || l <= enough; l++) {
    let values = fine(l, count);
    while (values[count - 1] > floor) values = fine(l, (count *= 2));
    count = values.filter((value) => value > floor).length + 1;
    const rough = coarse(l, count);
    for (const [j, value] of values.slice(0, count).entries())
      levels.push({ l, value, change: Math.abs(value - (rough[j] ?? 0)) });
  }
  levels.sort((a, b) => b.value - a.value);
  let states = 0;
  const last = levels.findIndex(
    (level) => (states += multiplicityOf(level)) >= wanted && level.value <= UNBOUND,
  );
  return levels.slice(0, last + 1);
}

const unknownsOf = (points: number[]) => FINE * (points.length - 1) + 1;

/** The angular momenta, times the unknowns, times the square of the number of radial states. */
const workOf = ({ depth, strength, phase }: Well, points: number[]) =>
  (3 + Math.min(Math.sqrt(depth), strength / 2)) * unknownsOf(points) * (10 + phase / Math.PI) ** 2;

const halved = (points: number[]) =>
  points.flatMap((t, i) => (i ? [(points[i - 1] + t) / 2, t] : [t]));

export function radialLevels(
  potential: RadialPotential,
  wanted: number,
  { tolerance = 1e-9, seed, onProgress }: CommonOptions = {},
): Levels {
  const well = scanWell(potential);
  if (!well)
    return { values: [], errors: [], angularMomenta: [], stats: { method: 'radial', unknowns: 0 } };
  const mesh = radialMesh(well);
  if (workOf(well, mesh.points) > MAX_WORK) throw tooDeep(well);
  for (let [points, previous] = [mesh.points, Infinity]; ; points = halved(points)) {
    onProgress?.({ stage: 'resolving', done: unknownsOf(points) });
    const spectra = [COARSE, FINE].map((degree) => discretize(well, points, degree, seed));
    const levels = sweep(well, spectra, wanted);
    const top = levels[0].value;
    const worst = largest(
      levels.map(({ value, change }) => change / Math.max(value, Math.min(1, top / 1e3))),
    );
    const isDone = worst <= Math.max(tolerance, 2e-10, mesh.defect) || worst > previous / 8;
    previous = worst;
    if (!isDone && workOf(well, halved(points)) <= MAX_SPARE_WORK) continue;
    const errorOf = ({ value, change }: Level) =>
      change + 1e-10 * value + 1e-14 * top + mesh.defect * Math.max(value, mesh.scale) + well.tail;
    // Of the last level, only as many states are listed as are needed.
    const length = Math.max(wanted, sum(levels.slice(0, -1).map(multiplicityOf)) + 1);
    const states = levels
      .flatMap((level) => Array<Level>(multiplicityOf(level)).fill(level))
      .slice(0, length);
    return {
      values: states.map(({ value }) => value),
      errors: states.map(errorOf),
      angularMomenta: states.map(({ l }) => l),
      warnings: mesh.defect > MAX_DEFECT ? [{ code: 'UNRESOLVED', message: ROUGH }] : [],
      stats: { method: 'radial', unknowns: unknownsOf(points) },
    };
  }
}
