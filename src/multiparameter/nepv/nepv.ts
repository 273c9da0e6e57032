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
import { linearizedOrder, searchEverywhere } from './linearization.js';
import {
  type NepvMatrices,
  type NepvProblem,
  type NepvSolution,
  nepvResidual,
  readNepv,
  standardize,
} from './problem.js';
import { SolutionSet } from './solutions.js';
import { hasRepeatedValue } from './sweep.js';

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
    'An eigenvalue of A − μC is repeated for every μ, as under a symmetry. The solutions may then form curves, of which only some points are returned.',
};

const INCOMPLETE_SEARCH: Warning = {
  code: 'INCOMPLETE_SEARCH',
  message:
    'The linearization is singular to working precision, as when the eigenvalues of A differ by many orders. A close pair of solutions may be missing.',
};

function requireDense(n: number, remedy: string): void {
  const order = linearizedOrder(n);
  requireMemory(300 * order ** 2, `The dense linearization of order ${order}`, remedy);
}

/** Fills `set` with all the solutions, and returns the doubts that remain. */
function searchAll(problem: NepvMatrices, set: SolutionSet, random: Random): Warning[] {
  const isLinear = problem.C.norm1() === 0;
  const isSingular = !isLinear && searchEverywhere(problem, set, random);
  if (!isLinear) set.searchCurves();
  if (hasRepeatedValue(problem, random.uniform())) return [NOT_ISOLATED];
  return isSingular ? [INCOMPLETE_SEARCH] : [];
}

function present(original: NepvMatrices, found: NepvSolution[]) {
  const vectors = new Matrix(original.A.rows, found.length, original.A.field);
  found.forEach(({ vector }, j) => vectors.setBlock(0, j, vector));
  return {
    values: Float64Array.from(found, ({ lambda }) => lambda),
    mu: Float64Array.from(found, ({ mu }) => mu),
    vectors: normalizeColumns(vectors),
    residuals: found.map((solution) => nepvResidual(original, solution)),
  };
}

/** Solves Av = λBv + μCv, where μ = vᴴPv / vᴴQv, without a starting guess. */
export function nepv(problem: NepvProblem, options?: NepvOptions): NepvResult {
  const settings = readOptions('nepv', options, OPTIONS);
  const { k, sigma = 0, method = 'auto', tolerance = 1e-10, maxIterations, onProgress } = settings;
  if (method === 'arnoldi') required(k, 'The option k', 'the number of solutions to find');
  const original = readNepv(problem);
  const n = original.A.rows;
  const order = linearizedOrder(n);
  const isLinear = original.C.norm1() === 0;
  const isWanted = method === 'auto' ? order > SMALL_ORDER : method === 'arnoldi';
  const isStructured = isWanted && n > 1 && !isLinear && k !== undefined;
  if (!isStructured && !isLinear)
    requireDense(n, 'Give k and sigma: the Arnoldi method never forms it.');

  const standard = standardize(original);
  const random = new Random(settings.seed);
  const set = new SolutionSet(standard, random);
  set.searchNullSpace();
  const request = { sigma: standard.levelOf(sigma), maxIterations, random, onProgress };
  const near = isStructured ? searchNear(standard, set, { ...request, count: k }) : undefined;
  if (isStructured && !near) {
    const reason = 'The linearization is singular in a way that Arnoldi cannot take.';
    if (method === 'arnoldi')
      throw new ResolventError('SINGULAR', `${reason} Use method: 'dense'.`);
    requireDense(n, reason);
  }
  if (!near) onProgress?.({ stage: 'solving the linearization' });
  const doubts = near ? [] : searchAll(standard, set, random);

  const all = set.solutions.map(standard.restore);
  const nearest = pick(all, orderBy(all, ({ lambda }) => Math.abs(lambda - sigma)).slice(0, k));
  const found = present(
    original,
    nearest.sort((a, b) => a.lambda - b.lambda),
  );
  const result: NepvResult = {
    ...found,
    warnings: [...doubts, ...residualWarnings(found.residuals, tolerance)],
    stats: { method: near ? 'arnoldi' : 'dense', order, iterations: near?.steps ?? 0 },
  };
  if (near && !near.converged) {
    throw new ConvergenceError(
      `nepv found ${nearest.length} of ${k} solutions in ${near.steps} steps, and nearer ones may be missing. Raise maxIterations, lower k, or move sigma closer.`,
      result,
    );
  }
  if (k && nearest.length < k) {
    const message = `Only ${nearest.length} of the ${k} solutions asked for exist. They are all returned.`;
    result.warnings.push({ code: 'FEWER_VALUES', message });
  }
  return result;
}
