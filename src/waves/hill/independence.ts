// Refuses equations that depend on each other, for which every λ would be an eigenvalue.
import * as complex from '../../core/complex.js';
import { ResolventError } from '../../core/errors.js';
import { largest, range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import type { Complex } from '../../core/types.js';
import { singularValues } from '../../linalg/dense/orthogonal.js';
import { GENERIC_EIGENVALUE, evaluatorOf } from '../../spectral/coefficient.js';
import { type PowerTerm, unknownCount } from '../power-terms.js';

function withUnitRows(rows: Complex[][]): Complex[][] {
  return rows.map((row) => row.map((z) => complex.div(z, largest(row.map(complex.abs)) || 1)));
}

/** Whether the symbol is singular at one point, for a wavenumber and an eigenvalue of this size. */
function isSingular(terms: PowerTerm[], x: number, size: number): boolean {
  const indices = range(unknownCount(terms));
  const symbol = indices.map(() => indices.map(() => complex.of(0)));
  for (const { power, equation, unknown, order, coefficient } of terms) {
    const factors = [
      evaluatorOf(coefficient)(x, complex.of(0)),
      complex.pow(complex.mul(size, GENERIC_EIGENVALUE), power),
      complex.pow(complex.of(0, size), order),
    ];
    symbol[equation][unknown] = complex.add(symbol[equation][unknown], factors.reduce(complex.mul));
  }
  if (!symbol.flat().every(complex.isFinite)) return false;
  const rows = withUnitRows(symbol);
  const columns = withUnitRows(indices.map((j) => rows.map((row) => row[j])));
  return Math.min(...singularValues(Matrix.from(columns))) < 1e-13;
}

/** `length` is the scale of the domain. */
export function requireIndependent(terms: PowerTerm[], length: number): void {
  const probes = [
    [0.1372, 1.13],
    [-0.3619, 1.7e-3],
    [0.4483, 2.3e3],
  ];
  if (unknownCount(terms) === 1) return;
  if (!probes.every(([x, size]) => isSingular(terms, x * length, size))) return;
  throw new ResolventError(
    'INVALID_EQUATION',
    'The equations are not independent, so every number is an eigenvalue.',
  );
}
