// The step that the restarts of all Arnoldi iterations share.
import { hasCode } from '../../core/errors.js';
import { type Schur, reorderSchur } from '../dense/schur.js';

/**
 * Moves the values at the positions `chosen` to the front, where `selected` counts them. Values too
 * close to swap stay where they are, and are selected together with all that precede them.
 */
export function withLeading(form: Schur, chosen: readonly number[]): Schur {
  try {
    return reorderSchur(form, (_, index) => chosen.includes(index));
  } catch (error) {
    if (!hasCode(error, 'ILL_CONDITIONED')) throw error;
    return { ...form, selected: Math.max(-1, ...chosen) + 1 };
  }
}
