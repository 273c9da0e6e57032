// Scales parameters, equations, rows and columns by powers of two, to norms near 1, and moves the
// origin of the parameters to the tuples if they are all far from it.
import { modulus } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { largest, range, sum } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { forEachEntry } from '../core/sparse-matrix.js';
import type { Complex } from '../core/types.js';
import { leastSquares } from '../linalg/dense/orthogonal.js';
import { equilibrate, nearestPowerOfTwo, scaleRowsAndColumns, scaled } from '../linalg/sums.js';
import { evenExponents } from './even-scales.js';
import { type Eigentuple, type Equations, equationAt } from './problem.js';

interface Scaling {
  /** One for A₀, and one for each parameter. */
  weights: number[];
  /** One for each equation. */
  sides: { rows: Float64Array; columns: Float64Array }[];
}

export interface BalancedEquations {
  equations: Equations;
  /** What the balanced problem calls this value of the first parameter. */
  levelOf(lambda: Complex): Complex;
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

function rescale(original: Equations): BalancedEquations {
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
    levelOf: (lambda) => complex.div(lambda, units[0]),
    restore: ({ tuple, vectors }) => ({
      tuple: tuple.map((z, j) => complex.mul(z, units[j])),
      vectors: vectors.map((vector, i) =>
        scaleRowsAndColumns(scaleRowsAndColumns(vector, sides[i].columns), first.sides[i].columns),
      ),
    }),
  };
}

/** The point at which all the equations nearly vanish as a whole, if there is one. */
function commonCentre(equations: Equations): Complex[] | undefined {
  const stacked = (j: number) =>
    Matrix.joinColumns(
      equations.map(({ [j]: a }) => new Matrix(1, a.rows ** 2, a.field, a.data)),
    ).transpose();
  const [constant, ...slopes] = range(equations.length + 1).map(stacked);
  const { x, residualNorms } = leastSquares(Matrix.joinColumns(slopes), constant);
  const remainder = residualNorms[0] / constant.normFrobenius();
  return remainder > 1e-14 && remainder < 1e-3 ? x.over('complex').column(0) : undefined;
}

export function balanceEquations(original: Equations): BalancedEquations {
  const outer = rescale(original);
  const centre = commonCentre(outer.equations);
  if (!centre) return outer;
  const inner = rescale(outer.equations.map((row) => row.with(0, equationAt(row, centre))));
  return {
    equations: inner.equations,
    levelOf: (lambda) => inner.levelOf(complex.sub(outer.levelOf(lambda), centre[0])),
    restore(found) {
      const { tuple, vectors } = inner.restore(found);
      return outer.restore({ tuple: tuple.map((z, j) => complex.add(z, centre[j])), vectors });
    },
  };
}
