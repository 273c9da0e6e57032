// Where a test that has no measure of nearness changes its answer.
import { findRoot } from './roots.js';

/**
 * Narrows a point at which `test` fails and one at which it holds, until they are within
 * `tolerance`. Neither is tested again.
 */
export function findSwitch(
  test: (x: number) => boolean,
  fails: number,
  holds: number,
  tolerance = 0,
): [fails: number, holds: number] {
  const ends: [number, number] = [fails, holds];
  // Infinite values make the root finder bisect.
  const sign = (x: number) => {
    const answer = test(x);
    ends[Number(answer)] = x;
    return answer ? Infinity : -Infinity;
  };
  findRoot(sign, fails, holds, tolerance, [-Infinity, Infinity]);
  return ends;
}
