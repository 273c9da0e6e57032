import { commonField } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { ConvergenceError, ResolventError, invalidArgument } from '../../core/errors.js';
import { indicesWhere, largest, orderBy, pick } from '../../core/lists.js';
import { asColumns, findAsymmetry, requireRows } from '../../core/matrix-input.js';
import { Matrix } from '../../core/matrix.js';
import {
  COMMON_OPTIONS,
  type Parsed,
  anything,
  complexNumber,
  flag,
  oneOf,
  positiveInteger,
  readOptions,
  required,
} from '../../core/options.js';
import { Random } from '../../core/random.js';
import type { CommonOptions, Complex, Evidence, Field, Scalar, Warning } from '../../core/types.js';
import { residualWarnings } from '../../core/warnings.js';
import { fixPhases, normalizeColumns } from '../columns.js';
import type { EighResult } from '../dense/eigh.js';
import { type Factorization, notPositiveDefinite, releasing } from '../factorization.js';
import { nearestPowerOfTwo, scaled } from '../sums.js';
import type { Iteration, IterationStats } from './dominant.js';
import {
  type Operator,
  type OperatorLike,
  SHAPE_OPTIONS,
  asOperator,
  matrixOperator,
  requireSelfAdjoint,
} from './operator.js';
import { LargeProblem, type Pairs, keepPairs } from './problem.js';
import type { Rule } from './selection.js';
import { type Method, findPairs } from './strategy.js';

/** Largest or smallest modulus, real part, imaginary part, or algebraic value. */
export type Which = 'LM' | 'SM' | 'LR' | 'SR' | 'LI' | 'SI' | 'LA' | 'SA';

export interface EigsOptions extends CommonOptions {
  /** How many eigenvalues to find. */
  k: number;
  /** Solves A·x = λ·B·x. */
  B?: OperatorLike;
  /** Finds the eigenvalues nearest this point. */
  sigma?: Scalar;
  /** Without `sigma`, which end of the spectrum to find. `'LM'` by default. */
  which?: Which;
  /** The order and field of an operator given as a bare function. */
  size?: number;
  field?: Field;
  /** Applies (A − sigma·B)⁻¹, in place of a factorization. */
  solve?: OperatorLike | Factorization;
  /** The vector to start from. */
  start?: ArrayLike<Scalar>;
  /** The number of Krylov vectors. */
  basisSize?: number;
  /** By default small problems are solved densely. */
  method?: 'auto' | 'dense' | 'iterative';
  /** False skips the search for missed copies and the test of sensitivity. */
  verify?: boolean;
}

export interface EigsResult extends Evidence<IterationStats> {
  /** Most wanted first. A conjugate pair is kept whole, so there may be k + 1. */
  values: Complex[];
  /** Unit columns. */
  vectors: Matrix<'complex'>;
}

export type EigshResult = EighResult<IterationStats>;

const OPTIONS = {
  ...COMMON_OPTIONS,
  ...SHAPE_OPTIONS,
  k: positiveInteger,
  B: anything,
  sigma: complexNumber,
  which: oneOf<Which>('LM', 'SM', 'LR', 'SR', 'LI', 'SI', 'LA', 'SA'),
  solve: anything,
  start: asColumns,
  basisSize: positiveInteger,
  method: oneOf<Method>('auto', 'dense', 'iterative'),
  verify: flag,
};
type Options = Parsed<typeof OPTIONS>;

export function createIteration(
  options: Pick<
    Options,
    'tolerance' | 'maxIterations' | 'verify' | 'seed' | 'basisSize' | 'start' | 'onProgress'
  >,
): Iteration {
  const {
    tolerance = 1e-13,
    maxIterations = 3000,
    verify = true,
    seed,
    basisSize,
    start,
    onProgress,
  } = options;
  const stats = { method: '', applications: 0, restarts: 0, factorizations: 0 };
  return {
    tolerance: Math.max(tolerance, Number.EPSILON),
    maxRestarts: maxIterations,
    verify,
    random: new Random(seed),
    stats,
    basisSize,
    start,
    onProgress,
  };
}

/** ARPACK's test of convergence has an absolute floor, so extreme norms are scaled away. */
function normalized(operator: Operator): { operator: Operator; unit: number } {
  const unit = nearestPowerOfTwo(operator.matrix?.norm1() ?? 1);
  if (!operator.matrix || (unit > 1e-3 && unit < 1e3)) return { operator, unit: 1 };
  return { operator: matrixOperator(scaled(1 / unit, operator.matrix)), unit };
}

function readTarget({ sigma, which, solve }: Options): Complex | Rule {
  if (sigma && which && which !== 'LM') {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `Give sigma or which, not both: sigma finds the values nearest it, so "${which}" cannot apply.`,
    );
  }
  if (solve !== undefined) required(sigma, 'The option sigma', 'the shift that solve inverts');
  return sigma ?? (which === 'SM' ? complex.of(0) : ((which ?? 'LM').replace('A', 'R') as Rule));
}

/** Warns of values whose estimated error is large both for their size and for the problem's. */
export function sensitivityWarnings(
  { values, errors }: Pick<Pairs, 'values' | 'errors'>,
  floor: number,
): Warning[] {
  const scale = largest(values.map(complex.abs));
  const doubtful = indicesWhere(errors, (error) => error > Math.max(1e-9 * scale, floor));
  if (doubtful.length === 0) return [];
  const message = `${doubtful.length} of ${values.length} eigenvalues are ill-conditioned, and cannot be trusted to the accuracy that their residuals suggest: they may be off by ${largest(errors).toExponential(0)} or more. The problem is defective or far from normal: see exceptionalPoint, nearestDefective, jordanChain and pseudospectra.`;
  return [{ code: 'ILL_CONDITIONED', message }];
}

export function fewerValuesWarning(found: number, asked: number): Warning {
  return {
    code: 'FEWER_VALUES',
    message: `Only ${found} of the ${asked} eigenvalues asked for are finite. They are all returned.`,
  };
}

function solveFew<Result>(
  solver: 'eigs' | 'eigsh',
  A: unknown,
  input: unknown,
  present: (pairs: Pairs, evidence: Evidence<IterationStats>) => Result,
): Result {
  const options = readOptions(solver, input, OPTIONS);
  const count = required(options.k, 'The option k', 'the number of eigenvalues to find');
  const target = readTarget(options);
  const a = asOperator(A, 'A', options);
  const b = options.B === undefined ? undefined : asOperator(options.B, 'B', a);
  if (count > a.size) throw invalidArgument('k', `at most the order of A, ${a.size}`, count);
  if (options.start) requireRows(options.start, 'start', a.size, 'A');
  const iteration = createIteration(options);
  const field = commonField(a, b, options.sigma);
  if (options.start?.field === 'complex' && commonField(a, b) === 'real')
    throw invalidArgument('start', 'real, like A', 'a complex vector');
  const inverse =
    options.solve === undefined
      ? undefined
      : asOperator(options.solve, 'solve', { size: a.size, field });
  if (solver === 'eigsh') {
    if (typeof target === 'string' ? target[1] === 'I' : target.im !== 0) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'The eigenvalues of a Hermitian problem are real, so eigsh takes no complex sigma, "LI" or "SI".',
      );
    }
    requireSelfAdjoint(a, 'A', iteration.random);
    if (b) requireSelfAdjoint(b, 'B', iteration.random);
  }
  const isRealLine = typeof target === 'string' ? target[1] !== 'I' : target.im === 0;
  const selfAdjoint =
    solver === 'eigsh' ||
    (isRealLine &&
      [a, b].every(
        (part) => !part || (part.matrix && !findAsymmetry(part.matrix, Number.EPSILON)),
      ));

  const [left, right] = [a, b].map((part) =>
    part && !inverse ? normalized(part) : { operator: part, unit: 1 },
  );
  const unit = left.unit / right.unit;
  const request = {
    count,
    target: typeof target === 'string' ? target : complex.div(target, unit),
    method: options.method ?? 'auto',
    isBudgetFixed: options.maxIterations !== undefined,
  };
  return releasing(
    new LargeProblem(
      left.operator ?? a,
      right.operator,
      selfAdjoint,
      iteration,
      inverse && { at: () => inverse.apply, isMovable: false },
    ),
    (problem) => {
      const found = findPairs(problem, request, iteration);
      const limit = Math.max(1e-10, 100 * iteration.tolerance);
      const allResiduals = problem.residuals(found);
      const kept = indicesWhere(allResiduals, (residual) => found.converged || residual <= limit);
      const pairs = found.converged ? found : keepPairs(found, kept);
      const residuals = pick(allResiduals, kept);
      const restored = {
        ...pairs,
        values: pairs.values.map((value) => complex.mul(value, unit)),
        errors: pairs.errors.map((error) => error * unit),
        vectors: right.unit === 1 ? pairs.vectors : scaled(right.unit ** -0.5, pairs.vectors),
      };
      const warnings = [
        ...pairs.warnings,
        ...sensitivityWarnings(restored, 1e3 * iteration.tolerance * problem.unit * unit),
        ...residualWarnings(residuals, limit),
      ];
      if (found.converged && pairs.values.length < count)
        warnings.push(fewerValuesWarning(pairs.values.length, count));
      if (solver === 'eigsh' && !problem.hermitian) {
        restored.vectors = realEigenvectors(restored, problem.field);
        warnings.push({
          code: 'INDEFINITE_MASS',
          message:
            'B is not positive definite, so the general method was used. The vectors have unit length and need not be B-orthogonal.',
        });
      }
      const result = present(restored, { residuals, warnings, stats: iteration.stats });
      if (found.converged) return result;
      throw new ConvergenceError(
        `${solver} found ${kept.length} of ${count} eigenvalues in ${iteration.stats.restarts} restarts${kept.length >= count ? ', but could not check that none is missing' : ''}. Raise maxIterations or basisSize, or give a sigma near them.`,
        result,
      );
    },
  );
}

/** The vectors of an indefinite Hermitian pencil, which eigsh can return only for real values. */
function realEigenvectors({ values, vectors }: Pairs, field: Field): Matrix {
  if (values.some((value) => Math.abs(value.im) > 1e-10 * complex.abs(value))) {
    throw notPositiveDefinite('B', 'Some of the wanted eigenvalues are complex, so use eigs.');
  }
  if (field === 'complex' || vectors.field === 'real') return normalizeColumns(vectors);
  // Rounding can turn a double value into a conjugate pair, whose two parts span its eigenspace.
  const parts = values.map(({ im }, j) =>
    im < 0 ? vectors.columnsView(j).imaginaryPart() : vectors.columnsView(j).realPart(),
  );
  return parts.length ? normalizeColumns(Matrix.joinColumns(parts)) : vectors.realPart();
}

/** A few eigenvalues and eigenvectors of a large matrix, pencil or operator. */
export function eigs(A: OperatorLike, options: EigsOptions): EigsResult {
  return solveFew('eigs', A, options, ({ values, vectors }, evidence) => ({
    values,
    vectors: normalizeColumns(vectors).over('complex'),
    ...evidence,
  }));
}

/** As `eigs`, for a Hermitian problem. The values ascend, and the vectors are B-orthonormal. */
export function eigsh(A: OperatorLike, options: EigsOptions): EigshResult {
  return solveFew('eigsh', A, options, ({ values, vectors }, evidence) => {
    const order = orderBy(values, complex.re);
    return {
      values: Float64Array.from(pick(values, order), complex.re),
      vectors: fixPhases(vectors.selectColumns(order)),
      ...evidence,
      residuals: pick(evidence.residuals, order),
    };
  });
}
