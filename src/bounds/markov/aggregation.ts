// Marek, "Aggregation methods of computing stationary distributions of Markov processes", and the
// choice between that and the direct methods.
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import type { Progress } from '../../core/types.js';
import { releasing } from '../../linalg/factorization.js';
import { lu } from '../../linalg/solve.js';
import { combine } from '../../linalg/sums.js';
import { eliminate, narrowBand } from './elimination.js';
import { type Rates, classesOf, eachState, normalizeMass, outflows, relabelled } from './rates.js';

export interface Partition {
  label: Int32Array;
  count: number;
}

export interface ChainSettings {
  tolerance: number;
  maxIterations: number;
  random: Random;
  onProgress?: (progress: Progress) => void;
}

export interface ChainSolution {
  x: Float64Array;
  /** An estimate in the 1-norm. */
  error: number;
  method: 'elimination' | 'aggregation' | 'inverse-iteration';
  iterations: number;
}

/** The work of an elimination that is preferred to iterating, and of one that is a last resort. */
const [CHEAP, AFFORDABLE] = [3e8, 2e10];
/** A rate below this share of its state's outflow separates groups. */
const WEAK = 1e-3;
/** Keeps a group whose mass underflows connected to the others. */
const LEAST_MASS = 1e-200;

const distance = (x: Float64Array, y: Float64Array) =>
  x.reduce((total, entry, i) => total + Math.abs(entry - y[i]), 0);

/** The sets of states that strong links join, if there are few enough to eliminate. */
function naturalGroups(rates: Rates): Partition | undefined {
  const out = outflows(rates);
  const strong = (rate: number, from: number) => (rate >= WEAK * out[from] ? rate : 0);
  const groups = classesOf(relabelled(rates, eachState(rates.cols), rates.cols, strong));
  return groups.count > 1 && groups.count <= 500 ? groups : undefined;
}

/** Gives each group the mass that the chain of groups assigns, and keeps the shape within it. */
function rebalanced(rates: Rates, { label, count }: Partition, x: Float64Array): Float64Array {
  const mass = new Float64Array(count);
  x.forEach((entry, i) => (mass[label[i]] += Math.max(entry, LEAST_MASS)));
  const shape = x.map((entry, i) => Math.max(entry, LEAST_MASS) / mass[label[i]]);
  const coarse = relabelled(rates, label, count, (rate, from) =>
    Math.max(rate * shape[from], 1e-300),
  );
  const band = narrowBand(coarse);
  if (band.work > CHEAP) return x;
  const z = eliminate(coarse, band);
  return shape.map((entry, i) => entry * z[label[i]]);
}

/** Balances each state with its inflow, forwards and then backwards. */
function gaussSeidel(rates: Rates): (x: Float64Array) => Float64Array {
  const { cols, columnStart, rowIndex, values } = rates.transpose();
  const out = outflows(rates);
  return (start) => {
    const x = start.slice();
    for (let step = 0; step < 2 * cols; step++) {
      const i = step < cols ? step : 2 * cols - 1 - step;
      let inflow = 0;
      for (let p = columnStart[i]; p < columnStart[i + 1]; p++)
        inflow += values[p] * x[rowIndex[p]];
      // A little of the old value breaks the cycles of a periodic chain.
      x[i] = 0.05 * x[i] + (0.95 * inflow) / out[i];
    }
    return x;
  };
}

/** Iterates from a random start until the change, summed over its decay, is small. */
function iterate(
  rates: Rates,
  groups: Partition | undefined,
  smooth: (x: Float64Array) => Float64Array,
  { tolerance, maxIterations, random, onProgress }: ChainSettings,
) {
  let x = normalizeMass(new Float64Array(rates.cols).map(() => 0.5 + random.uniform()));
  let [error, last, iterations] = [Infinity, 0, 0];
  while (error > tolerance && iterations < maxIterations) {
    const next = normalizeMass(smooth(groups ? rebalanced(rates, groups, x) : x));
    const change = distance(next, x);
    error = change < 2e-15 ? change : change / Math.max(0, 1 - change / last);
    [x, last] = [next, change];
    iterations++;
    onProgress?.({ stage: 'sweeping', done: iterations });
  }
  return { x, error, iterations };
}

/** A mode too slow to change in a sweep keeps what the start gave it, so a second run exposes it. */
function confirmed(run: (attempt: number) => ReturnType<typeof iterate>, limit: number) {
  const first = run(0);
  if (!(first.error <= limit)) return first;
  return { ...first, error: Math.max(first.error, distance(first.x, run(1).x)) };
}

function inverseIteration(rates: Rates, groups: Partition | undefined, settings: ChainSettings) {
  const out = outflows(rates);
  return confirmed((attempt) => {
    // The second shift rounds differently, so the two answers differ by the effect of rounding.
    const shift = (1 + attempt) * 1e-13;
    const matrix = combine([1 + shift, -1], [SparseMatrix.diagonal(out), rates]);
    return releasing(lu(matrix), (factor) => {
      const smooth = (x: Float64Array) => {
        const flows = Matrix.fromVector(x.map((entry, i) => entry * out[i]));
        return factor.solveAccurately(flows).data.map(Math.abs);
      };
      return iterate(rates, groups, smooth, { ...settings, maxIterations: 12 });
    });
  }, Infinity);
}

/** The stationary distribution of an irreducible chain, by the first method that proves accurate. */
export function solveChain(
  rates: Rates,
  given: Partition | undefined,
  settings: ChainSettings,
): ChainSolution {
  const band = narrowBand(rates);
  const direct = (iterations: number): ChainSolution => ({
    x: eliminate(rates, band),
    error: rates.cols * Number.EPSILON,
    method: 'elimination',
    iterations,
  });
  if (rates.cols === 1 || (!given && band.work <= CHEAP)) return direct(0);
  const limit = 100 * settings.tolerance;
  const [groups, smooth] = [given ?? naturalGroups(rates), gaussSeidel(rates)];
  const swept = confirmed(() => iterate(rates, groups, smooth, settings), limit);
  if (swept.error <= limit) return { ...swept, method: 'aggregation' };
  if (band.work <= CHEAP) return direct(swept.iterations);
  const inverted = inverseIteration(rates, groups, settings);
  if (!(inverted.error <= 100 * limit) && band.work <= AFFORDABLE) return direct(swept.iterations);
  return { ...inverted, method: 'inverse-iteration', iterations: swept.iterations };
}
