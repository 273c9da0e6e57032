// Eigenvectors in the Fourier or Hermite basis, as functions of the variable.
import { packComplex } from '../../core/arrays.js';
import * as complex from '../../core/complex.js';
import { range } from '../../core/lists.js';
import { Matrix } from '../../core/matrix.js';
import { finiteNumber } from '../../core/options.js';
import type { Scalar } from '../../core/types.js';
import { normalizeColumns } from '../../linalg/columns.js';
import { denseProduct } from '../../linalg/products.js';
import {
  type ChebyshevFunction,
  type Solution,
  chebyshevFunction,
  solutionOf,
  trimmed,
} from '../../spectral/chebyshev-function.js';
import { chebyshevPoint, seriesFromValues } from '../../spectral/series.js';
import type { Spectrum } from './spectrum.js';

/** Functions that are orthonormal on [−half, half]. */
export interface Basis {
  half: number;
  /** The greatest wavenumber among them. */
  wavenumber: number;
  at(x: number): Scalar[];
  /** The exponent with which they repeat. Without it, they vanish outside. */
  exponent?: number;
}

export function fourierBasis(period: number, modes: number, exponent?: number): Basis {
  const wavenumberOf = (j: number) => (exponent ?? 0) + (2 * Math.PI * (j - modes)) / period;
  return {
    half: period / 2,
    wavenumber: (2 * Math.PI * (modes + 0.5)) / period,
    at: (x) => range(2 * modes + 1).map((j) => complex.polar(period ** -0.5, wavenumberOf(j) * x)),
    exponent,
  };
}

/** The same function, evaluable on the whole line. */
function extended(f: ChebyshevFunction<'complex'>, basis: Basis): ChebyshevFunction<'complex'> {
  const { half, exponent } = basis;
  const evaluate = (x: number) => {
    if (Math.abs(finiteNumber(x, 'x')) <= half) return f(x);
    if (exponent === undefined) return complex.of(0);
    const shift = 2 * half * Math.round(x / (2 * half));
    const inside = Math.max(-half, Math.min(half, x - shift));
    return complex.mul(f(inside), complex.polar(1, exponent * shift));
  };
  return Object.assign(evaluate, f, {
    derivative: (order?: number) => extended(f.derivative(order), basis),
  });
}

/** The eigenfunctions of the survivors, with unit norm over [−half, half]. */
export function eigenfunctions(
  { vectors, survivors }: Spectrum,
  basis: Basis,
  names: readonly string[],
): Solution<'complex'>[] {
  if (!vectors || survivors.length === 0) return [];
  const chosen = normalizeColumns(vectors.selectColumns(survivors.map((entry) => entry.column)));
  const size = chosen.rows / names.length;
  const count = Math.ceil(1.15 * basis.wavenumber * basis.half) + 40;
  const table = new Matrix(size, count, 'complex');
  for (let j = 0; j < count; j++)
    table.columnsView(j).data.set(packComplex(basis.at(basis.half * chebyshevPoint(j, count))));
  return survivors.map((_, j) => {
    const byUnknown = new Matrix(names.length, size, 'complex', chosen.columnsView(j).data);
    const values = denseProduct(table, byUnknown, 'T', 'T');
    const parts = names.map((_, unknown) => {
      const pieces = trimmed([seriesFromValues(values.columnsView(unknown).data)]);
      const domain = [-basis.half, basis.half];
      return extended(chebyshevFunction({ domain, field: 'complex', pieces }), basis);
    });
    return solutionOf(names, parts);
  });
}
