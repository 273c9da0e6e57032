// The spatial exponents of a far field in two groups, and their analytic continuation in λ.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';
import { eigenvalues } from '../../linalg/dense/eigensystem.js';
import { type LinePencil, squareOf } from './pencil.js';
import type { Analytic } from './taylor.js';

/** On the physical sheet, the `unstable` exponents have positive real parts. */
export interface Splitting {
  unstable: Complex[];
  stable: Complex[];
}

/** A point of the Riemann surface: λ, and the splitting at −∞ and at +∞. */
export interface SheetPoint {
  lambda: Complex;
  splittings: Splitting[];
}

/** The angle of the ray along which a point is approached from the right, to miss branch points. */
const APPROACH_ANGLE = 1e-4;

export const exponentsAt = (end: Analytic, lambda: Complex): Complex[] =>
  eigenvalues(squareOf(end.at(lambda)));

export const distanceTo = (z: Complex, group: readonly Complex[]): number =>
  group.reduce((least, other) => Math.min(least, complex.distance(z, other)), Infinity);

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

/** Gives each exponent the group of its nearest forerunner. `strain` is small if that is safe. */
function regroup(old: Splitting, exponents: Complex[]): { splitting: Splitting; strain: number } {
  const shares = exponents.map((nu) => distanceTo(nu, old.unstable) / distanceTo(nu, old.stable));
  const order = orderBy(shares, (share) => share);
  const count = old.unstable.length;
  const sorted = order.map((j) => exponents[j]);
  return {
    splitting: { unstable: sorted.slice(0, count), stable: sorted.slice(count) },
    strain: largest(order.map((j, rank) => (rank < count ? shares[j] : 1 / shares[j]))),
  };
}

function carryStraight(pencil: LinePencil, from: SheetPoint, to: Complex): SheetPoint {
  let point = from;
  let step = 0.05 * complex.distance(from.lambda, to);
  for (let attempt = 0; attempt < 5000; attempt++) {
    const remaining = complex.distance(point.lambda, to);
    if (remaining === 0) return point;
    const back = Math.max(0, 1 - step / remaining);
    const lambda = complex.add(to, complex.mul(back, complex.sub(point.lambda, to)));
    const { splittings } = point;
    const moved = pencil.ends.map((end, j) => regroup(splittings[j], exponentsAt(end, lambda)));
    const strain = largest(moved.map((entry) => entry.strain));
    if (strain < 0.25) point = { lambda, splittings: moved.map((entry) => entry.splitting) };
    step = Math.min(step, remaining) * Math.min(2, Math.max(0.1, 0.15 / strain) || 0.1);
  }
  throw new ResolventError(
    'NO_CONVERGENCE',
    `The spatial exponents cannot be told apart near ${complex.format(point.lambda)}. Start from another point.`,
  );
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
