// A Delaunay triangulation of a polygon, refined along paths of longest edges after Rivara.
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { type Point, type Polygon, angleAt, separation, turn } from './polygon.js';

export type Triangle = readonly [number, number, number];

const STRIDE = 2 ** 22;
export const edgeKey = (a: number, b: number): number => a * STRIDE + b;
const LEAST_ANGLE = Math.PI / 9;

export class Mesh {
  readonly polygon: Polygon;
  /** The corners of the polygon come first. */
  readonly points: Point[];
  /** For each directed edge, the third point of the triangle on its left. */
  readonly #apex: Map<number, number>;
  /** The side of the polygon that starts at or runs through each point, or −1. */
  readonly #side: number[];
  #fresh: Triangle[] = [];

  constructor(source: Polygon | Mesh) {
    const isCopy = source instanceof Mesh;
    this.polygon = isCopy ? source.polygon : source;
    this.points = [...(isCopy ? source.points : source.corners)];
    this.#apex = new Map(isCopy ? source.#apex : []);
    this.#side = isCopy ? [...source.#side] : range(this.points.length);
    if (isCopy) return;
    this.#clipEars();
    this.#legalize([...this.#apex.keys()]);
    // The cap ends the pursuit of good angles in a very thin polygon, where it would not pay.
    this.refine((triangle) => this.#isSkinny(triangle), 1000 + 20 * this.points.length);
  }

  get size(): number {
    return this.#apex.size / 3;
  }

  /** Counterclockwise. */
  triangles(): Triangle[] {
    const all: Triangle[] = [];
    this.#apex.forEach((c, key) => {
      const [a, b] = [Math.floor(key / STRIDE), key % STRIDE];
      if (a < b && a < c) all.push([a, b, c]);
    });
    return all;
  }

  isBoundary(a: number, b: number): boolean {
    return !this.#apex.has(edgeKey(a, b)) || !this.#apex.has(edgeKey(b, a));
  }

  diameter([a, b, c]: Triangle): number {
    return Math.max(this.#length(a, b), this.#length(b, c), this.#length(c, a));
  }

  /** Splits triangles until none is too coarse, or until there are `limit` of them. */
  refine(isCoarse: (triangle: Triangle) => boolean, limit: number): void {
    this.#fresh = this.triangles();
    while (this.#fresh.length > 0) {
      for (const triangle of this.#fresh.splice(0)) {
        const exists = () => this.#apex.get(edgeKey(triangle[0], triangle[1])) === triangle[2];
        if (!exists() || !isCoarse(triangle)) continue;
        while (exists() && this.size < limit) this.#split(...this.#terminalEdge(triangle));
      }
    }
  }

  #length(a: number, b: number): number {
    return separation(this.points[a], this.points[b]);
  }

  #add(a: number, b: number, c: number): void {
    this.#apex.set(edgeKey(a, b), c).set(edgeKey(b, c), a).set(edgeKey(c, a), b);
    this.#fresh.push([a, b, c]);
  }

  /** Cuts off the best-shaped ear each time, so that straight angles leave no flat triangle. */
  #clipEars(): void {
    const ring = range(this.points.length);
    const earAt = (i: number) => [-1, 0, 1].map((d) => ring[(i + d + ring.length) % ring.length]);
    const quality = (i: number) => {
      const [a, b, c] = earAt(i).map((index) => this.points[index]);
      const isInside = (p: Point) =>
        ![a, b, c].includes(p) &&
        [
          [a, b],
          [b, c],
          [c, a],
        ].every(([u, v]) => turn(u, v, p) >= -1e-13 * separation(u, v));
      if (ring.some((index) => isInside(this.points[index]))) return 0;
      return turn(a, b, c) / (separation(a, b) + separation(b, c)) ** 2;
    };
    const scores = ring.map(quality);
    while (ring.length >= 3) {
      const best = scores.indexOf(Math.max(...scores));
      if (!(scores[best] > 0))
        throw new ResolventError('NOT_SIMPLE_POLYGON', 'The polygon is too thin to triangulate.');
      const [a, b, c] = earAt(best);
      this.#add(a, b, c);
      ring.splice(best, 1);
      scores.splice(best, 1);
      for (const i of [ring.indexOf(a), ring.indexOf(c)]) scores[i] = quality(i);
    }
  }

  /** Flips these edges, and those that flips expose, until all are Delaunay. */
  #legalize(pending: number[]): void {
    for (let key = pending.pop(); key !== undefined; key = pending.pop()) {
      const [a, b] = [Math.floor(key / STRIDE), key % STRIDE];
      const [c, d] = [this.#apex.get(key), this.#apex.get(edgeKey(b, a))];
      if (c === undefined || d === undefined) continue;
      const [pa, pb, pc, pd] = [a, b, c, d].map((index) => this.points[index]);
      if (angleAt(pc, pa, pb) + angleAt(pd, pb, pa) <= Math.PI + 1e-9) continue;
      this.#apex.delete(key);
      this.#apex.delete(edgeKey(b, a));
      this.#add(a, d, c);
      this.#add(b, c, d);
      pending.push(edgeKey(a, d), edgeKey(d, b), edgeKey(b, c), edgeKey(c, a));
    }
  }

  /** Walks across longest edges to one that is the longest on both of its sides. */
  #terminalEdge([first, second]: Triangle): [number, number] {
    for (let [a, b, hasCrossed] = [first, second, false]; ; hasCrossed = true) {
      const c = this.#apex.get(edgeKey(a, b));
      if (c === undefined) return [b, a];
      const [base, right, left] = [this.#length(a, b), this.#length(b, c), this.#length(c, a)];
      if (base < Math.max(right, left)) [a, b] = right > left ? [c, b] : [a, c];
      else if (hasCrossed)
        return this.#longSideBeside(a, b) ?? this.#longSideBeside(b, a) ?? [a, b];
      else [a, b] = [b, a];
    }
  }

  /** A boundary edge nearly as long as its neighbour goes first, or points would crowd against it. */
  #longSideBeside(a: number, b: number): [number, number] | undefined {
    const c = this.#apex.get(edgeKey(a, b)) ?? a;
    const [from, to] = this.#length(b, c) > this.#length(c, a) ? [b, c] : [c, a];
    const isLong = this.#length(from, to) > 0.8 * this.#length(a, b);
    return isLong && this.isBoundary(from, to) ? [from, to] : undefined;
  }

  #split(a: number, b: number): void {
    const [p, q] = [this.points[a], this.points[b]];
    const middle = this.points.push([(p[0] + q[0]) / 2, (p[1] + q[1]) / 2]) - 1;
    this.#side.push(this.isBoundary(a, b) ? this.#side[a] : -1);
    const pending: number[] = [];
    for (const [from, to] of [
      [a, b],
      [b, a],
    ]) {
      const apex = this.#apex.get(edgeKey(from, to));
      if (apex === undefined) continue;
      this.#apex.delete(edgeKey(from, to));
      this.#add(from, middle, apex);
      this.#add(middle, to, apex);
      pending.push(edgeKey(to, apex), edgeKey(apex, from));
    }
    this.#legalize(pending);
  }

  /** Whether it has a small angle, other than one that a sharp corner forces. */
  #isSkinny(triangle: Triangle): boolean {
    const { angles } = this.polygon;
    const sidesOf = (point: number) =>
      point < angles.length ? [point, (point || angles.length) - 1] : [this.#side[point]];
    const isWedge = (s: number, t: number) =>
      s >= 0 && t === (s + 1) % angles.length && angles[t] < 1.5 * LEAST_ANGLE;
    return triangle.some((a, i) => {
      const [b, c] = [triangle[(i + 1) % 3], triangle[(i + 2) % 3]];
      if (angleAt(this.points[a], this.points[b], this.points[c]) >= LEAST_ANGLE) return false;
      return !sidesOf(b).some((s) => sidesOf(c).some((t) => isWedge(s, t) || isWedge(t, s)));
    });
  }
}
