// Points of the Riemann surface of the Green's function, and paths between them.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { type Route, type Splitting, follow, splitLike } from '../splitting.js';
import { type LinePencil, squareOf } from './pencil.js';
import type { Analytic } from './taylor.js';

export { distanceTo } from '../splitting.js';

/** A point of the Riemann surface: λ, and the splitting at −∞ and at +∞. */
export interface SheetPoint {
  lambda: Complex;
  splittings: Splitting[];
}

/** The angle of the ray along which a point is approached from the right, to miss branch points. */
const APPROACH_ANGLE = 1e-4;

export const exponentsAt = (end: Analytic, lambda: Complex): Complex[] =>
  eigenvalues(squareOf(end.at(lambda)));

/** The two nearest exponents of different groups: their distance and their mean. */
export function closestPair({ unstable, stable }: Splitting): { gap: number; middle: Complex } {
  let best = { gap: Infinity, middle: complex.of(0) };
  for (const a of unstable) {
    for (const b of stable) {
      const gap = complex.distance(a, b);
      if (gap < best.gap) best = { gap, middle: complex.div(complex.add(a, b), 2) };
    }
  }
  return best;
}

/** Groups the exponents by the signs of their real parts. Nothing if the two ends disagree. */
export function physicalPoint(pencil: LinePencil, lambda: Complex): SheetPoint | undefined {
  const splittings = pencil.ends.map((end) => {
    const exponents = exponentsAt(end, lambda);
    return {
      unstable: exponents.filter((nu) => nu.re > 0),
      stable: exponents.filter((nu) => !(nu.re > 0)),
    };
  });
  const [left, right] = splittings;
  return left.unstable.length === right.unstable.length ? { lambda, splittings } : undefined;
}

function carryStraight(pencil: LinePencil, from: SheetPoint, to: Complex): SheetPoint {
  const splittings = pencil.ends.map((end, j) => {
    const route: Route<Splitting & { lambda: Complex }> = {
      splitAt: (lambda, near) => ({ lambda, ...splitLike(near, exponentsAt(end, lambda)) }),
      shortestStep: Math.max(
        4 * Number.EPSILON * complex.abs(to),
        1e-15 * complex.distance(from.lambda, to),
      ),
      obstacle: (lambda) =>
        new ResolventError(
          'NO_CONVERGENCE',
          `The spatial exponents cannot be told apart near ${complex.format(lambda)}. Start from another point.`,
        ),
    };
    const path = follow(route, { ...from.splittings[j], lambda: from.lambda }, to);
    return path[path.length - 1];
  });
  return { lambda: to, splittings };
}

/** Continues the splitting along a slightly bent path, which misses where exponents merely cross. */
export function carry(pencil: LinePencil, from: SheetPoint, to: Complex): SheetPoint {
  const bend = complex.mul(complex.of(0.5, 0.02), complex.sub(to, from.lambda));
  return carryStraight(pencil, carryStraight(pencil, from, complex.add(from.lambda, bend)), to);
}

/**
 * A point next to `near`, with the splitting that is continued to it from far to the right.
 * It is slightly displaced, since `near` may well be a singularity.
 */
export function approachFromRight(pencil: LinePencil, near: Complex): SheetPoint {
  const scale = Math.max(pencil.unit, complex.abs(near));
  const along = (distance: number) =>
    complex.add(near, complex.polar(distance * scale, APPROACH_ANGLE * (near.im < 0 ? -1 : 1)));
  let point = physicalPoint(pencil, along(2 ** 20));
  if (!point) {
    throw new ResolventError(
      'ESSENTIAL_SPECTRUM',
      'For large positive eigenvalues the two ends have different numbers of growing solutions, so the problem has no Green’s function to continue.',
    );
  }
  for (let power = 10; power >= -20; power -= 10)
    point = carryStraight(pencil, point, along(2 ** power));
  return point;
}
