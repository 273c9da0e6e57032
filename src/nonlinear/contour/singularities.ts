// Tests on the scalar functions through which the eigenvalue enters a problem.
import { maxAbs, packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { largest, range } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { gaussLegendre } from '../../linalg/quadrature.js';
import { nearestPowerOfTwo } from '../../linalg/sums.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import type { Cell, Edge } from './cell.js';

export type Scalars = (z: Complex) => Complex[];

const POINTS = 16;
const MAX_PANELS = 4000;

function isSmoothOn(scalars: Scalars, edge: Edge, from: number, to: number): boolean {
  const values = range(POINTS).map((j) =>
    scalars(edge.point((from + to + (to - from) * chebyshevPoint(j, POINTS)) / 2)),
  );
  return values[0].every((_, m) => {
    const samples = packComplex(values.map((value) => value[m]));
    const size = maxAbs(samples);
    return (
      Number.isFinite(size) &&
      maxAbs(seriesFromValues(samples).subarray(-6)) <= 1e-6 * size + 1e-290
    );
  });
}

/** A point of the boundary at which a function has a pole, a branch cut or an overflow, if any. */
export function findSingularity(scalars: Scalars, cell: Cell): Complex | undefined {
  for (const edge of cell.edges) {
    // The panels overlap, also past the ends, since a cut may cross exactly where two of them meet.
    const panels = [[-1.02, 1.02]];
    for (let panel, count = 0; (panel = panels.pop()) && count < MAX_PANELS; count++) {
      const [from, to] = panel;
      if (to < -1 - 1e-9 || from > 1 + 1e-9 || isSmoothOn(scalars, edge, from, to)) continue;
      if (to - from < 1e-9) return edge.point((from + to) / 2);
      panels.push([from, from + 0.55 * (to - from)], [to - 0.55 * (to - from), to]);
    }
  }
  return undefined;
}

/**
 * Whether the functions are free of poles and cuts inside a cell, by Cauchy's theorem. Returns
 * nothing if they cannot be integrated round it.
 */
export function isAnalyticInside(scalars: Scalars, cell: Cell): boolean | undefined {
  const { nodes, weights } = gaussLegendre(POINTS);
  // No derivative of this weight vanishes, so a pole of any order has a residue.
  const rate = complex.div(complex.of(1.3, 0.7), cell.radius);
  const integrals: { total: Complex; size: number }[] = [];
  const panels = cell.edges.map((edge) => ({ edge, from: -1, to: 1 }));
  for (let panel, count = 0; (panel = panels.pop()); count++) {
    const { edge, from, to } = panel;
    const [middle, half] = [(from + to) / 2, (to - from) / 2];
    if (count > MAX_PANELS || half < 1e-10) return undefined;
    if (!isSmoothOn(scalars, edge, from, to)) {
      panels.push({ edge, from, to: middle }, { edge, from: middle, to });
      continue;
    }
    nodes.forEach((node, j) => {
      const t = middle + half * node;
      const z = edge.point(t);
      const weight = complex.mul(
        complex.exp(complex.mul(rate, complex.sub(z, cell.center))),
        complex.mul(edge.velocity(t), half * weights[j]),
      );
      scalars(z).forEach((value, m) => {
        const term = complex.mul(value, weight);
        const { total, size } = integrals[m] ?? { total: 0, size: 0 };
        integrals[m] = { total: complex.add(total, term), size: size + complex.abs(term) };
      });
    });
  }
  const rounding = (100 * Number.EPSILON * complex.abs(cell.center)) / cell.radius;
  return integrals.every(({ total, size }) => complex.abs(total) <= (1e-8 + rounding) * size);
}

/** Whether some function is a million times larger at `z` than a distance `step` away. */
export function isPole(scalars: Scalars, z: Complex, step: number): boolean {
  const away = [0.7, 2.9].map((angle) => scalars(complex.add(z, complex.polar(step, angle))));
  return scalars(z).some(
    (value, m) =>
      !(complex.abs(value) <= 1e6 * largest(away.map((values) => complex.abs(values[m])))),
  );
}

/** The typical relative error of the functions on a contour, from the mean value property. */
export function roundingOf(scalars: Scalars, cell: Cell): number {
  const errors = cell.edges.flatMap((edge) =>
    [-0.61, 0.13, 0.77].map((t) => {
      const z = edge.point(t);
      const step = nearestPowerOfTwo(1e-6 * cell.radius);
      const around = [
        complex.of(step),
        complex.of(-step),
        complex.of(0, step),
        complex.of(0, -step),
      ].map((offset) => scalars(complex.add(z, offset)));
      const errorOf = (value: Complex, m: number) => {
        const mean = complex.div(around.map((values) => values[m]).reduce(complex.add), 4);
        return complex.distance(mean, value) / complex.abs(value) || 0;
      };
      return largest(scalars(z).map(errorOf));
    }),
  );
  return errors.sort((a, b) => a - b)[errors.length >> 1];
}

/** Whether the cell and the problem are both their own mirror images in the real axis. */
export function isRealOn(
  { scalars, isOtherwiseReal }: { scalars: Scalars; isOtherwiseReal: boolean },
  cell: Cell,
): boolean {
  const isMirrored = (z: Complex) => {
    const mirrored = scalars(complex.conj(z));
    return scalars(z).every(
      (value, m) =>
        complex.distance(complex.conj(value), mirrored[m]) <= 1e-15 * complex.abs(value),
    );
  };
  return (
    cell.isSymmetric && isOtherwiseReal && cell.edges.every((edge) => isMirrored(edge.point(0.37)))
  );
}
