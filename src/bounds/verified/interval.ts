// Interval arithmetic. JavaScript rounds to nearest, so each result is widened by at least one unit
// in the last place. Overflow gives NaN or an infinite end, with which no inclusion test passes.
import type { Bounds } from '../guarantee.js';

export type Interval = Readonly<Bounds>;

/** Far above the error of an underflow, and far enough above the subnormal numbers, which are slow. */
const FLOOR = 1e-290;
const slack = (x: number) => Math.abs(x) * 1.5 * Number.EPSILON + FLOOR;
const outward = (low: number, high: number): Interval => [low - slack(low), high + slack(high)];
const isZero = (a: Interval) => a[0] === 0 && a[1] === 0;
const hull = (p: number, q: number, r: number, s: number) =>
  outward(Math.min(p, q, r, s), Math.max(p, q, r, s));

export const exactly = (x: number): Interval => [x, x];
export const midpoint = (a: Interval): number =>
  Math.min(a[1], Math.max(a[0], a[0] / 2 + a[1] / 2));

export const plus = (a: Interval, b: Interval): Interval =>
  isZero(b) ? a : isZero(a) ? b : outward(a[0] + b[0], a[1] + b[1]);

export const minus = (a: Interval, b: Interval): Interval => plus(a, [-b[1], -b[0]]);

export const times = (a: Interval, b: Interval): Interval =>
  isZero(a) || isZero(b) ? [0, 0] : hull(a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]);

const over = (a: Interval, b: Interval): Interval =>
  b[0] > 0 || b[1] < 0 ? hull(a[0] / b[0], a[0] / b[1], a[1] / b[0], a[1] / b[1]) : [NaN, NaN];

/**
 * Gaussian elimination without pivoting, on rows that end in their right-hand sides. It overwrites
 * them. A result proves that every matrix within them is regular, and encloses every solution.
 */
export function eliminateIntervals(rows: Interval[][]): Interval[] | undefined {
  const n = rows.length;
  for (let k = 0; k < n; k++) {
    if (!(rows[k][k][0] > 0 || rows[k][k][1] < 0)) return undefined;
    for (let i = k + 1; i < n; i++) {
      const factor = over(rows[i][k], rows[k][k]);
      for (let j = k + 1; j <= n; j++) rows[i][j] = minus(rows[i][j], times(factor, rows[k][j]));
    }
  }
  const x = rows.map((row) => row[n]);
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i + 1; j < n; j++) x[i] = minus(x[i], times(rows[i][j], x[j]));
    x[i] = over(x[i], rows[i][i]);
  }
  return x.flat().every(Number.isFinite) ? x : undefined;
}
