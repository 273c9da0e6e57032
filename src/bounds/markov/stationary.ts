import { ConvergenceError, ResolventError, invalidArgument } from '../../core/errors.js';
import { indicesWhere, largest, range, sum } from '../../core/lists.js';
import { type MatrixLike, asSquare } from '../../core/matrix-input.js';
import {
  COMMON_OPTIONS,
  anything,
  integerFrom,
  isList,
  listOf,
  oneOf,
  readOptions,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import { type SparseMatrix, forEachEntry, toSparse } from '../../core/sparse-matrix.js';
import type { CommonOptions, Evidence } from '../../core/types.js';
import { type ChainSettings, type Partition, solveChain } from './aggregation.js';
import { type Rates, classesOf, eachState, outflows, relabelled } from './rates.js';

export interface StationaryDistributionOptions extends CommonOptions {
  /** Lists of states, counted from 0, or the number of each state's group. */
  groups?: readonly ArrayLike<number>[] | ArrayLike<number>;
  /** Whether the rows or the columns sum to 1. Detected by default. */
  convention?: 'row' | 'column';
}

export interface StationaryDistributionResult extends Evidence<{
  method: 'elimination' | 'aggregation' | 'inverse-iteration';
  iterations: number;
}> {
  distribution: Float64Array;
  /** Whether the rows or the columns were read as summing to 1. */
  convention: 'row' | 'column';
  /** An estimate of the error in the 1-norm. */
  error: number;
}

type Convention = StationaryDistributionResult['convention'];

const OPTIONS = { ...COMMON_OPTIONS, groups: anything, convention: oneOf('row', 'column') };
/** How far a sum may be off, relative to its terms. It admits single precision. */
const SLACK = 1e-6;

const notStochastic = (cause: string) =>
  new ResolventError('NOT_STOCHASTIC', `T is not a transition matrix or a generator: ${cause}.`);

/** How far the worst column is from summing to 1, or to 0 in a generator. */
function columnDefect(t: SparseMatrix, total: number) {
  const [sums, sizes] = [new Float64Array(t.cols), new Float64Array(t.cols)];
  forEachEntry(t, (_, j, entry) => {
    sums[j] += entry;
    sizes[j] += Math.abs(entry);
  });
  const defects = sums.map((value, j) => Math.abs(value - total) / (sizes[j] || 1));
  const index = defects.indexOf(largest(defects));
  return { defect: defects[index], account: `${index} sums to ${sums[index]}, not ${total}` };
}

/** The conventions that fit, each with the matrix in its column form. */
function readings(t: SparseMatrix, asked?: Convention) {
  forEachEntry(t, (i, j, entry) => {
    if (entry < 0 && i !== j) throw notStochastic(`entry (${i}, ${j}) is negative`);
  });
  const diagonal = range(t.cols).map((i) => t.get(i, i) as number);
  const isGenerator = Math.abs(sum(t.values)) <= -sum(diagonal) / 2;
  if (!isGenerator && diagonal.some((entry) => entry < -SLACK))
    throw notStochastic('a diagonal entry is negative, but the entries do not sum to 0');
  const all = (asked ? [asked] : (['row', 'column'] as const)).map((convention) => {
    const matrix = convention === 'row' ? t.transpose() : t;
    return { convention, matrix, ...columnDefect(matrix, isGenerator ? 0 : 1) };
  });
  // In a weakly coupled chain the wrong sums are nearly right too, so the closer fit decides.
  for (const slack of [1e-15, 1e-13, SLACK]) {
    const fitting = all.filter(({ defect }) => defect <= slack);
    if (fitting.length > 0) return fitting;
  }
  throw notStochastic(all.map((one) => `${one.convention} ${one.account}`).join(', and '));
}

function readLabels(groups: unknown, size: number): number[] {
  if (!isList(groups) || !isList(groups[0])) {
    const labels = listOf(integerFrom(0))(groups, 'groups');
    if (labels.length === size) return labels;
    throw invalidArgument('groups', `lists of states, or a number for each of ${size}`, groups);
  }
  const labels = new Array<number>(size).fill(-1);
  const notPartition = (state: number, place: string) =>
    new ResolventError(
      'INVALID_ARGUMENT',
      `groups must hold each state once, but state ${state} is ${place}. States count from 0.`,
    );
  listOf(listOf(integerFrom(0, size - 1)))(groups, 'groups').forEach((states, group) => {
    for (const state of states) {
      if (labels[state] >= 0) throw notPartition(state, 'repeated');
      labels[state] = group;
    }
  });
  if (labels.includes(-1)) throw notPartition(labels.indexOf(-1), 'missing');
  return labels;
}

function partitionOf(labels: number[]): Partition {
  const numbers = new Map([...new Set(labels)].map((label, index) => [label, index]));
  return { label: Int32Array.from(labels, (one) => numbers.get(one) ?? 0), count: numbers.size };
}

/** The states of the one class that cannot be left. */
function recurrentStates(rates: Rates): number[] {
  const { label, count } = classesOf(rates);
  const closed = indicesWhere(Array.from(outflows(relabelled(rates, label, count))), (x) => !x);
  if (closed.length === 1) return indicesWhere(Array.from(label), (one) => one === closed[0]);
  throw new ResolventError(
    'NOT_ISOLATED',
    `The chain has ${closed.length} closed classes, so its stationary distribution is not unique. States ${label.indexOf(closed[0])} and ${label.indexOf(closed[1])} never reach each other. Solve each class alone.`,
  );
}

/** The imbalance of the flows, relative to the total flow. */
function imbalance(rates: Rates, x: Float64Array): number {
  const net = new Float64Array(x.length);
  let total = 0;
  forEachEntry(rates, (i, j, rate) => {
    net[i] += rate * x[j];
    net[j] -= rate * x[j];
    total += rate * x[j];
  });
  return total === 0 ? 0 : sum(net.map(Math.abs)) / total;
}

function solveReading(
  { matrix, convention }: { matrix: SparseMatrix; convention: Convention },
  labels: number[] | undefined,
  settings: ChainSettings,
): StationaryDistributionResult {
  const rates = relabelled(matrix, eachState(matrix.cols), matrix.cols);
  const states = recurrentStates(rates);
  const place = new Int32Array(matrix.cols).fill(-1);
  states.forEach((state, i) => (place[state] = i));
  const { x, error, ...stats } = solveChain(
    states.length === matrix.cols ? rates : relabelled(rates, place, states.length),
    labels && partitionOf(states.map((state) => labels[state])),
    settings,
  );
  const distribution = Float64Array.from(place, (i) => (i < 0 ? 0 : x[i]));
  const residuals = [imbalance(rates, distribution)];
  const result: StationaryDistributionResult = {
    distribution,
    convention,
    error,
    residuals,
    warnings: [],
    stats,
  };
  const message = `The distribution may be off by ${error.toExponential(0)}, because parts of the chain are very weakly coupled. Name those parts in groups.`;
  if (!(error + residuals[0] <= Math.max(1e-4, 1e4 * settings.tolerance)))
    throw new ConvergenceError(message, result);
  if (error > Math.max(1e-8, 100 * settings.tolerance))
    result.warnings.push({ code: 'INACCURATE', message });
  return result;
}

/** The stationary distribution of a Markov chain, from its transition matrix or its generator. */
export function stationaryDistribution(
  T: MatrixLike,
  options?: StationaryDistributionOptions,
): StationaryDistributionResult {
  const parsed = readOptions('stationaryDistribution', options, OPTIONS);
  const { tolerance = 1e-13, maxIterations = 200, seed, onProgress } = parsed;
  const t = toSparse(asSquare(T, 'T'));
  if (t.field !== 'real' || t.rows === 0) throw notStochastic('it must be real and not empty');
  const labels = parsed.groups === undefined ? undefined : readLabels(parsed.groups, t.rows);
  const settings = { tolerance, maxIterations, random: new Random(seed), onProgress };
  const [result, other] = readings(t, parsed.convention).map((reading) =>
    solveReading(reading, labels, settings),
  );
  if (!other) return result;
  const gap = sum(result.distribution.map((p, i) => Math.abs(p - other.distribution[i])));
  if (gap <= 1e-10 + 10 * (result.error + other.error)) return result;
  throw new ResolventError(
    'AMBIGUOUS_CONVENTION',
    `Both the rows and the columns of T have the right sums, and the two readings differ by ${gap.toExponential(1)}. Give convention: 'row' if T[i][j] leads from i to j, or 'column' if from j to i.`,
  );
}
