// Scales the states of a first-order system, so that none is lost to rounding beside another.
import type { Matrix } from '../core/matrix.js';

/** Powers of two d such that the entries |a[i][j]|·d[j]/d[i] have rows and columns of like size. */
export function balancing(matrices: readonly Matrix[]): Float64Array {
  const n = matrices[0].rows;
  const sizes = new Float64Array(n * n);
  for (const { data } of matrices) {
    for (let at = 0; at < n * n; at++) {
      const size = Math.abs(data[2 * at]) + Math.abs(data[2 * at + 1]);
      if (size < Infinity) sizes[at] += size;
    }
  }
  const scale = new Float64Array(n).fill(1);
  for (let sweep = 0, changed = true; changed && sweep < 50; sweep++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      let [row, column] = [0, 0];
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        row += (sizes[i + n * j] * scale[j]) / scale[i];
        column += (sizes[j + n * i] * scale[i]) / scale[j];
      }
      const steps = row > 0 && column > 0 ? Math.round(0.45 * Math.log2(row / column)) : 0;
      scale[i] *= 2 ** steps;
      changed ||= steps !== 0;
    }
  }
  return scale;
}
