// Finds where text stops being smooth.
import { linspace } from '../core/lists.js';
import { Program } from '../equations/compile.js';
import {
  type Expression,
  VARIABLE,
  apply,
  dependsOn,
  findAll,
  sub,
} from '../equations/expression.js';
import { findRoot } from '../linalg/roots.js';
import { ResolventError } from '../core/errors.js';

const SAMPLES = 4097;
const MAX_PIECES = 500;

/** Whether two points of a domain are the same but for rounding. */
export const coincide = (domain: readonly number[], x: number, y: number): boolean =>
  Math.abs(x - y) <=
  1e-13 * (domain[domain.length - 1] - domain[0]) + 8 * Number.EPSILON * Math.abs(x);

/** The domain, with `extra` and the points where a comparison, abs or sign switches added to it. */
export function withBreakpoints(
  domain: readonly number[],
  expressions: readonly Expression[],
  extra: readonly number[] = [],
): number[] {
  const [first, last] = [domain[0], domain[domain.length - 1]];
  const switches = findAll(
    expressions,
    (e) =>
      e.kind === 'operation' &&
      ['<', '<=', 'abs', 'sign'].includes(e.operation) &&
      dependsOn(e, VARIABLE),
  );
  const candidates = [...extra];
  for (const { args } of switches) {
    const level = args.length === 2 ? apply('re', sub(args[0], args[1])) : args[0];
    const program = new Program([level], [VARIABLE]);
    const f = (x: number) => program.real([x])[0];
    const grid = [...linspace(first, last, SAMPLES), ...candidates].sort((a, b) => a - b);
    const values = grid.map(f);
    for (let i = 1; i < grid.length; i++) {
      if (Math.sign(values[i - 1]) * Math.sign(values[i]) < 0)
        candidates.push(findRoot(f, grid[i - 1], grid[i], 1e-17 * (last - first)));
      else if (values[i] === 0 && (values[i - 1] !== 0 || values[i + 1] !== 0))
        candidates.push(grid[i]);
    }
  }
  const points = [...domain];
  for (const x of candidates) {
    if (x > first && x < last && !points.some((point) => coincide(domain, point, x)))
      points.push(x);
  }
  if (points.length > MAX_PIECES + 1)
    throw new ResolventError(
      'TOO_LARGE',
      `The domain falls into more than ${MAX_PIECES} smooth pieces.`,
    );
  return points.sort((a, b) => a - b);
}
