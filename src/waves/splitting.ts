// The spatial exponents of a far field in two groups, and their analytic continuation in λ.
import { modulus } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import type { Complex } from '../core/types.js';

/** On the physical sheet, the `stable` exponents have negative real parts. */
export interface Splitting {
  stable: Complex[];
  unstable: Complex[];
}

export const distanceTo = (z: Complex, group: readonly Complex[]): number =>
  group.reduce((least, root) => Math.min(least, modulus(root.re - z.re, root.im - z.im)), Infinity);

export const between = (a: Complex, b: Complex, fraction: number): Complex =>
  complex.add(a, complex.mul(fraction, complex.sub(b, a)));

export const isNearerStable = ({ stable, unstable }: Splitting, z: Complex): boolean =>
  distanceTo(z, stable) < distanceTo(z, unstable);

/** Gives each exponent the group of the nearest one in `near`. */
export const splitLike = (near: Splitting, exponents: readonly Complex[]): Splitting => ({
  stable: exponents.filter((z) => isNearerStable(near, z)),
  unstable: exponents.filter((z) => !isNearerStable(near, z)),
});

/** Whether each exponent of `to` plainly belongs to the same group of `from`. */
export function continues(from: Splitting, to: Splitting): boolean {
  const stays = (own: Complex[], other: Complex[]) => (z: Complex) =>
    distanceTo(z, own) < 0.25 * distanceTo(z, other);
  return (
    from.stable.length === to.stable.length &&
    to.stable.every(stays(from.stable, from.unstable)) &&
    to.unstable.every(stays(from.unstable, from.stable))
  );
}

export interface Route<S> {
  /** The splitting at `lambda` that is most like `near`. */
  splitAt(lambda: Complex, near: S): S;
  /** A step this short that still confuses the groups has met a branch point. */
  shortestStep: number;
  obstacle(lambda: Complex): Error;
}

const LONGEST_PATH = 1e4;

/** Splittings along the straight line to `lambda`, each of which plainly continues the last. */
export function follow<S extends Splitting & { lambda: Complex }>(
  route: Route<S>,
  start: S,
  lambda: Complex,
): S[] {
  const [path, pending] = [[start], [lambda]];
  for (let target; (target = pending.at(-1));) {
    const last = path[path.length - 1];
    const halfway = between(last.lambda, target, 0.5);
    const next = route.splitAt(target, last);
    if (continues(last, next) && continues(last, route.splitAt(halfway, last))) {
      path.push(next);
      pending.pop();
    } else if (
      complex.distance(last.lambda, target) > route.shortestStep &&
      path.length < LONGEST_PATH
    ) {
      pending.push(halfway);
    } else {
      throw route.obstacle(target);
    }
  }
  return path;
}
