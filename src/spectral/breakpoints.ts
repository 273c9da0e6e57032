// Finds where text stops being smooth, and where it may hide a narrow feature.
import { ResolventError } from '../core/errors.js';
import { linspace, range } from '../core/lists.js';
import { Program } from '../equations/compile.js';
import {
  EIGENVALUE,
  type Expression,
  VARIABLE,
  apply,
  dependsOn,
  findAll,
  sub,
} from '../equations/expression.js';
import { findRoot } from '../linalg/roots.js';

const SAMPLES = 4097;
export const MAX_PIECES = 500;
/** How many evenly spaced points are probed, and the zeros of how many sums. */
const [EVEN_PROBES, PROBED_SUMS] = [2048, 32];

export function requireFewPieces(count: number): void {
  if (count <= MAX_PIECES) return;
  throw new ResolventError(
    'TOO_LARGE',
    `The domain falls into more than ${MAX_PIECES} smooth pieces.`,
  );
}

/** The shortest decimal that equals `x` but for rounding, on a domain of this length. */
export function tidy(x: number, length: number): number {
  if (Math.abs(x) <= (Number.EPSILON * length) / 4) return 0;
  const decimals = range(15).map((digits) => Number(x.toPrecision(digits + 1)));
  return decimals.find((y) => Math.abs(y - x) <= 2 * Number.EPSILON * Math.abs(x)) ?? x;
}

/** Where the real part of `e` changes sign, or starts or stops being zero, along ascending points. */
function zerosAlong(e: Expression, points: readonly number[]): number[] {
  const program = new Program([apply('re', e)], [VARIABLE]);
  const f = (x: number) => program.complex([x, 0])[0];
  const length = points[points.length - 1] - points[0];
  const signs = points.map((x) => Math.sign(f(x)));
  return points.slice(1).flatMap((b, k) => {
    if (!(Math.abs(signs[k] - signs[k + 1]) > 0)) return [];
    // Beside a stretch of zeros, the root that is wanted is where that stretch ends.
    const outside = signs[k] || signs[k + 1];
    const level = signs[k] * signs[k + 1] ? f : (x: number) => f(x) || -outside * Number.MIN_VALUE;
    return [tidy(findRoot(level, points[k], b, 1e-17 * length), length)];
  });
}

/** Whether two points of a domain are the same but for rounding. */
export const coincide = (domain: readonly number[], x: number, y: number): boolean =>
  Math.abs(x - y) <=
  1e-13 * (domain[domain.length - 1] - domain[0]) + 8 * Number.EPSILON * Math.abs(x);

/** The index of the point of a domain that is `x` but for rounding, or −1. */
export function edgeAt(domain: readonly number[], x: number): number {
  const nearest = domain.reduce(
    (best, point, k) => (Math.abs(point - x) < Math.abs(domain[best] - x) ? k : best),
    0,
  );
  return coincide(domain, domain[nearest], x) ? nearest : -1;
}

/** The domain, with `extra` and the points where a comparison, abs or sign switches added to it. */
export function withBreakpoints(
  domain: readonly number[],
  expressions: readonly Expression[],
  extra: readonly number[] = [],
): number[] {
  requireFewPieces(domain.length - 1);
  const [first, last] = [domain[0], domain[domain.length - 1]];
  const switches = findAll(
    expressions,
    (e) =>
      e.kind === 'operation' &&
      ['<', '<=', 'abs', 'sign'].includes(e.operation) &&
      dependsOn(e, VARIABLE),
  );
  const points = [...domain];
  const include = (x: number) => {
    if (x > first && x < last && !points.some((point) => coincide(domain, point, x)))
      points.push(x);
    requireFewPieces(points.length - 1);
  };
  extra.forEach(include);
  for (const { args } of switches) {
    const level = args.length === 2 ? sub(args[0], args[1]) : args[0];
    // Two zeros between neighbouring samples, as of |x − c| − ε or (x − c)² − ε, flank a probe.
    const grid = [...linspace(first, last, SAMPLES), ...points, ...nearZeros(first, last, [level])];
    zerosAlong(
      level,
      grid.sort((a, b) => a - b),
    ).forEach(include);
  }
  return points.sort((a, b) => a - b);
}

/** Points that close in on the zeros of the sums in text, such as the c of exp(−(x − c)²/ε). */
function nearZeros(first: number, last: number, expressions: readonly Expression[]): number[] {
  const sums = findAll(
    expressions,
    (e) => e.kind === 'operation' && ['+', '-'].includes(e.operation) && e.depth < 12,
  ).filter((e) => dependsOn(e, VARIABLE) && !dependsOn(e, EIGENVALUE));
  const grid = linspace(first, last, 131).slice(1, -1);
  const zeros = sums.slice(0, PROBED_SUMS).flatMap((e) => zerosAlong(e, grid).slice(0, 8));
  const offsets = range(9).map((k) => (last - first) * 10 ** -(k + 4));
  return [...new Set([0, ...zeros])]
    .flatMap((zero) => offsets.flatMap((offset) => [zero - offset, zero + offset]))
    .filter((x) => x > first && x < last);
}

/** Polynomials of low degree and waves are spread out, but other functions may be a thin peak. */
function canBeNarrow(e: Expression): boolean {
  if (e.kind !== 'operation') return e.kind === 'external';
  if (['+', '-', '*', 'sin', 'cos'].includes(e.operation)) return false;
  const [, last] = e.args;
  const number = last?.kind === 'number' ? last.value.re : NaN;
  const isMild =
    e.operation === '/'
      ? !Number.isNaN(number)
      : e.operation === '^' && Number.isInteger(number) && number > 0 && number < 50;
  return !isMild && dependsOn(e, VARIABLE);
}

/** Points at which a series is checked, so that it does not step over a narrow feature. */
export function probePoints(
  domain: readonly number[],
  expressions: readonly Expression[],
): number[] {
  if (findAll(expressions, canBeNarrow).length === 0) return [];
  const [first, last] = [domain[0], domain[domain.length - 1]];
  return [
    ...range(EVEN_PROBES).map((j) => first + ((last - first) * (j + Math.SQRT1_2)) / EVEN_PROBES),
    ...nearZeros(first, last, expressions),
  ].sort((a, b) => a - b);
}
