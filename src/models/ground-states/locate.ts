// Where the wells of a potential in three dimensions are, and a box that holds them.
import { largest, range, sum } from '../../core/lists.js';
import type { Cube } from './cube.js';
import { type SpatialFunction, type SpatialPotential, slowDecay } from './potential.js';

/** A ball in which V is positive. */
export interface LocalWell {
  center: number[];
  radius: number;
}

const MAX_CANDIDATES = 1000;
/** By Hardy's inequality, a well binds nothing unless r²V exceeds ¼ somewhere. */
const WEAK = 0.05;

/** r²V on spheres about a point, evenly in the logarithm of the radius. */
function probe(potential: SpatialFunction, center: number[], rays = 300, perUnit = 16) {
  return range(62 * perUnit).map((shell) => {
    const radius = Math.exp(shell / perUnit - 30);
    const samples = range(rays).map((ray) => {
      const [z, angle] = [(2 * ray + 1) / rays - 1, 2.399963 * ray + shell];
      const flat = Math.sqrt(1 - z * z);
      const point = [flat * Math.cos(angle), flat * Math.sin(angle), z].map(
        (part, axis) => center[axis] + radius * part,
      );
      const value = potential(point[0], point[1], point[2]);
      return { point, strength: Number.isFinite(value) ? radius ** 2 * value : 0 };
    });
    const strengths = samples.map(({ strength }) => strength);
    const [least, well] = [Math.min(...strengths), largest(strengths)];
    return { radius, samples, least, well, size: Math.max(well, -least) };
  });
}

/** The wells about the points that the text names, which a probe from afar would pass by. */
export function namedWells({ at, landmarks }: SpatialPotential): LocalWell[] {
  const [xs, ys, zs] = landmarks.map((list) => [...new Set([0, ...list])]);
  return xs
    .flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])))
    .filter(([x, y, z]) => !(at(x, y, z) <= 0))
    .slice(0, MAX_CANDIDATES)
    .flatMap((center) => {
      const shells = probe(at, center, 8, 2);
      const top = shells.find(({ least }, j) => least > WEAK && least > shells[j + 1]?.least);
      return top ? [{ center, radius: top.radius }] : [];
    });
}

/** Whether a grid has the well inside it, and a node in the well. */
export const isOnGrid = (well: LocalWell, { box, points }: Cube, center: number[]): boolean =>
  well.radius > box / points / 2 &&
  well.center.every((part, axis) => Math.abs(part - center[axis]) < box / 2);

/** The center and the side of a box that holds all but a faint tail of the potential. */
export function locate(
  potential: SpatialFunction,
  wells: LocalWell[],
  given: { box?: number; center?: number[] },
) {
  if (given.box) return { center: given.center ?? [0, 0, 0], box: given.box };
  const starts = given.center
    ? [given.center]
    : [[0, 0, 0], ...wells.slice(0, 1).map(({ center }) => center)];
  for (const start of starts) {
    const shells = probe(potential, start);
    const hasWell = largest(shells.map(({ well }) => well)) > (start === starts.at(-1) ? 0 : WEAK);
    if (!hasWell) continue;
    const faint = 1e-6 * Math.min(1, largest(shells.map(({ size }) => size)));
    if (shells[shells.length - 1].size > faint) throw slowDecay();
    const center = given.center ?? centroid(shells);
    return { center, box: boxAround(given.center ? shells : probe(potential, center)) };
  }
  return undefined;
}

type Shells = ReturnType<typeof probe>;

function centroid(shells: Shells): number[] {
  const samples = shells.flatMap((shell) => shell.samples);
  const weights = samples.map(({ strength }) => Math.abs(strength));
  return range(3).map(
    (axis) => sum(samples.map(({ point }, i) => point[axis] * weights[i])) / sum(weights),
  );
}

/** A slow tail is cut off, so that the grid still resolves the core. The errors then show it. */
function boxAround(shells: Shells): number {
  const peak = largest(shells.map(({ size }) => size));
  const reach = (share: number) => shells.findLast(({ size }) => size >= share * peak)?.radius ?? 0;
  return Math.min(Math.max(4 * reach(0.1), 3 * reach(1e-3)), 12 * reach(0.5));
}
