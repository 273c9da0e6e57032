import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import { centerOf, radiusOf } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { type OperatorProblem, readOperator, requireEigenproblem } from '../equations/operator.js';
import { phaseOf } from '../linalg/columns.js';
import { scaled } from '../linalg/sums.js';
import { type Solution, solutionOf } from '../spectral/chebyshev-function.js';
import { IntervalOperator } from '../spectral/interval-operator.js';
import { type ContourResult, contourResult, readContourOptions } from './contour/result.js';
import { type ContourOptions, searchRegion } from './contour/search.js';
import { OperatorResolvent } from './operator-resolvent.js';

export interface OperatorEigResult extends ContourResult {
  /** Of unit L² norm. For a system, each returns the values of all the unknowns. */
  functions: Solution<'complex'>[];
}

/** Whether every coefficient is real at a real eigenvalue. */
function isRealAt(operator: IntervalOperator, lambda: number): boolean {
  try {
    return !operator.allSeries(complex.of(lambda)).some(hasImaginaryPart);
  } catch (error) {
    if (hasCode(error, 'NOT_FINITE', 'UNRESOLVED')) return false;
    throw error;
  }
}

/** Every eigenvalue of a differential operator in a region, with its eigenfunction. */
export function operatorEig(problem: OperatorProblem, options: ContourOptions): OperatorEigResult {
  const settings = readContourOptions('operatorEig', options);
  const { region, seed } = settings;
  const source = readOperator(problem);
  requireEigenproblem(source);
  const operator = new IntervalOperator(source, 'operatorEig');
  const contourProblem = {
    scalars: (z: Complex) => operator.sample(z),
    isOtherwiseReal: isRealAt(operator, centerOf(region).re + 0.0137 * radiusOf(region)),
    discretize: (points: readonly Complex[], effort: number) =>
      new OperatorResolvent(operator, points, effort, 1e-3 * radiusOf(region), seed),
  };
  return searchRegion(contourProblem, settings, (found) => {
    const functions = found.pairs.map(({ resolvent, vector }) => {
      const u = scaled(complex.div(phaseOf(vector), resolvent.norm(vector)), vector).over(
        'complex',
      );
      return solutionOf(source.unknowns, resolvent.grid.functions(u, 'complex'));
    });
    return { ...contourResult(found), functions };
  });
}
