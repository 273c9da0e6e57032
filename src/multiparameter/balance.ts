// Scales parameters, equations, rows and columns by powers of two, to norms near 1.
import { modulus } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, range, sum } from '../core/lists.js';
import { forEachEntry } from '../core/sparse-matrix.js';
import { equilibrate, nearestPowerOfTwo, scaleRowsAndColumns, scaled } from '../linalg/sums.js';
import { evenExponents } from './even-scales.js';
import type { Eigentuple, Equations } from './problem.js';

interface Scaling {
  /** One for A₀, and one for each parameter. */
  weights: number[];
  /** One for each equation. */
  sides: { rows: Float64Array; columns: Float64Array }[];
}

export interface BalancedEquations {
  equations: Equations;
  /** The value of each parameter that the balanced problem calls 1. */
  units: number[];
  restore(found: Eigentuple): Eigentuple;
}

const applyScaling = (equations: Equations, { weights, sides }: Scaling): Equations =>
  equations.map((row, i) =>
    row.map((a, j) => scaled(weights[j], scaleRowsAndColumns(a, sides[i].rows, sides[i].columns))),
  );

/** Norms cannot see the units of a linearized polynomial, whose matrices hold identity blocks. */
function scalingByEntries(equations: Equations): Scaling {
  const orders = equations.map(([{ rows }]) => rows);
  const startOf = (i: number) => equations.length + 1 + 2 * sum(orders.slice(0, i));
  const count = startOf(equations.length);
  const exponents = evenExponents(count, (visit) =>
    equations.forEach((row, i) => {
      const [firstRow, firstColumn] = [startOf(i), startOf(i) + orders[i]];
      row.forEach((a, j) =>
        forEachEntry(a, (r, c, re, im) => {
          if (re !== 0 || im !== 0) visit(modulus(re, im), j, firstRow + r, firstColumn + c);
        }),
      );
    }),
  );
  const scales = (exponents ?? new Float64Array(count)).map((bits) => nearestPowerOfTwo(2 ** bits));
  return {
    weights: Array.from(scales.subarray(0, startOf(0))),
    sides: orders.map((order, i) => ({
      rows: scales.subarray(startOf(i), startOf(i) + order),
      columns: scales.subarray(startOf(i) + order, startOf(i + 1)),
    })),
  };
}

/**
 * By Cramer's rule λⱼ is of the size of Δⱼ over Δ₀, and each Δ of the size of its largest term. So
 * a negligible matrix has no say.
 */
function weightsByNorms(equations: Equations): number[] {
  const logs = equations.map((row) => row.map((a) => Math.log2(a.norm1())));
  const columns = range(equations.length + 1);
  const all = 2 ** columns.length - 1;
  // Each minor takes the leading rows, and the columns whose bits are set in its index.
  const minors = new Float64Array(all);
  for (let set = 1; set < all; set++) {
    const used = columns.filter((j) => set & (1 << j));
    minors[set] = Math.max(...used.map((j) => logs[used.length - 1][j] + minors[set ^ (1 << j)]));
  }
  return columns.map((j) => {
    const bits = minors[all ^ (1 << j)] - minors[all ^ 1];
    return Number.isFinite(bits) ? nearestPowerOfTwo(2 ** bits) : 1;
  });
}

export function balanceEquations(original: Equations): BalancedEquations {
  const first = scalingByEntries(original);
  const even = applyScaling(original, first);
  const weights = weightsByNorms(even);
  const sides = even.map((row) => equilibrate(row, weights));
  const equations = applyScaling(even, { weights, sides }).map((row) => {
    const size = nearestPowerOfTwo(largest(row.map((a) => a.norm1())));
    return row.map((a) => scaled(1 / size, a));
  });
  const units = weights.slice(1).map((w, j) => (w * first.weights[j + 1]) / first.weights[0]);
  return {
    equations,
    units,
    restore: ({ tuple, vectors }) => ({
      tuple: tuple.map((z, j) => complex.mul(z, units[j])),
      vectors: vectors.map((vector, i) =>
        scaleRowsAndColumns(scaleRowsAndColumns(vector, sides[i].columns), first.sides[i].columns),
      ),
    }),
  };
}
