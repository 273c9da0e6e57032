import { firstNonFinite, hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { largest } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { COMMON_OPTIONS, complexNumber, listOf, readFields, readOptions } from '../core/options.js';
import type { CommonOptions, Evidence, Scalar } from '../core/types.js';
import { EIGENVALUE, type Expression, dependsOn, neg, sub } from '../equations/expression.js';
import {
  type DifferentialOperator,
  type OperatorProblem,
  coefficientsOf,
  readOperator,
} from '../equations/operator.js';
import { type ParameterDefinition, readParameter } from '../equations/scope.js';
import { combine } from '../linalg/sums.js';
import { type ChebyshevFunction, type SolutionFunction, solutionOf } from './chebyshev-function.js';
import { evaluatorOf } from './coefficient.js';
import { Grid } from './grid.js';
import { IntervalOperator } from './interval-operator.js';
import { meshForRightSides } from './mesh.js';
import type { Span } from './partition.js';
import { type Forcing, operatorResidual } from './residual.js';
import { type Series, lengthOf } from './series.js';
import { FactoredOperator } from './ultraspherical.js';

/** `residuals` has one entry: the relative backward error in the equations and conditions. */
export interface LinearBoundaryValueResult extends Evidence<{
  degree: number;
  factorizations: number;
}> {
  solution: SolutionFunction;
}

/** Further right-hand sides, added to any that the text has. Omitted ones are zero. */
export interface LinearBoundaryValueData {
  /** One for each equation: a number, text or a function. */
  forcing?: readonly ParameterDefinition[];
  /** One for each condition in `boundary`. */
  boundary?: readonly Scalar[];
}

/** Keeps its factorization, and makes a new one only when some data needs a higher degree. */
export interface LinearBoundaryValueSolver {
  /** Solves with the right-hand sides of the text, plus `data`. */
  solve(data?: LinearBoundaryValueData): LinearBoundaryValueResult;
}

const ZERO = complex.of(0);
/** A solution that may be in error by more than this is tried again on more pieces. */
const ACCURATE = 1e-11;
/** A solution that grows by a large factor across one piece loses that many digits. */
const PIECE_COUNTS = [1, 8, 64];

/** The problem with further right-hand sides in its constants. */
function withData(source: DifferentialOperator, data: unknown): DifferentialOperator {
  const { rows, conditions, scope } = source;
  const given = readFields('data', data, {
    forcing: listOf(readParameter),
    boundary: listOf(complexNumber),
  });
  const moved = <T extends { constant: Expression }>(items: T[], name: 'forcing' | 'boundary') => {
    const values = given[name];
    if (!values) return items;
    if (values.length !== items.length)
      throw new ResolventError(
        'SIZE_MISMATCH',
        `data.${name} must have ${items.length} entries, but has ${values.length}.`,
      );
    return items.map((item, i) => {
      const side = scope.bind(scope.expressionOf(values[i], `data.${name}[${i}]`));
      return { ...item, constant: sub(item.constant, side) };
    });
  };
  return { ...source, rows: moved(rows, 'forcing'), conditions: moved(conditions, 'boundary') };
}

function requireNoEigenvalue(source: DifferentialOperator): void {
  const constants = [...source.rows, ...source.conditions].map((row) => row.constant);
  if (![...coefficientsOf(source), ...constants].some((e) => dependsOn(e, EIGENVALUE))) return;
  throw new ResolventError(
    'INVALID_EQUATION',
    `${source.eigenvalue} has no value in a boundary-value problem. Give it one in parameters, or use operatorEig.`,
  );
}

/** The constants of `problem` as right-hand sides of `operator`. `mesh` has the grids for them. */
function forcingOf(
  operator: IntervalOperator,
  { rows, conditions }: DifferentialOperator,
  mesh: readonly Span[],
): Forcing & { series: Series[][] } {
  const series = operator.pieces.map((piece, k) =>
    rows.map(({ label, constant }, i) =>
      piece.rows[i].rightSide(
        `The right side of ${label}`,
        neg(constant),
        mesh[k].samples,
      )(ZERO, false),
    ),
  );
  const boundary = new Matrix(operator.functionals.length, 1, 'complex');
  conditions.forEach(({ label, constant }, j) =>
    boundary.set(j, 0, complexNumber(evaluatorOf(neg(constant))(0, ZERO), label)),
  );
  return { series, equation: (piece, row) => series[piece][row], boundary };
}

interface Attempt {
  parts: ChebyshevFunction[];
  residual: number;
  /** The relative error that the solution may have. */
  doubt: number;
}

/** One operator at two resolutions. Where their solutions differ, the problem is ill-conditioned. */
class Discretization {
  readonly operator: IntervalOperator;
  readonly #factor: (grid: Grid) => FactoredOperator;
  readonly #isReal: boolean;
  #coarse: FactoredOperator;
  #fine?: FactoredOperator;

  constructor(
    problem: DifferentialOperator,
    pieces: number,
    factor: (grid: Grid) => FactoredOperator,
  ) {
    this.operator = new IntervalOperator(problem, 'A boundary-value problem', {
      isForced: true,
      pieces,
    });
    this.#factor = factor;
    this.#isReal = !this.operator.allSeries(ZERO).some(hasImaginaryPart);
    this.#coarse = factor(new Grid(this.operator));
  }

  /** `problem` differs from the operator's in its constants at most. Singular, it gives nothing. */
  solve(
    problem: DifferentialOperator,
    tolerance: number,
    mesh = this.operator.mesh,
  ): Attempt | undefined {
    const [own, twin] = [this.operator, this.operator.twin];
    const forcing = forcingOf(own, problem, mesh);
    const twinForcing = twin === own ? forcing : forcingOf(twin, problem, mesh);
    const forcingOn = (grid: Grid) => (grid.operator === own ? forcing : twinForcing);
    const solveWith = (system: FactoredOperator) => {
      const { equation, boundary } = forcingOn(system.grid);
      return system.solve({ interior: system.grid.rightSide(equation), boundary });
    };
    let rough: Matrix;
    for (;;) {
      const { grid, singular } = this.#coarse;
      rough = solveWith(this.#coarse);
      if (singular || firstNonFinite(rough.data) >= 0) return undefined;
      const isShort = grid
        .unresolved(rough, tolerance)
        .map(
          (flag, k) => flag || forcing.series[k].some((part) => lengthOf(part) > grid.lengths[k]),
        );
      if (!isShort.includes(true)) break;
      this.#coarse = this.#factor(grid.refined(2, (piece) => isShort[piece]));
      this.#fine = undefined;
    }
    const fine = (this.#fine ??= this.#factor(this.#coarse.grid.refined(1.25)));
    const u = solveWith(fine);
    const change = combine([1, -1], [u, fine.grid.adopt(rough, this.#coarse.grid)]).normFrobenius();
    const residual = operatorResidual(fine.grid, ZERO, u, 0, forcingOn(fine.grid));
    const isReal =
      this.#isReal && ![...forcing.series.flat(), forcing.boundary.data].some(hasImaginaryPart);
    const sensitivity = Math.max(
      change / (u.normFrobenius() || 1),
      Number.EPSILON * fine.condition(),
    );
    if (!(sensitivity < 0.01)) return undefined;
    const parts = fine.grid.functions(u, isReal ? 'real' : 'complex');
    return { parts, residual, doubt: Math.max(sensitivity, residual) };
  }
}

/** Prepares a linear boundary-value problem for many right-hand sides. */
export function linearBoundaryValueSolver(
  problem: OperatorProblem,
  options?: CommonOptions,
): LinearBoundaryValueSolver {
  const { tolerance = 1e-15, onProgress } = readOptions(
    'linearBoundaryValueSolver',
    options,
    COMMON_OPTIONS,
  );
  const source = readOperator(problem);
  requireNoEigenvalue(source);
  let factorizations = 0;
  const factor = (grid: Grid) => {
    onProgress?.({ stage: 'factoring', done: factorizations });
    factorizations++;
    return new FactoredOperator(grid, ZERO);
  };
  const kept = [new Discretization(source, PIECE_COUNTS[0], factor)];

  function attempt(forced: DifferentialOperator, level: number) {
    const reused = (kept[level] ??= new Discretization(source, PIECE_COUNTS[level], factor));
    const { mesh } = reused.operator;
    const sides = forced.rows.map((row) => row.constant);
    const fitted = forced.rows === source.rows ? mesh : meshForRightSides(mesh, source.rows, sides);
    const chosen = fitted ? reused : new Discretization(forced, PIECE_COUNTS[level], factor);
    const result = chosen.solve(forced, tolerance, fitted);
    return result && { ...result, warnings: [...chosen.operator.warnings] };
  }

  function solve(data: LinearBoundaryValueData = {}): LinearBoundaryValueResult {
    const forced = withData(source, data);
    requireNoEigenvalue(forced);
    let best = attempt(forced, 0);
    for (let level = 1; level < PIECE_COUNTS.length; level++) {
      if (best && best.doubt <= Math.max(ACCURATE, 100 * tolerance)) break;
      const next = attempt(forced, level);
      if (best && !(next && next.doubt < best.doubt / 10)) break;
      best = next;
    }
    if (!best) {
      throw new ResolventError(
        'SINGULAR',
        'The problem has no unique solution, to working precision: its homogeneous form has a nonzero one, or a condition holds at an end where solutions are unbounded. Check the boundary conditions.',
      );
    }
    const { parts, residual, doubt, warnings } = best;
    if (doubt > Math.max(1e-9, 100 * tolerance)) {
      const message = `The solution may have a relative error of ${doubt.toExponential(0)}. The problem is nearly singular, or sensitive to a singularity of a coefficient.`;
      warnings.push({ code: 'ILL_CONDITIONED', message });
    }
    return {
      solution: solutionOf(source.unknowns, parts),
      residuals: [residual],
      warnings,
      stats: { degree: largest(parts.map((part) => part.degree)), factorizations },
    };
  }
  return { solve };
}

/** Solves a linear boundary-value problem, choosing the degree by itself. */
export const solveLinearBoundaryValue = (
  problem: OperatorProblem,
  options?: CommonOptions,
): LinearBoundaryValueResult => linearBoundaryValueSolver(problem, options).solve();
