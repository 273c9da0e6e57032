// A part of a region, and quadrature round its boundary. Parts stay inside the region, because
// the problem need not be analytic beyond it.
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import {
  type Rectangle,
  type Region,
  boundingBox,
  centerOf,
  cornersOf,
  depthIn,
  radiusOf,
  splitRectangle,
} from '../../core/region.js';
import type { Complex } from '../../core/types.js';
import { gaussLegendre } from '../../linalg/quadrature.js';

/** A smooth part of a boundary, traced anticlockwise as t goes from −1 to 1. */
export interface Edge {
  point(t: number): Complex;
  velocity(t: number): Complex;
}

/** Σ weights[j]·f(nodes[j]) approximates ∮ f dz / 2πi. */
export interface Quadrature {
  nodes: Complex[];
  weights: Complex[];
}

type Disc = { center: Complex; radius: number };

/**
 * Symmetric problems put their eigenvalues on the middle line of a region. With the golden section,
 * that line is in the middle again after two cuts, so no cut ever comes near it.
 */
const CUT = (3 - Math.sqrt(5)) / 2;

/** On a thinner contour, the integrals along the two long sides would cancel. */
const MAX_ASPECT = 300;
/** On a smaller one, relative to its distance from the origin, the nodes would lose their digits. */
const MIN_WIDTH = 1e-9;

function segment(from: Complex, to: Complex): Edge {
  const [middle, half] = [
    complex.mul(0.5, complex.add(from, to)),
    complex.mul(0.5, complex.sub(to, from)),
  ];
  return { point: (t) => complex.add(middle, complex.mul(t, half)), velocity: () => half };
}

/** An arc in panels of at most a quarter turn. */
function arcs({ center, radius }: Disc, from: number, to: number): Edge[] {
  const count = Math.ceil((to - from) / (Math.PI / 2) - 1e-9);
  const half = (to - from) / (2 * count);
  return range(count).map((k) => ({
    point: (t) => complex.add(center, complex.polar(radius, from + (2 * k + 1 + t) * half)),
    velocity: (t) => complex.polar(radius * half, from + (2 * k + 1 + t) * half + Math.PI / 2),
  }));
}

/** The boundary of the part of a disc that lies in a box. */
function clippedEdges(box: Rectangle, disc: Disc): Edge[] {
  const edges: Edge[] = [];
  const crossings: { angle: number; isExit: boolean }[] = [];
  cornersOf(box).forEach((corner, k, corners) => {
    const step = complex.sub(corners[(k + 1) % 4], corner);
    // In these coordinates the side runs from 0 to 1 along the real axis.
    const middle = complex.div(complex.sub(disc.center, corner), step);
    const reach = Math.sqrt((disc.radius / complex.abs(step)) ** 2 - middle.im ** 2);
    const [from, to] = [Math.max(0, middle.re - reach), Math.min(1, middle.re + reach)];
    if (!(to - from > 1e-14)) return;
    const ends = [from, to].map((s) => complex.add(corner, complex.mul(s, step)));
    edges.push(segment(ends[0], ends[1]));
    ends.forEach((end, isExit) => {
      if (isExit ? to < 1 : from > 0)
        crossings.push({ angle: complex.arg(complex.sub(end, disc.center)), isExit: isExit === 1 });
    });
  });
  // From where a side leaves the disc, the boundary follows the circle until the next side enters.
  for (const exit of crossings.filter((crossing) => crossing.isExit)) {
    const turns = crossings
      .filter((crossing) => !crossing.isExit)
      .map(({ angle }) => ((angle - exit.angle + 4 * Math.PI + 1e-12) % (2 * Math.PI)) - 1e-12);
    if (turns.length > 0) edges.push(...arcs(disc, exit.angle, exit.angle + Math.min(...turns)));
  }
  return edges;
}

export class Cell {
  readonly center: Complex;
  readonly radius: number;
  readonly edges: Edge[];
  readonly #box: Rectangle | undefined;
  readonly #disc: Disc | undefined;
  /** The box, but unbounded on the sides where no other cell lies. */
  readonly #share: Rectangle;

  private constructor(box: Rectangle | undefined, disc: Disc | undefined, share?: Rectangle) {
    const hull = box ?? (disc as Disc);
    this.#box = box;
    this.#disc = disc;
    this.#share = share ?? { re: [-Infinity, Infinity], im: [-Infinity, Infinity] };
    this.edges = !box
      ? arcs(disc as Disc, 0, 2 * Math.PI)
      : disc
        ? clippedEdges(box, disc)
        : cornersOf(box).map((corner, k, all) => segment(corner, all[(k + 1) % 4]));
    this.center = centerOf(hull);
    this.radius = radiusOf(hull);
  }

  static of(region: Region): Cell {
    return 're' in region
      ? new Cell(region, undefined)
      : new Cell(undefined, { center: complex.from(region.center), radius: region.radius });
  }

  /** Whether it is its own mirror image in the real axis. */
  get isSymmetric(): boolean {
    return this.center.im === 0 && (this.#disc?.center.im ?? 0) === 0;
  }

  /** The distance from `z` to the boundary inside the cell, and negative outside it. */
  depth(z: Complex): number {
    return Math.min(
      this.#box ? depthIn(this.#box, z) : Infinity,
      this.#disc ? depthIn(this.#disc, z) : Infinity,
    );
  }

  /** Every point of the plane belongs to exactly one of the cells that a region is split into. */
  owns({ re, im }: Complex): boolean {
    const share = this.#share;
    return re >= share.re[0] && re < share.re[1] && im >= share.im[0] && im < share.im[1];
  }

  /** A cell with room round it: by a fraction of its size, and enough to integrate round. */
  grown(fraction: number): Cell {
    const least = Math.max((2 * this.radius) / MAX_ASPECT, MIN_WIDTH * complex.abs(this.center));
    const widen = ([low, high]: readonly [number, number]): [number, number] => {
      const margin = Math.max(fraction * (high - low), least - (high - low)) / 2;
      return [low - margin, high + margin];
    };
    const disc = this.#disc && {
      center: this.#disc.center,
      radius: Math.max(this.#disc.radius + fraction * this.radius, least / 2),
    };
    const box = this.#box && { re: widen(this.#box.re), im: widen(this.#box.im) };
    const cell = new Cell(box, disc, this.#share);
    return cell.radius > this.radius ? cell : this;
  }

  split(): Cell[] {
    const disc = this.#disc;
    // The margin keeps the sides of the box from touching the circle.
    const box = this.#box ?? boundingBox({ center: this.center, radius: 1.001 * this.radius });
    return splitRectangle(box, CUT)
      .map((half) => {
        const [re, im] = (['re', 'im'] as const).map(
          (axis) =>
            half[axis].map((end, side) =>
              end === box[axis][side] ? this.#share[axis][side] : end,
            ) as [number, number],
        );
        return new Cell(half, disc, { re, im });
      })
      .filter((cell) => cell.edges.length > 0);
  }

  /** The trapezoid rule on a circle, and otherwise Gauss panels. No node is on an axis of symmetry. */
  quadrature(count: number): Quadrature {
    if (!this.#box) {
      const offsets = range(count).map((j) =>
        complex.polar(this.radius, (2 * Math.PI * (j + 0.5)) / count),
      );
      return {
        nodes: offsets.map((offset) => complex.add(this.center, offset)),
        weights: offsets.map((offset) => complex.div(offset, count)),
      };
    }
    const rule: Quadrature = { nodes: [], weights: [] };
    for (const edge of this.edges) {
      const isStraight = complex.distance(edge.velocity(-1), edge.velocity(1)) === 0;
      const wanted = (count / 4) * Math.sqrt(complex.abs(edge.velocity(0)) / this.radius);
      const { nodes, weights } = gaussLegendre(
        2 * Math.ceil(Math.max(wanted * 1.2, isStraight ? 5 : 11)),
      );
      nodes.forEach((t, j) => {
        rule.nodes.push(edge.point(t));
        rule.weights.push(
          complex.mul(edge.velocity(t), complex.of(0, -weights[j] / (2 * Math.PI))),
        );
      });
    }
    return rule;
  }
}
