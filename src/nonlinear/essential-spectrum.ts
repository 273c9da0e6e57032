// Finds out whether a differential operator has essential spectrum in a region, from its symbol.
import * as complex from '../core/complex.js';
import { ResolventError, hasCode } from '../core/errors.js';
import { range } from '../core/lists.js';
import { Matrix } from '../core/matrix.js';
import { type Region, centerOf, radiusOf } from '../core/region.js';
import type { Complex } from '../core/types.js';
import { VARIABLE, dependsOn } from '../equations/expression.js';
import { DenseLU } from '../linalg/dense/triangular.js';
import { ZeroFinder } from '../linalg/zeros.js';
import { evaluatorOf } from '../spectral/coefficient.js';
import type { IntervalOperator } from '../spectral/interval-operator.js';
import { Cell } from './contour/cell.js';
import { isAnalyticInside } from './contour/singularities.js';

const PLACES = 200;
/** Wavenumbers in units of the domain: one that no grid resolves, and an ordinary one. */
const [HIGH, LOW] = [1e10, 1.7].map((size) => complex.polar(size, 0.7));

/** The logarithm of the determinant of the equations on exp(wavenumber·x), frozen at `x`. */
type LogSymbol = (x: number, wavenumber: Complex, lambda: Complex) => Complex;

function logSymbolOf({ source: { rows }, domain }: IntervalOperator): LogSymbol {
  const length = domain[domain.length - 1] - domain[0];
  const terms = rows.flatMap((row, i) =>
    row.terms.map((term) => ({ ...term, row: i, f: evaluatorOf(term.coefficient) })),
  );
  return (x, wavenumber, lambda) => {
    const symbol = new Matrix(rows.length, rows.length, 'complex');
    for (const { row, unknown, order, f } of terms) {
      const entry = complex.mul(f(x, lambda), complex.pow(complex.div(wavenumber, length), order));
      if (!complex.isFinite(entry)) return complex.of(NaN);
      symbol.set(row, unknown, complex.add(symbol.get(row, unknown), entry));
    }
    return rows.length > 1 ? new DenseLU(symbol).logDeterminant() : complex.log(symbol.get(0, 0));
  };
}

function vanishesIn(region: Region, log: (z: Complex) => Complex): boolean {
  const sampled = {
    at: (z: Complex) => ({ log: log(z), residual: 1 }),
    joins: (a: { log: Complex }, b: { log: Complex }) => !Number.isNaN(a.log.re + b.log.re),
    obstacle: () => new ResolventError('NOT_FINITE', 'The symbol overflows.'),
    noise: 0,
  };
  try {
    return new ZeroFinder(sampled, region).winding().count > 0;
  } catch (error) {
    if (hasCode(error, 'ON_BOUNDARY', 'NOT_FINITE')) return error.code === 'ON_BOUNDARY';
    throw error;
  }
}

/**
 * Solutions oscillate without limit where the highest derivatives drop out of the equations, or
 * where a lower coefficient has a pole in the eigenvalue. Throws if the region holds such a point.
 */
export function requireDiscreteSpectrum(operator: IntervalOperator, region: Region): void {
  const { source, pieces } = operator;
  const logSymbol = logSymbolOf(operator);
  const varies = source.rows.some((row) =>
    row.terms.some((term) => dependsOn(term.coefficient, VARIABLE)),
  );
  const places = (count: number) =>
    pieces.flatMap(({ a, b }) =>
      range(varies ? count : 1).map((j) => a + ((b - a) * (j + 0.4871)) / count),
    );
  const hasPoleAt = (x: number) => {
    const logRatio = (z: Complex) => complex.sub(logSymbol(x, LOW, z), logSymbol(x, HIGH, z));
    const typical = logRatio(complex.add(centerOf(region), complex.polar(radiusOf(region) / 2, 1)));
    const ratio = (z: Complex) => [complex.exp(complex.sub(logRatio(z), typical))];
    return isAnalyticInside(ratio, Cell.of(region)) === false;
  };
  const refuse = (x: number | undefined, cause: string) => {
    if (x === undefined) return;
    throw new ResolventError(
      'ESSENTIAL_SPECTRUM',
      `${cause} at ${complex.format(x)} for a value of ${source.eigenvalue} in the region. There is essential spectrum there, continuous or a limit of eigenvalues, so choose a region that avoids it.`,
    );
  };
  refuse(
    places(Math.ceil(PLACES / pieces.length)).find((x) =>
      vanishesIn(region, (z) => logSymbol(x, HIGH, z)),
    ),
    'The leading coefficient vanishes',
  );
  refuse(places(3).find(hasPoleAt), 'A coefficient is singular');
}
