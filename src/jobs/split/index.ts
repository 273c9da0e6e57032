// One problem as several independent pieces.
import { ResolventError, invalidArgument } from '../../core/errors.js';
import { type Reader, integerFrom, listOf } from '../../core/options.js';
import { solverNamed, solverNames } from '../registry.js';
import type { Result } from '../result.js';
import { EXPONENTS } from './exponents.js';
import type { Splitter } from './splitter.js';
import { TILES } from './tiles.js';

const MAX_PIECES = 100_000;
const SPLITTERS: Record<string, Splitter> = { region: TILES, exponents: EXPONENTS };

export const readSplit: Reader<number[]> = (value, name) => {
  const count = integerFrom(1, MAX_PIECES);
  const split = Array.isArray(value) ? listOf(count, 1)(value, name) : [count(value, name)];
  if (split.length <= 2 && split[0] * (split[1] ?? 1) <= MAX_PIECES) return split;
  throw invalidArgument(
    name,
    `a count or a pair of counts, of at most ${MAX_PIECES} in all`,
    value,
  );
};

function splitterOf(solver: string): Splitter {
  const { splits } = solverNamed(solver);
  if (splits) return SPLITTERS[splits];
  const able = solverNames().filter((name) => solverNamed(name).splits);
  const message = `split does not apply to ${solver}. It applies to ${able.join(', ')}.`;
  throw new ResolventError('INVALID_ARGUMENT', message);
}

/** What each piece changes in the options. */
export const piecesOf = (solver: string, options: Result, split: readonly number[]): Result[] =>
  splitterOf(solver).pieces(options, split);

export const completedPiece = (solver: string, piece: Result, problem: unknown, options: Result) =>
  splitterOf(solver).completed?.(piece, problem, options) ?? piece;

export const canSplit = (solver: string, problem: unknown, options: Result): boolean =>
  solverNamed(solver).splits !== undefined &&
  (splitterOf(solver).suits?.(problem, options) ?? true);

/** The result of the whole problem, from those of all its pieces in order. */
export const mergePieces = (solver: string, results: Result[], options: Result, split: number[]) =>
  splitterOf(solver).merge(results, options, split);
