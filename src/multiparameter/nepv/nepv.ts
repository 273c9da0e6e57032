import { ConvergenceError, ResolventError } from '../../core/errors.js';
import { orderBy, pick } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import {
  COMMON_OPTIONS,
  finiteNumber,
  oneOf,
  positiveInteger,
  readOptions,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Evidence, Warning } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { normalizeColumns } from '../../linalg/columns.js';
import { searchNear } from './arnoldi.js';
import { searchEverywhere } from './linearization.js';
import { type NepvProblem, nepvResidual, readNepv, standardize } from './problem.js';
import { SolutionSet } from './solutions.js';

export interface NepvOptions extends CommonOptions {
  /** How many solutions to find. All of them by default. */
  k?: number;
  /** With `k`, finds the solutions nearest this. 0 by default. */
  sigma?: number;
  /** By default, large problems with `k` use Arnoldi. */
  method?: 'auto' | 'dense' | 'arnoldi';
}

export interface NepvResult extends Evidence<{
  method: 'dense' | 'arnoldi';
  /** The order of the linearization. */
  order: number;
  /** Arnoldi steps. */
  iterations: number;
}> {
  /** Ascending. */
  values: Float64Array;
  /** vᴴPv / vᴴQv for each value. */
  mu: Float64Array;
  /** Unit columns. */
  vectors: Matrix;
}

const OPTIONS = {
  ...COMMON_OPTIONS,
  k: positiveInteger,
  sigma: finiteNumber,
  method: oneOf('auto', 'dense', 'arnoldi'),
};

/** Up to this order of the linearization, all solutions cost no more than a few. */
const SMALL_ORDER = 300;

const NOT_ISOLATED: Warning = {
  code: 'NOT_ISOLATED',
  message:
    'The linearization is singular, as when a symmetry keeps an eigenvalue of A − μC repeated for every μ. The solutions may then form curves, of which only some points are returned.',
};

/** Solves Av = λBv + μCv, where μ = vᴴPv / vᴴQv, without a starting guess. */
export function nepv(problem: NepvProblem, options?: NepvOptions): NepvResult {
  const settings = readOptions('nepv', options, OPTIONS);
  const { k, sigma = 0, method = 'auto', tolerance = 1e-10, onProgress } = settings;
  if (method === 'arnoldi') required(k, 'The option k', 'the number of solutions to find');
  const original = readNepv(problem);
  const { rows: n, field } = original.A;
  const order = 2 * n * n - n;
  const isStructured = n > 1 && (method === 'auto' ? order > SMALL_ORDER : method === 'arnoldi');
  const requireDense = (remedy: string) =>
    requireMemory(300 * order ** 2, `The dense linearization of order ${order}`, remedy);
  if (!(isStructured && k)) requireDense('Give k and sigma: the Arnoldi method never forms it.');

  const standard = standardize(original);
  const random = new Random(settings.seed);
  const set = new SolutionSet(standard, random);
  set.searchNullSpace();
  const warnings: Warning[] = [];
  const request = {
    sigma: sigma / standard.unit,
    maxSteps: settings.maxIterations,
    random,
    onProgress,
  };
  const isLinear = standard.C.norm1() === 0;
  const near =
    isStructured && k && !isLinear
      ? searchNear(standard, set, { ...request, count: k })
      : undefined;
  if (!near && !isLinear) {
    const reason = 'The linearization is singular in a way that Arnoldi cannot take.';
    if (method === 'arnoldi' && n > 1)
      throw new ResolventError('SINGULAR', `${reason} Use method: 'dense'.`);
    requireDense(reason);
    onProgress?.({ stage: 'solving the linearization' });
    if (searchEverywhere(standard, set, random)) warnings.push(NOT_ISOLATED);
  }

  const all = set.solutions.map(standard.restore);
  const found = pick(all, orderBy(all, ({ lambda }) => Math.abs(lambda - sigma)).slice(0, k)).sort(
    (a, b) => a.lambda - b.lambda,
  );
  const vectors = new Matrix(n, found.length, field);
  found.forEach(({ vector }, j) => vectors.setBlock(0, j, vector));
  const residuals = found.map((solution) => nepvResidual(original, solution));
  const result: NepvResult = {
    values: Float64Array.from(found, ({ lambda }) => lambda),
    mu: Float64Array.from(found, ({ mu }) => mu),
    vectors: normalizeColumns(vectors),
    residuals,
    warnings: [...warnings, ...residualWarnings(residuals, tolerance)],
    stats: { method: near ? 'arnoldi' : 'dense', order, iterations: near?.steps ?? 0 },
  };
  if (near && !near.converged) {
    throw new ConvergenceError(
      `nepv found ${found.length} of ${k} solutions in ${near.steps} steps, and nearer ones may be missing. Raise maxIterations, lower k, or move sigma closer.`,
      result,
    );
  }
  if (k && found.length < k) {
    const message = `Only ${found.length} of the ${k} solutions asked for exist. They are all returned.`;
    result.warnings.push({ code: 'FEWER_VALUES', message });
  }
  return result;
}
