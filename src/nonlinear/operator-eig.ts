import { hasImaginaryPart } from '../core/arrays.js';
import * as complex from '../core/complex.js';
import { ResolventError, hasCode } from '../core/errors.js';
import { largest, linspace, sum } from '../core/lists.js';
import { type Region, centerOf, radiusOf } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { type OperatorProblem, readOperator, requireEigenproblem } from '../equations/operator.js';
import { EIGENVALUE, dependsOn } from '../equations/expression.js';
import { phaseOf } from '../linalg/columns.js';
import { scaled } from '../linalg/sums.js';
import { type SolutionFunction, solutionOf } from '../spectral/chebyshev-function.js';
import { evaluatorOf } from '../spectral/coefficient.js';
import { IntervalOperator } from '../spectral/interval-operator.js';
import { Cell } from './contour/cell.js';
import {
  type ContourOptions,
  type ContourResult,
  type ContourStats,
  contourResult,
  readContourOptions,
} from './contour/result.js';
import { searchRegion } from './contour/search.js';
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

/** The turns of `f` round the boundary, or NaN if it turns too fast between samples to tell. */
function winding(f: (z: Complex) => Complex, cell: Cell): number {
  const steps = cell.edges.flatMap((edge) => {
    const values = linspace(-1, 1, 33).map((t) => f(edge.point(t)));
    return values.slice(1).map((value, j) => complex.arg(complex.div(value, values[j])));
  });
  return largest(steps.map(Math.abs)) < 2 ? Math.round(sum(steps) / (2 * Math.PI)) : NaN;
}

/** Where the leading coefficient of one equation vanishes, the spectrum is not isolated eigenvalues. */
function requireDiscreteSpectrum({ source, pieces }: IntervalOperator, region: Region): void {
  const [row, ...others] = source.rows;
  const leading = row.terms.find((term) => term.order === pieces[0].rows[0].basis)?.coefficient;
  if (!leading || others.length > 0 || !dependsOn(leading, EIGENVALUE)) return;
  const [f, cell] = [evaluatorOf(leading), Cell.of(region)];
  const places = pieces.flatMap(({ a, b }) =>
    linspace(a, b, Math.ceil(200 / pieces.length) + 2).slice(1, -1),
  );
  const x = places.find((place) => winding((z) => f(place, z), cell) > 0);
  if (x === undefined) return;
  throw new ResolventError(
    'ESSENTIAL_SPECTRUM',
    `The leading coefficient vanishes at ${complex.format(x)} for a value of ${source.eigenvalue} in the region. The spectrum is continuous or accumulates there, so choose a region that avoids it.`,
  );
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
  requireDiscreteSpectrum(operator, region);
  let degree = 0;
  const contourProblem = {
    scalars: (z: Complex) => operator.sample(z),
    isOtherwiseReal: isRealAt(operator, centerOf(region).re + 0.0137 * radiusOf(region)),
    discretize: (points: readonly Complex[], effort: number) => {
      const resolvent = new OperatorResolvent(
        operator,
        points,
        effort,
        1e-3 * radiusOf(region),
        seed,
      );
      degree = Math.max(degree, largest(resolvent.grid.lengths) - 1);
      return resolvent;
    },
  };
  return searchRegion(contourProblem, settings, (found) => {
    const functions = found.pairs.map(({ resolvent, vector }) => {
      const u = scaled(complex.div(phaseOf(vector), resolvent.norm(vector)), vector).over(
        'complex',
      );
      return solutionOf(source.unknowns, resolvent.grid.functions(u, 'complex'));
    });
    return { ...contourResult(found), functions, stats: { ...found.stats, degree } };
  });
}
