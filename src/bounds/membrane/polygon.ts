import { ResolventError, invalidArgument } from '../../core/errors.js';
import { largest, sum } from '../../core/lists.js';
import { type Reader, finiteNumber, listOf } from '../../core/options.js';

export type Point = readonly [number, number];

/** Counterclockwise, and moved and scaled to about unit size. */
export interface Polygon {
  corners: Point[];
  /** The interior angles. */
  angles: number[];
  area: number;
  perimeter: number;
  /** A length of 1 here is this long in the user's coordinates. */
  unit: number;
  toLocal(point: Point): Point;
}

const MAX_CORNERS = 2000;

export const readPoint: Reader<Point> = (value, name) => {
  const point = listOf(finiteNumber)(value, name);
  if (point.length !== 2) throw invalidArgument(name, 'a pair [x, y]', value);
  return [point[0], point[1]];
};

/** Twice the signed area of a triangle. */
export const turn = (a: Point, b: Point, c: Point): number =>
  (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

export const separation = (a: Point, b: Point): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

const overlap = (a: Point, b: Point, c: Point) =>
  (b[0] - a[0]) * (c[0] - a[0]) + (b[1] - a[1]) * (c[1] - a[1]);

/** The angle at `a`, counterclockwise from `b` to `c`. */
export function angleAt(a: Point, b: Point, c: Point): number {
  const angle = Math.atan2(turn(a, b, c), overlap(a, b, c));
  return angle < 0 ? angle + 2 * Math.PI : angle;
}

function distanceToSide(point: Point, a: Point, b: Point): number {
  const t = Math.min(1, Math.max(0, overlap(a, b, point) / overlap(a, b, b)));
  return separation(point, [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]);
}

function requireSimple(corners: Point[]): void {
  const n = corners.length;
  const fail = (cause: string) =>
    new ResolventError(
      'NOT_SIMPLE_POLYGON',
      `vertices must outline a simple polygon, but ${cause}.`,
    );
  const straddles = (a: Point, b: Point, c: Point, d: Point) =>
    Math.min(turn(a, b, c), turn(a, b, d)) < -1e-15 &&
    Math.max(turn(a, b, c), turn(a, b, d)) > 1e-15;
  corners.forEach((a, i) => {
    const b = corners[(i + 1) % n];
    if (!(separation(a, b) > 1e-10)) throw fail(`vertices ${i} and ${(i + 1) % n} coincide`);
    corners.forEach((c, j) => {
      const d = corners[(j + 1) % n];
      if (c === a || c === b) return;
      if (distanceToSide(c, a, b) <= 1e-10) throw fail(`vertex ${j} touches side ${i}`);
      if (straddles(a, b, c, d) && straddles(c, d, a, b)) throw fail(`sides ${i} and ${j} cross`);
    });
  });
}

/** Reads vertices in either direction. The first may be repeated at the end. */
export const readPolygon: Reader<Polygon> = (value, name) => {
  const given = listOf(readPoint, 3)(value, name);
  if (given.length > MAX_CORNERS)
    throw new ResolventError('TOO_LARGE', `${name} has more than ${MAX_CORNERS} points.`);
  const [x, y] = given[0];
  const unit = largest(given.map((point) => Math.hypot(point[0] - x, point[1] - y))) || 1;
  const toLocal = (point: Point): Point => [(point[0] - x) / unit, (point[1] - y) / unit];
  const corners = given.map(toLocal);
  if (corners.length > 3 && separation(corners[0], corners[corners.length - 1]) < 1e-14)
    corners.pop();
  requireSimple(corners);
  const after = (i: number) => corners[(i + 1) % corners.length];
  const area = sum(corners.map((corner, i) => turn(corners[0], corner, after(i)))) / 2;
  if (area < 0) corners.reverse();
  const angles = corners.map((corner, i) =>
    angleAt(corner, after(i), after(i + corners.length - 2)),
  );
  const perimeter = sum(corners.map((corner, i) => separation(corner, after(i))));
  return { corners, angles, area: Math.abs(area), perimeter, unit, toLocal };
};
