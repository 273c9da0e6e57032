// Places that the text of a coefficient singles out, where samples could miss a narrow feature.
import { largest, range } from '../core/lists.js';
import { Program } from '../equations/compile.js';
import { EIGENVALUE, type Expression, VARIABLE, memoized } from '../equations/expression.js';
import { withBreakpoints } from '../spectral/breakpoints.js';
import { GENERIC_EIGENVALUE } from '../spectral/coefficient.js';

/** slope·x + offset */
type Affine = readonly [slope: number, offset: number];

function combined(operation: string, [a, b]: Affine, [c, d]: Affine): Affine | undefined {
  if (operation === '+') return [a + c, b + d];
  if (['-', '<', '<='].includes(operation)) return [a - c, b - d];
  if (operation === '*' && a * c === 0) return [a * d + b * c, b * d];
  return operation === '/' && c === 0 ? [a / d, b / d] : undefined;
}

/** The origin, and each point where a part such as x − 300 vanishes, in ascending order. */
export function landmarksOf(expressions: readonly Expression[]): number[] {
  const found = [0];
  const visit = memoized<Affine | null>((e, recurse) => {
    if (e.kind === 'number') return e.value.im === 0 ? [0, e.value.re] : null;
    if (e.key === VARIABLE) return [1, 0];
    const [first, second] = e.args.map((arg) => recurse(arg));
    if (e.kind !== 'operation' || !first || !second) return null;
    const part = combined(e.operation, first, second);
    if (part) found.push(0 - part[1] / part[0]);
    return part && !e.operation.startsWith('<') ? part : null;
  });
  for (const e of expressions) visit(e);
  return found
    .filter(Number.isFinite)
    .sort((a, b) => a - b)
    .filter((x, j, sorted) => j === 0 || x - sorted[j - 1] > 1e-12 * Math.abs(x));
}

/** Samples of a piece see any feature that fills this share of it. */
const VISIBLE = 1 / 64;
const HALVINGS = 36;

/** Points that close in on `center`, if the values change there within a small part of `spacing`. */
function gradedAround(f: (x: number) => Float64Array, center: number, spacing: number): number[] {
  const middle = f(center);
  const distances = range(HALVINGS).map((k) => spacing / 2 ** k);
  const changes = distances.map((distance) => {
    const [before, after] = [f(center - distance), f(center + distance)];
    return middle.map((y, i) => Math.max(Math.abs(before[i] - y), Math.abs(after[i] - y)));
  });
  const steps = Array.from(middle, (y, i) => {
    const whole = largest(changes.map((change) => change[i]));
    const isRounding = !(whole > 1e-12 * Math.abs(y));
    return isRounding ? 0 : changes.findIndex((change) => change[i] < whole / 2);
  });
  const last = largest(steps);
  if (distances[last] >= VISIBLE * spacing) return [];
  const graded = distances.filter((_, k) => k > 0 && k <= last && (last - k) % 2 === 0);
  return [center, ...graded.flatMap((distance) => [center - distance, center + distance])];
}

/** The ends of pieces, with more at each jump or kink and round each narrow feature. */
export function withFeatures(
  ends: readonly number[],
  expressions: readonly Expression[],
): number[] {
  const [first, last] = [ends[0], ends[ends.length - 1]];
  const program = new Program(expressions, [VARIABLE, EIGENVALUE]);
  const { re, im } = GENERIC_EIGENVALUE;
  const f = (x: number) => program.complex([Math.max(first, Math.min(last, x)), 0, re, im]);
  const graded = landmarksOf(expressions)
    .filter((x) => x > first && x < last)
    .flatMap((x) => gradedAround(f, x, (last - first) / (ends.length - 1)));
  return withBreakpoints(ends, expressions, graded);
}
