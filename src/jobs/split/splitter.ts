// What all ways of cutting a problem share. The pieces that they cut are part of the stored format,
// since a later release may have to finish or merge them.
import { isRecord } from '../../core/options.js';
import type { Warning } from '../../core/types.js';
import { type Result, listAt } from '../result.js';

export interface Splitter {
  /** What each piece changes in the options. */
  pieces(options: Result, split: readonly number[]): Result[];
  /** The same, once the problem of a point is known. */
  completed?(piece: Result, problem: unknown, options: Result): Result;
  /** Whether to split this problem when the user has not asked to. */
  suits?(problem: unknown, options: Result): boolean;
  merge(results: Result[], options: Result, split: readonly number[]): Result;
}

/** Each warning once. */
export function mergedWarnings(results: readonly Result[]): Warning[] {
  const all = results.flatMap((result) => listAt<Warning>(result, 'warnings'));
  return [...new Map(all.map((warning) => [warning.message, warning])).values()];
}

const SIZES = /^(order|unknowns|basisSize|modes|degree)$|length$/i;

/** Counts of work add up. Sizes, such as a number of modes, take their largest. */
export function mergedStats(results: readonly Result[]): Result {
  const merged: Result = {};
  for (const { stats } of results) {
    for (const [key, value] of Object.entries(isRecord(stats) ? stats : {})) {
      const known = merged[key];
      if (typeof value !== 'number' || typeof known !== 'number') merged[key] = value;
      else merged[key] = SIZES.test(key) ? Math.max(known, value) : known + value;
    }
  }
  return { ...merged, pieces: results.length };
}
