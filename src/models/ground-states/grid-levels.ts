// The Birman–Schwinger operator on a grid, after Demanet and Schlag, "Numerical verification of a
// gap condition for a linearized nonlinear Schrödinger equation".
import { firstNonFinite } from '../../core/arrays.js';
import { ResolventError } from '../../core/errors.js';
import { sum } from '../../core/lists.js';
import { eigs, eigsh } from '../../linalg/krylov/eigs.js';
import { type Cube, greenOperator, sampleCube } from './cube.js';
import { type LocalWell, isOnGrid, locate, namedWells } from './locate.js';
import {
  type Levels,
  type SpatialFunction,
  type SpatialPotential,
  notFinite,
} from './potential.js';

export interface GridSettings extends Partial<Cube> {
  center?: number[];
  seed?: number;
}

const MAX_LEVELS = 100;
const SIZES = [48, 72];

/** The largest eigenvalues of √V·G·√V, or of G·V if V has both signs. */
export function largestOnGrid(cube: Cube, v: Float64Array, k: number, seed?: number): number[] {
  const green = greenOperator(cube);
  const options = { k, size: v.length, seed, tolerance: 1e-9 };
  const times = (x: Float64Array, by: Float64Array) => {
    for (let i = 0; i < x.length; i++) x[i] *= by[i];
    return x;
  };
  if (v.some((value) => value < 0)) {
    const { values } = eigs((x) => green(times(x, v)), { ...options, which: 'LR' });
    return values.slice(0, k).map(({ re }) => re);
  }
  const root = v.map(Math.sqrt);
  const { values } = eigsh((x) => times(green(times(x, root)), root), { ...options, which: 'LA' });
  return Array.from(values).reverse();
}

/** The values on a grid, which is moved off any singular point. */
function sampled(potential: SpatialFunction, cube: Cube, center: number[], offset: number) {
  for (const shift of [offset, offset + 0.5]) {
    const moved = center.map((part) => part + (shift * cube.box) / cube.points);
    const v = sampleCube(cube, potential, moved);
    if (firstNonFinite(v) < 0) return v;
  }
  throw notFinite('some points of the box');
}

/** About how many states a deep well holds. */
const weylCount = ({ box, points }: Cube, v: Float64Array) =>
  (sum(v.map((value) => Math.max(0, value) ** 1.5)) * (box / points) ** 3) / (6 * Math.PI ** 2);

/** Compares with a coarser, displaced grid, and with a smaller box at the same spacing. */
function withGridErrors(
  cube: Cube,
  values: number[],
  valuesOn: (cube: Cube, offset: number) => number[],
): Levels {
  const points = 2 * Math.round(0.375 * cube.points);
  const checks = [
    valuesOn({ box: cube.box, points }, 0.37),
    valuesOn({ box: (cube.box * points) / cube.points, points }, 0.21),
  ];
  const changes = values.map((value, j) =>
    sum(checks.map((check) => Math.abs(check[j] / value - 1))),
  );
  // One value can agree by chance, so the others count too. The factor covers first-order errors.
  const typical = sum(changes) / changes.length;
  const errors = values.map(
    (value, j) => Math.abs(value) * (4 * Math.max(changes[j], typical) + 1e-8),
  );
  return { values, errors, stats: { method: 'grid', unknowns: cube.points ** 3, ...cube } };
}

function withMissedWells(levels: Levels, missed: LocalWell[]): Levels {
  if (missed.length === 0) return levels;
  const [{ center, radius }] = missed;
  const message = `The grid misses a well of radius ${radius.toPrecision(1)} at [${center.join(', ')}], so there may be more states. Give center, box and points, or count distant wells one at a time.`;
  return { ...levels, isPartial: true, warnings: [{ code: 'UNRESOLVED', message }] };
}

export function gridLevels(
  spatial: SpatialPotential,
  wanted: number,
  settings: GridSettings,
): Levels {
  const [potential, wells] = [spatial.at, namedWells(spatial)];
  const place = locate(potential, wells, settings);
  const none: Levels = { values: [], errors: [], stats: { method: 'grid', unknowns: 0 } };
  if (!place) return withMissedWells(none, wells);
  let [k, levels] = [wanted, none];
  const valuesOn = (cube: Cube, offset: number) => {
    const v = sampled(potential, cube, place.center, offset);
    if (v.filter((value) => value > 0).length > k) return largestOnGrid(cube, v, k, settings.seed);
    throw new ResolventError(
      'UNRESOLVED',
      'The grid misses the well. Give center, box and points.',
    );
  };
  for (const points of settings.points ? [settings.points] : SIZES) {
    const cube = { box: place.box * (settings.box ? 1 : (points / SIZES[0]) ** 0.4), points };
    k = Math.max(k, Math.ceil(weylCount(cube, sampled(potential, cube, place.center, 0))));
    for (; ; k *= 2) {
      if (k > MAX_LEVELS)
        throw new ResolventError('TOO_LARGE', `The grid counts no more than ${MAX_LEVELS} states.`);
      const values = valuesOn(cube, 0);
      if (values[k - 1] >= 1) continue;
      const missed = wells.filter((well) => !isOnGrid(well, cube, place.center));
      levels = withMissedWells(withGridErrors(cube, values, valuesOn), missed);
      if (values[k - 1] + Math.min(levels.errors[k - 1], 0.5) < 1) break;
    }
    if (levels.values.every((value, j) => Math.abs(value - 1) > levels.errors[j])) break;
  }
  return levels;
}
