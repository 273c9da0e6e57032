// Cuts the Floquet exponents of Hill's method into consecutive groups.
import { ResolventError } from '../../core/errors.js';
import { range } from '../../core/lists.js';
import { finiteNumber, integerFrom, listOf } from '../../core/options.js';
import { type OperatorProblem, readOperator } from '../../equations/operator.js';
import { type Result, listAt } from '../result.js';
import { type Splitter, mergedStats, mergedWarnings } from './splitter.js';

/** As in `hill`: its default count, and the most exponents that get functions by default. */
const [DEFAULT_COUNT, FEW] = [64, 4];
const JOINED = ['exponents', 'spectra', 'growth', 'values', 'residuals', 'errors', 'functions'];

const refusal = (cause: string) => new ResolventError('INVALID_ARGUMENT', `split ${cause}.`);

/** A count stands for `hill`'s grid, here in units of 2π / period. */
function exponentsOf({ exponents = DEFAULT_COUNT }: Result): number[] {
  if (Array.isArray(exponents)) return listOf(finiteNumber, 1)(exponents, 'exponents');
  const count = integerFrom(1, 1e6)(exponents, 'exponents');
  return range(count).map((j) => (j + 1 - Math.ceil(count / 2)) / count);
}

function pieces(options: Result, split: readonly number[]): Result[] {
  if (split.length > 1) throw refusal('must be one count for Floquet exponents');
  if (options.sweep) throw refusal("cannot go with options.sweep. Use the job's own sweep");
  const all = exponentsOf(options);
  const count = Math.min(split[0], all.length);
  const functions = options.functions ?? (all.length <= FEW && options.verify !== false);
  const start = (piece: number) => Math.floor((piece * all.length) / count);
  return range(count).map((j) => ({ exponents: all.slice(start(j), start(j + 1)), functions }));
}

function completed(piece: Result, problem: unknown, options: Result): Result {
  const { period } = readOperator(problem as OperatorProblem);
  if (period === undefined) throw refusal('needs a problem with a period');
  if (Array.isArray(options.exponents)) return piece;
  const exponents = listAt<number>(piece, 'exponents').map((x) => ((2 * Math.PI) / period) * x);
  return { ...piece, exponents };
}

function merge(results: Result[], options: Result): Result {
  const lists = JOINED.filter((key) => results[0][key] !== undefined).map((key) => [
    key,
    results.flatMap((result) => listAt(result, key)),
  ]);
  const { maxGrowth, maxGrowthAt } = results.reduce((best, result) =>
    Number(result.maxGrowth) > Number(best.maxGrowth) ? result : best,
  );
  const warnings = mergedWarnings(results);
  if (!Array.isArray(options.exponents) && options.refine !== false)
    warnings.push({
      code: 'INCOMPLETE_SEARCH',
      message:
        'A split run does not search between its exponents, so maxGrowth can miss a narrow instability, and there are no band edges. Set refine: false to accept this.',
    });
  const stats = mergedStats(results);
  return { ...Object.fromEntries(lists), maxGrowth, maxGrowthAt, warnings, stats };
}

export const EXPONENTS: Splitter = {
  pieces,
  completed,
  merge,
  suits: (problem, options) => Object(problem).domain === undefined && !options.sweep,
};
