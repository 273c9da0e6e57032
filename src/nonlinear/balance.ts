// Scales rows and columns together, by the iteration of Ruiz, "A scaling algorithm to equilibrate
// both rows and columns norms in matrices". Unlike one pass over rows and one over columns, it undoes
// a change of units D·A·D.
import { type AnyMatrix, forEachEntry } from '../core/sparse-matrix.js';
import { nearestPowerOfTwo } from '../linalg/sums.js';

/** Each sweep halves the logarithm of the imbalance. */
const MAX_SWEEPS = 12;

export interface Scaling {
  rows: Float64Array;
  columns: Float64Array;
}

/** Powers of two that bring the largest entry of each row and column of the weighted matrices near 1. */
export function balance(matrices: readonly AnyMatrix[], weights: readonly number[]): Scaling {
  const { rows: order } = matrices[0];
  const typical = Math.max(...matrices.map((a, m) => weights[m] * a.norm1()));
  const rows = new Float64Array(order).fill(1 / nearestPowerOfTwo(typical));
  const columns = new Float64Array(order).fill(1);
  for (let sweep = 0, isBalanced = false; sweep < MAX_SWEEPS && !isBalanced; sweep++) {
    const [rowPeaks, columnPeaks] = [new Float64Array(order), new Float64Array(order)];
    matrices.forEach((a, m) =>
      forEachEntry(a, (i, j, re, im) => {
        const size = weights[m] * (Math.abs(re) + Math.abs(im)) * rows[i] * columns[j];
        rowPeaks[i] = Math.max(rowPeaks[i], size);
        columnPeaks[j] = Math.max(columnPeaks[j], size);
      }),
    );
    isBalanced = true;
    for (const [scale, peaks] of [
      [rows, rowPeaks],
      [columns, columnPeaks],
    ]) {
      peaks.forEach((peak, line) => {
        if (peak === 0 || (peak > 0.25 && peak < 4)) return;
        scale[line] /= nearestPowerOfTwo(Math.sqrt(peak));
        isBalanced = false;
      });
    }
  }
  return { rows, columns };
}
