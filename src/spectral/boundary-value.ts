import { firstNonFinite, hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { COMMON_OPTIONS, complexNumber, listOf, readFields, readOptions } from '../core/options.js';
import type { CommonOptions, Evidence, Scalar } from '../core/types.js';
import { EIGENVALUE, constant, dependsOn, sub } from '../equations/expression.js';
import { type OperatorProblem, coefficientsOf, readOperator } from '../equations/operator.js';
import { type ParameterDefinition, readParameter } from '../equations/scope.js';
import { combine } from '../linalg/sums.js';
import { type SolutionFunction, solutionOf } from './chebyshev-function.js';
import { evaluatorOf } from './coefficient.js';
import { Grid } from './grid.js';
import { IntervalOperator } from './interval-operator.js';
import { type Forcing, operatorResidual } from './residual.js';
import { lengthOf } from './series.js';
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
  solve(data?: LinearBoundaryValueData): LinearBoundaryValueResult;
}

const ZERO = complex.of(0);

function readForcing(operator: IntervalOperator, data: unknown): Forcing {
  const { rows, conditions, scope } = operator.source;
  const given = readFields('data', data, {
    forcing: listOf(readParameter),
    boundary: listOf(complexNumber),
  });
  for (const [name, count] of [
    ['forcing', rows.length],
    ['boundary', conditions.length],
  ] as const) {
    const length = given[name]?.length ?? count;
    if (length !== count)
      throw new ResolventError(
        'SIZE_MISMATCH',
        `data.${name} must have ${count} entries, but has ${length}.`,
      );
  }
  const sides = rows.map((row, i) =>
    sub(
      given.forcing
        ? scope.bind(scope.expressionOf(given.forcing[i], `data.forcing[${i}]`))
        : constant(0),
      row.constant,
    ),
  );
  const series = operator.pieces.map((piece) =>
    piece.rows.map((row, i) =>
      row.rightSide(`The right side of ${rows[i].label}`, sides[i])(ZERO, false),
    ),
  );
  const boundary = new Matrix(operator.functionals.length, 1, 'complex');
  conditions.forEach((condition, j) =>
    boundary.set(
      j,
      0,
      complexNumber(
        complex.sub(given.boundary?.[j] ?? 0, evaluatorOf(condition.constant)(0, ZERO)),
        condition.label,
      ),
    ),
  );
  return { equation: (piece, row) => series[piece][row], boundary };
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
  const constants = [...source.rows, ...source.conditions].map((row) => row.constant);
  if ([...coefficientsOf(source), ...constants].some((e) => dependsOn(e, EIGENVALUE))) {
    throw new ResolventError(
      'INVALID_EQUATION',
      `${source.eigenvalue} has no value in a boundary-value problem. Give it one in parameters, or use operatorEig.`,
    );
  }
  const operator = new IntervalOperator(source, 'A boundary-value problem', { isForced: true });
  const isReal = !operator.allSeries(ZERO).some(hasImaginaryPart);
  let factorizations = 0;
  const factor = (grid: Grid) => {
    onProgress?.({ stage: 'factoring', done: factorizations++ });
    return new FactoredOperator(grid, ZERO);
  };
  // Two resolutions are kept. Where their solutions differ, the problem is ill-conditioned.
  let coarse = factor(new Grid(operator));
  let fine: FactoredOperator | undefined;

  function solve(data: LinearBoundaryValueData = {}): LinearBoundaryValueResult {
    const forcing = readForcing(operator, data);
    const series = operator.pieces.map(({ rows }, piece) =>
      rows.map((_, row) => forcing.equation(piece, row)),
    );
    const solveWith = (system: FactoredOperator) =>
      system.solve({
        interior: system.grid.rightSide(forcing.equation),
        boundary: forcing.boundary,
      });
    const singular = () =>
      new ResolventError(
        'SINGULAR',
        'The problem has no unique solution: its homogeneous form has a nonzero one. Check the boundary conditions.',
      );
    for (;;) {
      const rough = solveWith(coarse);
      if (coarse.singular || firstNonFinite(rough.data) >= 0) throw singular();
      const { lengths } = coarse.grid;
      const isShort = coarse.grid
        .unresolved(rough, tolerance)
        .map(
          (flag, piece) => flag || series[piece].some((part) => lengthOf(part) > lengths[piece]),
        );
      const grid = isShort.includes(true)
        ? coarse.grid.refined(2, (piece) => isShort[piece])
        : undefined;
      if (grid) {
        [coarse, fine] = [factor(grid), undefined];
        continue;
      }
      fine ??= factor(coarse.grid.refined(1.25));
      const u = solveWith(fine);
      const error =
        combine([1, -1], [u, fine.grid.adopt(rough, coarse.grid)]).normFrobenius() /
        (u.normFrobenius() || 1);
      const sensitivity = Math.max(error, Number.EPSILON * fine.condition());
      if (!(sensitivity < 0.01)) throw singular();
      const field =
        isReal && !series.flat().some(hasImaginaryPart) && !hasImaginaryPart(forcing.boundary.data)
          ? 'real'
          : 'complex';
      const parts = fine.grid.functions(u, field);
      const residual = operatorResidual(fine.grid, ZERO, u, 0, forcing);
      const doubt = Math.max(sensitivity, residual);
      const warnings =
        doubt > Math.max(1e-9, 100 * tolerance)
          ? [
              {
                code: 'ILL_CONDITIONED',
                message: `The solution may have a relative error of ${doubt.toExponential(0)}. The problem is nearly singular.`,
              },
            ]
          : [];
      return {
        solution: solutionOf(source.unknowns, parts),
        residuals: [residual],
        warnings,
        stats: { degree: Math.max(...parts.map((part) => part.degree)), factorizations },
      };
    }
  }
  return { solve };
}

/** Solves a linear boundary-value problem, choosing the degree by itself. */
export const solveLinearBoundaryValue = (
  problem: OperatorProblem,
  options?: CommonOptions,
): LinearBoundaryValueResult => linearBoundaryValueSolver(problem, options).solve();
