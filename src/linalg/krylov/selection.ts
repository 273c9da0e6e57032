// Which eigenvalues are wanted.
import * as complex from '../../core/complex.js';
import { orderBy } from '../../core/lists.js';
import type { Complex } from '../../core/types.js';

/** Largest or smallest modulus, real part or imaginary part. */
export type Rule = 'LM' | 'SM' | 'LR' | 'SR' | 'LI' | 'SI';

/** Larger is more wanted. */
export type Priority = (value: Complex) => number;

/** In a real problem, the imaginary part counts by its size, so that conjugates rank alike. */
export function priorityOf(rule: Rule, isReal: boolean): Priority {
  const sign = rule[0] === 'L' ? 1 : -1;
  if (rule[1] === 'M') return (z) => sign * complex.abs(z);
  if (rule[1] === 'R') return (z) => sign * z.re;
  return (z) => sign * (isReal ? Math.abs(z.im) : z.im);
}

export const nearnessTo =
  (target: Complex): Priority =>
  (z) =>
    -complex.distance(z, target);

/** The first of the values that is nearest `z`, or `z` itself if there are none. */
export const nearestValue = (values: readonly Complex[], z: Complex): Complex =>
  values.reduce(
    (best, value) => (complex.distance(value, z) < complex.distance(best, z) ? value : best),
    values[0] ?? z,
  );

/**
 * The indices of the `count` most wanted values, best first. With `keepPairs`, a value is followed
 * by its conjugate, even if that makes one more.
 */
export function mostWanted(
  values: readonly Complex[],
  priority: Priority,
  count: number,
  keepPairs: boolean,
): number[] {
  const order = orderBy(values, (z) => -priority(z));
  const chosen = new Set<number>();
  for (const index of order) {
    if (chosen.size >= count) break;
    if (chosen.has(index)) continue;
    const value = values[index];
    const partner =
      keepPairs && value.im !== 0
        ? order.find(
            (other) =>
              !chosen.has(other) && values[other].re === value.re && values[other].im === -value.im,
          )
        : undefined;
    for (const member of partner === undefined
      ? [index]
      : value.im > 0
        ? [index, partner]
        : [partner, index]) {
      chosen.add(member);
    }
  }
  return [...chosen];
}
