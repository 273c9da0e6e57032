// Sinc collocation on the whole line, for functions that decay at both ends.
import { interleave, maxAbs } from '../core/arrays.js';
import { largest, linspace, range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { denseProduct } from '../linalg/products.js';
import { type ChebyshevFunction, chebyshevFunction, fromLocal } from './chebyshev-function.js';
import { chebyshevPoint, seriesFromValues } from './series.js';

/** The nodes are k·spacing for |k| ≤ half. */
export interface SincGrid {
  spacing: number;
  half: number;
}

export const nodeCount = ({ half }: SincGrid): number => 2 * half + 1;

export const sincNodes = (grid: SincGrid): number[] =>
  range(nodeCount(grid)).map((j) => (j - grid.half) * grid.spacing);

/** A derivative of sin(πt)/(πt) at the integer `k`. */
function sincSlope(order: number, k: number): number {
  if (k === 0) return order % 2 ? 0 : ((-1) ** (order / 2) * Math.PI ** order) / (order + 1);
  if (order === 0) return 0;
  const boundary = order % 2 ? (-1) ** (k + (order - 1) / 2) * Math.PI ** (order - 1) : 0;
  return (boundary - order * sincSlope(order - 1, k)) / k;
}

export function sincDerivative(grid: SincGrid, order: number): Matrix<'real'> {
  const count = nodeCount(grid);
  const diagonals = Float64Array.from(
    range(2 * count - 1),
    (j) => sincSlope(order, j - count + 1) / grid.spacing ** order,
  );
  const matrix = new Matrix(count, count, 'real');
  for (let j = 0; j < count; j++)
    matrix.data.set(diagonals.subarray(count - 1 - j, 2 * count - 1 - j), j * count);
  return matrix;
}

/** The columns of `values`, interpolated at the points. Beyond the last nodes they are zero. */
export function sincInterpolate(grid: SincGrid, values: Matrix, points: readonly number[]): Matrix {
  const weights = new Matrix(nodeCount(grid), points.length);
  points.forEach((x, p) => {
    const t = x / grid.spacing;
    if (Math.abs(t) > grid.half + 0.5) return;
    const nearest = Math.round(t);
    const { data } = weights.columnsView(p);
    const height = Math.sin(Math.PI * (t - nearest)) / Math.PI;
    for (let k = -grid.half; k <= grid.half; k++)
      data[k + grid.half] = t === k ? 1 : ((nearest - k) & 1 ? -height : height) / (t - k);
  });
  return denseProduct(weights.transpose(), values);
}

const NODES_PER_PIECE = 6;
const POINTS_PER_PIECE = 26;

/** The columns of `values` as piecewise Chebyshev series between the first and the last node. */
export function sincFunctions(grid: SincGrid, values: Matrix): ChebyshevFunction[] {
  const reach = grid.half * grid.spacing;
  const pieces = 2 * Math.ceil(grid.half / NODES_PER_PIECE);
  const domain = linspace(-reach, reach, pieces + 1);
  const local = range(POINTS_PER_PIECE).map((j) => chebyshevPoint(j, POINTS_PER_PIECE));
  const tables = range(pieces).map((k) =>
    sincInterpolate(
      grid,
      values,
      local.map((t) => fromLocal(t, domain[k], domain[k + 1])),
    ),
  );
  return range(values.cols).map((j) =>
    chebyshevFunction({
      domain,
      field: values.field,
      pieces: tables.map((table) => {
        const { data } = table.columnsView(j);
        return seriesFromValues(values.field === 'real' ? interleave(data) : data.slice());
      }),
    }),
  );
}

/** What a grid misses of a function, relative to its size: by ending, and by its spacing. */
export interface SincDefects {
  tail: number;
  ripple: number;
}

export function sincDefects(values: Matrix<'real'>): SincDefects {
  const columns = range(values.cols).map((j) => values.columnsView(j).data);
  const edge = Math.ceil(values.rows / 25);
  const spectrum = (angle: number) =>
    largest(
      columns.map((data) => {
        let [re, im] = [0, 0];
        data.forEach((value, k) => {
          re += value * Math.cos(angle * k);
          im += value * Math.sin(angle * k);
        });
        return Math.hypot(re, im);
      }),
    );
  const ends = columns.flatMap((data) => [data.subarray(0, edge), data.subarray(-edge)]);
  return {
    tail: largest(ends.map(maxAbs)) / maxAbs(values.data),
    ripple: largest([0.92, 0.96, 1].map((share) => spectrum(share * Math.PI))) / values.norm1(),
  };
}

/**
 * A grid on which both defects should be near `tolerance`, as they fall exponentially. It is
 * nothing if the present one is fine enough and not wasteful.
 */
export function betterSincGrid(
  grid: SincGrid,
  defects: SincDefects,
  tolerance: number,
): SincGrid | undefined {
  const ratios = [defects.tail, defects.ripple].map(
    (defect) => Math.log(tolerance) / Math.log(Math.min(0.5, Math.max(defect, 1e-300))),
  );
  if (ratios.every((ratio) => ratio <= 1 && ratio > 0.75)) return undefined;
  // An insufficient spacing or length pollutes the other measure, which is then no guide.
  const worst = Math.max(defects.tail, defects.ripple);
  const [stretch, squeeze] = [defects.tail, defects.ripple].map((defect, j) =>
    ratios[j] > 1 && defect < 1e-2 * worst ? 1 : Math.min(1.6, Math.max(0.7, 1.1 * ratios[j])),
  );
  return {
    spacing: grid.spacing / squeeze,
    half: Math.max(20, Math.ceil(grid.half * stretch * squeeze)),
  };
}

/** A derivative of even order, for even functions given at the nodes from zero on. */
export function evenSincDerivative({ spacing, half }: SincGrid, order: number): Matrix<'real'> {
  const diagonals = range(2 * half + 1).map((k) => sincSlope(order, k) / spacing ** order);
  const matrix = new Matrix(half + 1, half + 1, 'real');
  for (let j = 0, at = 0; j <= half; j++)
    for (let i = 0; i <= half; i++)
      matrix.data[at++] = diagonals[Math.abs(i - j)] + (j > 0 ? diagonals[i + j] : 0);
  return matrix;
}

/** The values of an even function at all the nodes. */
export function unfoldEven(values: Float64Array): Matrix<'real'> {
  const matrix = new Matrix(2 * values.length - 1, 1, 'real');
  matrix.data.set(values.slice().reverse());
  matrix.data.set(values, values.length - 1);
  return matrix;
}
