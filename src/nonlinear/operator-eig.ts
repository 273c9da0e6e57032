import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { hasCode } from '../core/errors.js';
import { largest } from '../core/lists.js';
import { centerOf, radiusOf } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { type OperatorProblem, readOperator, requireEigenproblem } from '../equations/operator.js';
import { phaseOf } from '../linalg/columns.js';
import { scaled } from '../linalg/sums.js';
import { type SolutionFunction, solutionOf } from '../spectral/chebyshev-function.js';
import { IntervalOperator } from '../spectral/interval-operator.js';
import {
  type ContourOptions,
  type ContourResult,
  type ContourStats,
  contourResult,
  reachOf,
  readContourOptions,
} from './contour/result.js';
import { searchRegion } from './contour/search.js';
import { requireDiscreteSpectrum } from './essential-spectrum.js';
import { OperatorResolvent } from './operator-resolvent.js';

export type OperatorEigOptions = ContourOptions;

/** `stats.degree` is the highest degree of a polynomial that was solved for. */
export interface OperatorEigResult extends ContourResult<ContourStats & { degree: number }> {
  /** Of unit L² norm. For a system, each returns the values of all the unknowns. */
  functions: SolutionFunction<'complex'>[];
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
export function operatorEig(
  problem: OperatorProblem,
  options: OperatorEigOptions,
): OperatorEigResult {
  const settings = readContourOptions('operatorEig', options);
  const { region, seed } = settings;
  const source = readOperator(problem);
  requireEigenproblem(source);
  const operator = new IntervalOperator(source, 'operatorEig');
  let degree = 0;
  const contourProblem = {
    scalars: (z: Complex) => operator.sample(z),
    isOtherwiseReal: isRealAt(operator, centerOf(region).re + 0.0137 * radiusOf(region)),
    discretize: (points: readonly Complex[], effort: number) => {
      const resolvent = new OperatorResolvent(operator, points, effort, reachOf(region), seed);
      degree = Math.max(degree, largest(resolvent.grid.lengths) - 1);
      return resolvent;
    },
    diagnose: () => requireDiscreteSpectrum(operator, region),
  };
  try {
    return searchRegion(contourProblem, settings, (found, stats) => {
      const functions = found.pairs.map(({ resolvent, vector }) => {
        const u = scaled(complex.div(phaseOf(vector), resolvent.norm(vector)), vector);
        return solutionOf(source.unknowns, resolvent.grid.functions(u.over('complex'), 'complex'));
      });
      const warnings = [...operator.warnings, ...found.warnings];
      return { ...contourResult(found, { ...stats, degree }), functions, warnings };
    });
  } catch (error) {
    if (hasCode(error, 'UNRESOLVED')) contourProblem.diagnose();
    throw error;
  }
}
