// The one finder of roots of a real function of one variable.
import { ResolventError } from '../core/errors.js';

/**
 * A root between two points where `f` differs in sign, by regula falsi with the Anderson–Björck
 * weights. Bisection takes over whenever that is slow, so a jump is located too.
 */
export function findRoot(
  f: (x: number) => number,
  a: number,
  b: number,
  tolerance = 0,
  [fa, fb] = [f(a), f(b)],
): number {
  if (fa === 0) return a;
  if (!(Math.sign(fa) * Math.sign(fb) <= 0)) {
    throw new ResolventError(
      'NO_CONVERGENCE',
      `The function does not change sign between ${a} and ${b}.`,
    );
  }
  for (let step = 1, checkpoint = Math.abs(b - a); fb !== 0 && step < 600; step++) {
    const width = Math.abs(b - a);
    const resolution = Math.max(tolerance, Number.EPSILON * Math.max(Math.abs(a), Math.abs(b)));
    if (width <= resolution) break;
    const isSlow = step % 4 === 0 && width > checkpoint / 2;
    if (step % 4 === 0) checkpoint = width;
    const fraction = isSlow || !Number.isFinite(fb - fa) ? 0.5 : fb / (fb - fa);
    const least = Math.min(0.5, (0.5 * resolution) / width);
    const x = b + (a - b) * Math.min(1 - least, Math.max(least, fraction));
    const fx = f(x);
    if (Math.sign(fx) === Math.sign(fb)) fa *= fx / fb < 1 ? 1 - fx / fb : 0.5;
    else [a, fa] = [b, fb];
    [b, fb] = [x, fx];
  }
  return b;
}
